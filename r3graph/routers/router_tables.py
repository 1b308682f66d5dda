"""A plan's forwarding tables, and the paths of its detours and bypasses, as DataFrames."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from r3graph.errors import InputError
from r3graph.failures.routing import ANY_ORIGIN, Routing
from r3graph.failures.scheme import Scheme
from r3graph.failures.state import State
from r3graph.network.outage import Outage
from r3graph.planning.model.certificate import certified_bound
from r3graph.planning.plan_result import Plan
from r3graph.progress import OnProgress, silent
from r3graph.routers.rounding import Rounded, closest, round_scheme
from r3graph.routers.weighted_choices import NextHops, Repairs, WeightedChoices

if TYPE_CHECKING:
    import pandas as pd

MAX_WEIGHT_SUM = 2**32


@dataclass(frozen=True, eq=False, repr=False)
class RouterTables:
    """What to install. Within one choice, traffic is shared in proportion to `weight`."""

    plan: Plan
    max_weight_sum: int | None
    _rounded: Rounded[Repairs] | None
    _outage: Outage

    @cached_property
    def forwarding(self) -> "pd.DataFrame":
        """`vertex`, `destination`, `origin`, `next_hop`, `link` and `weight`, as planned.

        `origin` is missing, but for pairs that have a route of their own.
        """
        if self._rounded:
            return self._forwarding(self._rounded.next_hops)
        return self._forwarding(NextHops.of(self.plan.network.arrays, self.scheme.routing))

    @cached_property
    def current_forwarding(self) -> "pd.DataFrame":
        """Like `forwarding`, with what is down already routed round."""
        return self._forwarding(self._current)

    @cached_property
    def detours(self) -> "pd.DataFrame":
        """`protects`, `path` (a number from 1), `weight`, and the path's `links` and `vertices` in order."""
        return self._paths(of_bypasses=False).drop(columns="merge")

    @cached_property
    def bypasses(self) -> "pd.DataFrame":
        """Like `detours`, for each `protects` and `merge` vertex. Empty without vertex failures."""
        return self._paths(of_bypasses=True)

    @property
    def bound(self) -> float:
        """The `tight` bound of `forwarding` with `detours` and `bypasses`. Infinite if they have none."""
        return self._rounded.bound if self._rounded else self.unrounded_bound

    @cached_property
    def unrounded_bound(self) -> float:
        """The same before rounding. For a `paper` plan, this is not its μ."""
        return self.plan.bound if self.plan.model == "tight" else certified_bound(self.plan.scheme)

    @property
    def current_utilization(self) -> float:
        """The highest utilization of a link or group under `current_forwarding`."""
        arrays, traffic = self.plan.network.arrays, self.scheme.traffic
        loads = traffic.weights[0] @ self.current_routing.flows(arrays, traffic.supply)
        return arrays.peak(loads)

    @property
    def scheme(self) -> Scheme:
        return self._rounded.scheme if self._rounded else self.plan.scheme

    @cached_property
    def current_routing(self) -> Routing:
        return self._current.as_routing() if self._rounded else self._current.routing

    @cached_property
    def _current(self) -> NextHops:
        routing = State(self.scheme, self._outage).routing
        if self._rounded and routing is self.scheme.routing:
            return self._rounded.next_hops
        next_hops = NextHops.of(self.plan.network.arrays, routing)
        return closest(next_hops, self.max_weight_sum) if self.max_weight_sum else next_hops

    @cached_property
    def _repairs(self) -> Repairs:
        return self._rounded.repairs if self._rounded else Repairs.of(self.scheme)

    def _paths(self, *, of_bypasses: bool) -> "pd.DataFrame":
        import pandas as pd

        arrays, repairs = self.plan.network.arrays, self._repairs
        kept = np.flatnonzero((repairs.weight > 0) & ((repairs.choice >= arrays.link_count) == of_bypasses))
        tunnel, paths = repairs.choice[kept], [list(repairs.paths[option]) for option in kept]
        stops = [[arrays.source[path[0]], *arrays.target[path]] for path in paths]
        return pd.DataFrame(
            {
                "protects": arrays.name_links(repairs.tunnels.link[tunnel]),
                "merge": [arrays.vertex_ids[vertex] for vertex in repairs.tunnels.end[tunnel]],
                "path": np.arange(len(kept)) - np.searchsorted(tunnel, tunnel) + 1,
                "weight": self._weights(repairs)[kept],
                "links": [arrays.name_links(path) for path in paths],
                "vertices": [tuple(arrays.vertex_ids[vertex] for vertex in path) for path in stops],
            }
        )

    def _weights(self, choices: WeightedChoices) -> "np.typing.NDArray[np.generic]":
        return choices.weight.astype(np.int64) if self._rounded else choices.weight

    def _forwarding(self, next_hops: NextHops) -> "pd.DataFrame":
        import pandas as pd

        arrays, routing = self.plan.network.arrays, next_hops.routing
        kept = np.flatnonzero(next_hops.weight)
        row, link = next_hops.row[kept], next_hops.link[kept]
        vertices = np.array(arrays.vertex_ids, dtype=object)
        origins = vertices[routing.origins]
        origins[routing.origins == ANY_ORIGIN] = None
        return pd.DataFrame(
            {
                "vertex": vertices[arrays.source[link]],
                "destination": vertices[routing.destinations[row]],
                "origin": origins[row],
                "next_hop": vertices[arrays.target[link]],
                "link": np.array(arrays.link_ids, dtype=object)[link],
                "weight": self._weights(next_hops)[kept],
            }
        )


def router_tables(
    plan: Plan,
    max_weight_sum: int | None = None,
    *,
    state: State | None = None,
    progress: OnProgress = silent,
) -> RouterTables:
    """The plan for routers. `state` says what is down, for `current_forwarding`.

    With `max_weight_sum`, the weights of each choice are whole numbers that add up to at most that,
    and `bound` is certified anew for them.
    """
    scheme, rounded = plan.scheme, None
    if max_weight_sum is not None:
        max_sum = checked_weight_sum(max_weight_sum)
        next_hops = NextHops.of(plan.network.arrays, scheme.routing)
        rounded = round_scheme(scheme, next_hops, Repairs.of(scheme), max_sum, progress)
    return RouterTables(plan, max_weight_sum, rounded, (state or plan.fail()).outage)


def checked_weight_sum(given: object) -> int:
    if not (isinstance(given, int | np.integer) and 1 <= given <= MAX_WEIGHT_SUM):
        raise InputError(
            f"the weights' sum must be a whole number from 1 to {MAX_WEIGHT_SUM:,}, not {given!r}"
        )
    return int(given)
