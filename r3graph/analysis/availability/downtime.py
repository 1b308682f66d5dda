"""Which demands suffer in a scenario, and the bounds that the scenarios so far put on everyone's downtime.

A *column* is a pair of `Arrays`, or, last, the whole network, which is down when any pair is.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from r3graph.analysis.availability.likeliest_first import Scenario
from r3graph.failures.judge import Judged, PlanJudge, ShortestPathsJudge
from r3graph.failures.reach import Reach
from r3graph.failures.routing import Routing
from r3graph.failures.scheme import Scheme
from r3graph.failures.shortest_paths import ShortestPaths
from r3graph.failures.state import TOLERANCE, State
from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.network.outage import Outage

Batch = Sequence[tuple[Scenario, float]]


@dataclass(frozen=True, eq=False)
class Replayed:
    """The tables are scenarios x columns."""

    batch: Batch
    cut_off: sparse.csr_array  # it has no path
    doomed: sparse.csr_array  # one of the failures would cut it off even alone
    plan: sparse.csr_array  # it has no path, or some of it crosses an overloaded link or group
    shortest_paths: sparse.csr_array
    peaks: Floats  # scenarios x the plan and shortest paths
    lost: Floats


class Replayer:
    """The work of a sweep. `things` is what can fail x links."""

    def __init__(self, scheme: Scheme, things: Bools) -> None:
        self._scheme, self._things, network = scheme, things, scheme.network
        self._judges = PlanJudge(scheme), ShortestPathsJudge(network, scheme.absent)
        self._paths = ShortestPaths(network, scheme.absent)
        self.never_joined = self._apart(scheme.absent)
        rows = [sparse.csr_array(self.never_joined[None][:0])]
        rows += [sparse.csr_array(self._apart(scheme.absent | down)[None]) for down in things]
        # things x columns: it is cut off whenever that thing is down, whatever else is.
        self.cutters = sparse.vstack(rows, format="csr").astype(np.float64)

    def _apart(self, down: Bools) -> Bools:
        arrays = self._scheme.network.arrays
        apart = ~Reach(arrays, ~down).joins(arrays.origin, arrays.destination)
        return np.append(apart, apart.any())

    def __call__(self, batch: Batch) -> Replayed:
        failing = np.zeros((len(batch), len(self._things)), dtype=bool)
        for row, (scenario, _) in enumerate(batch):
            failing[row, list(scenario)] = True
        down = np.array([self._things[row].any(axis=0) for row in failing])
        plan, paths = (judge(down, details=True) for judge in self._judges)
        assert plan.cut_off is not None
        apart = plan.cut_off.toarray()
        cut_off = np.column_stack([apart, apart.any(axis=1)])
        return Replayed(
            batch,
            sparse.csr_array(cut_off),
            sparse.csr_array(sparse.csr_array(failing, dtype=float) @ self.cutters > 0),
            self._suffering(plan, cut_off, down, self._planned_routing),
            self._suffering(paths, cut_off, down, self._paths.routing),
            np.column_stack([plan.peak, paths.peak]),
            plan.lost,
        )

    def _planned_routing(self, down: Bools) -> Routing:
        links = self._scheme.network.arrays.name_links(np.flatnonzero(down | self._scheme.absent))
        return State(self._scheme, Outage(frozenset(links))).routing

    def _suffering(
        self, judged: Judged, cut_off: Bools, down: Bools, routing: Callable[[Bools], Routing]
    ) -> sparse.csr_array:
        arrays, suffering = self._scheme.network.arrays, cut_off.copy()
        assert judged.utilization is not None
        for row in np.flatnonzero(judged.overloaded):
            crowded = arrays.usage.T @ (judged.utilization[row] > 1 + TOLERANCE) > 0
            suffering[row] |= np.append(routing(down[row]).per_pair(arrays, crowded * 1.0) > 1e-9, True)
        return sparse.csr_array(suffering)


@dataclass(frozen=True, eq=False)
class Downtime:
    """Shares of time, per column. Each is a lower bound, and with `unknown` added an upper one."""

    cut_off: Floats
    plan: Floats
    shortest_paths: Floats
    unknown: Floats  # in the scenarios not yet replayed, but for those that are sure to cut it off
    first: Ints  # the likeliest scenario in which it is down under the plan, or -1
    scenarios: int = 0

    @staticmethod
    def before_replay(replayer: Replayer, unavailability: Floats) -> "Downtime":
        """Whenever something is down that cuts a pair off by itself, no replay is needed."""
        sure = np.where(replayer.never_joined, 1, -np.expm1(replayer.cutters.T @ np.log1p(-unavailability)))
        return Downtime(sure, sure, sure, 1 - sure, np.full(len(sure), -1))

    def after(self, replayed: Replayed) -> "Downtime":
        probability = np.array([each for _, each in replayed.batch])
        counted, is_open = probability @ replayed.doomed, self.cut_off < 1

        def plus(known: Floats, down: sparse.csr_array) -> Floats:
            return np.where(is_open, np.minimum(known + np.maximum(probability @ down - counted, 0), 1), 1)

        first = self.first.copy()
        rows, columns = replayed.plan.nonzero()
        fresh = first[columns] < 0
        first[columns[fresh][::-1]] = self.scenarios + rows[fresh][::-1]
        return Downtime(
            plus(self.cut_off, replayed.cut_off),
            plus(self.plan, replayed.plan),
            plus(self.shortest_paths, replayed.shortest_paths),
            np.maximum(self.unknown - probability.sum() + counted, 0),
            first,
            self.scenarios + len(probability),
        )

    def completed(self) -> "Downtime":
        """With every scenario replayed, what is left of `unknown` is rounding."""
        return replace(self, unknown=np.zeros(len(self.unknown)))
