"""An LP with a column for each pair. A solution uses no more of them than it has rows, so few are let in."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse

from r3graph.clock import Clock
from r3graph.network.arrays import Floats, Ints

if TYPE_CHECKING:
    from r3graph.planning.lp.glop import Basis

_WORTH_ENTERING = 1e-9


class Solution(NamedTuple):
    """Only the `columns` that it needs, with their values. Another solve can start from it."""

    columns: Ints
    x: Floats
    basis: "Basis | None" = None

    def dense(self, size: int) -> Floats:
        return np.bincount(self.columns, np.maximum(self.x, 0), size).astype(float)


NOTHING = Solution(np.zeros(0, np.intp), np.zeros(0))


class PairProgram:
    """`row_lower <= matrix @ x <= row_upper` and `0 <= x <= upper`, in numbers that are near 1."""

    def __init__(
        self, matrix: sparse.csr_array, row_lower: Floats, row_upper: Floats, upper: Floats | None = None
    ) -> None:
        self._columns = sparse.csc_array(matrix)
        self._row_limits = row_lower, row_upper
        self._upper = np.full(self._columns.shape[1], np.inf) if upper is None else upper

    def minimise(
        self, cost: Floats, entering: Ints, clock: Clock, start: Solution = NOTHING, floor: float = -np.inf
    ) -> Solution:
        """`entering` and the columns of `start` must allow a solution. None costs less than `floor`."""
        # The solver is slow to load, and those who only put a result into words do not need it.
        from r3graph.planning.lp.glop import AT_LOWER, BASIC, Basis, Program, solve_program

        scale = np.abs(cost).max(initial=0) or 1
        cost, columns, basis = cost / scale, start.columns, start.basis
        while True:
            entering = np.setdiff1d(entering, columns)
            columns, waiting = np.append(columns, entering), np.full(len(entering), AT_LOWER, np.int8)
            basis = basis and Basis(np.append(basis.variables, waiting), basis.rows)
            matrix = sparse.csr_array(self._columns[:, columns])
            bounds = np.zeros(len(columns)), self._upper[columns]
            found = solve_program(Program(cost[columns], *bounds, matrix, *self._row_limits), clock, basis)
            reduced, basis = cost - found.duals @ self._columns, found.basis
            reduced[columns] = 0
            entering = np.flatnonzero(reduced < -_WORTH_ENTERING)
            if not len(entering) or found.value < floor / scale + _WORTH_ENTERING:
                kept = (basis.variables == BASIC) | (found.x > 0)
                return Solution(columns[kept], found.x[kept], Basis(basis.variables[kept], basis.rows))
            entering = entering[np.argsort(reduced[entering], kind="stable")[: matrix.shape[0]]]
