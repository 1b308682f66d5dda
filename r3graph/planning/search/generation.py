"""Column and row generation for the least bound. It keeps the best plan so far, and can stop any time."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from r3graph.clock import Clock
from r3graph.errors import SolverError
from r3graph.network.arrays import Floats
from r3graph.planning.lp import objectives
from r3graph.planning.lp.glop import BASIC, TooMuchWork
from r3graph.planning.lp.master import Master, Solution
from r3graph.planning.lp.scaling import Scaling
from r3graph.planning.model.certificate import Worst
from r3graph.planning.model.models import SLACK, Model, Point
from r3graph.planning.model.rows import LpRow, RowArrays, RowKind
from r3graph.planning.search.plan_draft import DualProof, PlanDraft, WarmStart
from r3graph.planning.search.pricing import add_columns, lagrangian_bound
from r3graph.planning.search.seeds import Seed, congestion_lengths
from r3graph.progress import OnProgress, Progress, silent

# The pull shrinks by this factor, until it is below the least one and ends.
_PULL_STEP = 30
_LEAST_PULL = 2e-5
_A_WHILE = 1e7
_KNOWN_ROW_ROUNDS = 4


class NoPlan(Exception):
    """The model is infeasible. These rows cannot all hold."""

    def __init__(self, rows: list[LpRow]) -> None:
        self.rows = rows


class Search:
    """One stage's work on a draft. It has its own copy of the LP, so that draft stays as it was.

    It may end once the bound is down to `enough`, or the lower bound is above `hopeless`.
    """

    def __init__(
        self,
        draft: PlanDraft,
        progress: OnProgress = silent,
        on_draft: Callable[[PlanDraft], None] = lambda draft: None,
        *,
        enough: float = 0.0,
        hopeless: float = math.inf,
    ) -> None:
        self.draft = replace(draft, warm=replace(draft.warm, master=draft.warm.master.copy()))
        self._progress, self._on_draft, self._enough, self._hopeless = progress, on_draft, enough, hopeless

    @property
    def model(self) -> Model:
        return self.draft.model

    @property
    def master(self) -> Master:
        return self.draft.warm.master

    @property
    def bound(self) -> float:
        return self.draft.bound

    @property
    def lower_bound(self) -> float:
        return self.draft.proof.lower_bound

    def _advance(self, **changes: Any) -> None:
        self.draft = replace(self.draft, **changes)
        self._on_draft(self.draft)

    def restart(self, model: Model, seed: Seed) -> None:
        """Start a new LP from the seed. The plan and the proof stay."""
        warm = replace(WarmStart.of(model, seed, self.bound), earlier=self.draft.warm.earlier)
        warm.master.largest = self.master.largest
        self._advance(model=model, warm=warm)

    def change_model(self, model: Model, point: Point) -> None:
        """Go on from this point, with other scenarios or levels. Nothing changes if it is no plan there."""
        if (worst := model.certify(point)) is None:
            return
        master = self.master
        master.model, master.scaling = model, Scaling.of(model, worst.peak)
        master.aim(objectives.least_bound(model))
        numbers = model.table.numbers([row.scenario for row in master.rows])
        master.rows = {row: BASIC for row, number in zip(master.rows, numbers, strict=True) if number >= 0}
        proof = self.draft.proof if len(model.table) == len(self.model.table) else DualProof()
        self._advance(model=model, point=point, worst=worst, proof=proof)

    def is_within(self, gap: float) -> bool:
        bound, lower_bound = self.bound, self.lower_bound
        return lower_bound >= bound * (1 - gap) or bound <= self._enough or lower_bound > self._hopeless

    def offer(self, point: Point, ceiling: float | None = None) -> float:
        """The point's certified bound, or infinity. It is kept if below the best, or below `ceiling`."""
        worst = self.model.certify(point)
        if worst is None:
            return math.inf
        if worst.peak < (self.bound if ceiling is None else ceiling):
            self.master.scaling = Scaling.of(self.model, worst.peak)
            self._advance(point=point, worst=worst)
        return worst.peak

    def offer_duals(
        self, rows: list[LpRow], duals: Floats, clock: Clock, arrays: RowArrays | None = None
    ) -> None:
        lower = lagrangian_bound(self.model, arrays or self.model.row_arrays(rows), duals, clock)
        if lower > self.lower_bound:
            positive = {rows[row]: float(duals[row]) for row in np.flatnonzero(duals > 1e-7)}
            self._advance(proof=DualProof(lower, positive))

    def report(self, stage: str) -> None:
        if self.model.is_levelled:
            self._progress(Progress(stage))
            return
        scale = self.model.scale
        bound = self.bound * scale if self.draft.worst else None
        self._progress(Progress(stage, bound=bound, lower_bound=min(self.lower_bound, self.bound) * scale))

    def find_any(self, clock: Clock) -> None:
        """An infeasible LP with few columns proves nothing, so the rows are elastic until none is broken."""
        if self.draft.worst:
            return
        master = self.master
        master.aim(objectives.feasibility(self.model))
        while True:
            self.report("Looking for a first plan")
            solution = master.solve(clock)
            if self.offer(solution.point) < math.inf:
                master.resting = solution.point
                break
            columns, _ = add_columns(master, solution, clock)
            if not columns and solution.value > SLACK:
                raise NoPlan([solution.rows[row] for row in np.flatnonzero(solution.duals > SLACK)])
            if not master.add_rows(self.model.broken(solution.point, solution.room)) and not columns:
                raise SolverError("the LP is too close to infeasible for a plan to be certified")
        master.aim(objectives.least_bound(self.model))

    def minimise(self, gap: float, pull: float, clock: Clock, work: float = math.inf) -> None:
        """Close the gap. The `pull` towards the best plan is let go step by step, so the end is exact."""
        model, master = self.model, self.master
        assert self.draft.worst
        master.stay_near(self.draft.point, pull * self.bound)
        master.add_rows(self.draft.worst.rows_above(RowKind.USE, 0.9 * self.bound))
        lowest = math.inf
        while not self.is_within(gap):
            self.report("Minimising the bound")
            solution = master.solve(clock, work)
            work -= solution.work
            level = solution.extras[0]
            use, rows = model.survey(
                solution.point, solution.room, np.full(len(model.rates), level * (1 + SLACK))
            )
            if use.peak < self.bound * (1 - SLACK):
                self.offer(solution.point)
            if level > self.lower_bound * (1 + SLACK):
                self.offer_duals(solution.rows, solution.duals, clock, solution.arrays)
            if self.is_within(gap):
                break
            # Dropping only after progress rules out cycling.
            if solution.value < lowest * (1 - 1e-6):
                master.prune()
            lowest = min(lowest, solution.value)
            # Once the LP is down to the lower bound, only rows are missing.
            may_fall = level > self.lower_bound * (1 + gap / 2)
            columns, gain = self._price(solution, use, clock) if may_fall else (0, 0.0)
            added = columns + master.add_rows(rows + model.broken(solution.point, solution.room))
            if not added and not master.pull:
                break
            settled = may_fall and gain < 0.3 * (solution.value - level)
            if master.pull and (not added or settled):
                master.pull = master.pull / _PULL_STEP if master.pull > _LEAST_PULL * self.bound else 0.0
                lowest = math.inf

    def bound_by_known_rows(self, gap: float, clock: Clock) -> None:
        """A lower bound from the LP as it stands. With no pull and no new rows, its duals come far sooner."""
        for _ in range(_KNOWN_ROW_ROUNDS):
            self.report("Minimising the bound")
            solution = self.master.solve(clock)
            self.offer_duals(solution.rows, solution.duals, clock, solution.arrays)
            if self.is_within(gap) or not add_columns(self.master, solution, clock)[0]:
                return

    def minimise_a_while(self, gap: float, clock: Clock) -> None:
        """Where the bound is no end in itself."""
        with suppress(TooMuchWork):
            self.minimise(gap, 1e-3, clock, _A_WHILE)

    def _price(self, solution: Solution, use: Worst, clock: Clock) -> tuple[int, float]:
        """The best columns, and beside them nearly as good ones that avoid what is busy."""
        lengths = congestion_lengths(self.model, use.value, 8)
        added, gain = add_columns(self.master, solution, clock, lengths * 1e-12 / lengths.max())
        cost = lengths @ self.model.loads(solution.point).max(axis=0)[: len(lengths)]
        if added and cost:
            added += add_columns(self.master, solution, clock, lengths * 0.3 * gain / cost)[0]
        return added, gain
