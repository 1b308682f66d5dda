from dataclasses import replace

import pytest

import r3graph
from tests.analysis.helpers import build
from tests.support import case_file


def test_explain_tells_of_the_stored_plan(cli, plan, name):
    plan("ducts", "--unit", "srlg")
    document = cli("explain", name, "--json", "--max-failures", 2).json
    assert (document["network"], document["unit"], document["limits_status"]) == (name, "srlg", "complete")
    assert [row["bound"] for row in document["bounds"]] == pytest.approx([0.233333, 0.7, 1.4], rel=1e-4)
    assert document["headroom"] == pytest.approx(1 / 0.7)
    assert {row["id"] for row in document["demands"]} == {row["id"] for row in document["limits"]} != set()


def test_other_failures_leave_the_stored_plan_alone(cli, plan, name):
    plan("relay")
    outcome = cli("compare", name, "-F", 2, "--json")
    assert (outcome.json["failures"], outcome.json["bound"]) == (2, pytest.approx(2))
    assert "stays as it is" in outcome.err
    assert cli("compare", name, "--json").json["bound"] == pytest.approx(1.2)


@pytest.mark.parametrize("command", ["explain", "compare", "report"])
def test_a_missing_or_stale_plan_is_refused(cli, plan, name, set_capacity, command, tmp_path):
    words = [command, name, *(["-o", tmp_path / "out.html"] if command == "report" else [])]
    cli("load", case_file("triangle"), "--name", name)
    assert "r3graph plan" in cli(*words, status=2).err
    cli("plan", name)
    set_capacity("c1+", 3)
    assert "no longer fits" in cli(*words, status=2).err
    assert not list(tmp_path.iterdir())


def test_explain_speaks_of_a_source_in_plain_words(cli):
    words = " ".join(cli("explain", "example:wireless", "--top", 2, "--max-failures", 1).out.split())
    assert words.startswith("wireless is congestion-free")
    for phrase in (
        "link c30+ (air-4 -> air-5) circuit c12",
        "the largest D is",
        "more: see --top",
        "stand-in",
    ):
        assert phrase in words


@pytest.mark.parametrize(
    ("case", "failures", "phrase"),
    [
        (
            "parallel-pair",
            1,
            "peaks at 50.0%, better than shortest paths at 83.3%. No routing can do better.",
        ),
        ("triangle", 1, "both peak at 40.0%"),
        ("maritime", 2, "worse than shortest paths"),
    ],
)
def test_compare_says_who_wins(cli, case, failures, phrase):
    assert phrase in " ".join(cli("compare", case_file(case), "-F", failures).out.split())


def test_workers_give_the_same_comparison(cli):
    def figures(*options):
        schemes = cli("compare", case_file("maritime"), "-F", 2, "--json", *options).json["schemes"]
        return [row["worst_utilization"] for row in schemes]

    assert figures("--workers", 2) == pytest.approx(figures())


def test_upgrade_follows_the_stored_plan_and_saves_what_it_proved(cli, plan, name, set_capacity, tmp_path):
    # With two of the circuits of 10, 4 and 6 down, 5 units are on one: each needs 5 / 0.5 = 10.
    plan("parallel-pair", "-F", 2)
    document = cli("upgrade", name, "--target", "50%", "--json", "-o", tmp_path / "wider.json").json
    assert {row["id"]: row["added"] for row in document["additions"]} == pytest.approx({"c2": 6, "c3": 4})
    assert (document["failures"], document["bound"]) == (2, pytest.approx(0.5))
    assert r3graph.plan(r3graph.read(tmp_path / "wider.json"), 2).bound == pytest.approx(0.5)
    assert cli("explain", name, "--json").json["bound"] == pytest.approx(1.25)
    set_capacity("c2+", 5)
    assert f"r3graph plan {name} --failures 2`" in cli("status", name).out
    assert cli("upgrade", name, "--target", 0.5, "--json").json["failures"] == 2


def test_upgrade_speaks_of_a_source_in_plain_words(cli):
    words = ["upgrade", case_file("parallel-pair"), "-F", 2, "--target"]
    out = cli(*words, 0.5, "--module", "5M").out
    assert out.startswith("With 2 additions at an assumed cost of 15, the bound of parallel-pair falls")
    assert "needs nothing" in cli(*words, 2).out
    assert "any traffic uses some" in cli(*words, 0, status=1).err
    assert "such as 0.8" in cli(*words, "much", status=2).err


@pytest.mark.parametrize("command", ["explain", "compare"])
def test_names_cannot_command_the_terminal(cli, command, tmp_path):
    network = build({"\x1bb": 5, "bc": 5}, {"\x1bc": 1})
    r3graph.save(replace(network, assumptions=("\x1b[2J",)), tmp_path / "odd.json")
    outcome = cli(command, tmp_path / "odd.json")
    assert "\\x1b" in outcome.out
    assert "\x1b" not in outcome.out + outcome.err
