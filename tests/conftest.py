"""What all tests share: one real Neo4j, the list of slow tests, and settings that make runs repeatable."""

import os

import pytest
from hypothesis import HealthCheck, settings

from r3graph.server import managed
from tests import database_server, selection

settings.register_profile(
    "r3graph", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("r3graph")

SERVER_USED = pytest.StashKey[str]()


@pytest.fixture(scope="session", autouse=True)
def own_environment(tmp_path_factory):
    """No test reaches a server or a home that the environment happened to name."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            patch.delenv(name)
        home = str(tmp_path_factory.mktemp("default-home"))
        patch.setenv("R3GRAPH_HOME", home)
        yield
        patch.setenv("R3GRAPH_HOME", home)
        managed.stop()


@pytest.fixture(scope="session")
def neo4j_server(own_environment, tmp_path_factory, pytestconfig):
    """A real Neo4j for the whole run, named by the NEO4J_* variables."""
    with database_server.opened(tmp_path_factory.mktemp("neo4j")) as (connection, description):
        pytestconfig.stash[SERVER_USED] = description
        getattr(pytestconfig, "workeroutput", {})["server"] = description
        yield connection


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    selection.mark_slow(config, items)
    if hasattr(config, "workerinput"):
        selection.assign_workers(items)


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node):
    if description := getattr(node, "workeroutput", {}).get("server"):
        node.config.stash[SERVER_USED] = description


def pytest_terminal_summary(terminalreporter, config):
    if SERVER_USED in config.stash:
        terminalreporter.write_line(f"database tests ran on {config.stash[SERVER_USED]}")
