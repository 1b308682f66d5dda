"""Which demands suffer in a scenario, and the bounds that the scenarios so far put on everyone's downtime.

A *column* is a pair of `Arrays`, or, last, the whole network, which is down when any pair is.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from r3graph.failures.engine.outcomes import Outcomes
from r3graph.failures.engine.selections import Selection, UpTo
from r3graph.failures.scenarios import Scenarios
from r3graph.failures.survey.cuts import find_cuts
from r3graph.network.arrays import Arrays, Bools, Floats, Ints
from r3graph.network.model import Network
from r3graph.network.tolerance import exceeds

_NONE = np.zeros(0, np.intp)


@dataclass(frozen=True, eq=False)
class Replayed:
    """The tables are scenarios x columns."""

    things: list[tuple[int, ...]]  # those that are down in each scenario
    probability: Floats
    cut_off: sparse.csr_array  # it has no path
    doomed: sparse.csr_array  # one of the failures would cut it off even alone
    plan: sparse.csr_array  # it has no path, or some of it crosses an overloaded link or group
    shortest_paths: sparse.csr_array
    peaks: Floats  # scenarios x the plan and shortest paths
    lost: Floats


class SureCuts:
    """What is cut off whenever some one thing is down, whatever else is."""

    def __init__(self, network: Network, selection: Selection) -> None:
        arrays, units = network.arrays, selection.units
        at_rest = Scenarios.one(network, selection.absent, selection.absent)
        self.never_joined: Bools = _columns(arrays, [at_rest.cut_off]).toarray()[0]
        singles = UpTo(network, selection.absent, units, 1, fewest=1)
        pairs = {name: cut for (name,), cut, _ in find_cuts(singles)}
        # things x columns
        self.cutters = _columns(arrays, [pairs.get(name, _NONE) for name in units.names]).astype(np.float64)

    def replayed(self, scenarios: Scenarios, outcomes: Sequence[Outcomes]) -> Replayed:
        """The fold for a sweep of the plan and shortest paths."""
        assert scenarios.weight is not None
        cut_off = [scenarios.cut_off(at) for at in range(len(scenarios))]
        failing = np.zeros((len(scenarios), self.cutters.shape[0] + 1))
        np.put_along_axis(failing, scenarios.chosen, 1, axis=1)
        plan, paths = outcomes
        return Replayed(
            [tuple(thing for thing in row if thing >= 0) for row in scenarios.chosen.tolist()],
            scenarios.weight,
            _columns(scenarios.arrays, cut_off),
            sparse.csr_array(sparse.csr_array(failing[:, :-1]) @ self.cutters > 0),
            _suffering(plan, cut_off),
            _suffering(paths, cut_off),
            np.column_stack([plan.peak, paths.peak]),
            scenarios.lost[:, 0],
        )


def _suffering(outcomes: Outcomes, cut_off: list[Ints]) -> sparse.csr_array:
    arrays, suffering = outcomes.scenarios.arrays, list(cut_off)
    assert outcomes.details
    for at in np.flatnonzero(outcomes.overloaded).tolist():
        crowded = arrays.usage.T @ exceeds(outcomes.utilization[at]) > 0
        crossing = outcomes.details(at).routing.per_pair(arrays, crowded * 1.0) > 1e-9
        # Where moved traffic goes is not in the routing, so it counts as suffering with the rest.
        crossing[outcomes.scenarios[at].movable] = True
        suffering[at] = np.union1d(cut_off[at], np.flatnonzero(crossing))
    return _columns(arrays, suffering)


def _columns(arrays: Arrays, pairs: list[Ints]) -> sparse.csr_array:
    """A row for each of these sets of pairs."""
    rows = [np.append(each, len(arrays.origin)) if len(each) else each for each in pairs]
    columns, starts = np.concatenate([_NONE, *rows]), np.cumsum([0, *map(len, rows)])
    return sparse.csr_array(
        (np.ones(len(columns), dtype=bool), columns, starts), (len(rows), len(arrays.origin) + 1)
    )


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
    def before_replay(cuts: SureCuts, unavailability: Floats) -> "Downtime":
        """Whenever something is down that cuts a pair off by itself, no replay is needed."""
        sure = np.where(cuts.never_joined, 1, -np.expm1(cuts.cutters.T @ np.log1p(-unavailability)))
        return Downtime(sure, sure, sure, 1 - sure, np.full(len(sure), -1))

    def after(self, replayed: Replayed) -> "Downtime":
        probability = replayed.probability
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
