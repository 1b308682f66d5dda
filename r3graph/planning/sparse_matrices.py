"""Sparse matrices by their entries. On small networks, SciPy's own ways cost more than the LP does."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from scipy import sparse

from r3graph.clock import Clock
from r3graph.network.arrays import Bools, Floats, Ints

Entries = tuple[Ints, Ints, Floats]  # row, column and value
Matrix = Floats | sparse.csr_array

# Up to this size a matrix is quicker dense. Larger ones are dense only a batch of rows at a time.
DENSE_CELLS = 4_000_000
BATCH_CELLS = 1_000_000


def batches(count: int, width: int, clock: Clock | None = None) -> Iterator[slice]:
    """Of `count` rows. Work that needs more than one batch is long enough to look at the clock."""
    step = max(1, BATCH_CELLS // max(width, 1))
    for start in range(0, max(count, 1), step):
        if clock and count > step:
            clock.check()
        yield slice(start, min(start + step, count))


def entries(matrix: sparse.csr_array) -> Entries:
    row = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    return row, matrix.indices.astype(np.intp, copy=False), matrix.data


def entries_of(matrix: sparse.csr_array, rows: Ints) -> Entries:
    """Those of `matrix[rows]`."""
    starts = matrix.indptr[rows]
    counts = matrix.indptr[rows + 1] - starts
    row = np.repeat(np.arange(len(rows)), counts)
    entry = np.arange(len(row)) + (starts - counts.cumsum() + counts)[row]
    return row, matrix.indices[entry].astype(np.intp, copy=False), matrix.data[entry]


def entries_in(matrix: sparse.csr_array, columns: Ints) -> Entries:
    """Those of `matrix[:, columns]`, for distinct columns."""
    place = np.full(matrix.shape[1], -1)
    place[columns] = np.arange(len(columns))
    row, column, value = entries(matrix)
    return where(place[column] >= 0, (row, place[column], value))


def where(kept: Bools, given: Entries) -> Entries:
    return given[0][kept], given[1][kept], given[2][kept]


def joined(parts: Iterable[Entries]) -> Entries:
    row, column, value = map(np.concatenate, zip(*parts, strict=True))
    return row, column, value


def by_rows(row: Ints, column: Ints, value: Floats, shape: tuple[int, int]) -> sparse.csr_array:
    """A matrix from entries that are in the order of their rows."""
    return sparse.csr_array((value, column, np.searchsorted(row, np.arange(shape[0] + 1))), shape=shape)


def summed(row: Ints, column: Ints, value: Floats, shape: tuple[int, int]) -> sparse.csr_array:
    """A matrix from entries in any order. Those in one place add up."""
    cells, cell = np.unique(row * shape[1] + column, return_inverse=True)
    return by_rows(*np.divmod(cells, max(shape[1], 1)), np.bincount(cell, value).astype(float), shape)


def dense(row: Ints, column: Ints, value: Floats, shape: tuple[int, int]) -> Floats:
    cells = np.bincount(row * shape[1] + column, value, shape[0] * shape[1])
    return cells.reshape(shape).astype(float, copy=False)


def dense_if_small(row: Ints, column: Ints, value: Floats, shape: tuple[int, int]) -> Matrix:
    return (dense if shape[0] * shape[1] <= DENSE_CELLS else summed)(row, column, value, shape)


def from_dense(matrix: Floats | Bools) -> sparse.csr_array:
    row, column = np.divmod(np.flatnonzero(matrix != 0), max(matrix.shape[1], 1))
    return by_rows(row, column, matrix[row, column].astype(float), (matrix.shape[0], matrix.shape[1]))


def values_at(matrix: Matrix, row: Ints, column: Ints) -> Floats:
    """`matrix[row, column]`, for indices of any shape."""
    if isinstance(matrix, np.ndarray):
        return matrix[row, column]
    row, column = np.broadcast_arrays(row, column)
    return np.reshape(matrix[row.ravel(), column.ravel()] if row.size else np.zeros(0), row.shape)


def rows_of(matrix: sparse.csr_array, rows: Ints) -> sparse.csr_array:
    return by_rows(*entries_of(matrix, rows), (len(rows), matrix.shape[1]))


def with_rows(matrix: sparse.csr_array, rows: Ints, new: sparse.csr_array) -> sparse.csr_array:
    """The matrix with `new` in place of these rows."""
    places = np.arange(matrix.shape[0])
    places[rows] = len(places) + np.arange(len(rows))
    return rows_of(stacked([matrix, new]), places)


def with_rows_changed(
    matrix: sparse.csr_array, rows: Ints, change: Callable[[Floats], Floats]
) -> sparse.csr_array:
    """`change` takes and gives dense rows."""
    if not len(rows):
        return matrix
    parts = (rows_of(matrix, rows[batch]).toarray() for batch in batches(len(rows), matrix.shape[1]))
    return with_rows(matrix, rows, stacked(from_dense(change(part)) for part in parts))


def stacked(matrices: Iterable[sparse.csr_array]) -> sparse.csr_array:
    """One below the other."""
    parts = list(matrices)
    if len(parts) == 1:
        return parts[0]
    pieces = ((np.diff(each.indptr), each.indices, each.data) for each in parts)
    counts, column, value = map(np.concatenate, zip(*pieces, strict=True))
    shape = len(counts), parts[0].shape[1]
    return sparse.csr_array((value, column, np.append(0, counts.cumsum())), shape=shape)


def largest_per_column(given: Entries, count: int, width: int) -> tuple[Ints, Floats]:
    """count x width, twice: the rows of each column's largest values, and those values or zeros."""
    order = np.lexsort((-given[2], given[1]))
    row, column, value = given[0][order], given[1][order], given[2][order]
    rank = np.arange(len(column)) - np.searchsorted(column, column)
    shape, kept = (count, width), rank < count
    rows = dense(*where(kept, (rank, column, row.astype(float))), shape).astype(np.intp)
    return rows, dense(*where(kept, (rank, column, value)), shape)
