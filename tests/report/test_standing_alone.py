"""What a manager reads, with no r3graph at hand and perhaps no JavaScript."""

import html
import math
import re
from dataclasses import replace
from datetime import date

import pytest

import r3graph
from r3graph.clock import Clock
from r3graph.phrasing.verdict import verdict
from r3graph.report.held_failures import choose_failures
from tests.analysis.helpers import build, planned

RING = {"ab": 10, "bc": 10, "cd": 10, "ad": 10}


@pytest.fixture
def written(tmp_path):
    """The text of a plan's report, or of the part with an id."""

    def write(plan, **options):
        r3graph.write_report(plan, tmp_path / "out.html", **{"max_failures": 1} | options)
        page = (tmp_path / "out.html").read_text(encoding="utf-8")

        def text(part=None):
            pattern = f'id="{part}"[^>]*>(.*?)</section>' if part else "<body>(.*?)<script"
            return " ".join(html.unescape(re.sub("<[^>]*>", " ", re.search(pattern, page, re.S)[1])).split())

        return text

    return write


def test_the_first_page_goes_from_todays_risks_by_the_ladder_to_what_to_buy(written):
    # With ab down, shortest paths put all 9 on the way by c, and detours can also use that by d.
    network = build({"ab": 40, "ac": 10, "cb": 10, "ad": 8, "db": 8}, {"ab": 9})
    text = written(r3graph.plan(network))
    assert text().startswith(text("overview"))
    parts = [
        "at worst 90.0%, with circuit ab (a - b) down",
        "11% with a circuit down",
        *(
            "(TI-LFA), where the routers have it 90.0%",
            "as routed today 90.0%",
            "at once 50.0%",
            "router 50.0%",
        ),
        "On today's routes To stay within 80.0%, at an assumed cost of 2.5:",
        "With this plan Nothing: it stays within 80.0% as it is.",
    ]
    assert re.search(".*".join(map(re.escape, parts)), text("overview"))


@pytest.mark.parametrize(("capacity", "volume", "lost"), [("10G", "2G", "2 Gbit/s"), ("10", "2", "2 units")])
def test_it_has_its_date_and_source_and_only_a_unit_that_was_stated(
    written, tmp_path, capacity, volume, lost
):
    rows = "".join(f"{a},{b},{capacity}\n" for a, b in ("ab", "bc", "ac", "cd"))
    (tmp_path / "backbone.csv").write_text(f"source,target,capacity\n{rows}")
    (tmp_path / "peak.csv").write_text(f"source,target,volume\na,d,{volume}\n")
    plan = r3graph.plan(r3graph.read(tmp_path / "backbone.csv", demands=tmp_path / "peak.csv"))
    text = written(plan)
    assert text().startswith("backbone LOSES traffic") and verdict(plan) in text()
    assert f"{date.today().day} {date.today():%B %Y}, from backbone.csv, peak.csv" in text()
    assert str(tmp_path) not in text()
    for part in ("steps", "failures", "single-points"):
        assert lost in text(part)
    assert ("bit/s" in text()) == ("bit/s" in lost)


def test_plain_words_come_before_each_term(written):
    words = written(planned("relay"))()
    for term, explanation in (
        ("bound", "in the failures planned for is its "),
        ("floor", "for each failure, is called the "),
        ("dual", "weight, which the solver calls its "),
    ):
        assert words[: words.lower().index(term)].endswith(explanation)


@pytest.mark.parametrize(
    ("circuits", "demands", "options", "first"),
    [
        (RING, {"ab": 2}, {}, "Nothing needs buying"),
        (RING, {"ab": 12}, {}, "Widen circuit"),
        (RING, {"ab": 2, "ax": 1}, {}, "Connect what is cut off"),
        (RING, {}, {}, "Add the demands"),
        (RING, {"ab": 2}, {"failures": 0}, "Plan for failures"),
        (RING, {"ab": 2}, {"failures": 2}, "Decide whether to build"),
        (RING | {"de": 10}, {"de": 2}, {}, "Build a second way round circuit de (d - e)"),
        (RING, {"ab": 6}, {"limit": 0.5}, "Widen circuit"),
    ],
)
def test_the_first_step_answers_the_worst_finding(written, circuits, demands, options, first):
    steps = written(r3graph.plan(build(circuits, demands), **options))("steps")
    assert steps.startswith(f"What to do first {first}")


def test_a_target_that_cures_nothing_is_not_offered_as_the_cure(written):
    steps = written(r3graph.plan(build(RING, {"ab": 12})), target=1.5)("steps")
    assert "Add capacity at the bottlenecks" in steps


def test_assumed_figures_are_to_be_replaced_first(written):
    network = r3graph.with_demands(build(RING, {}), "gravity")
    assert written(r3graph.plan(network))("steps").startswith("What to do first Get the real demands")


def test_coordinates_give_the_circuit_to_build_and_availabilities_the_downtime(written):
    network = build({"ab": 10, "bc": 10, "ac": 10, "cd": 10}, {"ad": 2})
    places = {"a": (0, 0), "b": (1, 0), "c": (1, 1), "d": (2, 0)}
    network = replace(
        network,
        vertices=[replace(each, x=places[each.id][0], y=places[each.id][1]) for each in network.vertices],
        links=[replace(link, availability=0.999 if link.circuit == "cd" else None) for link in network.links],
    )
    text = written(r3graph.plan(network))
    assert "With 1 new circuit (b - d), none would be left." in text("steps")
    assert "prices of new circuits are assumed" in text("new-circuits")
    # A thousandth of a year.
    assert "circuit cd (c - d). That failure costs the most: at least 526 minutes a year." in text("steps")
    assert "99.9" in text("availability")


def test_with_too_many_double_failures_the_worst_are_kept(monkeypatch):
    plan = r3graph.plan(build(RING | {"ac": 4, "bd": 3}, {"ab": 5, "cd": 2, "db": 1}), 2)
    monkeypatch.setattr("r3graph.report.held_failures._COMBINED_CELLS", 200_000)
    choice = choose_failures(plan, True, Clock.start(math.inf))
    doubles = [tuple(sorted(each)) for each in plan.verify(each=True).each["scenario"] if len(each) == 2]
    assert choice.planned == doubles[:3]
    assert "the worst 3 of the 15 failures" in choice.sentence
