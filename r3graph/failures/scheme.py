"""A base routing with its detours, and the promise made for them: all that a failure needs."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from r3graph.failures.bypasses import Bypasses, Turns
from r3graph.failures.counted_loads import at_least_counted
from r3graph.failures.proofs import Proofs
from r3graph.failures.routing import Routing, Traffic
from r3graph.failures.shortest_paths import ShortestPaths
from r3graph.failures.update import xi
from r3graph.network.arrays import Bools, Floats
from r3graph.network.failure_units import Units
from r3graph.network.model import Network


@dataclass(frozen=True)
class GivenUp:
    """An exception: a scenario that the bound does not cover, so that all the others can keep the limit."""

    down: tuple[str, ...]  # link ids, in the network's order. Of a cut, only its repairable links.
    unavoidable: bool  # no routing at all keeps it within the limit
    vertex: str | None = None  # the dead vertex whose links these are


@dataclass(frozen=True, eq=False)
class Scheme:
    network: Network
    routing: Routing  # r
    protection: sparse.csr_array  # p: protected links x links
    absent: Bools  # the links that were down already when this was planned
    unit: str
    failures: int
    promise: float | None  # no covered scenario exceeds this utilization; None if nothing is promised
    bypasses: Bypasses | None = None  # None unless vertex failures were planned for
    # These can fail, yet nothing is promised for them: one-way links leave a needed bypass no path.
    unprotected_vertices: tuple[str, ...] = ()
    exceptions: tuple[GivenUp, ...] = ()
    keeps_routes: bool = False  # the routing is today's shortest paths, so counters tell its loads

    @cached_property
    def traffic(self) -> Traffic:
        return self.routing.traffic(self.network.arrays)

    @cached_property
    def flows(self) -> Floats:
        """The routing's rows x links, with nothing failed."""
        return self.routing.flows(self.network.arrays, self.traffic.supply)

    @cached_property
    def loads(self) -> Floats:
        """matrices x links, with nothing failed."""
        return self.traffic.weights @ self.flows

    @cached_property
    def reserved_loads(self) -> Floats:
        """The loads that the promise is made for: with kept routes, at least the counters."""
        return at_least_counted(self.loads, self.network, self.absent) if self.keeps_routes else self.loads

    @cached_property
    def detours(self) -> sparse.csr_array:
        """ξ of (4): links x links."""
        return xi(self.protection)

    @property
    def has_detour(self) -> Bools:
        return np.diff(self.detours.indptr) > 0

    @cached_property
    def turns(self) -> Turns | None:
        return None if self.bypasses is None else Turns(self.network.arrays, self.bypasses)

    @cached_property
    def shortest_paths(self) -> ShortestPaths:
        return ShortestPaths(self.network, self.absent, self.routing.destinations)

    @cached_property
    def paths_by_capacity(self) -> ShortestPaths | None:
        """Where some metrics are only assumed: a second choice, so that no overload rests on that guess."""
        links = self.network.links
        if len({link.metric is None for link in links}) < 2:
            return None
        bare = replace(self.network, links=tuple(replace(link, metric=None) for link in links))
        return ShortestPaths(bare, self.absent, self.routing.destinations)

    @cached_property
    def proofs(self) -> Proofs:
        return Proofs(self)

    @cached_property
    def units(self) -> Units:
        return Units.of(self.network, self.unit, self.absent)
