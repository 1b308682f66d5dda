"""The routing while something is down: a function of the plan and of the set that is down."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from r3graph.failures.loops import cancel_loops
from r3graph.failures.routing import Routing, splits_of
from r3graph.failures.routing_frames import fractions_frame, utilization_frame
from r3graph.failures.scheme import Scheme
from r3graph.failures.update import reconfigure
from r3graph.network.arrays import Floats
from r3graph.network.outage import Outage, resolve
from r3graph.network.parts import Demand
from r3graph.network.paths import Graph

if TYPE_CHECKING:
    import pandas as pd

TOLERANCE = 1e-6


class State:
    """Where the traffic goes now. Loads are those of `Network.demands`, after loops are cancelled."""

    def __init__(self, scheme: Scheme, outage: Outage) -> None:
        self.scheme, self.outage = scheme, outage
        self.network = scheme.network
        arrays = self.network.arrays
        self.down_mask = outage.down_mask(self.network)
        self._failed = self.down_mask & ~scheme.absent
        if np.array_equal(self.down_mask, scheme.absent):
            self.routing, flows, self._carried = scheme.routing, scheme.flows, True
        else:
            self.routing, flows, self._carried = self._reroute()
        self.link_loads: Floats = scheme.traffic.weights[0] @ flows
        self.resource_utilization: Floats = arrays.usage @ self.link_loads
        self._flows = flows

    def _reroute(self) -> tuple[Routing, Floats, bool]:
        scheme, arrays = self.scheme, self.network.arrays
        flows, carried = reconfigure(arrays, scheme.detours, scheme.flows, self.down_mask)
        changed = np.flatnonzero((flows != scheme.flows).any(axis=1))
        flows[changed] = cancel_loops(arrays, flows[changed])
        returned = (scheme.absent & ~self.down_mask).any()
        stale = (scheme.routing.splits[:, self.down_mask].sum(axis=1) > 0) | returned
        stale[changed] = True
        splits = scheme.routing.splits.copy()
        new = splits_of(arrays, scheme.routing.destinations[stale], flows[stale], ~self.down_mask)
        # Away from the detours only rounding differs, and that must not count as a change to be stored.
        splits[stale] = np.where(abs(new - splits[stale]) <= 1e-13 * new, splits[stale], new)
        routing = replace(scheme.routing, splits=splits)
        if returned or not carried:
            flows = routing.flows(arrays, scheme.traffic.supply)
        return routing, flows, carried

    def __repr__(self) -> str:
        return (
            f"<State: {len(self.down)} links down, max utilization {self.max_utilization:.4g}, "
            f"lost {self.lost:.4g}, {'within' if self.guaranteed else 'outside'} the guarantee>"
        )

    def fail(self, *ids: str) -> "State":
        """The state with these links, circuits, groups, SRLGs or vertices down as well."""
        return State(self.scheme, self.outage | resolve(self.network, ids))

    def restore(self, *ids: str) -> "State":
        """The state with these up again. A link stays down while one of its vertices is."""
        return State(self.scheme, self.outage - resolve(self.network, ids))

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
    def matrix_utilization(self) -> dict[str, float]:
        """`max_utilization` under each of `Network.matrices`."""
        loads = self.scheme.traffic.weights[1:] @ self._flows
        peaks = (self.network.arrays.usage @ loads.T).max(axis=0, initial=0)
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
        arrays = self.network.arrays
        routed = np.zeros(self.scheme.traffic.supply.shape, dtype=bool)
        row, link = np.nonzero(self.routing.splits)
        routed[row, arrays.source[link]] = True
        cut = np.flatnonzero(~routed[self.scheme.traffic.rows, arrays.origin] & (arrays.volumes[0] > 0))
        ids = arrays.vertex_ids
        return tuple(
            Demand(ids[arrays.origin[pair]], ids[arrays.destination[pair]], float(arrays.volumes[0, pair]))
            for pair in cut
        )

    @property
    def lost(self) -> float:
        """The volume of the dropped demands."""
        return float(sum(demand.volume for demand in self.dropped))

    @property
    def guaranteed(self) -> bool:
        """Whether the plan's bound covers this state. If not, `reason` says why."""
        return self.reason is None

    @property
    def bound_holds(self) -> bool:
        """Whether a proof keeps all traffic that still has a path within the plan's bound."""
        return self.guaranteed

    @cached_property
    def reason(self) -> str | None:
        """Why this state is outside the guarantee, or None."""
        scheme, arrays = self.scheme, self.network.arrays
        if scheme.promise is None:
            return "the plan promises nothing, since its μ is above 1"
        if any(
            Outage(vertices=frozenset([v])).down_mask(self.network)[self._failed].any()
            for v in self.outage.vertices
        ):
            return "a vertex is down"
        if scheme.units.fewest_covering(self._failed, scheme.failures) is None:
            return f"more is down than the plan allows for (F = {scheme.failures}, unit {scheme.unit})"
        repairable = Graph(arrays).repairable(self.down_mask[None], self._failed[None])[0]
        if (cut := np.flatnonzero(self._failed & ~repairable)).size:
            return f"the network is cut: no path is left between the ends of link {arrays.link_ids[cut[0]]!r}"
        if scheme.absent.any() and self.dropped and self._has_lost_a_path():
            return "the network is cut: what was down when it was planned leaves demands with no path"
        if not self._carried:
            return "the planned detours do not carry all the traffic"
        # Part of a unit is no scenario of the plan, so the bound is checked and not assumed.
        if self.max_utilization > scheme.promise * (1 + TOLERANCE):
            return "a link or group exceeds the plan's bound"
        return None

    def _has_lost_a_path(self) -> bool:
        """Whether a dropped demand would have one with everything up."""
        arrays, number = self.network.arrays, self.network.arrays.vertex_number
        reach = Graph(arrays).reach(np.ones(arrays.link_count, dtype=bool))
        return any(reach[number[demand.source], number[demand.target]] for demand in self.dropped)
