"""What routers hold: a weight for each next hop, and for each path of a detour or bypass."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from r3graph.failures.routing import ANY_ORIGIN, Routing
from r3graph.failures.scheme import Scheme
from r3graph.network.arrays import Arrays, Floats, Ints
from r3graph.routers.repair_tunnels import RepairTunnels
from r3graph.routers.weights import approximations


@dataclass(frozen=True, eq=False)
class WeightedChoices(ABC):
    """Options, sorted by the choice that they belong to. Traffic is shared in proportion to their weights."""

    choice: Ints
    weight: Floats
    capacity: Floats  # of the link, or of a path's narrowest

    @cached_property
    def shares(self) -> Floats:
        _, choice = np.unique(self.choice, return_inverse=True)
        return np.asarray(self.weight / np.bincount(choice, self.weight)[choice], dtype=float)

    def split(self) -> Iterator[slice]:
        """The options of each choice that has several."""
        _, starts, counts = np.unique(self.choice, return_index=True, return_counts=True)
        for start, count in zip(starts[counts > 1].tolist(), counts[counts > 1].tolist(), strict=True):
            yield slice(start, start + count)

    def approximations(self, options: slice, max_sum: int) -> list[Ints]:
        return approximations(self.weight[options], self.capacity[options], max_sum)

    @abstractmethod
    def steered(self, scheme: Scheme) -> Floats:
        """How much traffic each option may get, so that rounding can see to the largest first."""

    @abstractmethod
    def applied_to(self, scheme: Scheme) -> Scheme:
        """The scheme with these weights in place of its own."""


@dataclass(frozen=True, eq=False)
class NextHops(WeightedChoices):
    """A choice is a row of the routing at one vertex, and an option is a link from there."""

    routing: Routing
    row: Ints
    link: Ints

    @staticmethod
    def of(arrays: Arrays, routing: Routing) -> "NextHops":
        used = routing.splits > 0
        # A pair's own entries are needed only where its traffic goes.
        if (own := np.flatnonzero(routing.origins != ANY_ORIGIN)).size:
            supply = np.zeros((len(routing.origins), arrays.vertex_count))
            supply[own, routing.origins[own]] = 1
            used[own] = routing.flows(arrays, supply)[own] > 0
        row, link = np.nonzero(used)
        choice = arrays.source[link] * len(routing.origins) + row
        order = np.argsort(choice, kind="stable")
        row, link = row[order], link[order]
        return NextHops(choice[order], routing.splits[row, link], arrays.capacity[link], routing, row, link)

    def as_routing(self) -> Routing:
        splits = self.routing.splits.copy()
        splits[self.row, self.link] = self.shares
        return replace(self.routing, splits=splits)

    def steered(self, scheme: Scheme) -> Floats:
        return scheme.flows[self.row, self.link]

    def applied_to(self, scheme: Scheme) -> Scheme:
        routing = self.as_routing()
        # Where too few weights make equal splits unequal, the counters no longer tell the loads.
        is_kept = scheme.keeps_routes and np.allclose(routing.splits, scheme.routing.splits)
        return replace(scheme, routing=routing, keeps_routes=is_kept)


@dataclass(frozen=True, eq=False)
class Repairs(WeightedChoices):
    """A choice is a tunnel, and an option is a path that it may take."""

    tunnels: RepairTunnels
    paths: tuple[tuple[int, ...], ...]

    @staticmethod
    def of(scheme: Scheme) -> "Repairs":
        arrays, tunnels = scheme.network.arrays, RepairTunnels.of(scheme)
        found = [(row, path) for row in range(len(tunnels.link)) for path in tunnels.paths(arrays, row)]
        return Repairs(
            np.array([row for row, _ in found], dtype=np.intp),
            np.array([path.share for _, path in found], dtype=float),
            np.array([arrays.capacity[list(path.links)].min() for _, path in found], dtype=float),
            tunnels,
            tuple(path.links for _, path in found),
        )

    def steered(self, scheme: Scheme) -> Floats:
        return np.asarray(scheme.loads.max(axis=0)[self.tunnels.link[self.choice]] * self.weight)

    def applied_to(self, scheme: Scheme) -> Scheme:
        lengths = np.array([len(path) for path in self.paths], dtype=np.intp)
        hops = np.array([hop for path in self.paths for hop in path], dtype=np.intp)
        places = np.repeat(self.choice, lengths), hops
        flows = sparse.csr_array((np.repeat(self.shares, lengths), places), shape=self.tunnels.flows.shape)
        flows.eliminate_zeros()
        return replace(self.tunnels, flows=flows).applied_to(scheme)
