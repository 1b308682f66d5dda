"""What the README and the manual show can be run as it stands."""

import re
import shlex

import pytest

import r3graph
from r3graph.cli.main import main
from tests.database_server import leaving_as_found
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.M | re.S)


def links(page):
    """The file and the anchor of each link within the project."""
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.S)
    return re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose)


def form(line):
    """A line without its figures, link ids and places."""
    line = re.sub(r"\w+( ->? \w+)+", "PLACES", line)
    return re.sub(r" *c?\d[\d.]*[+-]?", " N", line)


@pytest.fixture
def scratch(neo4j_server, tmp_path, monkeypatch):
    """A folder to write in. The networks that are loaded are deleted afterwards."""
    monkeypatch.chdir(tmp_path)
    with r3graph.connect() as db, leaving_as_found(db):
        yield tmp_path


def test_the_readme_s_commands_print_what_it_shows(scratch, capsys):
    for line in re.findall(
        r"^(?:r3graph|python3 scripts/run) (.*)", "".join(blocks("README.md", "sh")), re.M
    ):
        assert main(shlex.split(line, comments=True)) == 0, line
    printed = capsys.readouterr().out
    verdict, failure = blocks("README.md", "text")[0].split("  ...\n")
    assert set(verdict.splitlines()) <= set(printed.splitlines())
    # Which of several optimal routings is found depends on the processor, so only the form is compared.
    assert set(map(form, failure.splitlines())) <= set(map(form, printed.splitlines()))
    assert (scratch / "germany50.html").exists()


@pytest.mark.parametrize(
    "page", ["README.md", "docs/python.md", "docs/analysis.md", "docs/upgrades.md", "docs/availability.md"]
)
def test_the_python_examples_run(scratch, page):
    names = {}
    exec("".join(blocks(page, "python")), names)
    assert names["plan"].congestion_free


def test_every_public_name_exists_and_is_in_the_manual():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert all(getattr(r3graph, name) for name in r3graph.__all__)
    assert set(r3graph.__all__) <= set(re.findall(r"\w+", manual))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for file, anchor in links(page):
        target = page.parent / (file or page.name)
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_every_page_can_be_reached_from_the_readme():
    reached = [PAGES[0]]
    for page in reached:
        targets = {(page.parent / file).resolve() for file, _ in links(page)}
        reached += targets.intersection(PAGES).difference(reached)
    assert not set(PAGES).difference(reached)


def test_the_maintainer_s_page_names_every_room_and_only_files_that_exist():
    page = (ROOT / "docs" / "maintaining.md").read_text(encoding="utf-8")
    paths = set(re.findall(r"`([\w./]+(?:/|\.pyi?|\.md|\.txt|\.toml)|scripts/\w+)`", page))
    assert not [
        path for path in paths if not (ROOT / path).exists() and not (ROOT / "r3graph" / path).exists()
    ]
    assert {f"{path.parent.name}/" for path in ROOT.glob("r3graph/*/__init__.py")} <= paths
