"""The definitions, written out slowly and plainly. Nothing here uses r3graph's mathematics."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations

import networkx as nx
import pytest
from scipy import optimize, sparse

from r3graph import Vertex


def surviving(network, down=()):
    graph = nx.DiGraph((link.source, link.target) for link in network.links if link.id not in down)
    graph.add_nodes_from(vertex.id for vertex in network.vertices)
    return graph


def with_transit_spelt_out(network):
    """Each vertex without transit becomes two: one that only sends, and one that only receives."""
    inlets = {vertex.id: f"into {vertex.id}" for vertex in network.vertices if not vertex.transit}

    def redirected(things):
        return [replace(each, target=inlets.get(each.target, each.target)) for each in things]

    return replace(
        network,
        vertices=[*(replace(each, transit=True) for each in network.vertices), *map(Vertex, inlets.values())],
        links=redirected(network.links),
        demands=redirected(network.demands),
        matrices=[replace(matrix, demands=redirected(matrix.demands)) for matrix in network.matrices],
    )


def scenarios(network, failures, unit):
    """Each scenario's failed links, and those of them that are repairable."""
    units = [[link.id] for link in network.links] if unit == "link" else list(network.circuits.values())
    units += [item.links for item in {"group": network.groups, "srlg": network.srlgs}.get(unit, ())]
    for size in range(failures + 1):
        for chosen in combinations(units, size):
            down = frozenset(link for links in chosen for link in links)
            graph = surviving(network, down)
            failed = [link for link in network.links if link.id in down]
            yield down, frozenset(link.id for link in failed if nx.has_path(graph, link.source, link.target))


def volumes(demands):
    total = defaultdict(float)
    for demand in demands:
        total[demand.source, demand.target] += demand.volume
    return {pair: volume for pair, volume in total.items() if volume}


def resources(network):
    """For each link and group: the rate by which each of its links' loads is divided."""
    capacity = {link.id: link.capacity for link in network.links}
    groups = [{link: group.capacity or capacity[link] for link in group.links} for group in network.groups]
    return [{link: rate} for link, rate in capacity.items()] + groups


def max_utilization(network, loads):
    return max(sum(loads.get(link, 0) / rate for link, rate in rates.items()) for rates in resources(network))


def fractions(frame):
    """A base or protection frame, as {pair or protected link: {link: fraction}}."""
    routes = defaultdict(dict)
    for *key, link, fraction in frame.itertuples(index=False):
        routes[tuple(key) if len(key) > 1 else key[0]][link] = fraction
    return routes


def loads_of(routes, demands):
    loads = defaultdict(float)
    for pair, volume in volumes(demands).items():
        for link, fraction in routes.get(pair, {}).items():
            loads[link] += volume * fraction
    return loads


def assert_unit_flow(network, origin, destination, route):
    """(5), and no cycle."""
    used = [link for link in network.links if link.id in route]
    balance = defaultdict(float, {origin: -1, destination: 1})
    for link in used:
        assert 0 < route[link.id] <= 1
        assert link.target != origin and link.source != destination
        balance[link.source] += route[link.id]
        balance[link.target] -= route[link.id]
    assert list(balance.values()) == pytest.approx([0] * len(balance), abs=1e-8)
    assert nx.is_directed_acyclic_graph(nx.DiGraph((link.source, link.target) for link in used))


def update_link_by_link(loads, protection, order):
    """(2) to (4) as printed. Returns the loads, and the traffic that found no detour."""
    loads, lost = defaultdict(float, loads), 0
    protection = {link: defaultdict(float, route) for link, route in protection.items()}
    for failed in order:
        own = protection.pop(failed, {})
        stays = own.pop(failed, 0)
        xi = {link: share / (1 - stays) for link, share in own.items()} if stays < 1 - 1e-9 else {}
        lost += 0 if xi else loads[failed]
        for flow in (loads, *protection.values()):
            moved = flow.pop(failed, 0)
            for link, share in xi.items():
                flow[link] += moved * share
    return loads, lost


class FullLp:
    """The tight model with a variable per pair and link, and a row per resource and scenario.

    With `kept`, each matrix's loads by link, only the detours are variables.
    """

    def __init__(self, network, failures, unit, kept=None):
        network = with_transit_spelt_out(network)
        self.network, self.columns, self.equal, self.below = network, {}, [], []
        matrices = [volumes(network.demands), *(volumes(matrix.demands) for matrix in network.matrices)]
        graph = surviving(network)
        pairs = sorted({pair for matrix in matrices for pair in matrix if nx.has_path(graph, *pair)})
        for pair in () if kept else pairs:
            self._flow(pair, *pair, "one", None)
        sets = sorted({repairable for _, repairable in scenarios(network, failures, unit)}, key=sorted)
        for link in network.links:
            if any(link.id in failed for failed in sets):
                self._flow(link.id, link.source, link.target, ("room", link.id), link.id)
        self.uses = []
        for failed in sets:
            for matrix in kept or matrices:

                def x(link, failed=failed, matrix=matrix):
                    base = [((pair, link), matrix.get(pair, 0)) for pair in pairs]
                    base = [("one", matrix.get(link, 0))] if kept else base
                    return base + [((other, link), 1) for other in failed if other != link]

                self.below += [[*x(link), (("room", link), -1)] for link in failed]
                for number, rates in enumerate(resources(network)):
                    up = [link for link in rates if link not in failed]
                    self.uses.append((number, [(v, c / rates[link]) for link in up for v, c in x(link)]))

    def _flow(self, name, origin, destination, amount, avoided):
        rows = defaultdict(list, {origin: [(amount, -1)], destination: [(amount, 1)]})
        for link in self.network.links:
            if link.id != avoided:
                rows[link.source].append(((name, link.id), 1))
                rows[link.target].append(((name, link.id), -1))
        self.equal += rows.values()

    def minimise(self, costs, allowance, whole=()):
        """The least cost when resource number r may reach the terms `allowance(r)`. None if infeasible."""
        below = self.below + [
            [*terms, *((v, -c) for v, c in allowance(number))] for number, terms in self.uses
        ]
        rows = [[("one", 1)], *self.equal, *below, [(name, 0) for name in costs]]
        entries = [
            (value, row, self.columns.setdefault(name, len(self.columns)))
            for row, terms in enumerate(rows)
            for name, value in terms
        ]
        values, *places = zip(*entries, strict=True)
        matrix = sparse.csr_array((values, places), shape=(len(rows), len(self.columns)))
        lower = [1] + [0] * len(self.equal) + [-float("inf")] * (len(below) + 1)
        result = optimize.milp(
            [costs.get(name, 0) for name in self.columns],
            constraints=optimize.LinearConstraint(matrix, lower, [1] + [0] * (len(rows) - 1)),
            integrality=[name in whole for name in self.columns],
        )
        return result.fun

    def bound(self):
        return self.minimise({"U": 1}, lambda resource: [("U", 1)])

    def least_at_rest(self, bound):
        """The lowest peak with nothing down, among the plans with this bound. For one matrix."""
        resting = self.uses[: len(resources(self.network))]
        self.below += [[*terms, ("rest", -1)] for _, terms in resting]
        return self.minimise({"rest": 1}, lambda resource: [("one", bound)])
