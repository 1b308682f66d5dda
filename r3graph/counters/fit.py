"""The matrices that fit the counters, within the least tolerance that lets any do so."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from r3graph.clock import Clock
from r3graph.counters.measurements import Measurements
from r3graph.counters.pair_program import PairProgram, Solution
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
    """`closest` is a matrix that keeps the least tolerance, and misses the counters by the least in sum."""

    def __init__(self, network: Network) -> None:
        rows = self.rows = Measurements(network)
        row, share = rows.tightest(rows.width)
        # The LPs count each row in its width, and each pair in the most that those let through.
        self._unit = rows.width[row] / share
        self._matrix = sparse.csr_array(rows.shares * self._unit / rows.width[:, None])
        self._no_limit = Clock.start(math.inf)
        least, closest = self._least_tolerance()
        if least > _EXACT:
            closest = self._least_in_sum(least, closest)
        self.closest: Floats = closest * self._unit
        self.least_tolerance = least if least > _EXACT else 0.0
        self.tolerance = max(self.least_tolerance, network.counter_tolerance or 0)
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
            if off[row] > _EXACT
        )

    def least(self, weights: Floats, clock: Clock) -> Floats:
        """Of the matrices that fit, one with the least `weights @ d`."""
        found = self._program.minimise(weights * self._unit, self._start, clock)
        return found.dense(len(self._unit)) * self._unit

    @cached_property
    def _program(self) -> PairProgram:
        return PairProgram(self._matrix, self.lower / self.rows.width, self.upper / self.rows.width)

    @cached_property
    def _start(self) -> Solution:
        """The matrix with the shortest paths. Few of its pairs are in the way of any other."""
        hops = self.rows.shares[: self.rows.network.arrays.link_count].sum(axis=0)
        used = np.flatnonzero(self.closest)
        return self._program.minimise(hops**2 * self._unit, Solution(used), self._no_limit)

    def _least_tolerance(self) -> tuple[float, Floats]:
        """min t, with y - t w <= A d <= y + t w."""
        rows, count = self.rows, len(self._unit)
        lower, upper = (limit / rows.width for limit in rows.limits(0))
        known, free = sparse.csr_array(rows.is_known[:, None] * 1.0), np.full(len(lower), np.inf)
        matrix = sparse.csr_array(sparse.block_array([[self._matrix, known], [self._matrix, -known]]))
        program = PairProgram(matrix, np.append(lower, -free), np.append(free, upper))
        start = Solution(np.array([count]))
        x = program.minimise(np.append(np.zeros(count), 1), start, self._no_limit).dense(count + 1)
        return float(x[-1]), x[:-1]

    def _least_in_sum(self, tolerance: float, feasible: Floats) -> Floats:
        """min sum(over + under), with A d - w over + w under = y, and both at most the tolerance."""
        rows, count = self.rows, len(self._unit)
        lower, upper = (limit / rows.width for limit in rows.limits(0))
        slack, most = sparse.eye_array(len(lower)), np.tile(rows.is_known * (tolerance + 1e-9), 2)
        matrix = sparse.csr_array(sparse.hstack([self._matrix, -slack, slack]))
        program = PairProgram(matrix, lower, upper, np.append(np.full(count, np.inf), most))
        cost = np.append(np.zeros(count), np.ones(len(most)))
        start = np.flatnonzero(np.append(feasible, most))
        return program.minimise(cost, Solution(start), self._no_limit).dense(len(cost))[:count]
