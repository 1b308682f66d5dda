"""Shortest routes when turns have a price too: a search in which the links are the nodes."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from r3graph.network.arrays import Arrays, Bools, Floats, Ints
from r3graph.network.paths import Graph
from r3graph.planning.model.tunnels import Tunnels
from r3graph.planning.sparse_matrices import by_rows


class TurnGraph:
    """Its nodes are the vertices as origins, the vertices as destinations, and then the links.

    Traffic may turn at a vertex by where it came from, which no router does. So its routes are a relaxation.
    """

    def __init__(self, tunnels: Tunnels) -> None:
        arrays, (first, second) = tunnels.arrays, tunnels.steps
        self._vertex_count, links = arrays.vertex_count, np.arange(arrays.link_count)
        node = 2 * arrays.vertex_count + links
        self._graph = Graph.between(
            np.concatenate([arrays.source, node, node[first]]),
            np.concatenate([node, arrays.vertex_count + arrays.target, node[second]]),
            2 * arrays.vertex_count + arrays.link_count,
        )
        self._link = np.concatenate([links, links, first])
        # arcs x a flow's width. An arc out of a link's node stands for that link, and for the turn.
        own = sparse.eye_array(len(links), tunnels.count, format="csr")
        step = np.flatnonzero(tunnels.step_tunnel >= 0)
        turns = by_rows(step, tunnels.step_tunnel[step], np.ones(len(step)), (len(first), tunnels.count))
        self._stands_for = sparse.vstack([0 * own, own, own[first] + turns], format="csr")

    def cheapest(self, destinations: Ints, supply: Floats, prices: Floats, allowed: Bools) -> Floats:
        """Each commodity's flow on its cheapest routes. `prices` has a row for each, or one for all."""
        # A turn's price is below zero where its bypass is cheaper than the detour, but never the sum.
        lengths = np.maximum(np.asarray(self._stands_for @ prices.T), 0).T
        lengths = np.where(allowed[:, self._link], lengths, np.inf)
        _, first = self._graph.trees(self._vertex_count + destinations, lengths)
        supply = np.pad(supply, ((0, 0), (0, first.shape[1] - self._vertex_count)))
        return np.asarray(self._graph.tree_flows(first, supply) @ self._stands_for)


def dead_ends(arrays: Arrays, blocks: Ints) -> Bools:
    """destinations x links: from the link's target, the only way on is back through its source.

    The relaxation would go there and back, to dodge the price of a turn. `blocks` is -1 for what is down.
    """
    source, target, count = arrays.source, arrays.target, arrays.vertex_count
    dead, up = np.zeros((count, arrays.link_count), dtype=bool), blocks >= 0
    in_blocks = np.unique(np.concatenate([source[up], target[up]]) * len(blocks) + np.tile(blocks[up], 2))
    for vertex in np.flatnonzero(np.bincount(in_blocks // len(blocks)) > 1):
        kept = up & (source != vertex) & (target != vertex)
        others = sparse.csr_array((np.ones(kept.sum()), (source[kept], target[kept])), shape=(count, count))
        part, leaving = csgraph.connected_components(others, directed=False)[1], source == vertex
        dead[:, leaving] = part[:, None] != part[target[leaving]]
    return dead
