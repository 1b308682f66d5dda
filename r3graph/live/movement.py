"""How much traffic a new routing moves."""

import numpy as np
from scipy import sparse

from r3graph.failures.state import State
from r3graph.network.arrays import Arrays, Ints


def moved_traffic(before: State, after: State) -> float:
    """The sum over the pairs of their volume times the largest change in their share of any link.

    The two networks may differ. A pair that only one of them has does not count.
    """
    old, new = before.network.arrays, after.network.arrays
    old_rows, new_rows = _common_pairs(old, new)
    if not len(old_rows) or not old.link_count + new.link_count:
        return 0.0
    column = {link: number for number, link in enumerate(dict.fromkeys(new.link_ids + old.link_ids))}
    change = _fractions(after, column)[new_rows] - _fractions(before, column)[old_rows]
    shares = abs(change).max(axis=1).toarray().ravel().round(10)
    return float(shares @ new.volumes[0, new_rows])


def _common_pairs(old: Arrays, new: Arrays) -> tuple[Ints, Ints]:
    renumbered = np.array([new.vertex_number.get(vertex, -1) for vertex in old.vertex_ids], dtype=np.intp)
    row_of = np.full((new.vertex_count + 1,) * 2, -1)
    row_of[new.origin, new.destination] = np.arange(len(new.origin))
    rows = row_of[renumbered[old.origin], renumbered[old.destination]]
    return np.flatnonzero(rows >= 0), rows[rows >= 0]


def _fractions(state: State, column: dict[str, int]) -> sparse.csr_array:
    arrays = state.network.arrays
    fractions = state.routing.fractions(arrays)
    columns = np.array([column[link] for link in arrays.link_ids], dtype=np.intp)
    return sparse.csr_array(
        (fractions.data, columns[fractions.indices], fractions.indptr),
        shape=(len(arrays.origin), len(column)),
    )
