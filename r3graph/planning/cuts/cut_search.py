"""The descent and then the LP, on the relaxation by cuts."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import sparse

from r3graph.clock import Clock
from r3graph.network.arrays import Floats
from r3graph.planning.cuts.known_cuts import KnownCuts
from r3graph.planning.lp.glop import TooMuchWork
from r3graph.planning.model.models import Point, Tight
from r3graph.planning.model.rows import LpRow
from r3graph.planning.search.descent import Descent
from r3graph.planning.search.generation import Search
from r3graph.planning.search.plan_draft import DualProof, PlanDraft
from r3graph.planning.search.seeds import Seed

# The sharpness, the weight of tidiness, and the iterations of a step.
_SCHEDULE = (
    (20, 3, 20),
    (40, 3, 20),
    (80, 1, 20),
    (160, 0.3, 20),
    (320, 0.1, 30),
    (640, 0.1, 30),
    (1280, 0.1, 40),
)
# A block of steps has one look for cuts. Blocks are repeated until the gap is below this over the sharpness.
_STEPS, _MOST_BLOCKS, _GAP = 5, 4, 4
_FIRST_OFFER = 160
_LP_WORK, _LP_ROUNDS = 3e7, 4


class CutSearch:
    def __init__(self, search: Search, model: Tight, gap: float, clock: Clock) -> None:
        self.search, self.model, self.gap, self.clock = search, model, gap, clock
        start = search.master.resting
        self.cuts = KnownCuts(model, start.protection)
        self.relaxed = self.cuts.relaxation()
        bare = Point(start.flows, sparse.csr_array(start.protection.shape))
        self.descent = Descent(self.relaxed, bare, 0 * model.capacity, clock)

    def run(self) -> None:
        for sharpness, tidiness, iterations in _SCHEDULE:
            self._descend(sharpness, tidiness, iterations)
            if self.search.is_within(self.gap):
                return
            if sharpness >= _FIRST_OFFER and self._gap() < _GAP / _SCHEDULE[-1][0]:
                break
        with suppress(TooMuchWork):
            self._finish()

    def _descend(self, sharpness: float, tidiness: float, iterations: int) -> None:
        descent = self.descent
        # The duals of one step swing about, and their mean gives a far better bound.
        mean: dict[LpRow, float] = defaultdict(float)
        for block in range(_MOST_BLOCKS):
            self._look(descent.point.flows, 1 - min(0.06, 4 / sharpness))
            descent.model = self.relaxed
            for step in range(_STEPS):
                self.search.report("Minimising the bound")
                descent.step(self._peak(descent.point.flows), sharpness, iterations, tidiness)
                for row, dual in zip(*descent.tight_rows(1e-7), strict=True):
                    mean[row] += dual * (block * _STEPS + step) ** 2
            duals = np.array(list(mean.values()))
            self._offer_duals(list(mean), duals / duals.sum(), self.clock)
            if self._gap() < max(_GAP / sharpness, 0.9 * self.gap):
                break
        if sharpness >= _FIRST_OFFER or sharpness == _SCHEDULE[0][0] or self._gap() < self.gap:
            self._offer(descent.point.flows)

    def _finish(self) -> None:
        point, columns = self.descent.point, self.descent.flows
        rows = self.descent.tight_rows(1e-4)[0]
        for _ in range(_LP_ROUNDS):
            exact = Search(
                replace(PlanDraft.of(self.relaxed, Seed(point)), proof=DualProof(self.search.lower_bound))
            )
            exact.master.flows.add(columns.vectors, columns.owner)
            exact.master.add_rows(rows)
            try:
                exact.minimise(self.gap, 0.01, self.clock, _LP_WORK)
            finally:
                if duals := exact.draft.proof.duals:
                    self._offer_duals(list(duals), np.array(list(duals.values())), self.clock.with_grace())
            point, columns, rows = exact.draft.point, exact.master.flows, list(exact.master.rows)
            self._offer(point.flows)
            if self.search.is_within(self.gap) or self._peak(point.flows) <= exact.bound:
                return

    def _look(self, flows: Floats, share: float) -> None:
        self.cuts.look(self.model.commodities.weights[0] @ flows, share * self._peak(flows), self.clock)
        self.relaxed = self.cuts.relaxation()

    def _peak(self, flows: Floats) -> float:
        return float(self.relaxed.resting_use(flows).max())

    def _gap(self) -> float:
        return 1 - self.search.lower_bound / self._peak(self.descent.point.flows)

    def _offer(self, flows: Floats) -> None:
        self._look(flows, 1 + 1e-7)
        load = self.model.commodities.weights[0] @ flows
        self.search.offer(Point(flows, self.cuts.detours(load, self._peak(flows), self.clock)))

    def _offer_duals(self, rows: list[LpRow], duals: Floats, clock: Clock) -> None:
        self.search.offer_duals(*self.cuts.true_rows(rows, duals), clock)
