import csv
import io
import json
from dataclasses import replace

import pytest

import r3graph
from tests.support import case_file


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def fractions(rows):
    return {row["link"]: pytest.approx(float(row["fraction"])) for row in rows}


def test_the_plan_and_the_current_routing(cli, name, plan):
    plan("triangle")
    cli("fail", name, "c1")
    document = cli("export", name).json
    assert document == cli("export", name, "--json").json
    assert document["down"] == ["c1+", "c1-"]
    assert document["base"][0].keys() == {"origin", "destination", "link", "fraction"}
    assert "c1+" in fractions(document["base"])
    assert fractions(document["current"]) == {"c3+": 1, "c2-": 1}
    assert fractions(row for row in document["protection"] if row["protects"] == "c1+") == {
        "c3+": 1,
        "c2-": 1,
    }
    rows = rows_of(cli("export", name, "--format", "csv").out)
    for table in ("base", "protection", "current"):
        own = [row for row in rows if row["table"] == table]
        assert [{key: row[key] for key in document[table][0]} for row in own] == [
            {key: str(value) for key, value in row.items()} for row in document[table]
        ]


def test_tables_for_routers(cli, name, plan):
    plan("triangle")
    cli("fail", name, "c1")
    document = cli("export", name, "--routers").json
    assert "base" not in document
    path = {"protects": "c1+", "path": 1, "weight": 1, "links": ["c3+", "c2-"], "vertices": ["a", "c", "b"]}
    assert path in document["detours"]
    entry = {"vertex": "a", "destination": "b", "origin": None, "next_hop": "c", "link": "c3+", "weight": 1}
    assert [row for row in document["current_forwarding"] if row["vertex"] == "a"] == [entry]
    hops = cli("export", name, "--table", "detours", "--format", "csv").out.splitlines()
    assert hops[:3] == [
        "protects,path,weight,hop,link,vertex,next_hop",
        "c1+,1,1.0,1,c3+,a,c",
        "c1+,1,1.0,2,c2-,c,b",
    ]


def test_rounding_says_what_it_costs_and_stores_nothing(cli, name, plan):
    # Spread over 10, 4 and 6, the 5 units fill a quarter. On the circuit of 10 alone, half.
    plan("parallel-pair", "-F", 0)
    outcome = cli("export", name, "--table", "forwarding", "--table", "base", "--max-weight-sum", 1)
    expected = {"max_weight_sum": 1, "bound": 0.5, "unrounded_bound": 0.25, "current_utilization": 0.5}
    assert outcome.json["rounding"] == pytest.approx(expected)
    assert "certified bound is 0.5, 100.0% above the unrounded 0.25" in outcome.err
    assert fractions(row for row in outcome.json["base"] if row["origin"] == "a") == {"c1+": 1}
    assert cli("status", name, "--json").json["max_utilization"] == pytest.approx(0.25)
    rows = rows_of(cli("export", name, "--routers", "--max-weight-sum", 10, "--format", "csv").out)
    assert [row["weight"] for row in rows if row["table"] == "forwarding" and row["vertex"] == "a"] == list(
        "523"
    )


def test_files_take_their_format_from_their_name(cli, name, plan, tmp_path):
    plan("triangle")
    assert cli("export", name, "-o", tmp_path / "plan.json", "--json").json["output"] == str(
        tmp_path / "plan.json"
    )
    assert json.loads((tmp_path / "plan.json").read_text()) == cli("export", name).json
    cli("export", name, "-o", tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text() == cli("export", name, "--format", "csv").out


def test_a_refused_export_leaves_the_file(cli, name, plan, set_capacity, tmp_path):
    plan("triangle")
    set_capacity("c1+", 3)
    (tmp_path / "plan.json").write_text("yesterday's")
    cli("export", name, "-o", tmp_path / "plan.json", status=2)
    assert (tmp_path / "plan.json").read_text() == "yesterday's"


def test_the_network_is_saved_as_it_stands_in_the_graph(cli, name, plan, set_capacity, tmp_path):
    plan("maritime")
    network = r3graph.read(case_file("maritime"), name=name)
    first, *others = network.links
    set_capacity(first.id, 77)
    cli("export", name, "--format", "native", "-o", tmp_path / "saved.json")
    (tmp_path / "printed.json").write_text(cli("export", name, "--format", "native").out)
    edited = replace(network, links=[replace(first, capacity=77), *others])
    assert r3graph.read(tmp_path / "saved.json") == r3graph.read(tmp_path / "printed.json") == edited


def test_bypasses_come_with_a_plan_for_vertex_failures(cli, name, plan):
    plan("maritime")
    assert "bypass" not in cli("export", name).json
    assert cli("export", name, "--table", "bypass", "--format", "csv").out == "protects,merge,link,fraction\n"
    plan("maritime", "--vertex-failures")
    with r3graph.connect() as database:
        stored = database.stored_plan(name).bypass
    assert cli("export", name).json["bypass"] == stored.to_dict("records") != []
    rounded = cli("export", name, "--table", "bypass", "--max-weight-sum", 1).json["bypass"]
    assert {row["fraction"] for row in rounded} == {1}
    assert cli("export", name, "--routers").json["bypasses"][0].keys() >= {"merge", "links", "weight"}
    hops = cli("export", name, "--table", "bypasses", "--format", "csv").out
    assert hops.startswith("protects,merge,path,weight,hop,link,vertex,next_hop\n")


def test_scripts_for_linux(cli, name, plan, tmp_path):
    plan("triangle")
    document = cli("export", name, "--format", "linux", "-o", tmp_path / "lab", "--json").json
    assert document["files"] == {vertex: f"{vertex}.sh" for vertex in "abc"}
    assert document["rounding"]["bound"] == pytest.approx(document["bound"], rel=0.01)
    assert document["coverage"] == [
        {"unit": "circuit", "failures": 1, "held": 3, "not_held": [], "unchecked": 0}
    ]

    table = tmp_path / "addresses.csv"
    cli("export", name, "--table", "addresses", "-o", table)
    for_real = "export", name, "--format", "linux", "-o", tmp_path / "real", "--addresses", table
    assert "router 'a' has traffic, but no prefix" in cli(*for_real, status=2).err
    assert not (tmp_path / "real").exists()
    rows = [
        f"{row['router']},{row['link']},eth{number},192.0.2.{number},"
        if row["link"]
        else f"{row['router']},,,,198.51.100.{8 * number}/29"
        for number, row in enumerate(rows_of(table.read_text()))
    ]
    table.write_text("\n".join(["router,link,interface,neighbour,prefix", *rows]))
    cli("fail", name, "c2")
    printed = cli(*for_real).out
    assert "the tables do without circuit c2" in printed
    assert "--vertex-failures" in printed
    assert "via 192.0.2.1 dev eth1" in (tmp_path / "real" / "a.sh").read_text()


def test_the_internet_is_a_hub_that_must_exist(cli, name, tmp_path):
    network = r3graph.read(case_file("triangle"))
    vertices = [replace(vertex, gateway=vertex.id != "a") for vertex in network.vertices]
    r3graph.save(replace(network, vertices=vertices, demands=()), tmp_path / "mesh.json")
    cli("plan", tmp_path / "mesh.json", "--name", name, "--demand-model", "internet")
    assert "'Internet' must exist" in cli("export", name, "--format", "linux", "-o", tmp_path).out
    assert "nexthop encap" in (tmp_path / "Internet.sh").read_text()
