"""What holds for every command, with no server."""

import re
import subprocess
import sys

import pytest

from r3graph.cli import commands
from r3graph.cli.arguments import utilization
from r3graph.cli.main import command_names
from tests.support import CASES, ROOT

TRIANGLE = CASES / "triangle.json"


@pytest.fixture
def no_server(tmp_path, monkeypatch):
    """Fails the test if a command so much as begins to start the managed server."""
    for variable in ("URI", "USERNAME", "PASSWORD", "DATABASE"):
        monkeypatch.delenv(f"NEO4J_{variable}", raising=False)
    monkeypatch.setenv("R3GRAPH_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("R3GRAPH_HEAP", "none")  # a start that is tried all the same leaves no process
    monkeypatch.chdir(tmp_path)
    yield
    assert not (tmp_path / "home").exists()


@pytest.mark.parametrize("command", command_names())
def test_every_command_has_help_and_is_in_the_manual(cli, no_server, command):
    assert re.search(rf"^  {command} +[A-Z]", cli("--help").out, re.M)
    assert cli(command, "--help").out.startswith(f"usage: r3graph {command}")
    assert f"`r3graph {command}" in (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")


def test_a_new_file_is_a_new_command(cli, tmp_path, monkeypatch):
    (tmp_path / "greet.py").write_text(
        '"""Say hello."""\n'
        "def add_arguments(parser): parser.add_argument('who')\n"
        "def run(args, terminal): terminal.line(args.who); terminal.json({'who': args.who}); return 1\n"
    )
    monkeypatch.setattr(commands, "__path__", [*commands.__path__, str(tmp_path)])
    assert "Say hello." in cli("--help").out
    assert cli("greet", "--", "--json", status=1).out == "--json\n"
    assert cli("greet", "--json", "you", status=1).json == {"who": "you"}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["paln"], "Did you mean 'plan'?"),
        (["plan"], "required: NETWORK"),
        (["plan", TRIANGLE, "-F", "-1"], "whole number from 0"),
        (["plan", TRIANGLE, "-F", "1.5"], "whole number from 0"),
        (["plan", TRIANGLE, "--time-limit", "nan"], "above zero"),
        (["plan", TRIANGLE, "--gap", "5"], "such as 0.01 or 1%"),
        (["plan", TRIANGLE, "--unit", "duct"], "invalid choice"),
        (["plan", TRIANGLE, "--model", "paper", "--unit", "circuit"], "only the unit 'link'"),
        (["plan", TRIANGLE, "--time", "5"], "unrecognized arguments"),
        (["plan", "missing.json"], "missing.json"),
        (["plan", "stored", "--default-capacity", "5"], "--default-capacity can be used only with a source"),
        (["load", "missing"], "missing"),
        (["fail", "net"], "required: ID"),
        (["fail", "net", "caf\udce9"], "not valid in this terminal's encoding"),
        (["restore", "net"], "either the ids to restore, or --all"),
        (["restore", "net", "c1", "--all"], "either the ids to restore, or --all"),
        (["verify", "net", "--sample", "0"], "whole number from 1"),
        (["verify", "net", "--seed", "1"], "--seed needs --sample"),
        (["verify", "net", "--sample", "5", "--exhaustive"], "cannot be used together"),
        (["verify", "net", "--workers", "2", "--scheduler", "x"], "not allowed with"),
        (["query", "nonsense", "net"], "there is no query 'nonsense'"),
        (["query", "route", "net"], "--param origin=... --param destination=..."),
        (["query", "route", "--param", "origin=a"], "give both QUERY and NETWORK"),
        (["cypher", " "], "the query is empty"),
        (["cypher", "RETURN $x", "--param", "x"], "NAME=VALUE"),
        (["cypher", "RETURN $x", "--param", "x:={"], "needs a JSON value"),
        (["cypher", "RETURN $x", "--param", "x=1", "--param", "x:=2"], "'x' is given twice"),
        (["export", "net", "-o", "nowhere/plan.json"], "there is no folder 'nowhere'"),
        (["export", "net", "-o", "."], "is a folder"),
        (["export", "net", "--max-weight-sum", "0"], "whole number from 1 to"),
        (["export", "net", "--format", "native", "--routers"], "holds no plan"),
    ],
)
def test_bad_arguments_are_refused_before_any_server_starts(cli, no_server, words, message):
    refusal = cli(*words, status=2)
    assert message in refusal.err
    assert refusal.out == ""


@pytest.mark.parametrize(
    ("word", "value", "warned"),
    [("80", 80, True), ("80%", 0.8, False), ("0.8", 0.8, False), ("2.5", 2.5, False), ("800%", 8, False)],
)
def test_a_forgotten_percent_sign_is_pointed_out(capsys, word, value, warned):
    assert utilization(word) == value
    printed = capsys.readouterr()
    assert ("taken as 8,000%. You probably meant 80%" in printed.err) == bool(printed.err) == warned
    assert printed.out == ""


def test_an_error_is_a_document_too(cli, no_server):
    assert "missing.json" in cli("plan", "missing.json", "--json", status=2).json["error"]


def test_queries_are_listed_and_printed_without_a_server(cli, no_server):
    assert {"route", "detour", "busiest"} <= {query["name"] for query in cli("query", "--json").json}
    assert re.search(r"^route +origin destination", cli("query").out, re.M)
    assert cli("query", "route").out == (ROOT / "cypher" / "route.cypher").read_text(encoding="utf-8")


def test_the_version_and_the_overview(cli):
    assert re.fullmatch(r"r3graph \d+\.\d+\S*\n", cli("--version").out)
    assert "commands:" in cli(status=2).err


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [
        (["--help"], {"pandas", "ortools", "distributed", "py2neo"}),
        (["db", "status"], {"numpy", "neo4j", "jgo"}),
    ],
)
def test_light_commands_import_nothing_heavy(no_server, words, unwanted):
    script = "import sys; from r3graph.cli.main import main; assert not main(); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", script, *words], text=True)
    assert not unwanted & set(printed.splitlines()[-1].split())


def test_a_reader_that_has_seen_enough_is_no_error(no_server):
    command = [sys.executable, "-m", "r3graph", "db", "status"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode in (0, 141)
