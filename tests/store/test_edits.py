"""Edits by hand: no stale answers, and the next plan uses them."""

import pytest

import r3graph
from r3graph import Demand, Group, InputError, Matrix, Srlg, StalePlanError
from r3graph.store.driver.cypher_files import operator_queries
from tests.store.helpers import LINKS, assert_graph_holds, edit, link_properties, ring, store

NETWORK = ring(
    4,
    chords=[(0, 2)],
    groups=[Group("radio", ["c0+", "c3-"], 150.0), Group("air", ["c1+"])],
    srlgs=[Srlg("duct", ["c1+", "c1-"])],
    matrices=[Matrix("night", [Demand("v0", "v1", 3.0)])],
)
CHORD = f"{LINKS} WHERE l.id = 'c4+'"
PAIR = "MATCH (a:Vertex {network: $network, id: 'v1'})-[d:DEMAND]->(b {id: 'v3'})"
RADIO = "MATCH (g:P2MPGroup {network: $network, id: 'radio'})"
EDITS = {
    f"{CHORD} SET l.capacity = 7": "the capacity of link 'c4+' went from 104 to 7",
    f"{CHORD} SET l.circuit = 'c1'": "the circuit of link 'c4+' went from 'c4' to 'c1'",
    f"{CHORD} SET l.can_fail = false": "the can_fail of link 'c4+' went from true to false",
    f"{CHORD} SET a.can_fail = 0": "the can_fail of vertex 'v0' went from true to 0",
    f"{CHORD} DELETE l": "link 'c4+' was deleted",
    f"{CHORD} CREATE (a)-[:LINK {{id: 'new', capacity: 5}}]->(b)": "link 'new' was added",
    f"{CHORD} CREATE (b)-[copy:LINK]->(a) SET copy = properties(l) DELETE l": "the source of link 'c4+' went",
    f"{CHORD} CREATE (a)-[:LINK {{id: l.id, circuit: 'c4', capacity: 104}}]->(b) DELETE l": "created again",
    f"{PAIR} SET d.volume = 40": "the volume of demand 'v1' to 'v3' went from 2 to 40",
    f"{PAIR} DELETE d": "demand 'v1' to 'v3' was deleted",
    f"{PAIR} CREATE (a)-[:DEMAND {{volume: 30}}]->(b)": "went from 2 to 32",
    "MATCH (:Vertex {network: $network})-[d:MATRIX_DEMAND]->() SET d.volume = 9": "'v1' in 'night' went",
    f"{RADIO} SET g.capacity = null": "the capacity of group 'radio' went from 150 to none",
    f"{RADIO} SET g.links = ['c0+']": "the links of group 'radio' went",
    f"{RADIO} DETACH DELETE g": "group 'radio' was deleted",
    "CREATE (:P2MPGroup {network: $network, id: 'new', links: ['c2+']})": "group 'new' was added",
    "MATCH (s:SRLG {network: $network}) SET s.links = s.links + 'c2+'": "the links of SRLG 'duct' went",
    "CREATE (:Vertex {network: $network, id: 'new'})": "vertex 'new' was added",
}
NONSENSE = {
    f"{CHORD} REMOVE l.capacity": "link 'c4+': the capacity is missing",
    f"{CHORD} SET l.capacity = '104'": "link 'c4+': the capacity must be a finite number, not '104'",
    f"{CHORD} SET l.id = 'c4-'": "link 'c4-': duplicate id",
    f"{CHORD} SET l.id = 7": "link 7: the id must be text",
    f"{CHORD} CREATE (a)-[:LINK {{capacity: 1}}]->(b)": "link None: the id must be text",
    f"{CHORD} CREATE (a)-[:LINK {{id: 'loop', capacity: 1}}]->(a)": "link 'loop': a self-loop",
    f"{PAIR} SET d.volume = -1": "demand 'v1' to 'v3': the volume must be zero or more",
    f"{PAIR} REMOVE d.volume": "demand 'v1' to 'v3': the volume is missing",
    f"{RADIO} SET g.links = ['gone']": "group 'radio': 'gone' is an unknown link",
    f"{RADIO} REMOVE g.links": "group 'radio': it names no link",
    f"{RADIO} SET g.links = 'c0+'": "group 'radio': `links` must be a list",
    "CREATE (:Vertex {network: $network, id: 'v1'})": "vertex 'v1': duplicate id",
}


def pasted_problems(db, name):
    """Of every query. Its own logic runs before the check, and must not stumble over any edit."""
    given = {"network": name, "by": "now", "limit": 1, "link": "c0+", "circuit": "c0"}
    given |= {"vertex": "v0", "origin": "v0", "destination": "v1"}
    queries = [query for query in operator_queries() if query.name != "history"]
    return list({problem for query in queries for problem in db.cypher(query.text, given).problem})


def assert_refused(cause, *actions, error=StalePlanError):
    for action in actions:
        with pytest.raises(error) as refusal:
            action()
        assert cause in str(refusal.value)


@pytest.mark.parametrize("change", EDITS, ids=EDITS.values())
def test_an_edit_is_named_and_the_next_plan_uses_it(db, change):
    name, _ = store(db, NETWORK)
    edit(db, name, change)
    assert_refused(
        EDITS[change],
        lambda: db.status(name),
        lambda: db.query("busiest", name),
        lambda: db.stored_plan(name),
        lambda: db.restore_all(name),
    )
    (problem,) = pasted_problems(db, name)
    assert "no longer fits" in problem
    plan = db.plan(name)
    assert plan.network == db.network(name) == db.stored_plan(name).network
    assert plan.bound == pytest.approx(r3graph.plan(plan.network).bound, rel=1e-5)
    assert pasted_problems(db, name) == [None]
    assert_graph_holds(db, name, db.fail(name, "c2"))


@pytest.mark.parametrize("change", NONSENSE, ids=NONSENSE.values())
def test_nonsense_is_named_and_a_reload_mends_it(db, change):
    name, plan = store(db, NETWORK)
    edit(db, name, change)
    assert_refused(NONSENSE[change], lambda: db.fail(name, "c2"), lambda: db.stored_plan(name))
    assert_refused(NONSENSE[change], lambda: db.plan(name), lambda: db.network(name), error=InputError)
    (problem,) = pasted_problems(db, name)
    assert "no longer fits" in problem
    replaced = db.load(plan.network)
    assert (replaced.stale, replaced.down) == (True, 2)
    assert db.network(name) == plan.network


def test_a_stale_plan_still_records_failures_and_steers_round_them(db):
    name, plan = store(db, NETWORK)
    edit(db, name, f"{CHORD} SET l.capacity = 7 CREATE (a)-[:LINK {{id: 'new', capacity: 5}}]->(b)")
    with r3graph.connect() as newcomer:
        assert_refused(
            f"The `up` flags were recorded. Run `r3graph plan {name}`",
            lambda: newcomer.fail(name, "c1", "new"),
        )
    links = link_properties(db, name)
    assert (links["new"]["up"], links["c1+"]["up"], links["c1+"]["splits"]) == (False, False, [])
    assert db.query("history", name).max_utilization.isna()[0]
    edit(db, name, f"{CHORD} SET l.capacity = 104")
    edit(db, name, f"{LINKS} WHERE l.id = 'new' DELETE l")
    assert db.status(name).down == ("c1+", "c1-")
    assert_graph_holds(db, name, plan.fail("c1"))


def test_edits_that_no_plan_depends_on_leave_it_fitting(db):
    name, _ = store(db, NETWORK)
    edit(db, name, f"{CHORD} SET l.capacity = 104, l.cost = 3, l.note = 'leased', a.label = 'Oslo', a:Site")
    network = db.stored_plan(name).network
    assert (network.vertices[0].label, network.links[8].cost) == ("Oslo", 3)
    assert db.status(name).guaranteed


def test_a_flag_that_is_no_boolean_is_named_and_counts_as_down(db):
    name, _ = store(db, NETWORK)
    edit(db, name, f"{CHORD} SET l.up = 'false'")
    cause = "link 'c4+': `up` must be true or false, not 'false'"
    assert_refused(cause, lambda: db.status(name), lambda: db.plan(name), error=InputError)
    assert link_properties(db, name)["c4+"]["splits"] == []
    assert db.restore_all(name).down == ()


@pytest.mark.parametrize(
    "damage",
    [
        f"{CHORD} REMOVE l.base_splits",
        f"{CHORD} SET l.protects = ['nothing']",
        "MATCH (p:R3Plan {network: $network}) DELETE p",
        "MATCH (s:R3Snapshot {network: $network}) DELETE s",
    ],
)
def test_a_damaged_plan_is_refused_and_planning_mends_it(db, damage):
    name, plan = store(db, NETWORK)
    edit(db, name, damage)
    assert_refused("part of the plan was deleted or overwritten", lambda: db.stored_plan(name))
    db.plan(name)
    assert db.stored_plan(name).bound == pytest.approx(plan.bound)
