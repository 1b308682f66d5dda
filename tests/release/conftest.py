"""Every test here runs once for each release in pins/."""

import json
import uuid
from pathlib import Path

import pytest

from tests.release import graph_copy

RELEASES = sorted((Path(__file__).parent / "pins").iterdir())


def pinned(path):
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def name(neo4j_server):
    """A name for a network of this test's own, which is removed afterwards."""
    name = f"pinned-{uuid.uuid4().hex[:8]}"
    yield name
    graph_copy.remove(name)
