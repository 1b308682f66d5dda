"""Paths of the fewest hops, 64 to a machine word: far quicker than Dijkstra's, and blind to lengths."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from r3graph.network.arrays import Arrays, Bools, Ints
from r3graph.planning.sparse_matrices import batches, stacked, summed


def fewest_hops(
    arrays: Arrays, sources: Ints, targets: Ints, allowed: Callable[[slice], Bools]
) -> sparse.csr_array:
    """paths x links, with an empty row where there is none. `allowed` gives a batch of them its links."""
    parts = batches(len(sources), arrays.link_count // 8)
    return stacked(_search(arrays, sources[part], targets[part], allowed(part)) for part in parts)


def _search(arrays: Arrays, sources: Ints, targets: Ints, allowed: Bools) -> sparse.csr_array:
    source, target, path = arrays.source, arrays.target, np.arange(len(sources))
    allowed = allowed if arrays.transit.all() else allowed & arrays.open_to(targets)
    word, bit = path >> 6, np.uint64(1) << (path & 63).astype(np.uint64)
    packed = np.zeros((-(-len(path) // 64) * 8, len(source)), dtype=np.uint8)
    for place in range(8):
        packed[: len(path[place::8])] |= allowed[place::8].view(np.uint8) << place
    is_open = np.ascontiguousarray(packed.T).view("<u8")
    reached, taken = np.zeros((arrays.vertex_count, is_open.shape[1]), np.uint64), np.zeros_like(is_open)
    np.bitwise_or.at(reached, (targets, word), bit)
    # Layer k holds each vertex's k-th widest link, so no vertex is written twice in a layer.
    order = np.lexsort((-arrays.capacity, source))
    rank = np.arange(len(order)) - np.searchsorted(source[order], source[order])
    layers = [order[rank == k] for k in range(rank.max(initial=0) + 1)]
    before = np.zeros_like(reached)
    while not np.array_equal(before, reached):
        before = reached.copy()
        for links in layers:
            new = before[target[links]] & is_open[links] & ~reached[source[links]]
            reached[source[links]] |= new
            taken[links] |= new
    # Follow the links that were taken. A vertex with few links repeats its first.
    leaving = np.zeros((arrays.vertex_count, len(layers)), dtype=np.intp)
    leaving[source[layers[0]]] = layers[0][:, None]
    leaving[source[order], rank] = order
    path = path[reached[sources, word] & bit > 0]
    at, rows_and_hops = sources[path], [(path[:0], path[:0])]
    while len(path):
        hop = leaving[at, (taken[leaving[at], word[path, None]] & bit[path, None]).argmax(axis=1)]
        rows_and_hops.append((path, hop))
        goes_on = target[hop] != targets[path]
        path, at = path[goes_on], target[hop[goes_on]]
    row, hop = np.concatenate(rows_and_hops, axis=1)
    return summed(row, hop, np.ones(len(row)), (len(sources), len(source)))
