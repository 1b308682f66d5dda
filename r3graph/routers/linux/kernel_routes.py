"""A scheme as the kernel's multipath routes, with whole weights that are exactly the certified ones.

Linux would spread a dead next hop's share over the live ones, which is not the plan. So a packet always
enters a tunnel. The tunnel takes its link while that is up, and otherwise the detour or bypass.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from r3graph.failures.scheme import Scheme
from r3graph.network.arrays import Arrays, Bools, Floats, Ints
from r3graph.network.spreading import spread
from r3graph.planning.model.certificate import certified_bound
from r3graph.progress import OnProgress
from r3graph.routers.repair_tunnels import RepairTunnels
from r3graph.routers.rounding import round_scheme
from r3graph.routers.weighted_choices import NextHops, WeightedChoices
from r3graph.routers.weights import approximations

MAX_WEIGHT = 256  # the kernel's, for one next hop. A larger weight repeats the next hop.
MAX_NEXT_HOPS = 32  # in one route: about as many as `ip` takes in one command
# A bypass's weight is one router's weight times the next one's. Sums that divide this keep that small.
_COMMON_SUM = 60
# The search for better weights ends this close to the unrounded bound.
_CLOSE_ENOUGH = 1.003


@dataclass(frozen=True, eq=False)
class TunnelHops(WeightedChoices):
    """A choice is a tunnel at one vertex on its way, and an option is a link from there."""

    arrays: Arrays
    tunnels: RepairTunnels
    tunnel: Ints
    link: Ints

    @staticmethod
    def of(scheme: Scheme) -> "TunnelHops":
        arrays, tunnels = scheme.network.arrays, RepairTunnels.of(scheme)
        flows = tunnels.flows.tocoo()
        choice = flows.row.astype(np.intp) * arrays.vertex_count + arrays.source[flows.col]
        order = np.lexsort((flows.col, choice))
        tunnel, link = flows.row[order].astype(np.intp), flows.col[order].astype(np.intp)
        return TunnelHops(
            choice[order], flows.data[order], arrays.capacity[link], arrays, tunnels, tunnel, link
        )

    def flows(self, usable: Bools) -> sparse.csr_array:
        """tunnels x links. As in the kernel, each vertex shares among its usable options."""
        kept = np.flatnonzero(usable & (self.weight > 0))
        tunnel, link, tail = self.tunnel[kept], self.link[kept], self.choice[kept]
        head = tunnel * self.arrays.vertex_count + self.arrays.target[link]
        is_first = self.arrays.source[link] == self.arrays.source[self.tunnels.link[tunnel]]
        carried = share_out(tail, head, self.weight[kept], is_first.astype(float))
        flows = sparse.csr_array((carried, (tunnel, link)), shape=self.tunnels.flows.shape)
        flows.eliminate_zeros()
        return flows

    def steered(self, scheme: Scheme) -> Floats:
        return np.asarray(scheme.loads.max(axis=0)[self.tunnels.link[self.tunnel]] * self.weight)

    def applied_to(self, scheme: Scheme) -> Scheme:
        return replace(self.tunnels, flows=self.flows(np.ones(len(self.link), dtype=bool))).applied_to(scheme)


def share_out(
    tail: Ints, head: Ints, weight: Floats, supply: Floats, arriving: Floats | float = 1.0
) -> Floats:
    """The traffic that enters each arc of a graph without cycles, where nodes share by `weight`.

    `supply` is what starts at each arc's tail, and `arriving` the share that gets through the arc.
    """
    nodes, node = np.unique(np.concatenate([tail, head]), return_inverse=True)
    tail, head = node[: len(tail)], node[len(tail) :]
    share = weight / np.bincount(tail, weight)[tail]
    starting = np.zeros(len(nodes))
    starting[tail] = supply
    return np.asarray(spread(tail, head, share * arriving, starting)[tail] * share)


@dataclass(frozen=True, eq=False)
class _MultipliedHops(NextHops):
    """Next hops, of which some will be multiplied with those of a neighbour."""

    multiplied: Bools

    def approximations(self, options: slice, max_sum: int) -> list[Ints]:
        if not self.multiplied[options].any():
            return super().approximations(options, max_sum)
        shares, capacity = self.weight[options], self.capacity[options]
        return approximations(shares, capacity, min(max_sum, _COMMON_SUM), dividing=True)

    @staticmethod
    def among(scheme: Scheme) -> "_MultipliedHops":
        arrays = scheme.network.arrays
        hops = NextHops.of(arrays, scheme.routing)
        multiplied = np.zeros(len(hops.link), dtype=bool)
        if scheme.bypasses:
            splits = np.zeros((len(scheme.routing.splits), arrays.vertex_count), dtype=bool)
            for options in hops.split():
                splits[hops.row[options.start], arrays.source[hops.link[options.start]]] = True
            here, there = (hops.row, arrays.source[hops.link]), (hops.row, arrays.target[hops.link])
            multiplied = splits[here] & splits[there]
            follows = np.zeros(splits.shape, dtype=bool)
            follows[there[0][multiplied], there[1][multiplied]] = True
            multiplied |= follows[here]
        return _MultipliedHops(
            hops.choice, hops.weight, hops.capacity, hops.routing, hops.row, hops.link, multiplied
        )


@dataclass(frozen=True, eq=False)
class KernelRoutes:
    """Routes to destinations, whose next hops are tunnels, and the routes of the tunnels themselves."""

    scheme: Scheme  # with the rounded weights
    bound: float
    unrounded_bound: float
    max_weight_sum: int
    hops: TunnelHops
    # An entry for each next hop of each route to a destination, sorted by vertex and then by row.
    row: Ints  # of the scheme's routing
    tunnel: Ints
    weight: Ints

    @cached_property
    def link(self) -> Ints:
        return self.hops.tunnels.link[self.tunnel]

    @cached_property
    def guarded(self) -> Bools:
        """Per option of `hops`: its detour ends at this router if all links from here to its end are down.

        That end is then dead. Were the detour's other branches to take the dead one's share, they would
        carry more than was planned for a vertex failure, and in vain.
        """
        hops, arrays = self.hops, self.scheme.network.arrays
        if self.scheme.bypasses is None:
            return np.zeros(len(hops.link), dtype=bool)
        used = (hops.weight > 0) & (hops.tunnel < arrays.link_count)
        is_last = arrays.target[hops.link] == hops.tunnels.end[hops.tunnel]
        return np.isin(hops.choice, np.intersect1d(hops.choice[used & is_last], hops.choice[used & ~is_last]))

    @property
    def most_next_hops(self) -> int:
        route = self.scheme.network.arrays.source[self.link] * len(self.scheme.routing.splits) + self.row
        return int(np.bincount(route, -(-self.weight // MAX_WEIGHT)).max(initial=0))


def kernel_routes(scheme: Scheme, max_weight_sum: int, progress: OnProgress) -> KernelRoutes:
    unrounded = certified_bound(scheme)
    # Rounding should not be what takes the plan over 100%, so the search goes on if there is room at all.
    good_enough = min(unrounded * _CLOSE_ENOUGH, 1 if unrounded < 0.9995 else math.inf)
    exact = _MultipliedHops.among(scheme), TunnelHops.of(scheme)
    max_sum = min(max_weight_sum, MAX_WEIGHT)
    while True:
        rounded = round_scheme(scheme, *exact, max_sum, progress, good_enough=good_enough)
        entries = _entries(scheme.network.arrays, rounded.next_hops, rounded.repairs.tunnels)
        routes = KernelRoutes(rounded.scheme, rounded.bound, unrounded, max_sum, rounded.repairs, *entries)
        if routes.most_next_hops <= MAX_NEXT_HOPS:
            return routes
        max_sum = min(max_sum // 2, MAX_NEXT_HOPS)


def _entries(arrays: Arrays, next_hops: NextHops, tunnels: RepairTunnels) -> tuple[Ints, Ints, Ints]:
    """Each next hop's weight, divided among its tunnels as the router at its far end would divide it."""
    source, target = arrays.source.tolist(), arrays.target.tolist()
    choices: dict[tuple[int, int], dict[int, int]] = {}
    options = np.stack([next_hops.row, next_hops.link, next_hops.weight.astype(np.intp)], axis=1)
    for row, link, weight in options.tolist():
        if weight:
            choices.setdefault((row, source[link]), {})[link] = weight
    ends = zip(tunnels.link.tolist(), tunnels.end.tolist(), strict=True)
    tunnel_to = {pair: tunnel for tunnel, pair in enumerate(ends)}

    def tunnels_of(row: int, link: int) -> dict[int, int]:
        weights: dict[int, int] = {}
        for onward, weight in choices.get((row, target[link]), {}).items():
            tunnel = tunnel_to.get((link, target[onward]), link)
            weights[tunnel] = weights.get(tunnel, 0) + weight
        return weights if len(weights) > 1 else {next(iter(weights), link): 1}

    entries = []
    for (row, _), weights in choices.items():
        parts = {link: tunnels_of(row, link) for link in weights}
        scale = math.lcm(*(sum(part.values()) for part in parts.values()))
        products = {
            tunnel: weights[link] * weight * scale // sum(part.values())
            for link, part in parts.items()
            for tunnel, weight in part.items()
        }
        divisor = math.gcd(*products.values())
        entries += [(row, tunnel, product // divisor) for tunnel, product in products.items()]
    rows, chosen, whole = np.array(entries, dtype=np.intp).reshape(-1, 3).T
    return rows, chosen, whole
