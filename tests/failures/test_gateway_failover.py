"""Demands that have lost their gateway, and the warning where they are not moved."""

import random
from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import r3graph
from r3graph import Demand
from r3graph.failures.engine.ways import Reconverging, Rerouting
from r3graph.phrasing.verdict import verdict
from tests import oracle
from tests.failures.outcomes import outcomes_of
from tests.random_networks import random_network
from tests.support import shared_file, two_way


def with_gateways(network, ids, failover=True):
    vertices = [replace(vertex, gateway=vertex.id in ids) for vertex in network.vertices]
    return replace(network, vertices=vertices, gateway_failover=failover)


def chain(failover):
    """The gateways a and d at its ends. Most of b's traffic comes from a."""
    network = two_way({"ab": 10, "bc": 4, "cd": 10}, {"ab": 6, "ba": 1, "dc": 2, "ad": 1})
    return r3graph.plan(with_gateways(network, "ad", failover))


def test_a_dead_gateways_traffic_comes_from_the_other():
    state = chain(True).fail("a")
    assert (state.lost, state.max_utilization) == (0, 1.5)
    assert (state.loads["bc-"], state.loads["bc+"], state.loads["cd-"]) == (6, 1, 8)
    assert {(each.source, each.target) for each in state.moved} == {("a", "b"), ("a", "d"), ("b", "a")}
    assert not state.bound_holds and state.needs_new_tables and "another gateway" in state.reason


def test_a_cut_off_gateway_is_as_good_as_dead():
    plan = chain(True)
    assert plan.fail("ab").max_utilization == 1.5 and not plan.risks.single_points
    assert verdict(plan).startswith("small is OVERLOADED, to 150.0%, with router a down.")
    assert plan.fail("ab", "bc").lost == 7


def test_without_failover_the_verdict_warns():
    plan = chain(False)
    assert plan.fail("a").lost == 8
    assert "DROPS up to 80.0% of the traffic: moved to another, that OVERLOADS it, to 150.0%" in verdict(plan)


def test_traffic_for_the_internet_needs_no_warning():
    assert r3graph.plan(r3graph.with_demands(chain(False).network, "internet")).risks.dead_gateway is None


def test_one_gateway_is_refused(tmp_path):
    r3graph.save(chain(False).network, tmp_path / "chain.json")
    with pytest.raises(r3graph.InputError, match="--gateway-failover needs two gateways"):
        r3graph.read(tmp_path / "chain.json", gateways=["a"], gateway_failover=True)


def test_the_isps_transit_site():
    folder = shared_file("operators/isp")
    files = {"demands": folder / "true-matrix.csv", "vertices": folder / "pops.csv"}
    network = r3graph.read(folder / "circuits.csv", **files, gateways=["Manchester", "Leeds"])
    assert r3graph.plan(network).risks.dead_gateway.share == pytest.approx(0.673, abs=1e-3)
    state = r3graph.plan(replace(network, gateway_failover=True)).fail("Manchester")
    assert state.max_utilization == pytest.approx(1.991, abs=1e-3)


def moved_by_hand(network, down, demands):
    """Those that still cross a link, and the volume that is lost."""
    whole, graph = oracle.surviving(network), nx.MultiDiGraph()
    graph.add_nodes_from(whole)
    graph.add_weighted_edges_from((x.source, x.target, x.metric) for x in network.links if x.id not in down)
    far = dict(nx.all_pairs_dijkstra_path_length(graph))
    gateways, kept, lost = [vertex.id for vertex in network.vertices if vertex.gateway], [], 0
    for each in demands:
        a, b = each.source, each.target
        choices = [(a, b)] if b in far[a] else []
        if not choices and nx.has_path(whole, a, b):
            choices += [(g, b) for g in gateways if a in gateways and graph.degree(b) and b in far[g]]
            choices += [(a, g) for g in gateways if b in gateways and graph.degree(a) and g in far[a]]
        a, b = min(choices, key=lambda pair: far[pair[0]][pair[1]], default=(None, None))
        lost += each.volume * (a is None)
        kept += [Demand(a, b, each.volume)] * (a != b)
    return kept, lost


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_a_state_carries_the_demands_as_moved_by_hand(seed):
    draw, network = random.Random(seed), random_network(seed, (4, 7), (4, 10), matrices=seed % 3 == 0)
    network = replace(network, links=[replace(link, metric=draw.randint(1, 99)) for link in network.links])
    network = with_gateways(network, draw.sample(network.arrays.vertex_ids, draw.randint(2, 3)))
    things = [*(f"circuit:{c}" for c in network.circuits), *(f"vertex:{v.id}" for v in network.vertices)]
    plan = r3graph.plan(network, down=draw.sample(things, seed % 2))
    for down in ([], *([thing] for thing in things), draw.sample(things, 2)):
        state = plan.fail(*down)
        demands, lost = moved_by_hand(network, state.down, network.demands)
        assert state.lost == pytest.approx(lost)
        sent = dict.fromkeys(network.arrays.vertex_ids, 0)
        for each, volume in [
            *((x, state.loads[x.id]) for x in network.links),
            *((d, -d.volume) for d in demands),
        ]:
            sent[each.source] += volume
            sent[each.target] -= volume
        assert list(sent.values()) == pytest.approx([0] * len(sent), abs=1e-8)
        assert not any(state.loads[link] for link in state.down)
        by_hand = replace(network, demands=demands, matrices=(), gateway_failover=False)
        ways = [Reconverging(each, plan.scheme.absent) for each in (network, by_hand)]
        scheme_by_hand = replace(plan.scheme, network=by_hand)
        found = outcomes_of(ways[0], plan.scheme, [state.down])
        expected = outcomes_of(ways[1], scheme_by_hand, [state.down])
        assert found.loads[0, 0] == pytest.approx(expected.loads[0, 0])
        if state.moved:
            swept = outcomes_of(Rerouting(plan.scheme), plan.scheme, [state.down])
            assert swept.loads[0, 0] == pytest.approx(state.link_loads) and not swept.bound_holds[0]
            assert swept.peak[0] <= max(found.peak[0], plan.bound) * (1 + 1e-6)
