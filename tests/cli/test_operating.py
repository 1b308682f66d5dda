"""fail, restore, status, verify, query and cypher, against the real server."""

import csv
import io
import json
import re
import sys

import pytest

from tests.support import case_file

HOSTILE = "\x1b]0;owned\x07\r\n=1+1"


def test_fail_and_restore(cli, name, plan):
    plan("triangle")
    before = cli("status", name, "--json").json
    state = cli("fail", name, "--json", "c1").json
    assert (state["down"], state["guaranteed"], state["lost"]) == (["c1+", "c1-"], True, 0)
    assert state["loads"] == pytest.approx({"c1+": 0, "c1-": 0, "c2+": 0, "c2-": 4, "c3+": 4, "c3-": 0})
    assert state["max_utilization"] == pytest.approx(0.4)
    assert cli("status", name, "--json").json == state
    assert re.search(r"within the plan's bound.*100\.0%  a -> c -> b", cli("status", name).out, re.S)
    assert cli("restore", name, "c1", "--json").json == before


def test_a_cut_says_what_is_lost(cli, name, plan):
    plan("triangle")
    out = cli("fail", name, "vertex:b").out
    assert re.search(
        r"OUTSIDE the guarantee.*LOST.*a vertex is down.*router b.*4 in 1 demand.*a -> b", out, re.S
    )
    assert cli("status", name, "--json").json["dropped"] == [{"source": "a", "target": "b", "volume": 4}]
    assert cli("restore", name, "--all", "--json").json["down"] == []


def test_an_overload_within_the_bound_is_called_one(cli, name, plan):
    plan("relay")
    worst = cli("verify", name, "--json", status=1).json["worst_scenario"]
    out = cli("fail", name, *worst).out
    assert "120.0%, an OVERLOAD" in out.splitlines()[0]
    assert re.search(r"radio \S+ .* 120\.0%", out)


def test_one_unknown_id_fails_nothing(cli, name, plan):
    plan("triangle")
    assert "'c9'" in cli("fail", name, "c1", "c9", status=2).err
    assert cli("status", name, "--json").json["down"] == []


def test_a_network_without_a_plan_says_how_to_get_one(cli, name):
    cli("load", case_file("triangle"), "--name", name)
    for command in ("status", "verify", "export"):
        assert f"r3graph plan {name}" in cli(command, name, status=2).err


def test_after_an_edit_no_command_gives_a_stale_answer(cli, name, plan, set_capacity):
    plan("triangle")
    set_capacity("c3+", 5)
    for words in (["fail", name, "c2"], ["status", name]):
        expected = {"stale": True, "guaranteed": False, "down": ["c2+", "c2-"], "max_utilization": None}
        assert expected.items() <= cli(*words, "--json").json.items()
    assert re.search(r"no longer fits.*'c3\+' went from 10 to 5.*c2\+", cli("status", name).out, re.S)
    for words in (["verify", name], ["export", name], ["query", "busiest", name]):
        assert "no longer fits" in cli(*words, status=2).err
    cli("restore", name, "--all")
    assert cli("plan", name, "--json").json["bound"] == pytest.approx(0.8)


def test_an_edit_into_nonsense_names_the_element(cli, name, plan, set_capacity):
    plan("triangle")
    set_capacity("c3+", None)
    assert "link 'c3+': the capacity is missing" in cli("status", name).out
    assert "link 'c3+': the capacity is missing" in cli("plan", name, status=2).err


def test_verify_passes_as_planned_and_counts_cuts(cli, name, plan):
    plan("triangle")
    found = cli("verify", name, "--json").json
    assert (found["scenarios"], found["covered"], found["passed"]) == (4, 4, True)
    assert found["worst_utilization"] == pytest.approx(0.4)
    # Any two circuits of a triangle cut a vertex off.
    assert "all 7: 4 covered, 3 cuts" in cli("verify", name, "-F", 2).out
    assert cli("verify", name, "--unit", "link", "--json").json["scenarios"] == 7


def test_verify_exits_with_one_on_overload(cli, name, plan):
    plan("relay")
    out = cli("verify", name, status=1).out
    assert out.startswith(f"{name} FAILS with any 1 circuit down: there is overload, to 120.0%.")
    assert re.search(r"Worst +120\.0% on radio", out)


def test_a_sample_is_never_called_a_proof(cli, name, plan):
    plan("maritime")
    words = "verify", name, "--sample", 3, "--seed", 7
    assert "A sample is no proof" in cli(*words).out.splitlines()[0]
    assert {"sampled": True, "seed": 7, "scenarios": 3}.items() <= cli(*words, "--json").json.items()


def test_too_many_scenarios_need_a_choice(cli, name, plan, monkeypatch):
    plan("triangle")
    monkeypatch.setattr("r3graph.failures.verification.MAX_SCENARIOS", 3)
    assert re.search("--exhaustive.*--sample", cli("verify", name, status=2).err)
    assert cli("verify", name, "--exhaustive", "--json").json["scenarios"] == 4


def test_a_query_as_a_table_json_and_csv(cli, name, plan):
    plan("triangle")
    words = "query", "detour", name, "--param", "link=c1+"
    rows = cli(*words, "--json").json
    assert {row["link"] for row in rows} == {"c3+", "c2-"}
    assert [row["link"] for row in csv.DictReader(io.StringIO(cli(*words, "--csv").out))] == [
        row["link"] for row in rows
    ]
    assert cli(*words).out.splitlines()[0].split() == list(rows[0])
    assert cli("query", "cut-off", name).out == "No rows.\n"


def test_cypher_only_reads_without_the_flag(cli, name, plan):
    plan("triangle")
    query = "MATCH (v:Vertex {network: $n, id: 'a'}) SET v.note = 'x'"
    assert "--write" in cli("cypher", query, "--param", f"n={name}", status=2).err
    notes = "MATCH (v:Vertex {network: $n}) RETURN count(v.note) AS notes"
    assert cli("cypher", notes, "--param", f"n={name}", "--json").json == [{"notes": 0}]
    cli("cypher", query, "--param", f"n={name}", "--write")
    assert cli("cypher", notes, "--param", f"n={name}", "--json").json == [{"notes": 1}]


def test_cypher_from_standard_input_keeps_text_as_text(cli, neo4j_server, monkeypatch):
    query = "\ufeffRETURN $a AS a, $b AS b, $c AS c, 0.0 / 0 AS d, date('2020-02-29') AS é"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(query.encode())))
    rows = cli("cypher", "--param", "a=007", "--param", "b:=[1, 2]", "--param", "c=' x:=1", "--json").json
    assert rows == [{"a": "007", "b": [1, 2], "c": "' x:=1", "d": None, "é": "2020-02-29"}]


def test_a_number_that_was_sent_as_text_gets_a_hint(cli, neo4j_server):
    assert "--param n:=1" in cli("cypher", "RETURN 1 LIMIT $n", "--param", "n=1", status=2).err
    assert (
        "--param n:=1" in cli("cypher", "UNWIND [2] AS x WITH x WHERE x > $n RETURN x", "--param", "n=1").err
    )


def test_names_cannot_command_the_terminal_or_a_spreadsheet(cli, name, tmp_path):
    text = case_file("triangle").read_text().replace('"c"', json.dumps(HOSTILE)).replace('"c1', '"-=c1')
    (tmp_path / "hostile.json").write_text(text)
    outcomes = [
        cli("plan", tmp_path / "hostile.json", "--name", name, "--show-failure"),
        cli("fail", name, "--", "-=c1"),
        cli("query", "busiest", name),
        cli("export", name, "--routers"),
        cli("fail", name, HOSTILE + "?", status=2),
    ]
    for outcome in outcomes:
        assert "owned" in outcome.out + outcome.err
        assert not re.search("[\x00-\x09\x0b-\x1f]|^=", outcome.out + outcome.err, re.M)
    cells = {
        cell for row in csv.reader(io.StringIO(cli("export", name, "--format", "csv").out)) for cell in row
    }
    assert "'-=c1+" in cells
    assert not any(cell.startswith(("-", "=")) for cell in cells)


def test_an_edit_says_what_it_changed(cli, plan, name):
    plan("triangle")
    edit = "MATCH (:Vertex {network: $n})-[l:LINK {circuit: $c}]->() SET l.cost = 2"
    said = [
        cli("cypher", edit, "--write", "--param", f"n={name}", "--param", f"c={c}").out for c in ("c1", "c9")
    ]
    assert said == ["Done: properties set 2.\n", "Done: nothing was changed.\n"]


def test_verify_each_as_text_json_and_csv(cli, name, plan):
    plan("ducts", "--unit", "srlg")
    rows = cli("verify", name, "--each", "--json").json["each"]
    cut = next(row for row in rows if row["scenario"] == ["circuit:c7"])
    assert (cut["down"], cut["lost"]) == (["c7+", "c7-"], cli("fail", name, "c7", "--json").json["lost"])
    assert ["vertex:c"] in [row["scenario"] for row in rows]
    table = list(csv.DictReader(io.StringIO(cli("verify", name, "--each", "--csv").out)))
    assert [float(row["lost"]) for row in table] == [row["lost"] for row in rows]
    assert re.search(r"router c +[\d.]+% .* new tables", cli("verify", name, "--each").out)
    assert "cannot be used together" in cli("verify", name, "--csv", "--json", status=2).err


def test_a_vertex_plan_is_verified_and_survives_a_dead_router(cli, name, plan):
    bound = plan("maritime", "--vertex-failures", "--json").json["bound"]
    found = cli("verify", name, "--unit", "vertex", "--json").json
    assert (found["passed"], found["rerouted"]) == (True, 0)
    state = cli("fail", name, "vertex:satellite", "--json").json
    assert (state["guaranteed"], state["bound_holds"], state["failures_left"]) == (True, True, 0)
    assert state["max_utilization"] <= found["worst_utilization"] <= bound


def test_status_says_what_is_covered_and_what_the_plan_does_not_use(cli, name, plan):
    plan("maritime", "-F", 2)
    assert re.search("Covered +1 more circuit may fail", cli("fail", name, "c1").out)
    state = cli("restore", name, "--all", "--json").json
    assert (state["failures_left"], state["asked_failures"], state["full_protection"]) == (2, 2, True)
    cli("fail", name, "c1")
    cli("plan", name, "-F", 2)
    assert re.search("Unused +circuit c1", cli("restore", name, "c1").out)


def test_a_stale_plan_is_judged_on_the_new_rates(cli, name, plan, set_capacity):
    plan("triangle")
    cli("fail", name, "c1")
    set_capacity("c3+", 2)
    assert cli("status", name, "--json").json["standing_max_utilization"] == pytest.approx(2)
    assert "200.0% OVERLOADED" in cli("status", name).out.splitlines()[0]
