"""The README's two commands, and the versions that they install."""

import os
import re
import runpy
import shutil
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_every_requirement_is_pinned_to_a_version_that_fits_and_to_no_address():
    text = (ROOT / "constraints.txt").read_text(encoding="utf-8")
    lines = [line for line in text.splitlines() if not line.startswith("#")]
    assert all(re.fullmatch(r"[a-z0-9-]+==[\w.]+( ; .*)?", line) for line in lines)
    assert "://" not in text
    pins = [re.split("==| ; ", line)[:2] for line in lines]
    for wanted in map(Requirement, sum(PROJECT["optional-dependencies"].values(), PROJECT["dependencies"])):
        versions = [version for name, version in pins if name == canonicalize_name(wanted.name)]
        fits = versions and all(version in wanted.specifier for version in versions)
        assert fits or wanted.name == "r3graph", f"{wanted}: run scripts/lock_python"


@pytest.fixture
def checkout(tmp_path):
    """The scripts, and what they read, in a folder of their own."""
    folder = tmp_path / "a checkout"
    (folder / "scripts").mkdir(parents=True)
    for name in ("scripts/environment.py", "scripts/run", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, folder / name)
    return folder


def test_an_install_is_repeated_only_when_it_no_longer_suffices(checkout, monkeypatch):
    environment, installs = runpy.run_path(str(checkout / "scripts" / "environment.py")), []
    environment["PROGRAMS"].mkdir(parents=True)
    environment["PYTHON"].touch()

    def call(words, **options):
        installs.extend(words[-1:] if "install" in words else [])
        return 0

    monkeypatch.setattr(subprocess, "call", call)
    for extra in ("", "", "test", "", "test"):
        environment["prepare"](extra)
    (checkout / "constraints.txt").write_text("numpy==2\n")
    environment["prepare"]("test")
    assert installs == [".", ".[test]", ".[test]"]


def run(checkout, **variables):
    command = [sys.executable, checkout / "scripts" / "run", "--version"]
    return subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)


def test_a_python_outside_the_range_is_named(checkout):
    (checkout / "pyproject.toml").write_text('requires-python = ">=3.98,<3.100"')
    refusal = run(checkout)
    assert (refusal.returncode, refusal.stdout) == (3, "")
    assert "needs Python 3.98 to 3.99, and this is 3." in refusal.stderr


@pytest.mark.slow
def test_a_failed_install_is_explained_and_not_taken_for_done(checkout):
    refusal = run(checkout, PIP_NO_INDEX="1", PIP_FIND_LINKS="")
    assert (refusal.returncode, refusal.stdout) == (3, "")
    assert "pip could not install r3graph" in refusal.stderr
    assert not (checkout / ".venv" / "r3graph-installed").exists()
