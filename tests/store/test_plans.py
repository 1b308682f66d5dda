"""A plan through the graph, and failures on it."""

import subprocess
import sys
from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import r3graph
from r3graph import Demand, InfeasibleError, InputError, Matrix, StalePlanError
from tests.store.helpers import (
    LINKS,
    assert_graph_holds,
    edit,
    link_properties,
    networks,
    ring,
    set_up,
    some_links,
    store,
)

NIGHT = Matrix("night", [Demand("v0", "v2", 50.0), Demand("v3", "v1", 20.0)])


def assert_same(found, expected, path="plan"):
    if is_dataclass(expected):
        for field in (each for each in fields(expected) if each.name != "down_now"):
            assert_same(getattr(found, field.name), getattr(expected, field.name), f"{path}.{field.name}")
    elif sparse.issparse(expected):
        assert_same(found.toarray(), expected.toarray(), path)
    elif isinstance(expected, np.ndarray):
        np.testing.assert_array_equal(found, expected, err_msg=path)
    else:
        assert found == expected, path


@pytest.mark.parametrize(
    ("network", "options"),
    [
        ("maritime", {"unit": "group"}),
        ("ducts", {"unit": "srlg", "failures": 2}),
        ("one-way", {}),
        ("hub-radios", {"model": "paper", "failures": 0}),
        ("parallel-pair", {"model": "paper"}),
        (ring(5, matrices=[NIGHT]), {}),
    ],
    ids=str,
)
def test_every_field_of_a_plan_comes_back(db, network, options):
    name, plan = store(db, network, **options)
    assert list(plan.seconds) == ["index_sets", "solve", "write"]
    assert_same(db.stored_plan(name), plan)
    assert plan.bound == pytest.approx(r3graph.plan(plan.network, **options).bound, rel=1e-5)
    assert_graph_holds(db, name, plan.fail())


def test_planning_again_gives_the_same_plan(db):
    name, first = store(db, ring(6, chords=[(0, 3), (1, 4)]))
    assert_same(db.plan(name), replace(first, seconds=db.stored_plan(name).seconds))


@settings(max_examples=15)
@given(st.data())
def test_the_graph_holds_the_state_of_whatever_is_down(db, data):
    name, plan = store(db, data.draw(networks()))
    assert_same(db.stored_plan(name), plan)
    network, expected = plan.network, plan.fail()
    ids = st.sampled_from(
        [f"link:{link.id}" for link in network.links] + [f"vertex:{v.id}" for v in network.vertices]
    )
    for action, target in data.draw(
        st.lists(st.tuples(st.sampled_from(["fail", "restore"]), ids), max_size=5)
    ):
        expected = getattr(expected, action)(target)
        assert getattr(db, action)(name, target).outage == expected.outage
        assert_graph_holds(db, name, expected)
    db.fail(name, *(f"link:{link}" for link in data.draw(some_links(network))))
    db.restore_all(name)
    assert_graph_holds(db, name, plan.fail())


def test_a_failure_rewrites_only_the_links_that_change(db):
    name, plan = store(db, "geant2009")
    edit(db, name, f"{LINKS} SET l.load = -1")
    state, planned = db.fail(name, "c7"), plan.fail().loads
    rewritten = {link for link, row in link_properties(db, name).items() if row["load"] != -1}
    assert rewritten == {link for link, load in state.loads.items() if load != planned[link]}
    assert 2 < len(rewritten) < len(planned)


def test_restoring_a_vertex_leaves_down_what_failed_by_itself(db):
    name, plan = store(db, ring(4))
    db.fail(name, "c0+")
    assert db.fail(name, "v0", "v3").down == ("c0+", "c0-", "c2+", "c2-", "c3+", "c3-")
    db.fail(name, "c2-")
    assert db.restore(name, "c3").down == ("c0+", "c0-", "c2+", "c2-", "c3+", "c3-")
    assert db.restore(name, "v0").down == ("c0+", "c2+", "c2-", "c3+", "c3-")
    db.restore(name, "v3")
    assert_graph_holds(db, name, plan.fail("c0+", "c2-"))


def test_status_follows_flags_set_by_plain_cypher(db):
    name, plan = store(db, ring(5))
    vertex = "MATCH (v:Vertex {network: $network, id: 'v3'}) SET v.up = $up"
    set_up(db, name, "c0", False)
    edit(db, name, vertex, up=False)
    assert db.status(name).loads == plan.fail("c0", "v3").loads
    assert_graph_holds(db, name, plan.fail("c0", "v3"))
    edit(db, name, vertex, up=True)
    assert db.status(name).down == ("c0+", "c0-")
    assert_graph_holds(db, name, plan.fail("c0"))


def test_a_plan_does_without_what_is_down_and_a_restore_still_works(db):
    name, _ = store(db, ring(5, chords=[(0, 2)]))
    db.fail(name, "c5")
    plan = db.plan(name)
    assert plan.absent == db.stored_plan(name).absent == ("c5+", "c5-")
    assert plan.bound == pytest.approx(r3graph.plan(ring(5)).bound, rel=1e-5)
    assert db.fail(name, "c1").guaranteed
    assert_graph_holds(db, name, plan.fail("c1"))
    db.restore_all(name)
    assert_graph_holds(db, name, plan.fail().restore("c5"))


def test_an_unknown_id_changes_nothing(db):
    name, plan = store(db, "triangle")
    with pytest.raises(InputError, match="no link, circuit, group, SRLG or vertex 'c9'"):
        db.fail(name, "c1", "c9")
    assert_graph_holds(db, name, plan.fail())


def test_a_plan_that_cannot_be_made_keeps_the_stored_one(db):
    name, plan = store(db, "ducts")
    with pytest.raises(InfeasibleError):
        db.plan(name, 3, "srlg")
    assert_same(db.stored_plan(name), plan)


def before_writing(action):
    return lambda progress: action() if progress.stage == "Writing the plan" else None


def test_a_failure_during_the_solve_is_rerouted_on_the_new_plan(db):
    name, _ = store(db, ring(5), 0)
    plan = db.plan(name, progress=before_writing(lambda: db.fail(name, "c1")))
    assert plan.absent == ()
    assert_graph_holds(db, name, plan.fail("c1"))


@pytest.mark.parametrize(
    "change",
    [f"{LINKS} SET l.capacity = 1", "MATCH (v:Vertex {network: $network, id: 'v1'}) DETACH DELETE v"],
)
def test_an_edit_during_the_solve_keeps_the_plan_out(db, change):
    name, _ = store(db, ring(5), 0)
    with pytest.raises(StalePlanError, match="changed while it was being planned"):
        db.plan(name, progress=before_writing(lambda: edit(db, name, change)))
    assert edit(db, name, "MATCH (p:R3Plan {network: $network}) RETURN p.failures AS f").f[0] == 0


def test_another_client_s_plan_replaces_the_remembered_one(db):
    name, _ = store(db, ring(5), 0)
    assert not db.fail(name, "c1").guaranteed
    with r3graph.connect() as other:
        other.restore_all(name)
        plan = other.plan(name)
    assert db.fail(name, "c1").guaranteed
    assert_graph_holds(db, name, plan.fail("c1"))


def test_rerouting_does_not_load_the_solver(db):
    name, _ = store(db, "triangle")
    script = "import r3graph, sys; r3graph.connect().fail(sys.argv[1], 'c1'); print('ortools' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script, name], text=True) == "False\n"
