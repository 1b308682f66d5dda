"""Native files and graphs that a release stored open whole, and can be operated on."""

from dataclasses import replace

import pytest

import r3graph
from tests.release import graph_copy, surface
from tests.release.conftest import RELEASES, pinned

GRAPHS = [path for release in RELEASES for path in sorted((release / "graphs").iterdir())]


def assert_holds(value, written):
    """Everything that is written in a native file is in the network."""
    if isinstance(written, dict):
        for key, member in written.items():
            assert_holds(getattr(value, key), member)
    elif isinstance(written, list):
        for pair in zip(value, written, strict=True):
            assert_holds(*pair)
    else:
        assert value == written


def assert_same_rows(frame, released):
    """In any order, and with any new columns."""

    def in_order(rows):
        return sorted(rows, key=lambda row: [cell for cell in row.values() if isinstance(cell, str)])

    found = surface.rows(frame[list(released[0])] if released else frame)
    assert in_order(found) == [pytest.approx(row, abs=1e-9) for row in in_order(released)]


@pytest.fixture(params=GRAPHS, ids=lambda path: f"{path.parent.parent.name}-{path.stem}")
def graph(request, name):
    """What the release stored, and its answers. The graph is now in Neo4j, under `name`."""
    graph = pinned(request.param) | {"release": request.param.parent.parent}
    graph_copy.load(graph, name)
    return graph


@pytest.fixture(scope="module")
def db(neo4j_server):
    with r3graph.connect() as database:
        yield database


def test_a_native_file_opens_whole_and_survives_saving(release, tmp_path):
    network, written = r3graph.read(release / "network.json"), pinned(release / "network.json")
    del written["version"]
    assert_holds(network, written)
    r3graph.save(network, tmp_path / "again.json")
    assert r3graph.read(tmp_path / "again.json") == network


def test_a_graph_opens_whole(db, name, graph):
    network = r3graph.read(graph["release"] / "network.json")
    matrices = [matrix for matrix in network.matrices if matrix.id in graph["matrices"]]
    assert db.network(name) == replace(network, name=name, matrices=matrices)
    [listed] = [each for each in db.networks() if each.name == name]
    assert (listed.planned, listed.stale, listed.down) == (True, False, len(graph["state"]["down"]))

    plan, state = db.stored_plan(name), db.status(name)
    assert_holds(plan, graph["plan"])
    for table, rows in graph["tables"].items():
        assert_same_rows(getattr(plan, table), rows)
    assert_holds(state, graph["state"])
    # Past the guarantee, a later release may find a better routing.
    if state.guaranteed:
        assert dict(state.loads) == pytest.approx(graph["loads"], abs=1e-9)


def test_a_graph_gives_the_same_answers(db, name, graph):
    for query, asked in pinned(graph["release"] / "commands.json")["queries"].items():
        answer = db.query(query, name, **asked["parameters"])
        if graph["state"]["guaranteed"] or query in ("detour", "unprotected", "cut-off", "history"):
            assert_same_rows(answer, graph["queries"][query])


def test_a_graph_can_be_operated_on(db, name, graph):
    absent, before = graph["plan"]["absent"], graph["queries"]["history"]
    db.restore_all(name)
    at_rest = db.fail(name, *absent) if absent else db.status(name)
    assert dict(at_rest.loads) == pytest.approx(graph["loads_at_rest"], abs=1e-9)

    failed = db.fail(name, "link:cd+")
    assert failed.lost == 0 == failed.loads["cd+"]
    assert failed.loads == pytest.approx(db.stored_plan(name).fail(*absent, "cd+").loads)
    db.restore(name, "link:cd+")

    asked = {key: graph["plan"][key] for key in ("failures", "unit", "model")}
    asked |= {key: getattr(db.stored_plan(name), key) for key in ("vertex_failures", "limit")}
    assert db.plan(name, **asked).bound == pytest.approx(graph["plan"]["bound"], rel=1e-3)
    history = db.query("history", name)
    assert_same_rows(history[history.number <= len(before)], before)
    assert list(history.sort_values("number").event[-3:]) == ["fail", "restore", "plan"]

    db.delete(name)
    assert graph_copy.remove(name) == 0


def test_an_edit_of_a_graph_is_noticed(db, name, graph):
    edit = "MATCH (:Vertex {network: $name})-[l:LINK {id: 'cd+'}]->() SET l.capacity = 1"
    db.cypher(edit, {"name": name}, write=True)
    with pytest.raises(r3graph.StalePlanError, match=r"cd\+"):
        db.stored_plan(name)
