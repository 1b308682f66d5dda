"""What all tests share: one real Neo4j, and Hypothesis settings that make runs repeatable."""

import os
import secrets
from contextlib import closing, contextmanager, nullcontext

import pytest
from hypothesis import HealthCheck, settings

from r3graph.server import managed
from r3graph.server.connection import Connection
from r3graph.server.pins import pinned_release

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
    """A real, empty Neo4j for the whole run, named by the NEO4J_* variables."""
    version = pinned_release().version
    if uri := os.environ.get("R3GRAPH_TEST_URI"):
        given = Connection(uri, "neo4j", os.environ["R3GRAPH_TEST_PASSWORD"])
        server, kind = nullcontext(given), f"or whichever is at {uri}"
    elif docker_answers():
        server, kind = container(version), "in a container, through testcontainers"
    else:
        server, kind = managed_server(tmp_path_factory.mktemp("neo4j")), "managed (no Docker engine answered)"
    pytestconfig.stash[SERVER_USED] = f"Neo4j {version}, {kind}"
    with server as connection, pytest.MonkeyPatch.context() as patch:
        for name in ("uri", "username", "password", "database"):
            patch.setenv(f"NEO4J_{name.upper()}", getattr(connection, name))
        yield connection


def pytest_terminal_summary(terminalreporter, config):
    if SERVER_USED in config.stash:
        terminalreporter.write_line(f"database tests ran on {config.stash[SERVER_USED]}")


def docker_answers():
    import docker

    try:
        with closing(docker.from_env(timeout=5)) as client:
            return client.ping()
    except (docker.errors.DockerException, OSError):
        return False


@contextmanager
def container(version):
    from testcontainers.community.neo4j import Neo4jContainer

    password = secrets.token_hex(16)
    neo4j = Neo4jContainer(f"neo4j:{version}-community", username="neo4j", password=password)
    with neo4j.with_env("NEO4J_dbms_usage__report_enabled", "false"):
        yield Connection(neo4j.get_connection_url(), "neo4j", password)


@contextmanager
def managed_server(home):
    def at_home(action):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("R3GRAPH_HOME", str(home))
            return action()

    try:
        yield at_home(managed.ensure_running)
    finally:
        at_home(managed.stop)
