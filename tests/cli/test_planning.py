"""load, plan, list and delete, against the real server."""

import json
import re
import shlex
import signal

import pytest

from r3graph.cli.terminal import Terminal
from r3graph.planning import planner
from tests.support import case_file


def test_load_counts_and_says_what_it_replaces(cli, name):
    first = cli("load", case_file("triangle"), "--name", name, "--json").json
    expected = {"network": name, "vertices": 3, "links": 6, "circuits": 3, "groups": 0, "demands": 1}
    assert (expected | {"replaced": None}).items() <= first.items()
    cli("plan", name)
    cli("fail", name, "c1")
    again = cli("load", case_file("parallel-pair"), "--name", name).out
    assert again.startswith(f"Loaded {name} (native JSON): 2 vertices, 6 links in 3 circuits, 2 demands.")
    assert (
        "replaces the stored network of that name: 3 vertices, 6 links (2 down), 1 demand and its plan"
        in again
    )


def test_a_bad_file_or_option_replaces_nothing(cli, name, plan, tmp_path):
    plan("triangle")
    broken = json.loads(case_file("triangle").read_text())
    broken["links"][2]["capacity"] = 0
    (tmp_path / "broken.json").write_text(json.dumps(broken))
    assert re.search(
        r"broken\.json.*c2\+", cli("plan", tmp_path / "broken.json", "--name", name, status=2).err, re.S
    )
    plan("relay", "--model", "paper", "--unit", "srlg", status=2)
    assert cli("export", name).json["bound"] == pytest.approx(0.4)


def test_the_plans_document(plan, name):
    # 4 units from a to b: with one circuit down they all take the other way, of capacity 10.
    document = plan("triangle", "--json").json
    expected = {"network": name, "model": "tight", "unit": "circuit", "failures": 1, "congestion_free": True}
    assert (
        expected | {"unprotected": [], "unreachable": [], "stopped": "optimal"}
    ).items() <= document.items()
    assert [document[key] for key in ("bound", "lower_bound", "headroom")] == pytest.approx(
        [0.4, 0.4, 2.5], rel=1e-5
    )
    assert document["seconds"].keys() == {"index_sets", "solve", "write"}
    assert document["size"]["full"] == 9 * 6 + 2 * 36 + 6 + 1


def test_the_verdict_comes_first(plan, name):
    lines = plan("triangle").out.splitlines()
    assert lines[0] == f"{name} is congestion-free with any 1 circuit down."
    assert "factor of 2.5" in lines[2]
    assert re.fullmatch(r"  Bottleneck +link c\d[+-] \(. -> .\), with .* down", lines[3])
    assert lines[4].endswith("every link has a detour")


def test_a_bound_above_one_is_a_verdict_and_no_error(plan, name):
    out = plan("relay").out
    assert out.startswith(
        f"{name} is NOT certified congestion-free with any 1 circuit down: utilization may reach 120"
    )
    assert "with 83.3% of the demand" in out


def test_what_cannot_be_protected_or_reached_is_named(plan):
    document, out = plan("one-way", "--json").json, plan("one-way").out
    assert "unless that cuts the network" in out.splitlines()[0]
    assert document["unprotected"][0] in out
    assert len(document["unreachable"]) == 2
    assert all(f"{origin} -> {destination}" in out for origin, destination in document["unreachable"])


def test_the_papers_model_shows_its_raw_bound_and_the_evaluation(plan):
    document = plan("parallel-pair", "--model", "paper", "--json").json
    assert (document["unit"], document["headroom"], document["congestion_free"]) == ("link", None, False)
    assert document["bound"] == pytest.approx(1.25)
    out = plan("parallel-pair", "--model", "paper").out
    assert re.search(r"Raw μ +1\.25 .*promises nothing", out)
    assert re.search(rf"Evaluated +{document['evaluated_load']:.4g}", out)


def test_an_infeasible_plan_exits_with_one(plan):
    assert "largest F that can be certified is 2" in plan("ducts", "-F", 3, status=1).err


def test_a_real_network_is_planned_and_a_failure_shown_in_one_command(cli, name):
    out = cli("plan", "topohub:sndlib/polska", "--name", name, "--show-failure").out
    assert re.search(r"Assumed .*capacit", out)
    assert re.search(r"Detour +of link .*\n +[\d.]+% +\w+ -> ", out)
    assert cli("status", name, "--json").json["down"] == []
    shown = cli("plan", name, "--show-failure", "--json").json["failure"]
    _, *suggested = shlex.split(out.rpartition("graph: ")[2])
    happened = cli(*suggested, "--json").json
    assert (happened["down"], happened["guaranteed"]) == (shown["down"], True)
    assert happened["loads"] == pytest.approx(shown["loads"])


def test_a_network_with_no_detours_has_no_failure_to_show(cli, name, tmp_path):
    line = {
        "vertices": [{"id": "a"}, {"id": "b"}],
        "links": [{"id": "l", "source": "a", "target": "b", "capacity": 2}],
        "demands": [{"source": "a", "target": "b", "volume": 1}],
    }
    (tmp_path / "line.json").write_text(json.dumps(line))
    assert "no failure to show" in cli("plan", tmp_path / "line.json", "--name", name, "--show-failure").out
    assert cli("plan", name, "--show-failure", "--json").json["failure"] is None


def test_ctrl_c_stores_the_best_plan_so_far(cli, name, monkeypatch, request):
    # A shell starts background jobs with Ctrl-C ignored.
    former = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, former))
    optimum = cli("plan", "example:wireless", "--name", name, "--json").json["bound"]
    show, pressed = Terminal.progress, []

    def press_ctrl_c_once(terminal, event):
        show(terminal, event)
        if event.bound is not None and not pressed:
            pressed.append(event)
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Terminal, "progress", press_ctrl_c_once)
    outcome = cli("plan", name, "--json")
    assert re.search(r"bound [\d.]+, lower bound [\d.]+", outcome.err)
    assert outcome.json["stopped"] == "interrupted"
    assert outcome.json["lower_bound"] <= optimum * (1 + 1e-6) <= outcome.json["bound"] * (1 + 1e-5)
    assert cli("export", name, "--table", "protection").json["bound"] == outcome.json["bound"]


def test_the_gap_and_the_time_limit_reach_the_solver(plan, monkeypatch):
    solve, asked = planner.solve, []

    def noting(network, sets, settings, **options):
        asked.append((settings.gap, settings.time_limit))
        return solve(network, sets, settings, **options)

    monkeypatch.setattr("r3graph.store.plan_publishing.solve", noting)
    outcome = plan("maritime", "--gap", "60%", "--time-limit", 90, "--json", "--quiet")
    assert asked == [(0.6, 90)]
    assert outcome.json["gap"] <= 0.6
    assert "lower bound" not in outcome.err


def test_a_time_limit_too_short_for_any_plan_keeps_the_stored_one(cli, name, plan):
    plan("maritime")
    assert "time limit" in cli("plan", name, "-F", 2, "--time-limit", "1e-9", status=3).err
    assert cli("export", name).json["failures"] == 1


def test_list_and_delete(cli, name, set_capacity):
    def listed():
        return re.search(rf"^{name} +3 +6 +1 +0 +(\w+)$", cli("list").out, re.M)[1]

    cli("load", case_file("triangle"), "--name", name)
    assert listed() == "none"
    cli("plan", name)
    assert listed() == "fits"
    set_capacity("c1+", 20)
    assert listed() == "stale"
    assert cli("delete", name).out == f"Deleted {name}.\n"
    assert name not in [network["name"] for network in cli("list", "--json").json]
    assert "there is no network" in cli("delete", name, status=2).err


def test_a_wrong_password_exits_with_three(cli, name, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("NEO4J_PASSWORD", "not-the-password")
        refusal = cli("list", status=3).err
    assert "NEO4J_PASSWORD" in refusal
    assert "not-the-password" not in refusal


def test_planning_again_says_which_options_were_dropped(cli, name, plan):
    assert plan("ducts", "--unit", "srlg", "--json").json["changed"] is None
    assert re.search("Changed +--unit was srlg and is now circuit", cli("plan", name).out.splitlines()[1])


@pytest.mark.slow
def test_the_analyses_keep_the_routes_as_planned(cli, name, plan):
    planned = plan("geant2009", "--keep-routes", "--json").json
    assert planned["keep_routes"] and not planned["proved_by_counters"]
    kept, free = (
        cli("explain", name, *flag, "--max-failures", 1, "--json").json for flag in ([], ["--no-keep-routes"])
    )
    assert (kept["keep_routes"], kept["bound"]) == (True, planned["bound"])
    assert not free["keep_routes"] and free["bound"] < kept["bound"]
    assert "--keep-routes was on and is now off" in cli("plan", name).out
