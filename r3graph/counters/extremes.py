"""The largest of the minima and of the maxima, over scenarios and resources, with as few LPs as may be."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from r3graph.clock import Clock, Stopped
from r3graph.counters.fit import Fit
from r3graph.counters.scenario_shares import Shift
from r3graph.failures.scenarios import Cause
from r3graph.network.arrays import Bools, Floats
from r3graph.network.tolerance import exceeds

# A bound that is only this share above the best so far is not worth an LP.
_TIE = 1e-8


class Peaks:
    """Per resource: the highest figure so far, and the scenario that has it."""

    def __init__(self, count: int) -> None:
        self.values: Floats = np.zeros(count)
        self.causes: list[Cause] = [()] * count

    @property
    def top(self) -> float:
        return float(self.values.max(initial=0))

    def offer(self, figures: Floats, causes: Sequence[Cause]) -> None:
        """`figures` is scenarios x resources. Of equals, the first stays."""
        best = figures.max(axis=0)
        for resource in np.flatnonzero(best > self.values * (1 + _TIE)).tolist():
            first = int(np.argmax(figures[:, resource] * (1 + _TIE) >= best[resource]))
            self.values[resource], self.causes[resource] = figures[first, resource], causes[first]


class Extremes:
    """It takes the scenarios in batches. An LP is solved only where its bound could change the answer."""

    def __init__(self, fit: Fit, at_rest: sparse.csr_array, limit: float, clock: Clock) -> None:
        self._fit, self._at_rest, self._limit, self._clock = fit, at_rest, limit, clock
        count = at_rest.shape[0]
        self.least = Peaks(count)  # what every matrix reaches
        self.most = Peaks(count)  # what some matrix reaches
        self.unsettled = Peaks(count)  # bounds on the maxima that there was no time for
        self.witness = fit.closest  # it reaches the top of `most`
        self.complete = fit.complete

    def take(self, shifts: Sequence[Shift], causes: Sequence[Cause], on_solve: Callable[[], None]) -> None:
        changes = sparse.csr_array(sparse.vstack([shift.change for shift in shifts]))
        ceiling = np.array([shift.ceiling for shift in shifts])
        # No minimum is above what any one matrix gives.
        reached = np.full(ceiling.shape, np.inf)
        is_tightened = np.zeros(ceiling.shape, dtype=bool)
        self.least.offer(np.array([shift.floor for shift in shifts]), causes)

        def try_matrix(volumes: Floats) -> Floats:
            figures = self._at_rest @ volumes + (changes @ volumes).reshape(ceiling.shape)
            before = self.most.top
            self.most.offer(figures, causes)
            self.witness = volumes if self.most.top > before else self.witness
            np.minimum(reached, figures, out=reached)
            return np.asarray(figures)

        def settle(bounds: Floats, is_open: Callable[[], Bools], sign: int) -> None:
            while (left := is_open()).any():
                scenario, resource = divmod(int(np.where(left, bounds, -1).argmax()), bounds.shape[1])
                change = shifts[scenario].change
                weights = (self._at_rest[[resource]] + change[[resource]]).toarray()[0]
                # A far smaller LP often shows that this one need not be solved.
                if sign < 0 and not is_tightened[scenario, resource]:
                    is_tightened[scenario, resource] = True
                    ceiling[scenario, resource] = self._fit.ceiling(weights, self._clock)
                    continue
                figure = try_matrix(self._fit.extreme(weights, sign, self._clock))[scenario, resource]
                if sign > 0:
                    self.least.offer(np.eye(1, bounds.shape[1], resource) * figure, [causes[scenario]])
                # Its figure is in the peaks now.
                bounds[scenario, resource] = 0
                on_solve()

        def is_in_doubt(bounds: Floats) -> Bools:
            return exceeds(bounds, self._limit) & ~exceeds(self.least.values, self._limit)

        for volumes in (self._fit.closest, self.witness):
            try_matrix(volumes)
        try:
            settle(ceiling, lambda: _beats(ceiling, self.most.top), -1)
            settle(reached, lambda: _beats(reached, self.least.top) | is_in_doubt(reached), 1)
            settle(ceiling, lambda: _beats(ceiling, self.most.values) & is_in_doubt(ceiling), -1)
        except Stopped:
            self.leave_unsettled(ceiling, causes)

    def leave_unsettled(self, ceiling: Floats, causes: Sequence[Cause]) -> None:
        self.unsettled.offer(ceiling, causes)
        self.complete = False


def _beats(bounds: Floats, best: float | Floats) -> Bools:
    return np.asarray(bounds > best * (1 + 2 * _TIE) + 1e-12)
