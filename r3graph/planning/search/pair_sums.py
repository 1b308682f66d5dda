"""For the smooth bound at F = 2: each row's sum over the units that can fail beside its own."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from r3graph.network.arrays import Bools, Floats, Ints


def _cliques(pairs: Bools) -> Ints | None:
    """Each unit's clique, if two units are a pair just when their cliques differ. Unit 0 pairs with all.

    With two-way circuits that is so: a clique is those of which any two cut the network.
    """
    clique = csgraph.connected_components(sparse.csr_array((~pairs).astype(float)), directed=False)[1]
    differ = clique[:, None] != clique
    differ[0, 0] = True
    return clique.astype(np.intp) if np.array_equal(differ, pairs) else None


class PairSums:
    """Rows are sorted by their gauge, and each gauge's first is of unit 0."""

    def __init__(self, pairs: Floats, gauge: Ints, unit: Ints) -> None:
        self._pairs, self._gauge, self._unit = pairs, gauge, unit
        self._cell: Ints | None = None
        if (clique := _cliques(pairs > 0)) is not None:
            cells, self._cell = np.unique(gauge * len(pairs) + clique[unit], return_inverse=True)
            self._owner = cells // len(pairs)
            self._first = np.flatnonzero(np.diff(self._owner, prepend=-1))

    def __call__(self, factors: Floats) -> Floats:
        if self._cell is None:
            table = np.zeros((self._gauge[-1] + 1, len(self._pairs)))
            table[self._gauge, self._unit] = factors
            return np.asarray((table @ self._pairs)[self._gauge, self._unit])
        own, owner = np.bincount(self._cell, factors), self._owner
        total = np.add.reduceat(own, self._first)[owner]
        # Taking most of a sum away from it would leave only rounding, so there the rest is added up.
        is_most = own > 0.6 * total
        others = np.where(is_most, np.add.reduceat(own * ~is_most, self._first)[owner], total - own)
        others[self._first] = total[self._first]
        return np.asarray(others[self._cell])
