"""Who still reaches whom."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from r3graph.network.arrays import Arrays, Bools, Ints


class Reach:
    """It is worked out between the strongly connected parts, which are few."""

    def __init__(self, arrays: Arrays, up: Bools) -> None:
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


def _adjacency(source: Ints, target: Ints, size: int) -> sparse.csr_array:
    # Parallel links must be merged, which this form of the constructor does.
    return sparse.csr_array((np.ones(len(source)), (source, target)), shape=(size, size))
