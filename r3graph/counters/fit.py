"""The matrices that fit the counters, within the least tolerance that lets any do so."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from r3graph.clock import Clock, Stopped
from r3graph.counters.measurements import Measurements
from r3graph.counters.pair_program import NOTHING, PairProgram, Solution
from r3graph.network.arrays import Floats
from r3graph.network.model import Network

# A smaller share is the solver's rounding.
_EXACT = 1e-7


class Misfit(NamedTuple):
    """A counter that the closest matrix misses."""

    kind: str  # `link`, or a vertex's `sent` or `received`
    id: str
    counter: float
    fitted: float
    is_unused: bool  # no shortest path takes it


class Fit:
    """`closest` is a matrix that keeps the least tolerance, and misses the counters by the least in sum.

    If the clock runs out first, it is not `complete`: no traffic at all fits within a tolerance of 100%.
    """

    def __init__(self, network: Network, clock: Clock) -> None:
        rows = self.rows = Measurements(network)
        row, share = rows.tightest(rows.width)
        # The LPs count each row in its width, and each pair in the most that those let through.
        self._unit = rows.width[row] / share
        self._matrix = sparse.csr_array(rows.shares * self._unit / rows.width[:, None])
        self._hops, self._clock = rows.shares[: len(network.links)].sum(axis=0), clock
        try:
            (least, closest), self.complete = self._closest(), True
        except Stopped:
            least, closest, self.complete = 1.0, np.zeros(len(row)), False
        self.closest: Floats = closest * self._unit
        self.tolerance = max(least, network.counter_tolerance or 0.0)
        self.fitted: Floats = rows.shares @ self.closest
        lower, upper = rows.limits(self.tolerance)
        # Rounding must not shut out the one matrix that is known to fit.
        self.lower, self.upper = np.minimum(lower, self.fitted), np.maximum(upper, self.fitted)

    @cached_property
    def misfits(self) -> tuple[Misfit, ...]:
        """The worst first."""
        rows = self.rows
        off = np.abs(self.fitted - rows.value) / rows.width * rows.is_known
        is_unused = np.diff(rows.shares.indptr) == 0
        return tuple(
            Misfit(*rows.name_row(row), float(rows.value[row]), float(self.fitted[row]), bool(is_unused[row]))
            for row in np.lexsort((-rows.value, -off.round(6))).tolist()
            if off[row] > _EXACT and self.complete
        )

    def extreme(self, weights: Floats, sign: int, clock: Clock) -> Floats:
        """Of the matrices that fit, one with the least `sign * weights @ d`. No weight is negative."""
        cost, entering, floor = sign * weights * self._unit, NOTHING.columns, 0.0
        if sign < 0:
            loose = self._loosely(weights, clock)
            entering, floor = loose.columns, float(cost[loose.columns] @ loose.x)
        found = self._program.minimise(cost, entering, clock, self._start, floor)
        return found.dense(len(self._unit)) * self._unit

    def ceiling(self, weights: Floats, clock: Clock) -> float:
        """The most `weights @ d` if rows may fall short of their counters. It is quick, and often tight."""
        loose = self._loosely(weights, clock)
        return float((weights * self._unit)[loose.columns] @ loose.x)

    def _loosely(self, weights: Floats, clock: Clock) -> Solution:
        pairs = np.flatnonzero(weights > 0)
        matrix = sparse.csr_array(self._by_pair[:, pairs])
        used = np.diff(matrix.indptr) > 0
        upper = (self.upper / self.rows.width)[used]
        program = PairProgram(matrix[used], upper - np.inf, upper)
        found = program.minimise(-(weights * self._unit)[pairs], np.arange(len(pairs)), clock)
        return Solution(pairs[found.columns], found.x)

    @cached_property
    def _by_pair(self) -> sparse.csc_array:
        return sparse.csc_array(self._matrix)

    @cached_property
    def _program(self) -> PairProgram:
        return PairProgram(self._matrix, self.lower / self.rows.width, self.upper / self.rows.width)

    @cached_property
    def _start(self) -> Solution:
        """Mostly between neighbours, where a pair is in the way of few others. It need not be the best."""
        cost = self._hops**2 * self._unit
        used = np.flatnonzero((self.closest > 0) | (self._hops < 1 + _EXACT))
        return self._program.minimise(cost, used, self._clock, floor=np.inf)

    def _closest(self) -> tuple[float, Floats]:
        # This is quicker than the least tolerance, and enough where the counters fit.
        near = self._least_in_sum(1, (self._hops < 1 + _EXACT).astype(float))
        missed = np.abs(self._matrix @ near - self.rows.value / self.rows.width) * self.rows.is_known
        if missed.max(initial=0) <= _EXACT:
            return 0.0, near
        tolerance, feasible = self._least_tolerance(near)
        return tolerance, self._least_in_sum(tolerance, feasible)

    def _least_tolerance(self, near: Floats) -> tuple[float, Floats]:
        """min t, with y - t w <= A d <= y + t w."""
        rows, count = self.rows, len(self._unit)
        lower, upper = (limit / rows.width for limit in rows.limits(0))
        known, free = sparse.csr_array(rows.is_known[:, None] * 1.0), np.full(len(lower), np.inf)
        matrix = sparse.csr_array(sparse.block_array([[self._matrix, known], [self._matrix, -known]]))
        program = PairProgram(matrix, np.append(lower, -free), np.append(free, upper))
        cost, entering = np.append(np.zeros(count), 1), np.append(np.flatnonzero(near), count)
        x = program.minimise(cost, entering, self._clock).dense(count + 1)
        return float(x[-1]), x[:-1]

    def _least_in_sum(self, tolerance: float, feasible: Floats) -> Floats:
        """min sum(over + under), with A d - w over + w under = y, and both at most the tolerance."""
        rows, count = self.rows, len(self._unit)
        lower, upper = (limit / rows.width for limit in rows.limits(0))
        slack, most = sparse.eye_array(len(lower)), np.tile(rows.is_known * (tolerance + 1e-9), 2)
        matrix = sparse.csr_array(sparse.hstack([self._matrix, -slack, slack]))
        program = PairProgram(matrix, lower, upper, np.append(np.full(count, np.inf), most))
        cost = np.append(np.zeros(count), np.ones(len(most)))
        entering = np.flatnonzero(np.append(feasible, most))
        return program.minimise(cost, entering, self._clock, floor=0).dense(len(cost))[:count]
