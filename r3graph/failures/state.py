"""The routing while something is down: a function of the plan and of the set that is down."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from r3graph.failures.repair import Repair
from r3graph.failures.routing import Routing
from r3graph.failures.routing_frames import fractions_frame, utilization_frame
from r3graph.failures.scenarios import Scenarios
from r3graph.failures.scheme import Scheme
from r3graph.network.arrays import Floats, Ints
from r3graph.network.outage import Outage, resolve
from r3graph.network.parts import Demand
from r3graph.network.tolerance import exceeds

if TYPE_CHECKING:
    import pandas as pd


class State:
    """Where the traffic goes now. Loads are those of `Network.demands`, after loops are cancelled.

    The routing depends only on which links are down, whether they failed themselves or with a vertex.
    """

    def __init__(self, scheme: Scheme, outage: Outage) -> None:
        self.scheme, self.outage = scheme, outage
        self.network = scheme.network
        self.down_mask = outage.down_mask(self.network)
        dead = tuple(f"vertex:{vertex}" for vertex in sorted(outage.vertices))
        self._scenario = Scenarios.one(self.network, scheme.absent, self.down_mask, dead)
        self._repair = Repair(scheme, self._scenario)
        self.link_loads: Floats = self._repair.chosen.loads[0]
        self.resource_utilization: Floats = self._scenario.utilization(self._repair.chosen.loads)[0]

    def __repr__(self) -> str:
        return (
            f"<State: {len(self.down)} links down, max utilization {self.max_utilization:.4g}, "
            f"{'OVERLOADED, ' if self.overloaded else ''}"
            f"lost {self.lost:.4g}, {'within' if self.guaranteed else 'outside'} the guarantee>"
        )

    def fail(self, *ids: str) -> "State":
        """The state with these links, circuits, groups, SRLGs or vertices down as well."""
        return State(self.scheme, self.outage | resolve(self.network, ids))

    def restore(self, *ids: str) -> "State":
        """The state with these up again. A link stays down while one of its vertices is."""
        return State(self.scheme, self.outage - resolve(self.network, ids))

    @property
    def routing(self) -> Routing:
        return self._repair.routing

    @property
    def down(self) -> tuple[str, ...]:
        """The ids of the links that are down."""
        return self.network.arrays.name_links(np.flatnonzero(self.down_mask))

    @property
    def loads(self) -> dict[str, float]:
        return dict(zip(self.network.arrays.link_ids, self.link_loads.tolist(), strict=True))

    @property
    def max_utilization(self) -> float:
        """The highest utilization of a link or group."""
        return float(self.resource_utilization.max(initial=0))

    @property
    def overloaded(self) -> bool:
        """Whether a link or group is above 1, in any matrix."""
        return exceeds(self._repair.chosen.peak)

    @property
    def matrix_utilization(self) -> dict[str, float]:
        """`max_utilization` under each of `Network.matrices`."""
        peaks = self._repair.chosen.peaks[1:]
        return {matrix.id: float(peak) for matrix, peak in zip(self.network.matrices, peaks, strict=True)}

    @property
    def utilization(self) -> "pd.DataFrame":
        """`kind`, `id` and `utilization` of every link and group, the busiest first."""
        return utilization_frame(self.network.arrays, utilization=self.resource_utilization)

    @property
    def current(self) -> "pd.DataFrame":
        """`origin`, `destination`, `link` and `fraction` of every pair that is delivered."""
        return fractions_frame(self.network.arrays, self.routing)

    @cached_property
    def dropped(self) -> tuple[Demand, ...]:
        """The demands that have no path, those that never had one included."""
        return self._demands(self._scenario.cut_off)

    @cached_property
    def moved(self) -> tuple[Demand, ...]:
        """The demands that gateway failover has given another gateway, by their old ends."""
        return self._demands(self._scenario.movable)

    def _demands(self, pairs: Ints) -> tuple[Demand, ...]:
        arrays = self.network.arrays
        pairs = pairs[arrays.volumes[0, pairs] > 0]
        ids = np.array(arrays.vertex_ids, dtype=object)
        origins, destinations = ids[arrays.origin[pairs]], ids[arrays.destination[pairs]]
        return tuple(map(Demand, origins, destinations, arrays.volumes[0, pairs].tolist()))

    @property
    def lost(self) -> float:
        """The volume of the dropped demands."""
        return float(self.network.arrays.volumes[0, self._scenario.cut_off].sum())

    @property
    def guaranteed(self) -> bool:
        """Whether the plan's bound covers this state, with no traffic cut off. If not, `reason` says why."""
        return self.reason is None

    @property
    def bound_holds(self) -> bool:
        """Whether a proof keeps all traffic that still has a path within the plan's bound."""
        return self._repair.bound_holds

    @property
    def routed_by(self) -> str:
        """`plan`: its detours and bypasses. Or else `patched` or `shortest paths`."""
        return self._repair.chosen.method

    @property
    def needs_new_tables(self) -> bool:
        """Whether the routers do not reach this state by themselves."""
        return self._repair.needs_new_tables

    @property
    def failures_left(self) -> int:
        """How many more units can fail within the plan's F."""
        if not self.bound_holds:
            return 0
        return self.scheme.proofs.failures_left(self._scenario.failed, self._repair.proof)

    @property
    def reason(self) -> str | None:
        """Why this state is outside the guarantee, or None."""
        return self._repair.reason
