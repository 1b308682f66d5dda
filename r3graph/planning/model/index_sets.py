"""The index sets that decide which variables the LP has. The store gets the same ones from Cypher."""

from dataclasses import dataclass

import networkx as nx
import numpy as np

from r3graph.network.arrays import Arrays, Bools, Ints
from r3graph.network.model import Network
from r3graph.network.paths import Graph
from r3graph.network.reach import Reach
from r3graph.planning.sparse_matrices import batches


@dataclass(frozen=True, eq=False)
class IndexSets:
    """Sets over the links that are up, in factored form and in the network's numbering.

    No path passes a vertex without transit.
    """

    # vertices x vertices: a path leads from the row to the column. The diagonal is true.
    reach: Bools
    # vertices x links: the semirouting set of each destination b. Link l is in it when an origin
    # with traffic for b, in any matrix, reaches l's source, l's target reaches b, and l does not leave b.
    routes: Bools
    # Per link: the lowest link number in its biconnected block, directions ignored. -1 if it is down.
    blocks: Ints
    # Per link: it is up, and its source reaches its target without it.
    bypassable: Bools

    def detours(self, arrays: Arrays, links: Ints) -> Bools:
        """these links x all links: the semirouting set of each detour, which never leaves its block."""
        source, target = arrays.source, arrays.target
        allowed: Bools = (self.blocks[links, None] == self.blocks) & self.bypassable[links, None]
        allowed &= self.reach[source[links]].take(source, axis=1)
        allowed &= self.reach.T[target[links]].take(target, axis=1)
        allowed &= (source[links, None] != target) & (target[links, None] != source)
        allowed[np.arange(len(links)), links] = False
        if not arrays.transit.all():
            allowed &= arrays.open_to(target[links])
            allowed &= arrays.transit[source] | (source[links, None] == source)
        return allowed


def compute_index_sets(network: Network, down: Bools | None = None) -> IndexSets:
    arrays, links = network.arrays, np.arange(len(network.links))
    source, target = arrays.source, arrays.target
    up = np.ones(len(links), dtype=bool) if down is None else ~down
    # Vertices that reach each other count as one, and most networks have only one such part.
    reach, everyone = Reach(arrays, up), np.arange(arrays.vertex_count)
    demanded = np.zeros((arrays.vertex_count, len(reach.joined)), dtype=np.float32)
    demanded[arrays.destination, reach.part[arrays.origin]] = 1
    routes = (demanded @ reach.joined > 0).take(reach.part[source], axis=1) & up
    routes &= reach.joined.T[reach.arrival].take(reach.arrival[target], axis=1)
    routes[source, links] = False
    if not arrays.transit.all():
        may_send = np.tile(arrays.transit, (arrays.vertex_count, 1))
        may_send[arrays.destination, arrays.origin] = True
        routes &= arrays.open_to(everyone) & may_send.take(source, axis=1)
    graph, bypassable = Graph(arrays), up.copy()
    for batch in batches(len(links), len(links) // 8):
        alone = links[batch, None] == links
        bypassable[batch] &= graph.repairable(alone | ~up, alone).any(axis=1)
    return IndexSets(reach.among(everyone), routes, _blocks(arrays, up), bypassable)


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
