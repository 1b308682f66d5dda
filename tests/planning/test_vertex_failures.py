from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import r3graph
from r3graph import Demand, Link, Network, Vertex
from r3graph.planning.model.certificate import certified_bound
from tests import oracle
from tests.failures.packets import forwarded
from tests.planning.test_properties import plan_or_none
from tests.random_networks import networks, units
from tests.support import case_file, two_way

RING = two_way({"ab": 10, "bc": 10, "ad": 4, "dc": 4}, {"ac": 2})
slow = pytest.mark.slow


def links_at(network, vertex):
    return {link.id for link in network.links if vertex in (link.source, link.target)}


def test_a_bypass_leads_round_the_next_router():
    # With b dead, all 2 units take the thin side: 2 / 4.
    plan = r3graph.plan(RING, vertex_failures=True)
    assert plan.bound == pytest.approx(0.5)
    assert oracle.fractions(plan.bypass)["ab+", "c"] == pytest.approx({"ad+": 1, "dc+": 1})


def test_a_vertex_that_cannot_fail_needs_no_bypass():
    vertices = [replace(vertex, can_fail=vertex.id == "d") for vertex in RING.vertices]
    plan = r3graph.plan(replace(RING, vertices=vertices), 0, vertex_failures=True)
    assert plan.bound == pytest.approx(0.2)
    assert "ab+" not in set(plan.bypass["protects"])


def test_a_link_that_cannot_fail_is_in_no_scenario():
    links = [replace(link, can_fail=link.circuit not in ("ab", "bc")) for link in RING.links]
    plan = r3graph.plan(replace(RING, links=links))
    assert (plan.bound, plan.unprotected) == (pytest.approx(0.2), ())


def test_a_vertex_is_unprotected_where_one_way_links_leave_no_bypass():
    # From u the only way is through v, though the origin o has another.
    ways = {"ou": 10, "uv": 10, "vw": 10, "ow": 1}
    links = [Link(ends, *ends, capacity, can_fail=False) for ends, capacity in ways.items()]
    vertices = [Vertex(name, can_fail=name == "v") for name in "ouvw"]
    plan = r3graph.plan(Network("one-way", vertices, links, [Demand("o", "w", 1)]), vertex_failures=True)
    assert plan.unprotected_vertices == ("v",)
    assert not plan.fail("v").bound_holds


def test_the_paper_s_model_refuses_vertex_failures():
    with pytest.raises(r3graph.InputError, match="neither vertex failures nor a limit"):
        r3graph.plan(RING, model="paper", vertex_failures=True)


@pytest.mark.parametrize(
    ("source", "floor"),
    [
        ("maritime", 0.55),
        ("relay", 1.2),
        ("rediris", 2.29282),
        pytest.param("geant2009", 0.519274, marks=slow),
        pytest.param("mesh-bremen", 1.025185, marks=slow),
        pytest.param("synthetic-35-0", 0.784651, marks=slow),
        pytest.param("topohub:sndlib/germany50", 0.518, marks=slow),
        pytest.param("topohub:sndlib/cost266", 0.38423, marks=slow),
        pytest.param("topohub:sndlib/janos-us", 0.5368, marks=slow),
    ],
)
def test_real_networks_come_near_their_floor(source, floor):
    plan = r3graph.plan(r3graph.read(source if ":" in source else case_file(source)), vertex_failures=True)
    assert plan.lower_bound == pytest.approx(floor, rel=1e-4)
    assert plan.bound <= 1.02 * floor


@slow
def test_the_relaxation_gains_nothing_from_dead_ends():
    assert r3graph.plan(r3graph.read("topohub:sndlib/france"), vertex_failures=True).gap < 0.02


@settings(max_examples=15)
@given(st.one_of(networks(), networks(matrices=1)), st.integers(0, 2), units)
def test_routers_keep_the_bound_by_themselves(network, failures, unit):
    plan = plan_or_none(network, failures, unit, vertex_failures=True)
    assume(plan)
    assert certified_bound(plan.scheme) == pytest.approx(plan.bound)
    covered = [down for down, repairable in oracle.scenarios(network, failures, unit) if down == repairable]
    dead = [links_at(network, v.id) for v in network.vertices if v.id not in plan.unprotected_vertices]
    for demands in (network.demands, *(matrix.demands for matrix in network.matrices)):
        for down in covered + dead:
            loads, lost = forwarded(plan, demands, down)
            assert lost < 1e-9
            assert oracle.max_utilization(network, loads) <= plan.bound * (1 + 1e-7)


@slow
@settings(max_examples=10)
@given(networks())
def test_the_lower_bound_is_at_least_that_of_each_kind_of_failure(network):
    plan = r3graph.plan(network, vertex_failures=True)
    assume(not plan.unprotected_vertices and all(len(links) == 2 for links in network.circuits.values()))
    floors = [r3graph.plan(network, 0, down=[f"vertex:{vertex.id}"]).bound for vertex in network.vertices]
    assert max(floors) <= plan.lower_bound * (1 + 1e-5)


def test_a_replan_keeps_bypasses_and_is_no_worse_than_its_start():
    first = r3graph.plan(r3graph.read(case_file("maritime")), vertex_failures=True)
    again = r3graph.plan(first.network, vertex_failures=True, start=first)
    assert again.bound <= first.bound * (1 + 1e-6)
    assert not again.bypass.empty
