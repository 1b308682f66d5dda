"""The package as users get it, run away from the checkout.

Only r3graph itself is installed. Its dependencies and the build backend come from this environment.
"""

import json
import os
import shutil
import subprocess
import sys
import uuid
import zipfile

import pytest

from tests.programs import need_program
from tests.support import ROOT

PIP_INSTALL = [
    sys.executable,
    "-m",
    "pip",
    "install",
    "-q",
    "--no-deps",
    "--no-index",
    "--no-build-isolation",
]
GIT_SETTINGS = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """What the package is built from. These are the files that .dockerignore lets into an image, too."""
    folder = tmp_path_factory.mktemp("source")
    wanted = [line[1:] for line in (ROOT / ".dockerignore").read_text().splitlines() if line.startswith("!")]
    for name in [*wanted, ".gitignore"]:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, folder)
    return folder


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    """Built from the source distribution, so that is checked as well."""
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, source], check=True)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def git_url(source):
    for words in (["init", "-q"], ["add", "."], ["commit", "-qm", "Copy the source"]):
        subprocess.run([need_program("git"), *GIT_SETTINGS, *words], cwd=source, check=True)
    return f"git+{source.as_uri()}"


def test_the_wheel_holds_every_query_and_data_file_and_no_jar(source, wheel):
    def files(folder):
        return {
            path.relative_to(source).as_posix() for path in (source / folder).rglob("*") if path.is_file()
        }

    packed = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    assert packed == files("r3graph") | {f"r3graph/{query}" for query in files("cypher")}
    assert {"r3graph/cypher/route.cypher", "r3graph/server/neo4j.lock.json", "r3graph/py.typed"} <= packed
    assert not [name for name in packed if name.endswith(".jar")]


@pytest.mark.parametrize("origin", ["wheel", "git_url"])
def test_the_main_job_runs_from_an_install(origin, request, neo4j_server, tmp_path):
    site = tmp_path / "site"
    subprocess.run([*PIP_INSTALL, "--target", site, request.getfixturevalue(origin)], check=True)

    def run(*words):
        environment = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.check_output(words, cwd=tmp_path, env=environment, text=True)

    where = "from r3graph.store.driver.cypher_files import FOLDER; print(FOLDER)"
    assert run(sys.executable, "-c", where).strip() == str(site.resolve() / "r3graph" / "cypher")
    command, name = site / "bin" / "r3graph", f"installed-{uuid.uuid4().hex[:8]}"
    plan = json.loads(run(command, "plan", "example:wireless", "--name", name, "--show-failure", "--json"))
    state = json.loads(run(command, "fail", name, *plan["failure"]["down"], "--json"))
    run(command, "delete", name)
    assert state["guaranteed"]
    assert 0 < state["max_utilization"] <= plan["bound"] * (1 + 1e-6)
