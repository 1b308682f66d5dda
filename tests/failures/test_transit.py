"""Vertices that forward nobody else's traffic."""

import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import r3graph
from r3graph import Link
from r3graph.failures.shortest_paths import ShortestPaths
from r3graph.network.demand_models import DEMAND_MODELS
from r3graph.progress import silent
from r3graph.routers.linux.readiness import ready_scheme
from tests import oracle
from tests.random_networks import random_network, units, with_clients
from tests.support import two_way

seeds = st.integers(0, 10**6)


def without_transit(network, *ids):
    return replace(network, vertices=[replace(v, transit=v.id not in ids) for v in network.vertices])


def with_a_client():
    """Two triangles that the circuit cd joins, and a client x with a link to each."""
    circuits = dict.fromkeys(["ab", "bc", "ca", "cd", "de", "ef", "fd", "xa", "xf"], 10)
    return two_way(circuits, {"af": 4, "xf": 1})


def test_a_clients_backup_link_hides_no_cut():
    assert not r3graph.plan(with_a_client()).risks.single_points
    plan = r3graph.plan(without_transit(with_a_client(), "x"))
    assert plan.unprotected == ("cd+", "cd-")
    assert plan.fail("cd").lost == 4 and plan.fail("xf").lost == 0
    assert ("circuit", "cd") in {(point.kind, point.id) for point in plan.risks.single_points}


def test_a_client_with_one_neighbour_costs_no_proof():
    network = without_transit(two_way(dict.fromkeys(["ab", "bc", "ca", "cx"], 10), {"ax": 1, "ab": 1}), "x")
    assert r3graph.plan(network).fail("cx").bound_holds


@pytest.mark.parametrize("model", DEMAND_MODELS)
def test_no_demand_is_modelled_that_only_a_client_could_carry(model):
    network = without_transit(two_way(dict.fromkeys(["ab", "bx", "xc"], 10), {}), "x")
    network = replace(network, vertices=[replace(v, gateway=v.id == "a") for v in network.vertices])
    modelled = r3graph.from_networkx(r3graph.to_networkx(network), demand_model=model)
    assert modelled.demands and not r3graph.plan(modelled).unreachable


def assert_no_transit(network, routes):
    closed = {vertex.id for vertex in network.vertices if not vertex.transit}
    links = {link.id: link for link in network.links}
    for (_, end), route in routes.items():
        assert not {links[link].target for link in route} - {end} & closed


@settings(max_examples=20)
@given(seeds, st.sampled_from([1, 1, 2]), units, st.booleans())
def test_plans_and_states_are_those_of_the_network_with_such_vertices_split(seed, failures, unit, vertices):
    network = with_clients(random_network(seed, (3, 6), (4, 10), matrices=seed % 4 == 0), seed)
    split, draw = oracle.with_transit_spelt_out(network), random.Random(seed)
    if (least := oracle.FullLp(network, failures, unit).bound()) is None:
        return
    plan = r3graph.plan(network, failures, unit, vertex_failures=vertices)
    assert vertices or plan.bound == pytest.approx(least, rel=1e-5)
    assert not plan.verify().lossy
    ends = {link.id: (link.source, link.target) for link in network.links}
    assert_no_transit(network, {ends[link]: way for link, way in oracle.fractions(plan.protection).items()})
    things = [*(f"circuit:{c}" for c in network.circuits), *(f"vertex:{v.id}" for v in network.vertices)]
    for down in ([], *([thing] for thing in things), draw.sample(things, 2), draw.sample(things, 3)):
        state = plan.fail(*down)
        graph, routes = oracle.surviving(split, state.down), oracle.fractions(state.current)
        lost = sum(each.volume for each in split.demands if not nx.has_path(graph, each.source, each.target))
        assert state.lost == pytest.approx(lost)
        assert_no_transit(network, routes)
        loads = oracle.loads_of(routes, network.demands)
        assert state.loads == pytest.approx({link: loads[link] for link in ends}, abs=1e-9)
        assert not state.bound_holds or state.max_utilization <= plan.bound * (1 + 1e-6)


@settings(max_examples=25)
@given(seeds, st.booleans())
def test_shortest_paths_are_those_of_the_split_network(seed, is_compiled):
    network = with_clients(random_network(seed, (4, 8), (6, 16)), seed)
    absent = np.zeros(len(network.links), dtype=bool)
    failed = np.random.default_rng(seed).random((6, len(absent))) < 0.15
    expected = ShortestPaths(oracle.with_transit_spelt_out(network), absent).loads(failed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("r3graph.failures.shortest_paths._COMPILED_CELLS", 0)
        found = ShortestPaths(network, absent, for_many=is_compiled).loads(failed)
    np.testing.assert_allclose(found, expected, atol=1e-9)


def test_routers_tables_lead_through_no_client():
    network = without_transit(with_a_client(), "x")
    plan = r3graph.plan(replace(network, links=[*network.links, Link("be", "b", "e", 1)]))
    scheme, arrays = ready_scheme(plan, plan.fail("cd").outage, silent), plan.network.arrays
    into_x = arrays.target == arrays.vertex_number["x"]
    for_others = scheme.routing.destinations != arrays.vertex_number["x"]
    assert not scheme.routing.splits[np.ix_(for_others, into_x)].any()
    assert not scheme.detours.toarray()[np.ix_(~into_x, into_x)].any()


@pytest.mark.slow
def test_the_search_by_cuts_keeps_off_clients():
    network = with_clients(r3graph.read("topohub:gabriel/225/0"), 1)
    network = without_transit(network, *[each.id for each in network.vertices if not each.transit][::6])
    plan = r3graph.plan(network, gap=0.02, time_limit=60)
    ends = {link.id: (link.source, link.target) for link in network.links}
    assert_no_transit(network, {ends[link]: way for link, way in oracle.fractions(plan.protection).items()})
    assert plan.gap <= 0.021 and plan.verify().worst_utilization <= plan.bound * (1 + 1e-6)
