"""Bring single scenarios down: the LP in which each scenario pays for its excess over a target.

Paying most for the smallest excesses, round after round, comes near to counting the scenarios that have any.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from r3graph.clock import Clock
from r3graph.network.arrays import Floats, Ints
from r3graph.planning.lp.glop import InfeasibleProgram, TooMuchWork
from r3graph.planning.lp.master import Solution
from r3graph.planning.lp.objectives import Objective
from r3graph.planning.model.certificate import Worst, landings, utilizations
from r3graph.planning.model.models import SLACK, Point
from r3graph.planning.model.rows import LpRow, RowKind
from r3graph.planning.search.generation import Search
from r3graph.planning.search.pricing import add_columns
from r3graph.planning.search.seeds import congestion_lengths
from r3graph.planning.sparse_matrices import Matrix

# Moving all the traffic costs as much as this excess, as a share of the limit.
_PULL = 0.03
# An LP is left once new columns could gain only this share of its value.
_SETTLED = 0.02
# Looking at this many cells of scenarios x links is one unit of work.
_CELLS_PER_WORK = 30


@dataclass(eq=False)
class Aims:
    """Per scenario. An infinite target with no weight leaves a scenario out."""

    target: Floats
    ceiling: Floats  # may not be passed. If it is infinite, what lands on failed links need not fit either.
    weight: Floats  # the price of a unit of excess
    together: bool = False  # only the highest excess is paid for


@dataclass(frozen=True, eq=False)
class ReliefRound:
    point: Point
    peaks: Floats  # per scenario
    overflow: Floats  # per scenario: by how much utilization the room of a failed link is too small
    holds: bool  # no ceiling is passed

    def excess(self, target: Floats | float) -> Floats:
        return np.maximum(self.peaks - target * (1 + 10 * SLACK), self.overflow)


class Relief:
    def __init__(self, search: Search, limit: float, work: float, stage: str, clock: Clock) -> None:
        self.search, self.model, self.table = search, search.model, search.model.table
        self.limit, self.work, self.stage, self.clock = limit, work, stage, clock
        self._variables: dict[int, int] = {}
        self.is_settled = True  # the last LP was, before its share of the work ran out
        self.paying: Ints = np.zeros(0, dtype=np.intp)  # the scenarios that the last solution paid for

    def start(self, point: Point) -> None:
        """Begin a new LP near this point, which must keep the ceilings that follow."""
        master, none = self.search.master, np.zeros(0)
        self._variables = {}
        master.aim(Objective(none, sparse.csr_array((0, 0)), none, none, none))
        master.stay_near(point, _PULL * self.limit)
        master.prune(row_age=1)

    def rounds(self, aims: Aims, share: float) -> Iterator[ReliefRound]:
        """Each round's solution, until the LP is settled.

        Once `share` of the work that is left is spent, only the ceilings are still looked after.
        """
        master, reserve, lowest = self.search.master, (1 - share) * self.work, math.inf
        while True:
            self.search.report(self.stage)
            master.objective = self._objective(aims)
            try:
                solution = master.solve(self.clock, self.work)
            except (TooMuchWork, InfeasibleProgram):
                self.work, self.is_settled = min(self.work, reserve / 2), False
                return
            self.work -= solution.work + len(self.table) * len(self.model.capacity) / _CELLS_PER_WORK
            improving = self.is_settled = self.work > reserve
            paid = self._paid(aims, solution) if improving else aims.ceiling - _finite(aims.target)
            step, rows, use = self.survey(solution.point, solution.room, aims, paid)
            if improving:
                self.paying = np.flatnonzero(paid > SLACK)
            yield step
            columns, gain = 0, 0.0
            if improving and solution.extras.sum() > SLACK:
                lengths = congestion_lengths(self.model, use, 8)
                columns, gain = add_columns(master, solution, self.clock, lengths * 1e-9 / lengths.max())
            if solution.value < lowest * (1 - 1e-6):
                master.prune()
            lowest = min(lowest, solution.value)
            if not master.add_rows(rows) and (not columns or gain < _SETTLED * solution.value):
                return
            if self.work <= 0:
                return

    def survey(
        self, point: Point, room: Floats, aims: Aims, paid: Floats
    ) -> tuple[ReliefRound, list[LpRow], Floats]:
        """The point's step, the worst rows beyond what is `paid` for, and each resource's share of that."""
        model, table = self.model, self.table
        loads, detoured = model.loads(point), model.tunnels.detoured(room, point.protection)
        allowed = (aims.target + paid) * (1 + SLACK)
        peaks, busiest, matrices = np.zeros(len(table)), *np.zeros((2, len(table)), dtype=np.intp)
        nearest, end = Worst.zero(len(model.rates)), 0
        for sets, matrix, use in utilizations(table, model.usage, loads, detoured):
            end += len(sets) * (matrix == 0)
            part = slice(end - len(sets), end)
            peak = use.max(axis=1)
            worse = peak > peaks[part]
            peaks[part][worse], matrices[part][worse] = peak[worse], matrix
            busiest[part][worse] = use.argmax(axis=1)[worse]
            nearest.absorb(sets, matrix, use / allowed[part, None])
        rows = nearest.rows_above(RowKind.USE, 1)
        for number in self._worst_distinct(peaks - allowed):
            rows.append(
                LpRow(RowKind.USE, int(busiest[number]), table.scenario(number), int(matrices[number]))
            )

        entering = model.tunnels.entering(loads)
        overflow, crowded = self._overflows(detoured, room * (1 + SLACK) - entering.max(axis=0))
        is_soft = np.isinf(aims.ceiling)
        unpaid = np.where(aims.weight > 0, overflow - np.where(is_soft, paid * (1 + SLACK), 0), 0)
        by_excess = np.flatnonzero(unpaid > 0)[np.argsort(-unpaid[unpaid > 0], kind="stable")]
        worst_of_each = by_excess[np.unique(crowded[by_excess], return_index=True)[1]]
        for number in worst_of_each.tolist() + self._worst_distinct(unpaid)[-len(worst_of_each) :]:
            link = int(crowded[number])
            rows.append(LpRow(RowKind.ROOM, link, table.scenario(number), int(entering[:, link].argmax())))
        holds = not ((peaks > aims.ceiling * (1 + SLACK)) | ((overflow > 0) & ~is_soft)).any()
        return ReliefRound(point, peaks, overflow, holds), rows, nearest.value

    def _overflows(self, detoured: Matrix, spare: Floats) -> tuple[Floats, Ints]:
        """Per scenario: by how much utilization a failed link's room is too small, and which link that is."""
        overflow, crowded, end = np.zeros(len(self.table)), np.zeros(len(self.table), dtype=np.intp), 0
        for sets, landing in landings(self.table, detoured):
            end += len(sets)
            if sets.size:
                short = (landing - spare[sets]) / self.model.capacity[sets]
                overflow[end - len(sets) : end] = np.maximum(short.max(axis=1), 0)
                crowded[end - len(sets) : end] = sets[np.arange(len(sets)), short.argmax(axis=1)]
        return overflow, crowded

    def _worst_distinct(self, excess: Floats) -> list[int]:
        """A failure that adds nothing gives the same excess again, and so no new row."""
        over = np.flatnonzero(excess > 0)
        first = np.unique(excess[over], return_index=True)[1]
        return list(over[first[-len(self.model.rates) :]].tolist())

    def _paid(self, aims: Aims, solution: Solution) -> Floats:
        if aims.together:
            return (aims.ceiling - aims.target).clip(max=solution.extras.sum())
        paid = np.zeros(len(self.table))
        paid[list(self._variables)] = solution.extras
        return paid

    def _objective(self, aims: Aims) -> Objective:
        rows = list(self.search.master.rows)
        numbers = self.table.numbers([row.scenario for row in rows])
        is_use = np.array([row.kind == RowKind.USE for row in rows], dtype=bool)
        has_causes = np.array([bool(row.scenario) for row in rows], dtype=bool)
        target, ceiling = aims.target[numbers], aims.ceiling[numbers]
        soft = np.flatnonzero(np.where(is_use, ceiling > target, has_causes & np.isinf(ceiling)))
        payers = np.zeros_like(soft) if aims.together else numbers[soft]
        places = [self._variables.setdefault(number, len(self._variables)) for number in payers.tolist()]
        owners = np.array(list(self._variables), dtype=np.intp)
        allowance = sparse.csr_array((np.ones(len(soft)), (soft, places)), shape=(len(rows), len(owners)))
        cost, upper = aims.weight[owners], aims.ceiling[owners] - _finite(aims.target[owners])
        if aims.together:
            spans = (aims.ceiling - aims.target)[aims.ceiling > aims.target]
            cost, upper = np.ones(len(owners)), np.full(len(owners), spans.max())
        return Objective(
            target, allowance, cost, np.zeros(len(owners)), upper, in_utilization=True, by_row=True
        )


def favouring_small(excess: Floats, limit: float) -> Floats:
    """Factors on the weights: a scenario that is far above its target is not worth the effort."""
    return np.asarray(1 / (1 + excess / (0.05 * limit)))


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0)
