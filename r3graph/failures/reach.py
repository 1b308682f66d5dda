"""Who still reaches whom."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from r3graph.network.arrays import Arrays, Bools, Ints


class Reach:
    """It is worked out between the strongly connected parts, which are few."""

    def __init__(self, arrays: Arrays, up: Bools) -> None:
        self._arrays = arrays
        source, target = arrays.source[up], arrays.target[up]
        whole = _adjacency(source, target, arrays.vertex_count)
        count, part = csgraph.connected_components(whole, connection="strong")
        self.part: Ints = part.astype(np.intp)
        self._joined = np.eye(count, dtype=bool)
        if (part[source] != part[target]).any():
            parts = _adjacency(self.part[source], self.part[target], count)
            self._joined = np.isfinite(csgraph.dijkstra(parts, unweighted=True))

    def joins(self, origins: Ints, destinations: Ints) -> Bools:
        return np.asarray(self._joined[self.part[origins], self.part[destinations]])

    @cached_property
    def cut_off(self) -> Ints:
        """The pairs of `Arrays` that have no path. Each has an end outside the largest part."""
        arrays = self._arrays
        if len(self._joined) < 2:
            return np.zeros(0, np.intp)
        pairs = arrays.pairs_at(np.flatnonzero(self.part != np.bincount(self.part).argmax()))
        return pairs[~self.joins(arrays.origin[pairs], arrays.destination[pairs])]


def _adjacency(source: Ints, target: Ints, size: int) -> sparse.csr_array:
    """Parallel links must be merged. SciPy's own way to do so takes longer than the search."""
    keys = np.sort(source * size + target)
    is_first = np.ones(len(keys), dtype=bool)
    is_first[1:] = keys[1:] != keys[:-1]
    keys = keys[is_first]
    starts = np.searchsorted(keys, np.arange(size + 1) * size).astype(np.int32)
    return sparse.csr_array(
        (np.ones(len(keys)), (keys % max(size, 1)).astype(np.int32), starts), (size, size)
    )
