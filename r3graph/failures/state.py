"""The routing while something is down: a function of the plan and of the set that is down."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from r3graph.failures.proofs import Proofs
from r3graph.failures.reach import Reach
from r3graph.failures.repair import TOLERANCE as TOLERANCE
from r3graph.failures.repair import Repair
from r3graph.failures.routing_frames import fractions_frame, utilization_frame
from r3graph.failures.scheme import Scheme
from r3graph.network.arrays import Floats
from r3graph.network.outage import Outage, resolve
from r3graph.network.parts import Demand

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
        self._proofs = Proofs(scheme)
        self._repair = Repair(scheme, self._proofs, self.down_mask)
        self.routing = self._repair.chosen.routing
        self.link_loads: Floats = scheme.traffic.weights[0] @ self._repair.chosen.flows
        self.resource_utilization: Floats = self.network.arrays.usage @ self.link_loads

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
        return bool(self._repair.chosen.peaks.max() > 1 + TOLERANCE)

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
        arrays = self.network.arrays
        cut = np.flatnonzero(self._repair.cut_off & (arrays.volumes[0] > 0))
        ids = np.array(arrays.vertex_ids, dtype=object)
        origins, destinations = ids[arrays.origin[cut]], ids[arrays.destination[cut]]
        return tuple(map(Demand, origins, destinations, arrays.volumes[0, cut].tolist()))

    @property
    def lost(self) -> float:
        """The volume of the dropped demands."""
        return float(self.network.arrays.volumes[0, self._repair.cut_off].sum())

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
        """`plan`: its detours and bypasses. Past every proof it may be `patched` or `shortest paths`."""
        return self._repair.chosen.method

    @property
    def failures_left(self) -> int:
        """How many more units can fail within the plan's F."""
        return self._proofs.failures_left(self._repair.failed, self._repair.proof) if self.bound_holds else 0

    @cached_property
    def reason(self) -> str | None:
        """Why this state is outside the guarantee, or None."""
        scheme, repair = self.scheme, self._repair
        dead = Outage(vertices=self.outage.vertices).down_mask(self.network) & repair.failed
        if dead.any() and repair.proof.kind == "vertex":
            if self._has_lost_a_path():
                return "a vertex is down, which leaves demands with no path"
        elif dead.any() and scheme.promise is not None:
            return "a vertex is down"
        elif repair.proof.reason:
            return repair.proof.reason
        if scheme.absent.any() and self._has_lost_a_path():
            return "the network is cut: what was down when it was planned leaves demands with no path"
        if repair.planned is None:
            return "the planned detours do not carry all the traffic"
        return (
            None if self.bound_holds else "on the planned detours, a link or group exceeds the plan's bound"
        )

    def _has_lost_a_path(self) -> bool:
        """Whether a demand that has no path would have one with everything up."""
        arrays, cut_off = self.network.arrays, self._repair.cut_off
        whole = Reach(arrays, np.ones(arrays.link_count, dtype=bool))
        return bool(whole.joins(arrays.origin[cut_off], arrays.destination[cut_off]).any())
