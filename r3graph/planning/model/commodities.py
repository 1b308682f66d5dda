"""The LP's commodities: one per destination, which is exact, and one per pair only where a row needs it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from r3graph.failures.routing import ANY_ORIGIN, Routing
from r3graph.network.arrays import Arrays, Bools, Floats, Ints
from r3graph.network.paths import Graph
from r3graph.planning.model.index_sets import IndexSets
from r3graph.planning.model.tunnels import Tunnels
from r3graph.planning.model.turn_graph import TurnGraph, dead_ends
from r3graph.planning.sparse_matrices import by_rows


def blank_routing(arrays: Arrays, counted_links: Bools) -> Routing:
    """The rows that a plan needs. The pair at the ends of a counted link occurs in (18).

    With several matrices every pair has its own row: the origins of one destination then mix
    differently in each matrix, and no single set of splits would do for all.
    """
    joined = np.zeros((arrays.vertex_count, arrays.vertex_count), dtype=bool)
    joined[arrays.source[counted_links], arrays.target[counted_links]] = True
    own = joined[arrays.origin, arrays.destination] | (len(arrays.volumes) > 1)
    shared = np.unique(arrays.destination[~own])
    destinations = np.concatenate([shared, arrays.destination[own]])
    origins = np.concatenate([np.full(len(shared), ANY_ORIGIN), arrays.origin[own]])
    return Routing(destinations, origins, np.zeros((len(origins), arrays.link_count)))


@dataclass(frozen=True, eq=False)
class Commodities:
    """A *layer* is one way to add flows up: the loads of a matrix, or its direct traffic for (18)."""

    graph: Graph
    tunnels: Tunnels
    routing: Routing
    supply: Floats  # commodities x vertices; pairs with no path are left out
    weights: Floats  # matrices x commodities
    allowed: Bools  # commodities x links: the semirouting sets
    direct: Bools | None  # commodities x links: the link joins the commodity's own pair
    fixed: Floats | None = None  # the only flows allowed, while just the tunnels are planned
    # Flows with real turns, and a share: each new flow has real turns too, and is that far from these.
    near: tuple[Floats, float] | None = None

    @staticmethod
    def of(tunnels: Tunnels, sets: IndexSets, counted_links: Bools | None) -> "Commodities":
        arrays = tunnels.arrays
        counted = np.zeros(arrays.link_count, dtype=bool) if counted_links is None else counted_links
        routing = blank_routing(arrays, counted)
        traffic = routing.traffic(arrays)
        supply = traffic.supply * sets.reach[:, routing.destinations].T
        direct = (routing.origins[:, None] == arrays.source) & (
            routing.destinations[:, None] == arrays.target
        )
        allowed = sets.routes[routing.destinations]
        if tunnels.has_turns:
            allowed = allowed & ~dead_ends(arrays, sets.blocks)[routing.destinations]
        return Commodities(
            Graph(arrays),
            tunnels,
            routing,
            supply,
            traffic.weights,
            allowed,
            None if counted_links is None else direct,
        )

    def __len__(self) -> int:
        return len(self.supply)

    def layers(self, flows: sparse.csr_array, owner: Ints) -> sparse.csr_array:
        """flows x (layers * links): what each flow of commodity `owner` adds to each layer."""
        if self.direct is None and len(self.weights) == 1:
            return flows
        row = np.repeat(owner, np.diff(flows.indptr))
        factors = list(self.weights[:, row])
        if self.direct is not None:
            factors += list(self.weights[:, row] * self.direct[row, flows.indices])
        count, flow = flows.shape[1], np.repeat(np.arange(len(owner)), np.diff(flows.indptr))
        values = np.array(factors).T * flows.data[:, None]
        entry, layer = np.nonzero(values)
        shape = len(owner), len(factors) * count
        return by_rows(flow[entry], layer * count + flows.indices[entry], values[entry, layer], shape)

    def lengths(self, prices: Floats) -> Floats:
        """commodities x links: the price of a unit of flow, given prices per layer and link."""
        by_layer = prices.reshape(-1, self.tunnels.count)
        lengths = self.weights.T @ by_layer[: len(self.weights)]
        if self.direct is not None and len(by_layer) > len(self.weights):
            lengths += self.direct * (self.weights.T @ by_layer[len(self.weights) :])
        return lengths

    def least_cost(self, lengths: Floats) -> float:
        if self.fixed is not None or self.tunnels.has_turns:
            return float((self.cheapest(lengths) * lengths).sum())
        distance, _ = self.graph.trees(self.routing.destinations, np.where(self.allowed, lengths, np.inf))
        return float(distance[self.supply > 0] @ self.supply[self.supply > 0])

    def shortest(self, lengths: Floats) -> Floats:
        """Each commodity's flow on a shortest-path tree, by lengths of the links alone."""
        if self.fixed is not None:
            return self.fixed
        _, first = self.graph.trees(self.routing.destinations, np.where(self.allowed, lengths, np.inf))
        return self.tunnels.with_turns(self.graph.tree_flows(first, self.supply))

    def cheapest(self, lengths: Floats) -> Floats:
        """`shortest`, by lengths of the turns as well."""
        if self.fixed is not None or not self.tunnels.has_turns:
            return self.shortest(lengths)
        turns = self._turn_graph
        roots = turns.roots(self.routing.destinations)
        _, first = turns.graph.trees(roots, turns.lengths(lengths, self.allowed))
        supply = np.zeros(first.shape)
        supply[:, : self.supply.shape[1]] = self.supply
        flows = turns.flows(turns.graph.tree_flows(first, supply))
        if self.near is None:
            return flows
        start, share = self.near
        return self.tunnels.made_real(start + share * (flows - start))

    @cached_property
    def _turn_graph(self) -> TurnGraph:
        return TurnGraph(self.tunnels)
