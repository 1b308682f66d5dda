"""What routers do by themselves, demand by demand and hop by hop. Nothing here uses r3graph's mathematics."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
from scipy import sparse

from r3graph import Demand
from r3graph.failures.bypasses import Bypasses
from tests import oracle


def with_bypasses(plan, promise):
    """The plan with a shortest bypass wherever there is one, and a promise that nobody has worked out."""
    network, arrays = plan.network, plan.network.arrays
    rows = []
    for number, link in enumerate(network.links):
        graph = nx.DiGraph()
        graph.add_nodes_from(arrays.vertex_ids)
        for at, other in enumerate(network.links):
            if link.target not in (other.source, other.target):
                graph.add_edge(other.source, other.target, number=at)
        merges = {other.target for other in network.links if other.source == link.target} - {link.source}
        for merge in sorted(merges, key=arrays.vertex_number.get):
            if nx.has_path(graph, link.source, merge):
                hops = [
                    graph.edges[hop]["number"]
                    for hop in pairwise(nx.shortest_path(graph, link.source, merge))
                ]
                rows.append((number, arrays.vertex_number[merge], np.isin(range(arrays.link_count), hops)))
    links, merges = (np.array([row[at] for row in rows], dtype=np.intp) for at in (0, 1))
    fractions = np.array([row[2] for row in rows], dtype=float).reshape(-1, arrays.link_count)
    bypasses = Bypasses(links, merges, sparse.csr_array(fractions))
    return replace(plan, scheme=replace(plan.scheme, bypasses=bypasses, promise=promise))


def forwarded(plan, demands, down):
    """The loads before loops are removed, and the traffic that found no way. No path, no traffic."""
    network, graph = plan.network, oracle.surviving(plan.network, down)
    routes, bypasses = oracle.fractions(plan.base), oracle.fractions(plan.bypass)
    loads = defaultdict(float)

    def hops(route, at):
        leaving = [link for link in network.links if link.source == at and link.id in route]
        return [(link, route[link.id] / sum(route[other.id] for other in leaving)) for link in leaving]

    def send(route, link, volume):
        tunnels = link.id in down
        onward = hops(route, link.target)
        if not onward:
            loads[link.id] += volume
        for hop, share in onward:
            if tunnels and (link.id, hop.target) in bypasses:
                for used, fraction in bypasses[link.id, hop.target].items():
                    loads[used] += volume * share * fraction
                start(route, hop.target, volume * share)
            else:
                loads[link.id] += volume * share
                send(route, hop, volume * share)

    def start(route, at, volume):
        for link, share in hops(route, at):
            send(route, link, volume * share)

    for pair, volume in oracle.volumes(demands).items():
        if nx.has_path(graph, *pair):
            start(routes[pair], pair[0], volume)
    return oracle.update_link_by_link(loads, oracle.fractions(plan.protection), sorted(down))


def shortest_next_hops(network, down):
    """A function of a vertex and a destination. Whole metrics, or inverse capacities, make ties exact."""
    up = [link for link in network.links if link.id not in down]
    length = {link.id: link.metric or round(1e6 / link.capacity) for link in up}
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(network.arrays.vertex_ids)
    graph.add_weighted_edges_from((link.source, link.target, length[link.id]) for link in up)
    distance = nx.floyd_warshall(graph)
    return lambda at, end: [
        link
        for link in up
        if link.source == at and length[link.id] + distance[link.target][end] == distance[at][end] < np.inf
    ]


def on_shortest_paths(network, demands, down):
    """The loads, with equal splits."""
    next_hops, loads = shortest_next_hops(network, down), defaultdict(float)

    def forward(at, end, volume):
        ways = next_hops(at, end)
        for link in ways:
            loads[link.id] += volume / len(ways)
            forward(link.target, end, volume / len(ways))

    for demand in demands:
        forward(demand.source, demand.target, demand.volume)
    return loads


def shortest_paths_peak(network, demands, down):
    return oracle.max_utilization(network, on_shortest_paths(network, demands, down))


def patched(plan, demands, down):
    """The loads with loops, if traffic keeps its route up to a dead link, then takes shortest paths."""
    network, graph = plan.network, oracle.surviving(plan.network, down)
    routes, loads, stranded = oracle.fractions(plan.base), defaultdict(float), []

    def forward(route, at, end, volume):
        leaving = [link for link in network.links if link.source == at and link.id in route]
        for link in leaving:
            share = volume * route[link.id] / sum(route[other.id] for other in leaving)
            if link.id in down:
                stranded.append(Demand(at, end, share))
            else:
                loads[link.id] += share
                forward(route, link.target, end, share)

    for pair, volume in oracle.volumes(demands).items():
        if nx.has_path(graph, *pair):
            forward(routes[pair], *pair, volume)
    if not all(nx.has_path(graph, each.source, each.target) for each in stranded):
        return None
    onward = on_shortest_paths(network, stranded, down)
    return {link.id: loads[link.id] + onward[link.id] for link in network.links}
