"""A routing as routers hold it: next-hop splits per destination. The r_ab of (5) follow from them."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from r3graph.network.arrays import Arrays, Bools, Floats, Ints
from r3graph.network.paths import Graph

ANY_ORIGIN = -1
# From this many next hops on, visiting each once beats a product for every hop of the longest route.
_LARGE_STEP = 100_000


@dataclass(frozen=True, eq=False)
class Routing:
    """A row is a commodity: the traffic for one destination, or that of one pair.

    A pair follows its own row if it has one, and else its destination's row of `ANY_ORIGIN`.
    `splits[row, link]` is the share of the row's traffic at the link's source that takes the link.
    A vertex's shares add up to 1, or to 0 where it has no route. They never form a loop.
    """

    destinations: Ints
    origins: Ints
    splits: Floats

    def rows_of_pairs(self, arrays: Arrays) -> Ints:
        """The row that each of `arrays`' pairs follows."""
        row_of = np.full((arrays.vertex_count + 1, arrays.vertex_count), -1)
        row_of[self.origins, self.destinations] = np.arange(len(self.origins))
        own = row_of[arrays.origin, arrays.destination]
        return np.where(own >= 0, own, row_of[ANY_ORIGIN, arrays.destination])

    def traffic(self, arrays: Arrays) -> "Traffic":
        rows = self.rows_of_pairs(arrays)
        peak = arrays.volumes.max(axis=0)
        supply = np.zeros((len(self.origins), arrays.vertex_count))
        supply[rows, arrays.origin] = peak
        # With several matrices a row holds one pair, so one factor per matrix describes it.
        weights = np.zeros((len(arrays.volumes), len(self.origins)))
        weights[:, rows] = arrays.volumes / peak
        return Traffic(rows, supply, weights)

    def flows(self, arrays: Arrays, supply: Floats) -> Floats:
        """rows x links: the traffic on each link when `supply` enters at each vertex."""
        return np.asarray(self.passing(arrays, supply)[:, arrays.source] * self.splits)

    def passing(self, arrays: Arrays, supply: Floats) -> Floats:
        """rows x vertices: the traffic that enters at or reaches each vertex."""
        return _accumulate(self._step(arrays), supply.ravel(), arrays.vertex_count).reshape(supply.shape)

    def has_route(self, arrays: Arrays) -> Bools:
        """rows x vertices: the vertex has a next hop."""
        routed = np.zeros((len(self.splits), arrays.vertex_count), dtype=bool)
        row, link = np.nonzero(self.splits)
        routed[row, arrays.source[link]] = True
        return routed

    def per_pair(self, arrays: Arrays, per_link: Floats) -> Floats:
        """What a unit of each pair's traffic adds up on its way, without forming r_ab.

        `per_link` has a row for each of the routing's, or one for all.
        """
        row, link = np.nonzero(self.splits)
        count = arrays.vertex_count
        own = self.splits[row, link] * np.broadcast_to(per_link, self.splits.shape)[row, link]
        ahead = np.bincount(row * count + arrays.source[link], own, len(self.splits) * count).astype(float)
        total = _accumulate(sparse.csr_array(self._step(arrays).T), ahead, count)
        return np.asarray(total[self.rows_of_pairs(arrays) * count + arrays.origin])

    def fractions(self, arrays: Arrays) -> sparse.csr_array:
        """pairs x links: r_ab, for each of `arrays`' pairs."""
        count, size = len(arrays.origin), self.splits.shape[0] * arrays.vertex_count
        starts = self.rows_of_pairs(arrays) * arrays.vertex_count + arrays.origin
        row, link = np.nonzero(self.splits)
        tails = row * arrays.vertex_count + arrays.source[link]
        leave = sparse.csr_array((self.splits[row, link], (tails, link)), shape=(size, arrays.link_count))
        step = self._step(arrays)
        moving = sparse.csr_array((np.ones(count), (np.arange(count), starts)), shape=(count, size))
        total = sparse.csr_array((count, arrays.link_count))
        for _ in range(arrays.vertex_count):
            if not moving.nnz:
                break
            total = total + moving @ leave
            moving = moving @ step
        total.sort_indices()
        total.data = np.minimum(total.data, 1)
        return total

    def _step(self, arrays: Arrays) -> sparse.csr_array:
        """One hop of all commodities, over (row, vertex)."""
        row, link = np.nonzero(self.splits)
        offset, size = row * arrays.vertex_count, self.splits.shape[0] * arrays.vertex_count
        places = offset + arrays.source[link], offset + arrays.target[link]
        return sparse.csr_array((self.splits[row, link], places), shape=(size, size))


@dataclass(frozen=True, eq=False)
class Traffic:
    """The demands, by the rows of a routing. `weights @ flows` are the loads of each matrix."""

    rows: Ints  # per pair
    supply: Floats  # rows x vertices
    weights: Floats  # matrices x rows


def _accumulate(step: sparse.csr_array, start: Floats, longest: int) -> Floats:
    """start + start @ step + start @ step @ step + ..., where no route has more than `longest` hops."""
    total = start.copy()
    if step.nnz < _LARGE_STEP:
        forward, moving = step.T, start
        for _ in range(longest):
            if not (moving := forward @ moving).any():
                break
            total += moving
        return total
    # Each place passes its total on once, when all that feed it have done so.
    waiting = np.bincount(step.indices, minlength=len(start))
    ready = np.flatnonzero(waiting == 0)
    while len(ready):
        hops = step[ready]
        np.add.at(total, hops.indices, hops.data * np.repeat(total[ready], np.diff(hops.indptr)))
        np.subtract.at(waiting, hops.indices, 1)
        ready = np.sort(hops.indices[waiting[hops.indices] == 0])
        ready = ready[np.diff(ready, prepend=-1) > 0]
    return total


def splits_of(arrays: Arrays, destinations: Ints, flows: Floats, up: Bools) -> Floats:
    """Next-hop splits in proportion to loop-free flows.

    Flow into a dead end is ignored. A vertex left with none takes a shortest path, where there is one.
    That makes no loop: such paths only get closer, and end on flow that reaches the destination.
    """
    count = arrays.vertex_count
    row, link = np.nonzero(flows)
    tail, head = row * count + arrays.source[link], row * count + arrays.target[link]
    roots = np.arange(len(flows)) * count + destinations
    kept = np.ones(len(link), dtype=bool)
    while True:
        sent = np.bincount(tail[kept], flows[row[kept], link[kept]], minlength=len(flows) * count)
        routed = sent > 0
        routed[roots] = True
        if routed[head[kept]].all():
            break
        kept &= routed[head]
    splits = np.zeros(flows.shape)
    splits[row[kept], link[kept]] = flows[row[kept], link[kept]] / sent[tail[kept]]
    if not routed.all():
        idle_row, idle = np.divmod(np.flatnonzero(~routed), count)
        ends, end = np.unique(destinations[idle_row], return_inverse=True)
        _, first = Graph(arrays).trees(ends, np.where(up, 1 / arrays.capacity, np.inf))
        hop = first[end, idle]
        splits[idle_row[hop >= 0], hop[hop >= 0]] = 1
    return splits
