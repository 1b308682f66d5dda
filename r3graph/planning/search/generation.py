"""Column and row generation for the least bound. It keeps the best plan so far, and can stop any time."""

import math
from contextlib import suppress

import numpy as np
from scipy import sparse

from r3graph.clock import Clock
from r3graph.errors import SolverError
from r3graph.network.arrays import Floats
from r3graph.planning.lp import objectives
from r3graph.planning.lp.glop import BASIC, TooMuchWork
from r3graph.planning.lp.master import Master, Solution
from r3graph.planning.lp.scaling import Scaling
from r3graph.planning.model.certificate import Worst
from r3graph.planning.model.models import SLACK, Model, Point, Tight
from r3graph.planning.model.rows import LpRow, RowArrays, RowKind
from r3graph.planning.search.pricing import add_columns, lower_bound
from r3graph.planning.search.seeds import Seed, congestion_lengths
from r3graph.planning.sparse_matrices import from_dense
from r3graph.progress import OnProgress, Progress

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
    def __init__(self, model: Model, seed: Seed, progress: OnProgress) -> None:
        self.model, self.progress = model, progress
        self.best: tuple[Point, Worst] | None = None
        self.lower = 0.0
        self.limits: list[tuple[LpRow, float]] = []  # the duals behind `lower`
        # It may end once the bound is down to `enough`, or the lower bound is above `hopeless`.
        self.enough, self.hopeless = 0.0, math.inf
        self.restart(seed)

    def restart(self, seed: Seed) -> None:
        """Start a new LP from the seed. The best plan and the lower bound stay."""
        model = self.model
        self.master = Master(model, objectives.least_bound(model), seed.point)
        if seed.trees:
            commodities, links = np.arange(len(model.commodities)), np.flatnonzero(model.protected)
            self.master.flows.add(from_dense(np.vstack(seed.trees)), np.tile(commodities, len(seed.trees)))
            self.master.detours.add(
                sparse.vstack(seed.detours, format="csr"), np.tile(links, len(seed.detours))
            )
        self.master.scaling = Scaling.of(model, self.bound)
        self.seed = seed.point
        self.offer(seed.point)

    def change_model(self, model: Tight, point: Point) -> None:
        """Go on from this point, with other scenarios or levels. Nothing changes if it is no plan there."""
        assert isinstance(self.model, Tight)
        if (worst := model.certify(point)) is None:
            return
        if len(model.table) != len(self.model.table):
            self.lower, self.limits = 0.0, []
        self.model = self.master.model = model
        self.best = point, worst
        self.master.scaling = Scaling.of(model, worst.peak)
        self.master.aim(objectives.least_bound(model))
        rows = list(self.master.rows)
        numbers = model.table.numbers([row.scenario for row in rows])
        self.master.rows = {row: BASIC for row, number in zip(rows, numbers, strict=True) if number >= 0}

    @property
    def bound(self) -> float:
        return self.best[1].peak if self.best else math.inf

    def is_within(self, gap: float) -> bool:
        return self.lower >= self.bound * (1 - gap) or self.bound <= self.enough or self.lower > self.hopeless

    def offer(self, point: Point, ceiling: float | None = None) -> float:
        """The point's certified bound, or infinity. It is kept if below the best, or below `ceiling`."""
        worst = self.model.certify(point)
        if worst is None:
            return math.inf
        if worst.peak < (self.bound if ceiling is None else ceiling):
            self.best = point, worst
            self.master.scaling = Scaling.of(self.model, worst.peak)
        return worst.peak

    def offer_duals(self, rows: list[LpRow], arrays: RowArrays, duals: Floats) -> None:
        lower = lower_bound(self.model, arrays, duals)
        if lower > self.lower:
            self.limits = [(rows[row], float(duals[row])) for row in np.flatnonzero(duals > 1e-7)]
            self.lower = lower

    def report(self, stage: str) -> None:
        scale = self.model.scale
        bound = self.bound * scale if self.best else None
        if isinstance(self.model, Tight) and self.model.table.levels is not None:
            self.progress(Progress(stage))
            return
        self.progress(Progress(stage, bound=bound, lower_bound=min(self.lower, self.bound) * scale))

    def find_any(self, clock: Clock) -> None:
        """An infeasible LP with few columns proves nothing, so the rows are elastic until none is broken."""
        if self.best:
            return
        master = self.master
        master.aim(objectives.feasibility(self.model))
        while True:
            self.report("Looking for a first plan")
            solution = master.solve(clock)
            if self.offer(solution.point) < math.inf:
                master.resting = solution.point
                break
            columns, _ = add_columns(master, solution)
            if not columns and solution.value > SLACK:
                raise NoPlan([solution.rows[row] for row in np.flatnonzero(solution.duals > SLACK)])
            if not master.add_rows(self.model.broken(solution.point, solution.room)) and not columns:
                raise SolverError("the LP is too close to infeasible for a plan to be certified")
        master.aim(objectives.least_bound(self.model))

    def minimise(self, gap: float, pull: float, clock: Clock, work: float = math.inf) -> None:
        """Close the gap. The `pull` towards the best plan is let go step by step, so the end is exact."""
        model, master = self.model, self.master
        assert self.best
        master.stay_near(self.best[0], pull * self.bound)
        master.add_rows(self.best[1].rows_above(RowKind.USE, 0.9 * self.bound))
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
            if level > self.lower * (1 + SLACK):
                self.offer_duals(solution.rows, solution.arrays, solution.duals)
            if self.is_within(gap):
                break
            # Dropping only after progress rules out cycling.
            if solution.value < lowest * (1 - 1e-6):
                master.prune()
            lowest = min(lowest, solution.value)
            # Once the LP is down to the lower bound, only rows are missing.
            may_fall = level > self.lower * (1 + gap / 2)
            columns, gain = self._price(solution, use) if may_fall else (0, 0.0)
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
            self.offer_duals(solution.rows, solution.arrays, solution.duals)
            if self.is_within(gap) or not add_columns(self.master, solution)[0]:
                return

    def minimise_a_while(self, gap: float, clock: Clock) -> None:
        """Where the bound is no end in itself."""
        with suppress(TooMuchWork):
            self.minimise(gap, 1e-3, clock, _A_WHILE)

    def _price(self, solution: Solution, use: Worst) -> tuple[int, float]:
        """The best columns, and beside them nearly as good ones that avoid what is busy."""
        lengths = congestion_lengths(self.model, use.value, 8)
        added, gain = add_columns(self.master, solution, lengths * 1e-12 / lengths.max())
        cost = lengths @ self.model.loads(solution.point).max(axis=0)[: len(lengths)]
        if added and cost:
            added += add_columns(self.master, solution, lengths * 0.3 * gain / cost)[0]
        return added, gain
