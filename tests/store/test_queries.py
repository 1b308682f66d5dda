"""Each operator's query against Python's answer, by name and pasted."""

import re
import subprocess
import sys
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from r3graph import Demand, InputError, Matrix
from r3graph.failures.engine.detours_alone import DetoursAlone
from r3graph.store.driver.cypher_files import FOLDER, operator_queries, operator_query, statement
from r3graph.store.graph.history import KEPT_EVENTS
from tests.failures.outcomes import outcomes_of
from tests.store.helpers import case, edit, networks, ring, set_up, some_links, store
from tests.support import ROOT

READ_THE_PLAN = [query for query in operator_queries() if query.name != "history"]
TRIANGLE = {"origin": "a", "destination": "b", "link": "c1+", "vertex": "a", "circuit": "c1"}


def keyed(frame, keys, column):
    frame = frame[frame[column] > 0]
    assert not frame.duplicated(keys).any()
    return dict(zip(frame[keys].itertuples(index=False, name=None), frame[column], strict=True))


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-12)


def check_route(db, name, plan, state, demand):
    rows = db.query("route", name, origin=demand.source, destination=demand.target)
    for column, frame in (("fraction", state.current), ("planned_fraction", plan.base)):
        pair = frame[(frame.origin == demand.source) & (frame.destination == demand.target)]
        assert keyed(rows, ["link"], column) == close(keyed(pair, ["link"], "fraction"))


def check_link(db, name, plan, state, link):
    arrays = plan.network.arrays
    detour = plan.scheme.detours.toarray()[arrays.link_number[link.id]]
    rows = db.query("detour", name, link=link.id)
    assert keyed(rows, ["link"], "fraction") == close(
        {(arrays.link_ids[hop],): detour[hop] for hop in np.flatnonzero(detour)}
    )
    assert list(rows.up) == [hop not in state.down for hop in rows.link]

    rows, pairs = db.query("crossing", name, link=link.id), ["origin", "destination"]
    demanded = {(demand.source, demand.target) for demand in plan.network.demands if demand.volume}
    on_link = keyed(state.current[state.current.link == link.id], pairs, "fraction")
    assert keyed(rows, pairs, "fraction") == close(
        {p: share for p, share in on_link.items() if p in demanded}
    )
    assert rows.traffic.sum() == close(state.loads[link.id])

    rows = db.query("next-hops", name, vertex=link.source).fillna({"origin": ""})
    ids = (*arrays.vertex_ids, "")
    for column, routing in (("split", state.routing), ("planned_split", plan.scheme.routing)):
        assert keyed(rows, ["origin", "destination", "link"], column) == close(
            {
                (ids[routing.origins[row]], ids[routing.destinations[row]], arrays.link_ids[hop]): split
                for (row, hop), split in np.ndenumerate(routing.splits)
                if split and plan.network.links[hop].source == link.source
            }
        )


def check_what_if(db, name, plan, state, *things):
    """Returns whether the query calls its answer complete."""
    rows, after = db.query("what-if", name, circuit=things), state.fail(*things)
    found = rows.set_index(["kind", "id"]).utilization
    found = np.array([found[plan.network.arrays.name_resource(resource)] for resource in range(len(rows))])
    if rows.complete[0]:
        assert after.routed_by == "plan"
        assert (after.resource_utilization <= found + 1e-9).all()
    if plan.scheme.bypasses is None or len(things) + len(state.down) == 1:
        scheme = replace(plan.scheme, network=replace(plan.network, matrices=()), exceptions=())
        replayed = outcomes_of(DetoursAlone(scheme), scheme, [after.down])
        (expected,), is_lossy = replayed.utilization, replayed.trapped[0] > 0
        if plan.scheme.bypasses is None:
            assert (rows.stranded[0] > 1e-9) == is_lossy
        if not is_lossy and not after.outage.vertices and not after.lost:
            assert found == close(expected)
    return bool(rows.complete[0])


def check_lists(db, name, plan, state):
    for by, column, frame in (("now", "utilization", state), ("worst", "worst_utilization", plan)):
        rows = db.query("busiest", name, by=by, limit=1000)
        assert keyed(rows, ["kind", "id"], column) == close(keyed(frame.utilization, ["kind", "id"], column))
        assert rows[column].is_monotonic_decreasing
    assert sorted(db.query("unprotected", name).link) == sorted(plan.unprotected)
    dropped = {(demand.source, demand.target): demand.volume for demand in state.dropped}
    assert keyed(db.query("cut-off", name), ["origin", "destination"], "volume") == close(dropped)


def check_all(db, name, plan, state, count):
    check_lists(db, name, plan, state)
    network = plan.network
    for demand in [demand for demand in network.demands if demand.volume][-count:]:
        check_route(db, name, plan, state, demand)
    for link in sorted(network.links, key=lambda link: -state.loads[link.id])[:count]:
        check_link(db, name, plan, state, link)
        check_what_if(db, name, plan, state, f"circuit:{link.circuit or link.id}")


@pytest.mark.parametrize(
    ("network", "options", "down"),
    [
        ("geant2009", {"failures": 2}, ["c7"]),
        ("maritime", {}, []),
        ("one-way", {}, []),
        ("hub-radios", {"model": "paper", "failures": 0}, ["c4+"]),
        ("parallel-pair", {"model": "paper"}, []),
        (ring(5, chords=[(0, 2)], matrices=[Matrix("night", [Demand("v0", "v3", 90.0)])]), {}, ["v4"]),
    ],
    ids=str,
)
def test_the_answers_are_python_s(db, network, options, down):
    name, plan = store(db, network, **options)
    check_all(db, name, plan, db.fail(name, *down), 3)


@settings(max_examples=15)
@given(st.data())
def test_the_answers_are_python_s_on_random_networks(db, data):
    name, plan = store(db, data.draw(networks()))
    state = db.fail(name, *(f"link:{link}" for link in data.draw(some_links(plan.network))))
    check_all(db, name, plan, state, 2)


def test_a_bridge_strands_its_load(db):
    name, plan = store(db, "ducts")
    bridge = next(link.circuit for link in plan.network.links if link.id in plan.unprotected)
    load = sum(plan.fail().loads[link] for link in plan.network.circuits[bridge])
    assert db.query("what-if", name, circuit=bridge).stranded[0] == close(load) != 0


@pytest.mark.parametrize("query", READ_THE_PLAN, ids=lambda query: query.name)
def test_a_pasted_query_is_read_only_and_gives_no_stale_answer(db, query):
    network = case("triangle")
    given = {key: TRIANGLE[key] for key in query.parameters if key in TRIANGLE}

    def paste():
        return db.cypher(query.text, {"network": network.name, **query.bind(given)})

    def assert_says(words):
        (row,) = paste().to_dict("records")
        assert words in row.pop("problem")
        assert set(row.values()) == {None}

    assert_says("no such network")
    db.load(network)
    assert_says("has no plan")
    db.plan(network.name)
    set_up(db, network.name, "c2", False)
    assert_says("not yet rerouted")
    named = db.query(query.name, network.name, **given)
    assert paste().drop(columns="problem").equals(named)
    edit(db, network.name, "MATCH (:Vertex {network: $network})-[d:DEMAND]->() SET d.volume = 5")
    assert_says("no longer fits")


def test_every_query_has_the_same_check_after_its_own_logic():
    check = re.search(r"// BEGIN CHECK.*// END CHECK", statement("store/check"), re.DOTALL)[0]
    assert [query.name for query in READ_THE_PLAN if " AS rows\n\n" + check not in query.text] == []
    subprocess.run([sys.executable, ROOT / "scripts" / "write_checks", "--verify"], check=True)


def test_every_file_is_commented_and_every_query_is_documented():
    assert [path for path in FOLDER.rglob("*.cypher") if not path.read_text("utf-8").startswith("// ")] == []
    manual = (ROOT / "docs" / "queries.md").read_text("utf-8")
    for query in operator_queries():
        assert set(re.findall(r"\$(\w+)", query.text)) == {"network", *query.parameters}
        (line,) = [line for line in manual.splitlines() if line.startswith(f"| `{query.name}` ")]
        assert all(f"`{parameter}`" in line for parameter in query.parameters)


def test_parameters_arrive_as_text(db):
    name, _ = store(db, "parallel-star")
    assert len(db.query("busiest", name, limit="3")) == 3
    assert set(db.query("next-hops", name, vertex=1).next_hop) == set("2345678")


@pytest.mark.parametrize(
    ("query", "parameters", "cause"),
    [
        ("../store/lock", {}, "there is no query '../store/lock': choose from busiest"),
        ("route", {"origin": "a"}, "needs the parameter 'destination'"),
        ("route", {"origin": "a", "destination": "q"}, "there is no vertex q"),
        ("route", {"origin": "b", "destination": "c"}, "no demand leads from b to c"),
        ("busiest", {"name": "x"}, "has no parameter 'name': it takes by, limit"),
        ("busiest", {"limit": "-1"}, "must be a whole number"),
        ("busiest", {"by": "size"}, "must be now or worst"),
        ("detour", {"link": "c1"}, "there is no link c1"),
        ("crossing", {"link": "c9+"}, "there is no link c9"),
        ("next-hops", {"vertex": "q"}, "there is no vertex q"),
        ("what-if", {"circuit": "c9"}, "there is no circuit c9"),
    ],
)
def test_bad_parameters_are_named(db, triangle, query, parameters, cause):
    with pytest.raises(InputError, match=cause):
        db.query(query, triangle, **parameters)


@pytest.fixture(scope="module")
def triangle(db):
    return store(db, "triangle")[0]


def test_the_history_tells_each_event_with_its_result(db):
    name, plan = store(db, ring(4))
    states = [plan.fail(), db.fail(name, "c0"), db.fail(name, "v2"), db.restore(name, "c0+")]
    db.fail(name, "v2")
    rows = db.query("history", name).iloc[::-1]
    assert list(zip(rows.number, rows.event, rows.detail, strict=True))[2:] == [
        (3, "fail", "link:c0+, link:c0-"),
        (4, "fail", "vertex:v2"),
        (5, "restore", "link:c0+"),
    ]
    assert Counter(rows.event[:2]) == {"load": 1, "plan": 1}
    assert list(rows.max_utilization[1:]) == [state.max_utilization for state in states]
    assert list(rows.lost[1:]) == [state.lost for state in states]
    assert list(rows.guaranteed[1:]) == [True, True, False, False]
    assert list(rows.bound.dropna()) == [plan.bound]
    assert rows.time.is_monotonic_increasing
    assert f"last {KEPT_EVENTS} events" in (ROOT / "docs" / "operations.md").read_text("utf-8")
    assert operator_query("history").parameters == {"limit": 50}
