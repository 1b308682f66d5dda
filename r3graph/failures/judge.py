"""The peak and the loss in any scenarios, cuts and dead vertices included: for a plan, or shortest paths."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse

from r3graph.failures.proofs import Proofs
from r3graph.failures.reach import Reach
from r3graph.failures.repair import TOLERANCE, Repair
from r3graph.failures.replay import Replay
from r3graph.failures.scheme import Scheme
from r3graph.failures.shortest_paths import ShortestPaths
from r3graph.network.arrays import Arrays, Bools, Floats, Ints
from r3graph.network.model import Network


@dataclass(frozen=True, eq=False)
class Judged:
    """An entry per scenario. Demands that never had a path are lost in each, as they are for `fail`."""

    peak: Floats  # the highest utilization, in the worst matrix
    resource: Ints  # where that is, or -1 if nothing is carried
    lost_by_matrix: Floats  # scenarios x matrices: the volume that has no path
    bound_holds: Bools  # then the peak is from before loops are removed, and else it is `fail`'s
    # These two are None unless the judge was asked for `details`.
    cut_off: sparse.csr_array | None  # scenarios x the pairs of `Arrays`: it has no path
    utilization: Floats | None  # scenarios x resources, in the worst matrix

    @property
    def lost(self) -> Floats:
        """Of `Network.demands`, as `fail` gives it."""
        return self.lost_by_matrix[:, 0]

    @property
    def overloaded(self) -> Bools:
        return self.peak > 1 + TOLERANCE


class Judge(Protocol):
    """It pickles, so it can be the work of a sweep."""

    def __call__(self, down: Bools, *, details: bool = False) -> Judged:
        """`down` is scenarios x links, on top of what was absent. A dead vertex is all its links."""


def scenario_cost(scheme: Scheme) -> int:
    """The work of rerouting one scenario, in cells of an array. Small networks pay mostly for the calls."""
    return scheme.routing.splits.size + 50_000


class PlanJudge:
    def __init__(self, scheme: Scheme) -> None:
        self._scheme, self._replay, self._proofs = scheme, Replay.of(scheme), Proofs(scheme)

    def __call__(self, down: Bools, *, details: bool = False) -> Judged:
        scheme, arrays = self._scheme, self._scheme.network.arrays
        failed, sheet = down & ~scheme.absent, _Sheet(arrays, len(down), details)
        # Scenarios that the plan was made for are replayed all at once.
        planned = [
            at for at in np.flatnonzero(self._replay.covered(failed)) if self._proofs.is_planned(failed[at])
        ]
        utilization, lossy = self._replay.run(failed[planned])
        holds = ~lossy & self._is_within(utilization)
        never = ~Reach(arrays, ~scheme.absent).joins(arrays.origin, arrays.destination)
        sheet.enter(np.array(planned, dtype=np.intp)[holds], utilization[holds], never, True)
        for at in np.flatnonzero(~sheet.bound_holds):
            repair = Repair(scheme, self._proofs, failed[at] | scheme.absent)
            utilization, bound_holds = self._judge(repair)
            sheet.enter(np.array([at]), utilization, repair.cut_off, bound_holds)
        return sheet.judged()

    def _judge(self, repair: Repair) -> tuple[Floats, bool]:
        scheme, kind = self._scheme, repair.proof.kind
        if kind in ("cut", "vertex") and repair.with_loops is not None:
            loads = scheme.traffic.weights @ repair.with_loops
            # In a cut, what is left on the failed links is loops. At a dead vertex it would be traffic.
            if kind == "cut" or not loads[:, repair.down].any():
                utilization = _utilization(scheme.network.arrays, loads * ~repair.down)
                if self._is_within(utilization)[0]:
                    return utilization, True
        loads = scheme.traffic.weights @ repair.chosen.flows
        return _utilization(scheme.network.arrays, loads), repair.bound_holds

    def _is_within(self, utilization: Floats) -> Bools:
        return np.asarray(utilization.max(axis=1, initial=0) <= (self._scheme.promise or 0) * (1 + TOLERANCE))


class ShortestPathsJudge:
    """After reconvergence. There is no bound, so it never holds."""

    def __init__(self, network: Network, absent: Bools) -> None:
        self._arrays, self._absent, self._paths = network.arrays, absent, ShortestPaths(network, absent)

    def __call__(self, down: Bools, *, details: bool = False) -> Judged:
        arrays, sheet = self._arrays, _Sheet(self._arrays, len(down), details)
        never = ~Reach(arrays, ~self._absent).joins(arrays.origin, arrays.destination)
        for at, failed in enumerate(down):
            loads, lost = self._paths.carry(np.flatnonzero(failed))
            cut_off = never
            if lost:
                cut_off = ~Reach(arrays, ~failed & ~self._absent).joins(arrays.origin, arrays.destination)
            sheet.enter(np.array([at]), _utilization(arrays, loads), cut_off, False)
        return sheet.judged()


def _utilization(arrays: Arrays, loads: Floats) -> Floats:
    """1 x resources, in the worst matrix."""
    return np.asarray((arrays.usage @ loads.T).max(axis=1))[None]


class _Sheet:
    """A `Judged` that is being filled in."""

    def __init__(self, arrays: Arrays, count: int, details: bool) -> None:
        self._volumes = arrays.volumes
        self._peak, self._resource = np.zeros(count), np.full(count, -1)
        self._lost, self.bound_holds = np.zeros((count, len(arrays.volumes))), np.zeros(count, dtype=bool)
        self._pairs: dict[int, Ints] | None = {} if details else None
        self._utilization = np.zeros((count, arrays.usage.shape[0])) if details else None

    def enter(self, scenarios: Ints, utilization: Floats, cut_off: Bools, bound_holds: bool) -> None:
        self._peak[scenarios] = peak = utilization.max(axis=1, initial=0)
        if utilization.size:
            self._resource[scenarios] = np.where(peak > 0, utilization.argmax(axis=1), -1)
        self._lost[scenarios] = self._volumes[:, cut_off].sum(axis=1)
        self.bound_holds[scenarios] = bound_holds
        if self._pairs is not None and self._utilization is not None:
            self._utilization[scenarios] = utilization
            self._pairs |= dict.fromkeys(scenarios.tolist(), np.flatnonzero(cut_off))

    def judged(self) -> Judged:
        cut_off = None
        if self._pairs is not None:
            rows = [np.zeros(0, np.intp), *(self._pairs[at] for at in range(len(self._peak)))]
            pairs, starts = np.concatenate(rows), np.cumsum([len(row) for row in rows])
            shape = len(self._peak), self._volumes.shape[1]
            cut_off = sparse.csr_array((np.ones(len(pairs), dtype=bool), pairs, starts), shape=shape)
        return Judged(self._peak, self._resource, self._lost, self.bound_holds, cut_off, self._utilization)
