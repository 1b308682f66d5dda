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
    x: Floats | None = None
    basis: "Basis | None" = None

    def dense(self, size: int) -> Floats:
        assert self.x is not None
        return np.bincount(self.columns, np.maximum(self.x, 0), size).astype(float)


class PairProgram:
    """`row_lower <= matrix @ x <= row_upper` and `0 <= x <= upper`, in numbers that are near 1."""

    def __init__(
        self, matrix: sparse.csr_array, row_lower: Floats, row_upper: Floats, upper: Floats | None = None
    ) -> None:
        self._columns = sparse.csc_array(matrix)
        self._row_limits = row_lower, row_upper
        self._upper = np.full(self._columns.shape[1], np.inf) if upper is None else upper

    def minimise(self, cost: Floats, start: Solution, clock: Clock) -> Solution:
        """The columns of `start` must allow a solution."""
        # The solver is slow to load, and those who only put a result into words do not need it.
        from r3graph.planning.lp.glop import AT_LOWER, BASIC, Basis, Program, solve_program

        cost = cost / (np.abs(cost).max(initial=0) or 1)
        columns, basis, at_once = start.columns, start.basis, len(self._row_limits[0])
        while True:
            matrix = sparse.csr_array(self._columns[:, columns])
            bounds = np.zeros(len(columns)), self._upper[columns]
            found = solve_program(Program(cost[columns], *bounds, matrix, *self._row_limits), clock, basis)
            reduced = cost - found.duals @ self._columns
            reduced[columns] = 0
            entering = np.flatnonzero(reduced < -_WORTH_ENTERING)
            if not len(entering):
                kept = (found.basis.variables == BASIC) | (found.x > 0)
                return Solution(
                    columns[kept], found.x[kept], Basis(found.basis.variables[kept], found.basis.rows)
                )
            entering = entering[np.argsort(reduced[entering], kind="stable")[:at_once]]
            columns = np.append(columns, entering)
            waiting = np.full(len(entering), AT_LOWER, dtype=np.int8)
            basis = Basis(np.append(found.basis.variables, waiting), found.basis.rows)
