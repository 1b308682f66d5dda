"""Plans for vertex failures and with a limit, in the graph and in the queries."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from r3graph import Demand, Group, Link, Network, Srlg, Vertex
from r3graph.interop.py2neo import plan_from_subgraph, to_subgraph
from tests.store.helpers import LINKS, assert_graph_holds, edit, link_properties, networks, ring, store
from tests.store.test_plans import assert_same
from tests.store.test_queries import check_what_if, close, keyed

NETWORK = ring(
    6,
    chords=[(0, 3), (1, 4), (2, 5)],
    groups=[Group("radio", ["c0+", "c6+"])],
    srlgs=[Srlg("duct", ["c1+", "c1-", "c4+", "c4-"])],
)


def stored_format(db, name):
    return edit(db, name, "MATCH (n:R3Network {name: $network}) RETURN n.format AS format").format[0]


@pytest.fixture(scope="module")
def routers(db):
    return store(db, NETWORK, 2, "srlg", vertex_failures=True, gap=0.05)


def test_bypasses_come_back_and_go_with_their_plan(db):
    name, plan = store(db, ring(5), vertex_failures=True)
    assert len(plan.bypass)
    assert_same(db.stored_plan(name), plan)
    assert_same(plan_from_subgraph(to_subgraph(plan)), plan)
    assert_graph_holds(db, name, db.fail(name, "v1"))
    assert stored_format(db, name) == 2
    db.plan(name)
    assert not any("bypass_fractions" in link for link in link_properties(db, name).values())
    assert (db.stored_plan(name).scheme.bypasses, stored_format(db, name)) == (None, 1)


@pytest.mark.slow
def test_exceptions_come_back(db):
    # Without ab, the 8 units must cross links of 5.
    ends = {"ab": 10, "ac": 5, "cb": 5}
    links = [
        Link(c + s, *pair, rate, c) for c, rate in ends.items() for s, pair in (("+", c), ("-", c[::-1]))
    ]
    name, plan = store(db, Network("tight", map(Vertex, "abc"), links, [Demand("a", "b", 8)]), limit=1)
    assert [(each.down, each.unavoidable) for each in plan.exceptions] == [(("ab+", "ab-"), True)]
    assert_same(db.stored_plan(name), plan)
    assert_same(plan_from_subgraph(to_subgraph(plan)), plan)
    assert stored_format(db, name) == 2
    assert not db.query("what-if", name, circuit="ab").complete[0]


def test_a_link_that_cannot_fail_needs_the_newer_format_from_the_load_on(db):
    network = replace(
        ring(3), name="protected", links=[replace(link, can_fail=False) for link in ring(3).links]
    )
    name, _ = store(db, network)
    db.load(replace(network, name=name))
    assert stored_format(db, name) == 2
    db.load(replace(ring(3), name=name))
    assert stored_format(db, name) == 1


def test_a_graph_without_the_later_properties_is_whole_and_fits(db):
    name, plan = store(db, ring(4))
    edit(db, name, f"{LINKS} REMOVE l.can_fail, a.can_fail, a.planned_positions")
    assert_same(db.stored_plan(name), plan)


def test_a_routing_that_another_release_stored_is_rewritten_whole(db):
    name, plan = store(db, ring(5))
    db.fail(name, "c0")
    edit(db, name, f"{LINKS} SET l.load = -1")
    edit(db, name, "MATCH (n:R3Network {name: $network}) REMOVE n.routed")
    db.restore(name, "c0+")
    assert_graph_holds(db, name, plan.fail("c0-"))


@pytest.mark.slow
def test_the_queries_show_a_link_s_bypasses(db, routers):
    name, plan = routers
    link = plan.bypass.protects.mode()[0]
    rows, expected = db.query("bypass", name, link=link), plan.bypass[plan.bypass.protects == link]
    assert keyed(rows, ["merge", "link"], "fraction") == close(keyed(expected, ["merge", "link"], "fraction"))
    # What is neither tunnelled from the link's source nor detoured would be lost.
    source = plan.network.links[plan.network.arrays.link_number[link]].source
    load = plan.fail().loads[link]
    turned_back = edit(db, name, f"{LINKS} WHERE l.id = $id RETURN a.id IN l.merges AS found", id=link).found[
        0
    ]
    tunnelled = db.query("detour", name, link=link).bypassed[0] * load
    assert turned_back or rows.traffic[rows.source == source].sum() == close(tunnelled)
    assert 0 <= tunnelled <= load * (1 + 1e-9)


@pytest.mark.slow
def test_links_into_a_vertex_with_no_way_round_are_unprotected(db):
    name, _ = store(db, ring(4), vertex_failures=True)
    assert db.query("unprotected", name).empty
    edit(db, name, "MATCH (p:R3Plan {network: $network}) SET p.unprotected_vertices = ['v1']")
    assert db.stored_plan(name).unprotected_vertices == ("v1",)
    rows = db.query("unprotected", name)
    assert sorted(zip(rows.link, rows.lacks, strict=True)) == [("c0+", "bypass"), ("c1-", "bypass")]


@pytest.mark.parametrize(
    "things", [["circuit:c0"], ["v1"], ["duct"], ["c0", "c1"], ["srlg:duct", "c7"], ["v0->v3"]], ids=str
)
@pytest.mark.slow
def test_what_if_answers_whatever_the_plan_covers(db, routers, things):
    name, plan = routers
    assert check_what_if(db, name, plan, plan.fail(), *things)
    assert db.query("what-if", name, circuit=things).stranded[0] == pytest.approx(plan.fail(*things).lost)


@pytest.mark.slow
def test_what_if_says_when_the_stored_repairs_are_not_the_answer(db, routers):
    name, plan = routers
    assert not check_what_if(db, name, plan, plan.fail(), "v1", "v2")
    plain, plan = store(db, NETWORK, 1, "group")
    assert not check_what_if(db, plain, plan, plan.fail(), "v1")
    assert check_what_if(db, plain, plan, plan.fail(), "radio")


@pytest.mark.slow
@settings(max_examples=12)
@given(st.data())
def test_a_complete_what_if_is_never_below_fail(db, data):
    name, plan = store(db, data.draw(networks()), vertex_failures=True)
    assert_same(db.stored_plan(name), plan)
    network = plan.network
    things = [*(f"vertex:{v.id}" for v in network.vertices), *(f"circuit:{c}" for c in network.circuits)]
    for _ in range(4):
        chosen = data.draw(st.lists(st.sampled_from(things), min_size=1, max_size=2))
        check_what_if(db, name, plan, plan.fail(), *chosen)
