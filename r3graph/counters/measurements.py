"""The counters as rows of `A d = y`, where d has a column for each pair that has a path."""

from functools import cached_property

import numpy as np
from scipy import sparse

from r3graph.failures.shortest_paths import ShortestPaths
from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.network.demand_columns import DemandColumns
from r3graph.network.model import Network
from r3graph.network.reach import Reach

# A tolerance is a share of the counter, or of this part of the capacity if that is more. Otherwise the
# routers' own chatter on an idle link would be off by 100%, and widen every other counter as much.
IDLE = 0.01


class Measurements:
    """The rows are the links, and after them the totals that are known.

    A link with no counter carries anything up to its capacity, which is then its `value`.
    """

    def __init__(self, network: Network) -> None:
        self.network, arrays = network, network.arrays
        up, everyone = np.ones(arrays.link_count, dtype=bool), np.arange(arrays.vertex_count)
        joined = Reach(arrays, up).among(everyone) & (everyone[:, None] != everyone)
        self.origin, self.destination = np.nonzero(joined)
        shares = ShortestPaths(network, ~up).shares(self.origin, self.destination, ~up)

        counters = np.array([link.counter for link in network.links], dtype=float)
        # Counters that were scaled for growth may pass their capacity, and then so may the unknown ones.
        ceiling = arrays.capacity * np.nanmax(counters / arrays.capacity, initial=1)
        totals = np.array([(vertex.sent, vertex.received) for vertex in network.vertices], dtype=float).T
        self._side, self._site = np.nonzero(~np.isnan(totals))
        pairs = np.arange(len(self.origin))
        ends = np.append(self.origin, self.destination + arrays.vertex_count)
        at_ends = sparse.csr_array((np.ones(len(ends)), (ends, np.tile(pairs, 2))), (totals.size, len(pairs)))

        self.shares = sparse.csr_array(sparse.vstack([shares.T, at_ends[~np.isnan(totals.ravel())]]))
        value = np.append(counters, totals[self._side, self._site])
        self.is_known: Bools = ~np.isnan(value)
        self.value: Floats = np.append(np.where(np.isnan(counters), ceiling, counters), value[len(up) :])
        thinnest = np.full(arrays.vertex_count, arrays.capacity.max(initial=1))
        np.minimum.at(thinnest, np.append(arrays.source, arrays.target), np.tile(arrays.capacity, 2))
        # What a tolerance of 100% allows.
        self.width: Floats = np.maximum(self.value, IDLE * np.append(arrays.capacity, thinnest[self._site]))

    def limits(self, tolerance: float) -> tuple[Floats, Floats]:
        """The least and the most that each row may carry."""
        slack = tolerance * self.width * self.is_known
        return np.maximum(self.value - slack, 0) * self.is_known, self.value + slack

    def name_row(self, row: int) -> tuple[str, str]:
        """`link` and its id, or `sent` or `received` and that of the vertex."""
        arrays = self.network.arrays
        if (total := row - arrays.link_count) < 0:
            return "link", arrays.link_ids[row]
        return ("sent", "received")[self._side[total]], arrays.vertex_ids[self._site[total]]

    def demands(self, volumes: Floats) -> DemandColumns:
        used = volumes > 1e-12 * volumes.max(initial=0)
        ids = self.network.arrays.vertex_ids
        return DemandColumns(ids, self.origin[used], self.destination[used], volumes[used])

    def tightest(self, room: Floats, pairs: Ints | None = None) -> tuple[Ints, Floats]:
        """For each pair, the row whose `room` lets the least of it through, and its share on that row."""
        columns = self._by_pair if pairs is None else self._by_pair[:, pairs]
        pair = np.repeat(np.arange(columns.shape[1]), np.diff(columns.indptr))
        best = np.lexsort((room[columns.indices] / columns.data, pair))[columns.indptr[:-1]]
        return columns.indices[best].astype(np.intp), columns.data[best]

    @cached_property
    def _by_pair(self) -> sparse.csc_array:
        return sparse.csc_array(self.shares)
