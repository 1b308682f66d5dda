"""The checkout's virtual environment, .venv, made and brought up to date on demand.

    python3 scripts/environment.py dev    # with the linters too

This runs before anything is installed, on any Python 3, so it uses the standard library alone.
"""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / ".venv"
PROGRAMS = FOLDER / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
STAMP = FOLDER / "r3graph-installed"
# Each includes those before it.
EXTRAS = ("", "test", "dev")


def prepare(extra=""):
    """Install r3graph with this extra, unless that is done. Edits of the source need no new install."""
    inputs = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    fingerprint = hashlib.sha256(os.fsencode(ROOT) + inputs).hexdigest()
    enough = [f"{fingerprint} {each}" for each in EXTRAS[EXTRAS.index(extra) :]]
    if PYTHON.exists() and STAMP.exists() and STAMP.read_text() in enough:
        return
    print(f"Installing r3graph and what it needs in {FOLDER}. This happens once.", file=sys.stderr)
    if not _succeeds(PYTHON, "-m", "pip", "--version"):
        _step(
            [_suitable_python(), "-m", "venv", FOLDER],
            "cannot make a virtual environment. On Debian and Ubuntu, install python3-venv",
        )
    # Only what is imported gets compiled, which halves the time of the install.
    install = ["install", "--quiet", "--no-compile", "--disable-pip-version-check", "-c", "constraints.txt"]
    _step(
        [PYTHON, "-m", "pip", *install, "-e", f".[{extra}]" if extra else "."],
        f"pip could not install r3graph, for the reason above. Delete {FOLDER} to begin afresh",
    )
    STAMP.write_text(enough[0])


def become(*words):
    """Go on as the environment's Python with these arguments, and end with its exit status."""
    variables = dict(os.environ, PATH=os.pathsep.join([str(PROGRAMS), *os.get_exec_path()]))
    # Or every process would compile all its libraries again.
    variables.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [str(PYTHON), *words]
    if os.name == "nt":
        sys.exit(subprocess.call(command, env=variables))
    os.execve(PYTHON, command, variables)


def _suitable_python():
    """This one if r3graph runs on it, or else the newest on the PATH that does."""
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    minors = range(*map(int, re.search(r'requires-python = ">=3\.(\d+),<3\.(\d+)"', project).groups()))
    if sys.version_info.minor in minors:
        return sys.executable
    for minor in reversed(minors):
        path = shutil.which(f"python3.{minor}")
        if path and _succeeds(path, "--version"):
            return path
    _give_up(f"needs Python 3.{minors[0]} to 3.{minors[-1]}, and this is {sys.version.split()[0]}")


def _succeeds(*words):
    try:
        return (
            subprocess.call(list(map(str, words)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) == 0
        )
    except OSError:
        return False


def _step(words, advice):
    # Standard output belongs to the command that follows, which may print JSON.
    if subprocess.call(list(map(str, words)), cwd=ROOT, stdin=subprocess.DEVNULL, stdout=sys.stderr):
        _give_up(advice)


def _give_up(message):
    print(f"r3graph: error: {message}", file=sys.stderr)
    sys.exit(3)


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["test"], ["dev"]):
        sys.exit("usage: python3 scripts/environment.py [test | dev]")
    prepare(*sys.argv[1:])
