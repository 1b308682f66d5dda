"""The test suite's own promises: an honest list of slow tests, and care for a server that it was lent."""

import os
import subprocess
import sys
from dataclasses import replace

import pytest

import r3graph
from tests import selection
from tests.programs import need_program
from tests.release import graph_copy
from tests.support import ROOT, case_file


@pytest.fixture
def whole_suite(pytestconfig):
    if pytestconfig.args_source == pytest.Config.ArgsSource.ARGS or pytestconfig.option.lf:
        pytest.skip("only a run that collects the whole suite can tell")


def test_every_line_of_the_slow_list_names_a_test(whole_suite, pytestconfig):
    assert not pytestconfig.stash[selection.STALE_PATTERNS], "rename or delete these in tests/slow.txt"


def test_every_area_has_quick_tests(whole_suite, request):
    if request.config.option.keyword:
        pytest.skip("-k leaves tests out")
    quick = {item.path.parent for item in request.session.items if not item.get_closest_marker("slow")}
    assert quick == {path.parent for path in (ROOT / "tests").rglob("test_*.py")}


def test_a_missing_program_skips_a_test_but_fails_it_in_ci(monkeypatch):
    monkeypatch.delenv("R3GRAPH_TEST_COMPLETE", raising=False)
    assert need_program("no-such-program", sys.executable) == sys.executable
    with pytest.raises(pytest.skip.Exception, match="needs no-such-program"):
        need_program("no-such-program")
    monkeypatch.setenv("R3GRAPH_TEST_COMPLETE", "1")
    with pytest.raises(pytest.fail.Exception, match="needs no-such-program"):
        need_program("no-such-program")


def contents(db):
    """As text, since a history holds NaN, which equals nothing."""
    return repr((db.networks(), graph_copy.dump("wireless")))


@pytest.mark.slow
def test_a_lent_server_keeps_its_networks_and_gains_none(neo4j_server):
    """Its network has the name that the manual's examples use."""
    lent = {f"R3GRAPH_TEST_{name.upper()}": value for name, value in vars(neo4j_server).items()}
    tests = ["tests/packaging/test_manual.py", "tests/store/test_plans.py", "-k", "examples or every_field"]
    with r3graph.connect() as db:
        db.load(replace(r3graph.read(case_file("triangle")), name="wireless"))
        try:
            db.plan("wireless")
            before = contents(db)
            command = [sys.executable, "-m", "pytest", "-m", "", *tests]
            run = subprocess.run(command, cwd=ROOT, env=os.environ | lent, capture_output=True, text=True)
            assert run.returncode == 0, run.stdout
            assert "the server has a network 'wireless' already" in run.stdout
            assert f"at {neo4j_server.uri}" in run.stdout
            assert contents(db) == before
        finally:
            db.delete("wireless")
