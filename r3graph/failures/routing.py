"""A routing as routers hold it: next-hop splits per destination. The r_ab of (5) follow from them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from r3graph.network.arrays import Arrays, Bools, Floats, Ints
from r3graph.network.paths import Graph
from r3graph.network.spreading import downstream, nodes_at_ends, renumbered, spread

ANY_ORIGIN = -1
_NODES_AT_ONCE = 2_000_000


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
        return self.rows_of(arrays.origin, arrays.destination, arrays.vertex_count)

    def rows_of(self, origins: Ints, destinations: Ints, vertex_count: int) -> Ints:
        """The row that each of these pairs follows, or -1."""
        row_of = np.full((vertex_count + 1, vertex_count), -1)
        row_of[self.origins, self.destinations] = np.arange(len(self.origins))
        own = row_of[origins, destinations]
        return np.where(own >= 0, own, row_of[ANY_ORIGIN, destinations])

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
        """rows x links: the traffic on each link when `supply`, rows x vertices, enters."""
        row, link = np.nonzero(self.splits)
        tail, head = nodes_at_ends(arrays, row, link)
        share, flows = self.splits[row, link], np.zeros(self.splits.shape)
        flows[row, link] = spread(tail, head, share, supply.ravel())[tail] * share
        return flows

    def carry(
        self,
        arrays: Arrays,
        entering: "Entering",
        *,
        ending_on: Bools | None = None,
        rows: Ints | None = None,
    ) -> "SparseFlows":
        """`flows` for a little traffic, at a cost in proportion to the ways that it takes.

        It goes no further than the links `ending_on`. With `rows`, each commodity follows that row.
        """
        commodity, link = downstream(arrays, self.splits, entering.commodity, entering.vertex, rows)
        share = self.splits[commodity if rows is None else rows[commodity], link]
        count, (tail, head, start) = renumbered(
            len(self.splits if rows is None else rows) * arrays.vertex_count,
            *nodes_at_ends(arrays, commodity, link),
            entering.commodity * arrays.vertex_count + entering.vertex,
        )
        onward = share if ending_on is None else share * ~ending_on[link]
        passing = spread(tail, head, onward, np.bincount(start, entering.volume, count))
        return SparseFlows(commodity, link, passing[tail] * share)

    def per_pair(self, arrays: Arrays, per_link: Floats) -> Floats:
        """What a unit of each pair's traffic adds up on its way, without forming r_ab.

        `per_link` has a row for each of the routing's, or one for all.
        """
        row, link = np.nonzero(self.splits)
        (tail, head), share = nodes_at_ends(arrays, row, link), self.splits[row, link]
        own = share * np.broadcast_to(per_link, self.splits.shape)[row, link]
        ahead = spread(head, tail, share, np.bincount(tail, own, len(self.splits) * arrays.vertex_count))
        return np.asarray(ahead[self.rows_of_pairs(arrays) * arrays.vertex_count + arrays.origin])

    def fractions(self, arrays: Arrays) -> sparse.csr_array:
        """pairs x links: r_ab, for each of `arrays`' pairs."""
        return self.fractions_from(arrays, arrays.origin, self.rows_of_pairs(arrays))

    def fractions_from(self, arrays: Arrays, starts: Ints, rows: Ints) -> sparse.csr_array:
        """starts x links: where a unit goes that enters at each of these vertices, and follows that row."""
        step = _NODES_AT_ONCE // max(arrays.vertex_count, 1) + 1
        parts = [sparse.csr_array((0, arrays.link_count))]
        for first in range(0, len(rows), step):
            own, origins = rows[first : first + step], starts[first : first + step]
            pair, link, share = self.carry(
                arrays, Entering(np.arange(len(own)), origins, np.ones(len(own))), rows=own
            )
            parts.append(
                sparse.csr_array((np.minimum(share, 1), (pair, link)), (len(own), arrays.link_count))
            )
        fractions = sparse.csr_array(sparse.vstack(parts))
        fractions.eliminate_zeros()
        return fractions


class Entering(NamedTuple):
    """Traffic that starts somewhere. Places may repeat."""

    commodity: Ints
    vertex: Ints
    volume: Floats

    def and_also(self, other: "Entering") -> "Entering":
        return Entering._make(map(np.append, self, other))


class SparseFlows(NamedTuple):
    """Cells of commodities x links. None repeats, and some may be zero."""

    commodity: Ints
    link: Ints
    volume: Floats


@dataclass(frozen=True, eq=False)
class Traffic:
    """The demands, by the rows of a routing. `weights @ flows` are the loads of each matrix."""

    rows: Ints  # per pair
    supply: Floats  # rows x vertices
    weights: Floats  # matrices x rows


def splits_of(
    arrays: Arrays, destinations: Ints, flows: Floats, up: Bools, shortest: Floats | None = None
) -> Floats:
    """Next-hop splits in proportion to loop-free flows.

    Flow into a dead end is ignored. A vertex left with none takes a shortest path, where there is one.
    That makes no loop: such paths only get closer, and end on flow that reaches the destination.
    They go by capacity, unless their splits are given as `shortest`.
    """
    count = arrays.vertex_count
    row, link = np.nonzero(flows)
    tail, head = nodes_at_ends(arrays, row, link)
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
    if shortest is not None:
        return np.where(routed.reshape(len(flows), count)[:, arrays.source], splits, shortest)
    if not routed.all():
        idle_row, idle = np.divmod(np.flatnonzero(~routed), count)
        ends, end = np.unique(destinations[idle_row], return_inverse=True)
        _, first = Graph(arrays).trees(ends, np.where(up, 1 / arrays.capacity, np.inf))
        hop = first[end, idle]
        splits[idle_row[hop >= 0], hop[hop >= 0]] = 1
    return splits
