"""What can be checked of docker/ without an engine."""

import json
import re
import shlex
import subprocess
import sys

import pytest
import yaml

from r3graph.server.pins import pinned_release
from tests.support import ROOT

COMPOSE = (ROOT / "docker" / "compose.yaml").read_text()
SERVICES = yaml.safe_load(COMPOSE)["services"]


def test_compose_has_no_default_password_and_opens_only_loopback():
    uses = re.findall(r"\$\{NEO4J_PASSWORD(..)", COMPOSE)
    assert uses == [":?", ":?"]
    assert all(port.startswith("127.0.0.1:") for each in SERVICES.values() for port in each.get("ports", ()))
    assert SERVICES["neo4j"]["image"] == f"neo4j:{pinned_release().version}-community"


def test_the_watcher_waits_for_its_network_instead_of_ending_and_being_restarted(neo4j_server):
    words = [re.sub(r"\$\{R3GRAPH_NETWORK.*", "not-loaded", word) for word in SERVICES["watcher"]["command"]]
    with subprocess.Popen([sys.executable, "-m", "r3graph", *words], stdout=subprocess.PIPE) as watcher:
        try:
            event = json.loads(watcher.stdout.readline())
            with pytest.raises(subprocess.TimeoutExpired):
                watcher.wait(0.5)
        finally:
            watcher.terminate()
            watcher.communicate()
    assert (event["event"], watcher.returncode) == ("waiting", 0)
    assert "there is no network 'not-loaded'" in event["detail"]


def test_the_dockerfile_copies_what_the_package_is_built_from():
    lines = (ROOT / "docker" / "Dockerfile").read_text().splitlines()
    copied = {word for line in lines if re.match(r"COPY \w", line) for word in shlex.split(line)[1:-1]}
    assert copied == set(re.findall("^!(.*)", (ROOT / ".dockerignore").read_text(), re.M))
