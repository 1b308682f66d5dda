"""Who still reaches whom."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from r3graph.network.arrays import Arrays, Bools, Ints


class Reach:
    """It is worked out between the strongly connected parts, which are few.

    A vertex that is a barrier is two parts: one that only sends, and one that only receives.
    """

    def __init__(self, arrays: Arrays, up: Bools) -> None:
        self._arrays, self._up = arrays, up
        size, barriers = arrays.vertex_count, np.flatnonzero(arrays.is_barrier)
        inlet = np.arange(size)
        inlet[barriers] = size + np.arange(len(barriers))
        source, target = arrays.source[up], inlet[arrays.target[up]]
        whole = _adjacency(source, target, size + len(barriers))
        count, labels = csgraph.connected_components(whole, connection="strong")
        part = labels.astype(np.intp)
        # Per vertex: the part from which it sends, and that in which it receives.
        self.part: Ints = part[:size]
        self.arrival: Ints = part[inlet]
        self.joined: Bools = np.eye(count, dtype=bool)  # parts x parts
        if (part[source] != part[target]).any():
            parts = _adjacency(part[source], part[target], count)
            self.joined = np.isfinite(csgraph.dijkstra(parts, unweighted=True))
        self.joined[self.part[barriers], self.arrival[barriers]] = True

    def joins(self, origins: Ints, destinations: Ints) -> Bools:
        return np.asarray(self.joined[self.part[origins], self.arrival[destinations]])

    def among(self, vertices: Ints) -> Bools:
        """these x these: the row reaches the column."""
        return self.joined[self.part[vertices]].take(self.arrival[vertices], axis=1)

    @cached_property
    def cut_off(self) -> Ints:
        """The pairs of `Arrays` that have no path. Each has an end outside the largest part."""
        arrays = self._arrays
        if len(self.joined) < 2:
            return np.zeros(0, np.intp)
        pairs = arrays.pairs_at(np.flatnonzero(self.part != np.bincount(self.part).argmax()))
        return pairs[~self.joins(arrays.origin[pairs], arrays.destination[pairs])]

    @property
    def pieces(self) -> Ints:
        """`part`, as a map shows it: a barrier belongs to the largest part that it has a link to."""
        arrays, pieces = self._arrays, self.part.copy()
        links = np.flatnonzero(self._up & arrays.is_barrier[arrays.source])
        links = links[np.argsort(np.bincount(self.part)[self.part[arrays.target[links]]], kind="stable")]
        pieces[arrays.source[links]] = self.part[arrays.target[links]]
        return pieces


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


def pathless_pairs(arrays: Arrays, down: Bools) -> tuple[tuple[str, str], ...]:
    """The origin and destination of each pair that has traffic and no path."""
    cut = ~Reach(arrays, ~down).joins(arrays.origin, arrays.destination)
    ids = np.array(arrays.vertex_ids, dtype=object)
    return tuple(zip(ids[arrays.origin[cut]], ids[arrays.destination[cut]], strict=True))


def pathless_share(arrays: Arrays, down: Bools) -> float:
    """The share of the traffic that has no path, in the worst matrix."""
    return float(arrays.shares(Reach(arrays, ~down).cut_off).max(initial=0))
