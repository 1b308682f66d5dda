"""The index sets that decide which variables the LP has. The store gets the same ones from Cypher."""

from dataclasses import dataclass

import networkx as nx
import numpy as np

from r3graph.network.arrays import Arrays, Bools, Ints
from r3graph.network.model import Network
from r3graph.network.paths import Graph


@dataclass(frozen=True, eq=False)
class IndexSets:
    """Sets over the links that are up, in factored form and in the network's numbering."""

    # vertices x vertices: a path leads from the row to the column. The diagonal is true.
    reach: Bools
    # vertices x links: the semirouting set of each destination b. Link l is in it when an origin
    # with traffic for b, in any matrix, reaches l's source, l's target reaches b, and l does not leave b.
    routes: Bools
    # Per link: the lowest link number in its biconnected block, directions ignored. -1 if it is down.
    blocks: Ints
    # Per link: it is up, and its source reaches its target without it.
    bypassable: Bools

    def detours(self, arrays: Arrays) -> Bools:
        """links x links: the semirouting set of each link's detour, which never leaves its block."""
        source, target = arrays.source, arrays.target
        allowed: Bools = (self.blocks[:, None] == self.blocks) & self.bypassable[:, None]
        allowed &= self.reach[np.ix_(source, source)] & self.reach[np.ix_(target, target)].T
        allowed &= (source[:, None] != target) & (target[:, None] != source)
        np.fill_diagonal(allowed, False)
        return allowed


def compute_index_sets(network: Network, down: Bools | None = None) -> IndexSets:
    arrays = network.arrays
    up = np.ones(arrays.link_count, dtype=bool) if down is None else ~down
    graph = Graph(arrays)
    reach = graph.reach(up)
    demanded = np.zeros_like(reach, dtype=np.float32)
    demanded[arrays.destination, arrays.origin] = 1
    fed = demanded @ reach.astype(np.float32) > 0
    routes = fed[:, arrays.source] & reach[arrays.target].T & up
    routes[arrays.source, np.arange(arrays.link_count)] = False
    alone = np.eye(arrays.link_count, dtype=bool)
    bypassable = graph.repairable(alone | ~up, alone).diagonal() & up
    return IndexSets(reach, routes, _blocks(arrays, up), bypassable)


def _blocks(arrays: Arrays, up: Bools) -> Ints:
    ends = [(int(arrays.source[link]), int(arrays.target[link])) for link in np.flatnonzero(up)]
    block_of = {
        frozenset(edge): block
        for block, edges in enumerate(nx.biconnected_component_edges(nx.Graph(ends)))
        for edge in edges
    }
    lowest: dict[int, int] = {}
    blocks = np.full(arrays.link_count, -1)
    for link, edge in zip(np.flatnonzero(up), ends, strict=True):
        blocks[link] = lowest.setdefault(block_of[frozenset(edge)], int(link))
    return blocks
