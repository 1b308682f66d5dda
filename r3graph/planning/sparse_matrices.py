"""Sparse matrices by their entries. On small networks, SciPy's own ways cost more than the LP does."""

import numpy as np
from scipy import sparse

from r3graph.network.arrays import Floats, Ints

Entries = tuple[Ints, Ints, Floats]  # row, column and value


def entries_of(matrix: sparse.csr_array, rows: Ints) -> Entries:
    """Those of `matrix[rows]`."""
    starts, counts = matrix.indptr[rows], np.diff(matrix.indptr)[rows]
    row = np.repeat(np.arange(len(rows)), counts)
    entry = np.arange(len(row)) + (starts - counts.cumsum() + counts)[row]
    return row, matrix.indices[entry].astype(np.intp), matrix.data[entry]


def entries_in(matrix: sparse.csr_array, columns: Ints) -> Entries:
    """Those of `matrix[:, columns]`, for distinct columns."""
    place = np.full(matrix.shape[1], -1)
    place[columns] = np.arange(len(columns))
    row, column = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr)), place[matrix.indices]
    kept = column >= 0
    return row[kept], column[kept], matrix.data[kept]


def by_rows(row: Ints, column: Ints, value: Floats, shape: tuple[int, int]) -> sparse.csr_array:
    """A matrix from entries that are in the order of their rows."""
    return sparse.csr_array((value, column, np.searchsorted(row, np.arange(shape[0] + 1))), shape=shape)


def from_dense(matrix: Floats) -> sparse.csr_array:
    row, column = np.divmod(np.flatnonzero(matrix != 0), max(matrix.shape[1], 1))
    return by_rows(row, column, matrix[row, column], (matrix.shape[0], matrix.shape[1]))


def with_rows(matrix: sparse.csr_array, other: sparse.csr_array, rows: Ints) -> sparse.csr_array:
    """`other[rows]` below `matrix`."""
    _, column, value = entries_of(other, rows)
    ends = matrix.indptr[-1] + np.diff(other.indptr)[rows].cumsum()
    parts = (matrix.data, value), (matrix.indices, column), (matrix.indptr, ends)
    data, indices, starts = map(np.concatenate, parts)
    return sparse.csr_array((data, indices, starts), shape=(len(starts) - 1, matrix.shape[1]))
