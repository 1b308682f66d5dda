"""The LP's commodities: one per destination, which is exact, and one per pair only where a row needs it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from r3graph.clock import Clock
from r3graph.failures.routing import ANY_ORIGIN, Routing
from r3graph.network.arrays import Arrays, Bools, Floats, Ints
from r3graph.network.paths import Graph
from r3graph.planning.model.index_sets import IndexSets
from r3graph.planning.model.tunnels import Tunnels
from r3graph.planning.model.turn_graph import TurnGraph, dead_ends
from r3graph.planning.sparse_matrices import batches, by_rows, entries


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
    known_trees: Ints | None = None  # `trees` by inverse capacity, where they have been found already

    @staticmethod
    def of(tunnels: Tunnels, sets: IndexSets, counted_links: Bools | None) -> "Commodities":
        arrays = tunnels.arrays
        counted = np.zeros(arrays.link_count, dtype=bool) if counted_links is None else counted_links
        routing = blank_routing(arrays, counted)
        traffic = routing.traffic(arrays)
        supply = traffic.supply * sets.reach[:, routing.destinations].T
        direct = None
        if counted_links is not None:
            direct = routing.origins[:, None] == arrays.source
            direct &= routing.destinations[:, None] == arrays.target
        allowed = sets.routes[routing.destinations]
        if tunnels.has_turns:
            allowed = allowed & ~dead_ends(arrays, sets.blocks)[routing.destinations]
        return Commodities(Graph(arrays), tunnels, routing, supply, traffic.weights, allowed, direct)

    def kept(self, routing: Routing, loads: Floats) -> "Commodities":
        """For a routing that stays as it is. Only its loads matter then, so each matrix is one commodity."""
        traffic = np.maximum(self.weights @ self.supply.sum(axis=1), loads.max(axis=1, initial=0))
        weights, allowed = np.eye(len(loads)), np.zeros((len(loads), self.graph.link_count), dtype=bool)
        return Commodities(self.graph, self.tunnels, routing, traffic[:, None], weights, allowed, None, loads)

    def __len__(self) -> int:
        return len(self.supply)

    def layers(self, flows: sparse.csr_array, owner: Ints) -> sparse.csr_array:
        """flows x (layers * links): what each flow of commodity `owner` adds to each layer."""
        if self.direct is None and len(self.weights) == 1:
            return flows
        (flow, link, value), count = entries(flows), flows.shape[1]
        factors = list(self.weights[:, owner[flow]])
        if self.direct is not None:
            factors += list(self.weights[:, owner[flow]] * self.direct[owner[flow], link])
        values = np.array(factors).T * value[:, None]
        entry, layer = np.nonzero(values)
        shape = len(owner), len(factors) * count
        return by_rows(flow[entry], layer * count + link[entry], values[entry, layer], shape)

    def lengths(self, prices: Floats) -> Floats:
        """The price of a unit of flow, given prices per layer: a row for each commodity, or one for all."""
        if len(prices) == self.tunnels.count:
            return prices
        by_layer = prices.reshape(-1, self.tunnels.count)
        lengths = self.weights.T @ by_layer[: len(self.weights)]
        if self.direct is not None and len(by_layer) > len(self.weights):
            lengths += self.direct * (self.weights.T @ by_layer[len(self.weights) :])
        return lengths

    def least_cost(self, lengths: Floats, clock: Clock) -> float:
        if self.fixed is not None or self.tunnels.has_turns:
            return float((self.cheapest(lengths, clock) * lengths).sum())
        return float(self.trees(lengths, clock)[0][self.supply > 0] @ self.supply[self.supply > 0])

    def trees(self, lengths: Floats, clock: Clock | None) -> tuple[Floats, Ints]:
        """commodities x vertices: the length and the first link of a shortest path."""
        distance, first = np.empty(self.supply.shape), np.empty(self.supply.shape, dtype=np.intp)
        for batch in batches(len(self), self.graph.link_count, clock):
            own = np.where(self.allowed[batch], lengths[batch] if lengths.ndim > 1 else lengths, np.inf)
            distance[batch], first[batch] = self.graph.trees(self.routing.destinations[batch], own)
        return distance, first

    def along(self, trees: Ints) -> Floats:
        """commodities x links: the flows on these trees."""
        return self._by_batches(
            lambda batch: self.graph.tree_flows(trees[batch], self.supply[batch]), self.graph.link_count, None
        )

    def shortest(self, lengths: Floats, clock: Clock) -> Floats:
        """Each commodity's flow on a shortest-path tree, by lengths of the links alone."""
        if self.fixed is not None:
            return self.fixed
        return self.tunnels.with_turns(self.along(self.trees(lengths, clock)[1]))

    def cheapest(self, lengths: Floats, clock: Clock) -> Floats:
        """`shortest`, by lengths of the turns as well."""
        if self.fixed is not None or not self.tunnels.has_turns:
            return self.shortest(lengths, clock)

        def flows_of(batch: slice) -> Floats:
            ends, own = self.routing.destinations[batch], lengths[batch] if lengths.ndim > 1 else lengths
            flows = self._turn_graph.cheapest(ends, self.supply[batch], own, self.allowed[batch])
            if self.near is None:
                return flows
            start, share = self.near[0][batch], self.near[1]
            return self.tunnels.made_real(start + share * (flows - start))

        return self._by_batches(flows_of, self.tunnels.count, clock)

    def _by_batches(self, flows_of: Callable[[slice], Floats], width: int, clock: Clock | None) -> Floats:
        flows = np.empty((len(self), width))
        for batch in batches(len(self), width, clock):
            flows[batch] = flows_of(batch)
        return flows

    @cached_property
    def _turn_graph(self) -> TurnGraph:
        return TurnGraph(self.tunnels)
