"""What keeps commands quick where a network has many vertices, and every pair of them a demand."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import r3graph
from r3graph import Demand, Matrix
from r3graph.store import inspection, named_queries
from r3graph.store.driver.client import Transaction
from r3graph.store.driver.cypher_files import FOLDER, operator_queries, statement
from tests.store.helpers import LINKS, edit, renamed, ring, set_up, store

SIZE = 160
# They cannot be profiled.
ADMINISTRATIVE = {
    "store/server/constraint",
    "store/server/index",
    "store/server/transactions",
    "store/server/terminate",
}


def operators(step):
    yield step
    for child in step.get("children", ()):
        yield from operators(child)


@pytest.mark.slow
def test_no_statement_joins_the_vertices_with_each_other(db, monkeypatch):
    """Every file is profiled with the parameters that it really gets."""
    profiles = {}

    def profiled(tx, name, /, **parameters):
        prefix = "" if name in ADMINISTRATIVE else "PROFILE "
        result = tx._transaction.run(prefix + statement(name), {"network": tx.network, **parameters})
        table = list(result.keys()), [list(record.values()) for record in result]
        profiles.setdefault(name, []).extend(operators(result.consume().profile or {}))
        return table

    network = renamed(ring(SIZE, chords=[(0, 80), (0, 1)]))
    name = network.name
    db.load(network)
    # Without fresh statistics, Neo4j would plan for the small graphs of other tests.
    db.cypher("CALL db.prepareForReplanning()", write=True)
    monkeypatch.setattr(Transaction, "table", profiled)
    monkeypatch.setattr(named_queries, "MANY_VERTICES", 10 * SIZE)
    db.load(replace(network, demands=[*network.demands, Demand("v0", "v1", 1)]))
    db.plan(name, 0, gap=0.9)
    db.fail(name, "v7")
    given = {"link": "c8+", "circuit": "c40", "vertex": "v3", "origin": "v1", "destination": "v90"}
    for query in operator_queries():
        db.query(query.name, name, **{key: given[key] for key in query.parameters if key in given})
    db.stored_plan(name)
    db.network(name)
    db.networks()
    db.delete(name)

    files = {path.relative_to(FOLDER).with_suffix("").as_posix() for path in FOLDER.rglob("*.cypher")}
    assert files - ADMINISTRATIVE <= profiles.keys()
    # A product with the one row of a network's own node is harmless.
    faults = {
        (file, step["operatorType"], step["rows"])
        for file, steps in profiles.items()
        for step in steps
        if step.get("operatorType", "").startswith(("CartesianProduct", "Expand(Into)"))
        and step["rows"] > SIZE
    }
    assert faults == set()


def test_a_reload_rewrites_the_demands_that_stay(db):
    first = renamed(ring(4, matrices=[Matrix("night", [Demand("v0", "v1", 1)] * 2)]))
    db.load(first)
    edit(db, first.name, "MATCH (:Vertex {network: $network})-[d:DEMAND]->() SET d.note = 'mine'")
    all_of_them = (
        "MATCH (:Vertex {network: $network})-[d:DEMAND]->() RETURN elementId(d) AS key, d.note AS note"
    )
    before = edit(db, first.name, all_of_them)
    demands = [replace(demand, volume=7.0) for demand in first.demands[:2:-1]]
    second = replace(first, demands=demands, matrices=[Matrix("day", demands[:2]), *first.matrices])
    db.load(second)
    after = edit(db, first.name, all_of_them)
    assert set(after.key) < set(before.key)
    assert set(after.note) == {None}
    assert db.network(first.name) == second


@pytest.mark.slow
def test_the_ways_of_large_networks_give_the_same_answers(db, monkeypatch):
    night = Matrix("night", [Demand("v0", "v3", 90.0)])
    for matrices in ([], [night]):
        name, plan = store(db, ring(6, chords=[(0, 3), (1, 4)], matrices=matrices))
        set_up(db, name, "c1", False)
        links = "c0+", "c1+", "v3->v0"
        expected = [db.query("crossing", name, link=link) for link in links]
        what_if = db.query("what-if", name, circuit="c6")
        with monkeypatch.context() as patch, r3graph.connect() as newcomer:
            for module in (inspection, named_queries):
                patch.setattr(module, "MANY_VERTICES", 1)
            for link, rows in zip(links, expected, strict=True):
                found = newcomer.query("crossing", name, link=link)
                assert found.traffic.is_monotonic_decreasing
                found, rows = (
                    each.set_index(["origin", "destination"]).sort_index() for each in (found, rows)
                )
                assert list(found.index) == list(rows.index)
                np.testing.assert_allclose(found.to_numpy(float), rows.to_numpy(float))
            for circuit in ("c6", "v0 - v3"):
                assert newcomer.query("what-if", name, circuit=circuit).equals(what_if)
            assert newcomer.stored_plan(name).network == plan.network
            edit(db, name, f"{LINKS} SET l.capacity = 3")
            with pytest.raises(r3graph.StalePlanError):
                newcomer.stored_plan(name)
            with pytest.raises(r3graph.StalePlanError):
                newcomer.query("crossing", name, link="c0+")
            with pytest.raises(r3graph.StalePlanError):
                newcomer.query("busiest", name)


@pytest.mark.slow
def test_short_commands_import_no_more_than_they_need(db):
    name, _ = store(db, "triangle")
    script = """
import sys
from r3graph.cli.main import main
name = sys.argv[1]
for words in ["status", name], ["fail", name, "c1"], ["query", "busiest", name], ["list"]:
    assert main(words) == 0
print(sorted({"ortools", "pandas", "networkx"} & sys.modules.keys()))
"""
    assert subprocess.check_output([sys.executable, "-c", script, name], text=True).endswith("\n[]\n")
