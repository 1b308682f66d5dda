"""Exceptions: give up the fewest scenarios, or the least probability, so that the rest keep the limit."""

import math

import numpy as np

from r3graph.network.arrays import Bools, Floats
from r3graph.planning.clock import Clock, Stopped
from r3graph.planning.model.models import Point
from r3graph.planning.search.generation import Search
from r3graph.planning.stages.floors import Floors
from r3graph.planning.stages.relief import Aims, Relief, Step, favouring_small

_WORK = 1e8
_REWEIGHTINGS = 3
_SECOND_CHANCES = 12
# The scenario with nothing down is never given up, so it outweighs all others.
_RESTING_WEIGHT = 1e3


def give_up(search: Search, limit: float, floors: Floors, worth: Floats, clock: Clock) -> None:
    """Leave the search with a model without the exceptions, and a plan within the limit, if one was found.

    `worth` is per scenario. With an infinite limit only what makes the LP infeasible is given up.
    """
    choice = _Choice(search, limit, floors, worth, clock)
    try:
        choice.make()
    except Stopped:
        if choice.best is None or clock.stop.is_set():
            raise
    finally:
        if choice.best is not None:
            model, (point, lost) = choice.relief.model, choice.best
            search.change_model(model.over(model.table.without(lost)), point)


class _Choice:
    def __init__(self, search: Search, limit: float, floors: Floors, worth: Floats, clock: Clock) -> None:
        self.limit, self.floors, self.worth = limit, floors, worth
        self.relief = Relief(search, limit if limit < math.inf else 1.0, _WORK, "Choosing exceptions", clock)
        self.best: tuple[Point, Bools] | None = None
        self.unavoidable = np.zeros(len(worth), dtype=bool)

    def make(self) -> None:
        search, factors = self.relief.search, np.ones(len(self.worth))
        self.relief.start(search.best[0] if search.best else search.seed)
        reweightings = 0
        while reweightings <= _REWEIGHTINGS and (step := self._solve(self.unavoidable, factors, 0.3)):
            if not step.excess.any():
                return
            if not self._find_unavoidable(step):
                factors, reweightings = favouring_small(step.excess, self.relief.limit), reweightings + 1
        if self.best is None:
            return
        # Each that is left gets a try without the others, which may have been all that was in its way.
        avoidable = np.flatnonzero(self.best[1] & ~self.unavoidable)
        for number in avoidable[np.argsort(-self.worth[avoidable], kind="stable")][:_SECOND_CHANCES]:
            others = self.best[1].copy()
            if others[number]:
                others[number] = False
                self._solve(others, np.ones(len(others)), 0.2)

    def _solve(self, left_out: Bools, factors: Floats, share: float) -> Step | None:
        weight = np.where(left_out, 0, self.worth * factors)
        weight[0] = _RESTING_WEIGHT
        aims = Aims(np.where(left_out, np.inf, self.limit), np.full(len(weight), np.inf), weight)
        step = None
        for step in self.relief.steps(aims, share):
            lost = left_out | (step.excess > 0)
            if not lost[0] and (self.best is None or self.worth @ lost < self.worth @ self.best[1]):
                self.best = step.point, lost
        return step

    def _find_unavoidable(self, step: Step) -> bool:
        table, known = self.relief.table, self.unavoidable.sum()
        for number in np.flatnonzero(step.peaks > self.limit).tolist():
            scenario = table.scenario(number)
            if step.excess[number] and not self.unavoidable[number] and self.floors.exceeds_limit(scenario):
                self.unavoidable |= table.containing(scenario)
        return bool(self.unavoidable.sum() > known)
