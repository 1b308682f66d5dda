"""Exceptions: give up the fewest scenarios, or the least probability, so that the rest keep the limit."""

import math
from contextlib import suppress

import numpy as np

from r3graph.clock import Clock, Stopped
from r3graph.network.arrays import Bools, Floats
from r3graph.planning.model.models import Point
from r3graph.planning.model.scenario_worth import scenario_worth
from r3graph.planning.search.generation import NoPlan, Search
from r3graph.planning.search.plan_draft import PlanDraft
from r3graph.planning.stages.floors import Floors
from r3graph.planning.stages.job import Job
from r3graph.planning.stages.relief import Aims, Relief, ReliefRound, favouring_small

_WORK = 2e8
_REWEIGHTINGS = 3
_SECOND_CHANCES = 12
_MOST_FLOORS = 100  # after one LP, the smallest scenarios first
# The scenario with nothing down is never given up, so it outweighs all others.
_RESTING_WEIGHT = 1e3


def give_up(draft: PlanDraft, job: Job) -> PlanDraft:
    """Above a given limit: a model without the exceptions, and a plan at its least bound.

    If even the network at rest is above the limit, only what makes the LP infeasible is given up.
    """
    if not (job.settings.limit and job.exceeds_limit(draft)):
        return draft
    kept = job.model.commodities.fixed
    if kept is None:
        is_hopeless = job.floors.exceeds_limit(())
    else:
        is_hopeless = bool(job.model.resting_use(kept).max(initial=0) > job.limit)
    if is_hopeless and draft.worst:
        return draft
    search, worth = job.search(draft), scenario_worth(draft.model, job.settings, job.clock)
    limit = math.inf if is_hopeless else job.limit
    choice = _Exceptions(search, limit, job.floors, worth, job.clock.share(0.6))
    try:
        choice.make()
    except Stopped:
        if choice.best is None or job.clock.stop.is_set():
            raise
    finally:
        if choice.best is not None:
            model, (point, lost) = choice.relief.model, choice.best
            search.change_model(model.over(model.table.without(lost)), point)
    if search.draft.worst is None:
        raise NoPlan([])
    if search.model is not draft.model and search.model.commodities.fixed is kept:
        with job.leaving_time(search) as clock:
            search.minimise_a_while(job.settings.chosen_gap, clock)
    return search.draft


def exceptions_of(draft: PlanDraft, job: Job, *, may_solve: bool) -> dict[tuple[int, ...], bool]:
    """The scenarios that were given up, and whether each is proved to be unavoidable."""
    scenarios = [] if draft.model.is_paper else job.model.table.missing_from(draft.model.table)
    with suppress(Stopped, KeyboardInterrupt):
        for scenario in scenarios if may_solve else ():
            job.floors.exceeds_limit(scenario)
    return {scenario: job.floors.is_proved(scenario) for scenario in scenarios}


class _Exceptions:
    def __init__(self, search: Search, limit: float, floors: Floors, worth: Floats, clock: Clock) -> None:
        self.limit, self.floors, self.worth = limit, floors, worth
        self.relief = Relief(search, limit if limit < math.inf else 1.0, _WORK, "Choosing exceptions", clock)
        self.best: tuple[Point, Bools] | None = None
        self.unavoidable = np.zeros(len(worth), dtype=bool)

    def make(self) -> None:
        relief, factors = self.relief, np.ones(len(self.worth))
        relief.start(relief.search.draft.point)
        reweightings = 0
        while reweightings <= _REWEIGHTINGS and (step := self._solve(self.unavoidable, factors, 0.3)):
            excess = np.where(self.unavoidable, 0, step.excess(self.limit))
            if not excess.any():
                return
            if self._find_unavoidable(step):
                continue
            if not relief.is_settled and np.count_nonzero(excess) > 2 * len(relief.paying):
                break
            factors, reweightings = favouring_small(excess, relief.limit), reweightings + 1
        if not relief.is_settled:
            self._hurry(factors)
        if self.best is None:
            return
        # Each that is left gets a try without the others, which may have been all that was in its way.
        # Among very many, that would gain too little.
        avoidable = np.flatnonzero(self.best[1] & ~self.unavoidable)
        likeliest = avoidable[np.argsort(-self.worth[avoidable], kind="stable")][:_SECOND_CHANCES]
        if self.worth[likeliest].sum() < 0.2 * self.worth[avoidable].sum():
            return
        for number in likeliest:
            others = self.best[1].copy()
            if others[number] and relief.is_settled:
                others[number] = False
                self._solve(others, np.ones(len(others)), 0.2)

    def _aims(self, left_out: Bools, factors: Floats) -> Aims:
        weight = np.where(left_out, 0, self.worth * factors)
        weight[0] = _RESTING_WEIGHT
        return Aims(np.where(left_out, np.inf, self.limit), np.full(len(weight), np.inf), weight)

    def _solve(self, left_out: Bools, factors: Floats, share: float) -> ReliefRound | None:
        step = None
        for step in self.relief.rounds(self._aims(left_out, factors), share):
            self._consider(step)
        return step

    def _hurry(self, factors: Floats) -> None:
        """Whatever the LP pays for is given up at once. With ever less to weigh, it soon ends."""
        aims = self._aims(self.unavoidable, factors)
        for step in self.relief.rounds(aims, 0.9):
            self._consider(step)
            paying = self.relief.paying[self.relief.paying > 0]
            if self.relief.is_settled:
                aims.target[paying], aims.weight[paying] = np.inf, 0

    def _consider(self, step: ReliefRound) -> None:
        lost = step.excess(self.limit) > 0
        if not lost[0] and (self.best is None or self.worth @ lost < self.worth @ self.best[1]):
            self.best = step.point, lost

    def _find_unavoidable(self, step: ReliefRound) -> bool:
        table, known = self.relief.table, self.unavoidable.sum()
        above = (step.peaks > self.limit * (1 + 1e-6)) & ~self.unavoidable
        for number in np.flatnonzero(above)[:_MOST_FLOORS].tolist():
            scenario = table.scenario(number)
            if not self.unavoidable[number] and self.floors.exceeds_limit(scenario):
                self.unavoidable |= table.containing(scenario)
        return bool(self.unavoidable.sum() > known)
