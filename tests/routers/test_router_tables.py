"""The tables are checked as routers would use them: by sending traffic along their entries."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import r3graph
from r3graph import Demand, InputError, Link, Matrix, Network, Vertex
from r3graph.network.outage import Outage
from r3graph.routers import rounding
from r3graph.routers.router_tables import router_tables
from tests.support import case_file, two_way


def plan_of(case, *arguments, **options):
    return r3graph.plan(r3graph.read(case_file(case)), *arguments, **options)


def forwarded_loads(network, forwarding):
    entries = {}
    for row in forwarding.itertuples():
        origin = row.origin if isinstance(row.origin, str) else None
        entries.setdefault((row.vertex, row.destination, origin), []).append(row)
    loads = Counter()

    def send(demand, vertex, volume, hops):
        assert hops < len(network.vertices), "a loop"
        if vertex != demand.target:
            rows = entries.get((vertex, demand.target, demand.source)) or entries[vertex, demand.target, None]
            for row in rows:
                part = volume * row.weight / sum(other.weight for other in rows)
                loads[row.link] += part
                send(demand, row.next_hop, part, hops + 1)

    for demand in network.demands:
        send(demand, demand.source, demand.volume, 0)
    return {link.id: loads[link.id] for link in network.links}


def worst_after_one_circuit(network, tables):
    planned = forwarded_loads(network, tables.forwarding)
    worst = 0
    for failed in [(), *network.circuits.values()]:
        loads = dict(planned)
        for link in failed:
            paths = tables.detours[tables.detours.protects == link]
            for path in paths.itertuples():
                for hop in path.links:
                    loads[hop] += planned[link] * path.weight / paths.weight.sum()
        worst = max(
            worst, *(loads[link.id] / link.capacity for link in network.links if link.id not in failed)
        )
    return worst


@st.composite
def rings_with_chords(draw):
    count = draw(st.integers(3, 6))
    pairs = st.permutations(range(count)).map(lambda order: order[:2])
    ends = [(vertex, (vertex + 1) % count) for vertex in range(count)] + draw(st.lists(pairs, max_size=5))
    links = []
    for number, (a, b) in enumerate(ends):
        capacity = draw(st.integers(1, 30))
        links.append(Link(f"c{number}+", f"v{a}", f"v{b}", capacity, f"c{number}"))
        links.append(Link(f"c{number}-", f"v{b}", f"v{a}", capacity, f"c{number}"))
    wanted = draw(st.lists(st.tuples(pairs, st.integers(1, 9)), min_size=1, max_size=6))
    demands = [Demand(f"v{a}", f"v{b}", volume) for (a, b), volume in wanted]
    return Network("ring", [Vertex(f"v{vertex}") for vertex in range(count)], links, demands)


@settings(max_examples=25)
@given(rings_with_chords())
def test_exact_tables_are_the_plan(network):
    plan = r3graph.plan(network)
    tables = router_tables(plan)
    assert forwarded_loads(network, tables.forwarding) == pytest.approx(plan.fail().loads)
    links = {link.id: link for link in network.links}
    fractions = Counter()
    for path in tables.detours.itertuples():
        ends = [(links[hop].source, links[hop].target) for hop in path.links]
        assert ends == list(zip(path.vertices, path.vertices[1:], strict=False))
        assert (ends[0][0], ends[-1][1]) == (links[path.protects].source, links[path.protects].target)
        assert len(set(path.vertices)) == len(path.vertices)
        fractions.update({(path.protects, hop): path.weight for hop in path.links})
    for row in plan.protection.itertuples():
        assert fractions.pop((row.protects, row.link), 0) == pytest.approx(row.fraction, abs=1e-7)
    assert not fractions


@settings(max_examples=25)
@given(rings_with_chords(), st.sampled_from([1, 2, 3, 8, 255]))
def test_rounded_tables_fit_the_limit_and_reach_exactly_their_bound(network, limit):
    plan = r3graph.plan(network)
    tables = router_tables(plan, limit)
    for frame, keys in ((tables.forwarding, ["vertex", "destination"]), (tables.detours, ["protects"])):
        assert frame.weight.dtype.kind == "i"
        assert frame.weight.min() >= 1
        assert frame.groupby(keys).weight.sum().max() <= limit
    assert tables.bound >= plan.lower_bound * (1 - 1e-6)
    assert worst_after_one_circuit(network, tables) == pytest.approx(tables.bound)


def test_what_rounding_costs_on_three_parallel_circuits():
    # 5 units over capacities 10, 4 and 6 fill each to a quarter, with weights 5:2:3.
    plan = plan_of("parallel-pair", 0)
    exact = router_tables(plan, 10)
    assert exact.forwarding.query("vertex == 'a'").weight.tolist() == [5, 2, 3]
    assert exact.bound == pytest.approx(0.25)
    # With one next hop only, all 5 units take the circuit of 10.
    single = router_tables(plan, 1)
    assert single.forwarding.query("vertex == 'a'").link.tolist() == ["c1+"]
    assert (single.unrounded_bound, single.bound) == pytest.approx((0.25, 0.5))


def test_the_search_beats_the_closest_weights(monkeypatch):
    plan = plan_of("geant2009")
    searched = router_tables(plan, 1)
    assert router_tables(plan, 1).forwarding.equals(searched.forwarding)
    monkeypatch.setattr(rounding, "_MAX_TRIALS", 0)
    assert plan.lower_bound <= searched.bound < router_tables(plan, 1).bound


def test_detours_that_rely_wholly_on_each_other_have_no_bound():
    # c1 falls back on c2, c2 on c3 and c3 on c1. With two down, each needs more room than the one before.
    network = r3graph.read(case_file("parallel-pair"))
    plan = r3graph.plan(network, 2)
    ring = np.zeros((6, 6))
    ring[range(6), [2, 3, 4, 5, 0, 1]] = 1
    tables = router_tables(replace(plan, scheme=replace(plan.scheme, protection=sparse.csr_array(ring))), 1)
    assert tables.bound == math.inf


@pytest.mark.parametrize("limit", [None, 4])
def test_current_forwarding_avoids_what_is_down(limit):
    plan = plan_of("maritime")
    state = plan.fail(f"circuit:{plan.network.links[0].circuit}")
    tables = router_tables(plan, limit, state=state)
    assert set(state.down) & set(tables.forwarding.link)
    assert not set(state.down) & set(tables.current_forwarding.link)
    loads = forwarded_loads(plan.network, tables.current_forwarding)
    usage = plan.network.arrays.usage
    assert (usage @ list(loads.values())).max() == pytest.approx(tables.current_utilization)
    if limit is None:
        assert loads == pytest.approx(state.loads)


def test_pairs_with_routes_of_their_own_name_their_origin():
    network = r3graph.read(case_file("triangle"))
    night = Matrix("night", [Demand("c", "b", 9)])
    plan = r3graph.plan(replace(network, matrices=[night]))
    forwarding = router_tables(plan).forwarding
    assert set(forwarding.origin.dropna()) == {"a", "c"}
    assert forwarded_loads(network, forwarding) == pytest.approx(plan.fail().loads)


def test_a_paper_plan_is_certified_by_its_real_loads():
    # μ is 0.8, yet no routing keeps this network's radios under 1.2.
    plan = plan_of("relay", 1, model="paper")
    tables = router_tables(plan, 16)
    assert plan.bound == pytest.approx(0.8)
    assert min(tables.unrounded_bound, tables.bound) >= 1.2 - 1e-6
    assert (tables.detours.protects != tables.detours.links.str[0]).all()


def test_a_network_with_no_traffic_and_no_detours_has_empty_tables():
    network = Network("bare", [Vertex("a"), Vertex("b")], [Link("l", "a", "b", 1)])
    tables = router_tables(r3graph.plan(network), 4)
    assert (len(tables.forwarding), len(tables.detours), tables.bound) == (0, 0, 0)


@pytest.mark.parametrize("limit", [0, -1, 2.5, "8", 2**40])
def test_a_senseless_limit_is_refused(limit):
    with pytest.raises(InputError, match="whole number from 1"):
        router_tables(plan_of("triangle"), limit)


@pytest.mark.parametrize("limit", [None, 1, 3])
def test_every_turn_that_is_used_keeps_its_bypass(limit):
    capacities = {"ab": 10, "bc": 7, "cd": 4, "de": 9, "ae": 6, "ac": 3, "bd": 5}
    network = two_way(capacities, {"ad": 4, "eb": 3, "ce": 2, "be": 1})
    plan = r3graph.plan(network, vertex_failures=True)
    tables = router_tables(plan, limit)
    loads, bypasses = forwarded_loads(network, tables.forwarding), tables.bypasses
    hops = tables.forwarding[tables.forwarding.link.map(loads) > 0]
    turns = hops.merge(
        tables.forwarding, left_on=["next_hop", "destination"], right_on=["vertex", "destination"]
    )
    taken = tables.scheme.routing.fractions(network.arrays).toarray() > 0
    number = network.arrays.link_number
    used = {
        (t.link_x, t.next_hop_y)
        for t in turns.itertuples()
        if (taken[:, number[t.link_x]] & taken[:, number[t.link_y]]).any()
    }
    assert used
    assert used <= set(zip(bypasses.protects, bypasses["merge"], strict=True))
    for path in bypasses.itertuples():
        protected = network.links[number[path.protects]]
        assert (path.vertices[0], path.vertices[-1]) == (protected.source, path.merge)
        assert protected.target not in path.vertices
    assert bypasses.groupby(["protects", "merge"]).weight.sum().max() <= (limit or 1) + 1e-9
    for vertex in network.vertices:
        state = r3graph.State(tables.scheme, Outage(vertices=frozenset([vertex.id])))
        assert state.bound_holds
        assert state.max_utilization <= tables.bound * (1 + 1e-6) < math.inf
