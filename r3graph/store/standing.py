"""Where an operator stands: a state beside what was asked for, and a plan beside rates that have changed."""

from dataclasses import dataclass, replace

import numpy as np

from r3graph.errors import StalePlanError
from r3graph.failures.scheme import Scheme
from r3graph.failures.state import State
from r3graph.network.model import Network
from r3graph.network.outage import Outage
from r3graph.planning.settings import Settings

# Scenarios times links. Certifying more than this is no longer "at once".
_LARGEST_CERTIFICATE = 2e8


class StoredState(State):
    """The state of a stored network, whose plan may be a replan for fewer failures than were `asked` for."""

    def __init__(self, scheme: Scheme, outage: Outage, asked: Settings) -> None:
        super().__init__(scheme, outage)
        self.asked = asked

    @property
    def asked_failures(self) -> int:
        return self.asked.failures

    @property
    def full_protection(self) -> bool:
        """Whether the stored plan has the F that `plan` was last asked for."""
        return self.scheme.failures >= self.asked.failures

    @property
    def unused(self) -> tuple[str, ...]:
        """The links that are up again, and that the plan was made without."""
        return self.network.arrays.name_links(np.flatnonzero(self.scheme.absent & ~self.down_mask))


@dataclass(frozen=True)
class Standing:
    """The stored routing under the capacities and demands that the graph holds now. None is unknown."""

    standing_max_utilization: float | None = None
    standing_lost: float | None = None
    standing_bound: float | None = None  # over the plan's own scenarios


class StaleStateError(StalePlanError):
    """From `status`, `fail` and `restore`. The figures are there if only rates have changed."""

    standing_max_utilization: float | None = None
    standing_lost: float | None = None
    standing_bound: float | None = None


def standing_under(state: State, current: Network) -> Standing:
    """`current` differs from the state's network only in its capacities and demands."""
    arrays, routing = current.arrays, state.routing
    rows = routing.rows_of_pairs(arrays)
    has_next_hop = np.zeros((len(routing.origins) + 1, arrays.vertex_count), dtype=bool)
    row, link = np.nonzero(routing.splits)
    has_next_hop[row, arrays.source[link]] = True
    # A demand for a new destination has the row -1, in which nobody has a next hop.
    routed, volumes = has_next_hop[rows, arrays.origin], arrays.volumes[0]
    supply = np.zeros((len(routing.origins), arrays.vertex_count))
    supply[rows[routed], arrays.origin[routed]] = volumes[routed]
    peak = (arrays.usage @ routing.flows(arrays, supply).sum(axis=0)).max(initial=0)
    return Standing(float(peak), float(volumes[~routed].sum()), standing_bound(state.scheme, current))


def standing_bound(scheme: Scheme, current: Network) -> float | None:
    """None if the plan has no route for a new demand, or too many scenarios to go through at once."""
    from r3graph.planning.model.certificate import certified_bound

    size = scheme.units.scenario_count(scheme.failures) * len(current.links)
    if size > _LARGEST_CERTIFICATE or (scheme.routing.rows_of_pairs(current.arrays) < 0).any():
        return None
    return certified_bound(replace(scheme, network=current))
