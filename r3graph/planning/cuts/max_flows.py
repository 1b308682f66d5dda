"""With one failure and no radios, a detour is a flow in the room that the base routing leaves.

Either that flow exists, or a cut shows why not.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from r3graph.network.arrays import Arrays, Bools, Floats, Ints

# SciPy's flows are whole numbers. This many of them are all of a link's load.
_WHOLE = 2**29


class MaxFlows:
    def __init__(self, arrays: Arrays, up: Bools) -> None:
        self._source, self._target, self._up, self._arrays = arrays.source, arrays.target, up, arrays
        # Parallel links share an arc. Each arc has its reverse, and an extra vertex can feed any other.
        self._feeder = count = arrays.vertex_count
        vertices = np.arange(count)
        tails, heads = np.append(self._source, np.full(count, count)), np.append(self._target, vertices)
        keys = tails * (count + 1) + heads
        arcs = np.unique(np.append(keys, heads * (count + 1) + tails))
        self._arc, self._feed = np.split(np.searchsorted(arcs, keys), [len(self._source)])
        self._tails, self._heads = (part.astype(np.int32) for part in np.divmod(arcs, count + 1))
        self._starts = np.searchsorted(self._tails, np.arange(count + 2)).astype(np.int32)

    def route(self, link: int, room: Floats) -> tuple[Floats, None] | tuple[None, Ints]:
        """A detour within `room`, which is in shares of the link's load. Or else the links across a cut."""
        usable = self._up & self._arrays.open_to(self._target[[link]])[0]
        room = np.where(usable, room.clip(0, 1), 0)
        merged = np.bincount(self._arc, room, len(self._tails))
        capacity = (np.minimum(merged, 1) * _WHOLE).astype(np.int32)
        capacity[self._feed[self._source[link]]] = _WHOLE
        shape = (self._feeder + 1,) * 2
        graph = sparse.csr_array((capacity, self._heads, self._starts), shape=shape)
        found = csgraph.maximum_flow(graph, self._feeder, int(self._target[link]))
        flow = np.asarray(found.flow[self._tails, self._heads])
        if found.flow_value == _WHOLE:
            shares = np.divide(room, merged[self._arc], out=np.zeros(len(room)), where=room > 0)
            return np.maximum(flow[self._arc], 0) / _WHOLE * shares, None
        residual = sparse.csr_array((capacity - flow, self._heads.copy(), self._starts.copy()), shape=shape)
        residual.eliminate_zeros()
        inside = np.zeros(shape[0], dtype=bool)
        inside[csgraph.breadth_first_order(residual, self._feeder, return_predecessors=False)] = True
        return None, np.flatnonzero(inside[self._source] & ~inside[self._target] & usable)
