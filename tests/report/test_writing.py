import math
from concurrent.futures import ThreadPoolExecutor

import pytest

from r3graph import InputError
from r3graph.clock import Clock
from r3graph.phrasing.strict_json import dumps
from r3graph.progress import silent
from r3graph.report.held_failures import choose_failures
from r3graph.report.map_states import MapStateFinder
from r3graph.report.page import write_report
from tests.analysis.helpers import planned
from tests.support import case_file


def test_the_command_reports_on_the_stored_plan(cli, plan, name, tmp_path):
    plan("ducts", "--unit", "srlg")
    path = tmp_path / "ducts.html"
    assert cli("report", name, "-o", path, "--target", 0.5, "--json").json["output"] == str(path)
    page = path.read_text(encoding="utf-8")
    assert f"<h1>{name} is congestion-free with any 1 circuit or SRLG down" in page
    assert "What to buy for a bound of 50.0%" in page


@pytest.mark.parametrize(("case", "target"), [("relay", "80.0%"), ("triangle", "32.0%")])
def test_the_default_target_always_asks_for_more_room(cli, tmp_path, case, target):
    cli("report", case_file(case), "-o", tmp_path / "out.html")
    assert f"to {target} with any 1 circuit down." in (tmp_path / "out.html").read_text(encoding="utf-8")


def test_the_same_plan_gives_the_same_file(tmp_path):
    for name in "ab":
        write_report(planned("maritime"), tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_an_executor_gives_the_same_outcomes():
    scheme, clock = planned("ducts").scheme, Clock.start(math.inf)
    scenarios = choose_failures(planned("ducts"), True, clock).in_order
    with ThreadPoolExecutor(2) as executor:
        found = MapStateFinder(scheme, executor).find(scenarios, clock, silent)
    assert found.keys() == set(scenarios)
    assert dumps(found) == dumps(MapStateFinder(scheme, None).find(scenarios, clock, silent))


def test_an_interrupted_report_leaves_the_old_file(tmp_path):
    def interrupt(progress):
        if progress.stage == "Drawing":
            raise KeyboardInterrupt

    path = tmp_path / "out.html"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_report(planned("triangle"), path, progress=interrupt)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("missing/out.html", {}, "cannot write"),
        ("out.html", {"target": 0}, "the target"),
        ("out.html", {"max_failures": -1}, "whole number"),
    ],
)
def test_bad_input_is_refused_before_any_work(tmp_path, name, options, cause):
    with pytest.raises(InputError, match=cause):
        write_report(
            planned("triangle"), tmp_path / name, progress=lambda _: pytest.fail("work began"), **options
        )
    assert not list(tmp_path.iterdir())
