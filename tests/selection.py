"""Which tests are slow, and which of pytest-xdist's workers runs a test."""

import re
from pathlib import Path

import pytest

STALE_PATTERNS = pytest.StashKey[list]()


def slow_patterns():
    lines = (Path(__file__).parent / "slow.txt").read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def matcher(pattern):
    """Only `*` is special, since the ids of tests hold brackets. Without them, all parameters match."""
    return re.compile(".*".join(map(re.escape, f"tests/{pattern}".split("*"))) + r"(\[.*)?", re.S).fullmatch


def mark_slow(config, items):
    stale = config.stash[STALE_PATTERNS] = []
    for pattern in slow_patterns():
        matches = matcher(pattern)
        found = [item for item in items if matches(item.nodeid)]
        for item in found:
            item.add_marker(pytest.mark.slow)
        if not found:
            stale.append(pattern)


def assign_workers(items):
    """All that use the shared server run on one worker, in turn: they count its nodes and hold its locks.

    The others stay together by file, so that a file's fixtures are made once.
    """
    for item in items:
        group = "neo4j" if "neo4j_server" in item.fixturenames else item.nodeid.partition("::")[0]
        item.add_marker(pytest.mark.xdist_group(group))
