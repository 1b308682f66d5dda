"""Shortest paths and reachability, for many commodities or scenarios in one call."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from r3graph.network.arrays import Arrays, Bools, Floats, Ints
from r3graph.network.spreading import spread_on_trees

# Searches are stacked into one graph of about this many links: fewer calls, yet a heap that fits the cache.
_STACKED_LINKS = 20_000


class Graph:
    """The links of a network, sorted once for searching backwards from a target.

    No path passes a vertex without transit.
    """

    _restricted: Arrays | None = None  # if some vertex has no transit

    def __init__(self, arrays: Arrays) -> None:
        self._index(arrays.source, arrays.target, arrays.vertex_count)
        self._restricted = None if arrays.transit.all() else arrays

    @staticmethod
    def between(source: Ints, target: Ints, vertex_count: int) -> "Graph":
        """A graph that is not a network's own."""
        graph = Graph.__new__(Graph)
        graph._index(source, target, vertex_count)
        return graph

    def _index(self, source: Ints, target: Ints, vertex_count: int) -> None:
        self.source, self.target = source, target
        self.vertex_count, self.link_count = vertex_count, len(source)
        self._by_target = np.lexsort((self.source, self.target))
        self._in_degree = np.bincount(self.target, minlength=self.vertex_count)

    def lengths_to(self, roots: Ints, lengths: Floats) -> Floats:
        """roots x links: infinite where the traffic for that root may not go."""
        if self._restricted:
            return np.where(self._restricted.open_to(roots), lengths, np.inf)
        return np.broadcast_to(lengths, (len(roots), self.link_count))

    def trees(self, roots: Ints, lengths: Floats) -> tuple[Floats, Ints]:
        """For each root, every vertex's distance to it and its first link on the way, or -1.

        `lengths` has a row per root, or one for all. An infinite length forbids a link.
        """
        lengths = np.broadcast_to(lengths, (len(roots), self.link_count))
        distance = np.empty((len(roots), self.vertex_count))
        first = np.full(distance.shape, -1)
        for start, found, next_vertex in self._searches(roots, lengths):
            distance[start : start + len(found)] = found
            # Among parallel links, take one that gives the distance.
            row, link = np.nonzero(next_vertex[:, self.source] == self.target)
            row += start
            tail = self.source[link]
            shortest = distance[row, self.target[link]] + lengths[row, link] <= distance[row, tail]
            first[row[shortest][::-1], tail[shortest][::-1]] = link[shortest][::-1]
        return distance, first

    def distances(self, roots: Ints, lengths: Floats) -> Floats:
        """Those of `trees`, without the links."""
        found = [distance for _, distance, _ in self._searches(roots, lengths)]
        return np.concatenate([np.zeros((0, self.vertex_count)), *found])

    def detours(self, links: Ints, lengths: Floats) -> tuple[Floats, sparse.csr_array]:
        """The length and the links of a shortest path from each link's source to its target."""
        return self.paths(self.source[links], self.target[links], lengths)

    def paths(self, sources: Ints, targets: Ints, lengths: Floats) -> tuple[Floats, sparse.csr_array]:
        """The length and the links of a shortest path from each source to its target."""
        distance, first = self.trees(targets, lengths)
        row, at = np.arange(len(sources)), sources
        length = distance[row, at]
        rows, hops = [row[:0]], [row[:0]]
        while len(row):
            hop = first[row, at]
            row, hop = row[hop >= 0], hop[hop >= 0]
            rows.append(row)
            hops.append(hop)
            at = self.target[hop]
        places = np.concatenate(rows), np.concatenate(hops)
        return length, sparse.csr_array(
            (np.ones(len(places[0])), places), shape=(len(sources), self.link_count)
        )

    def tree_flows(self, first: Ints, supply: Floats) -> Floats:
        """trees x links: the traffic on each link when `supply` enters the trees that `trees` gave."""
        sending = np.flatnonzero(first >= 0)
        row, link = sending // first.shape[1], first.ravel()[sending]
        passing = spread_on_trees(sending, row * first.shape[1] + self.target[link], supply.ravel())
        flows = np.zeros((len(first), self.link_count))
        flows[row, link] = passing[sending]
        return flows

    def repairable(self, down: Bools, asked: Bools) -> Bools:
        """scenarios x links: the asked links whose source reaches their target while `down` is down."""
        scenario, link = np.divmod(np.flatnonzero(asked), max(self.link_count, 1))
        answer = np.zeros(asked.shape, dtype=bool)
        if not len(link):
            return answer
        # One bit per question, so that a step of the search serves 64 of them at once.
        question = np.arange(len(link))
        byte, bit = question >> 3, (1 << (question & 7)).astype(np.uint8)
        width = -(-len(link) // 64) * 8
        up = np.full((self.link_count, width), 255, dtype=np.uint8)
        up[:, : byte[-1] + 1] = ~np.packbits(down.T.copy().take(scenario, axis=1), axis=1, bitorder="little")
        reached = np.zeros((self.vertex_count, width), dtype=np.uint8)
        if self._restricted:
            is_open = reached + self._restricted.transit[:, None] * np.uint8(255)
            np.bitwise_or.at(is_open, (self.target[link], byte), bit)
            up &= is_open[self.target]
        np.bitwise_or.at(reached, (self.source[link], byte), bit)
        self._flood(reached.view(np.uint64), up.view(np.uint64))
        answer[scenario, link] = reached[self.target[link], byte] & bit > 0
        return answer

    def _flood(self, reached: np.typing.NDArray[np.uint64], up: np.typing.NDArray[np.uint64]) -> None:
        # Layer k holds each vertex's k-th incoming link, so no vertex is written twice in a layer.
        rank = np.arange(self.link_count) - np.repeat(
            self._in_degree.cumsum() - self._in_degree, self._in_degree
        )
        layers = [self._by_target[rank == k] for k in range(self._in_degree.max())]
        steps = [(self.source[links], self.target[links], up[links]) for links in layers]
        while True:
            before = reached.copy()
            for tails, heads, is_up in steps:
                reached[heads] |= reached[tails] & is_up
            if np.array_equal(before, reached):
                return

    def _searches(self, roots: Ints, lengths: Floats) -> Iterator[tuple[int, Floats, Ints]]:
        """For some roots at a time: the place of the first, the distances and the next vertices."""
        lengths = np.broadcast_to(lengths, (len(roots), self.link_count))
        step = max(1, _STACKED_LINKS // max(self.link_count, 1))
        for start in range(0, len(roots), step):
            some = roots[start : start + step]
            yield start, *self._search(some, self.lengths_to(some, lengths[start : start + step]))

    def _search(self, roots: Ints, lengths: Floats) -> tuple[Floats, Ints]:
        offsets = np.arange(len(roots)) * self.vertex_count
        size = len(roots) * self.vertex_count
        stacked = sparse.csr_array(
            (
                lengths[:, self._by_target].ravel(),
                (self.source[self._by_target] + offsets[:, None]).ravel().astype(np.int32),
                np.concatenate([[0], np.tile(self._in_degree, len(roots)).cumsum()]).astype(np.int32),
            ),
            shape=(size, size),
        )
        distance, previous, _ = csgraph.dijkstra(
            stacked, indices=roots + offsets, min_only=True, return_predecessors=True
        )
        return distance.reshape(len(roots), -1), previous.reshape(len(roots), -1) - offsets[:, None]
