"""The Neo4j that the tests share: the one at R3GRAPH_TEST_URI, or else a new one of their own."""

import os
import secrets
from contextlib import closing, contextmanager, nullcontext, suppress
from functools import wraps

import pytest

import r3graph
from r3graph.server import managed
from r3graph.server.managed import Connection
from r3graph.server.pins import pinned_release

# The server lives for a minute or two, in which the optimizing compiler would cost more than it gains.
_SHORT_LIVED_JAVA = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xms512m"


@contextmanager
def opened(home):
    """Gives the connection and a description, and sets the NEO4J_* variables meanwhile."""
    if uri := os.environ.get("R3GRAPH_TEST_URI"):
        server, kind = nullcontext(_given(uri)), f"at {uri}"
    elif _docker_answers():
        server, kind = _container(), "in a container, through testcontainers"
    else:
        server, kind = _managed(home), "managed (no Docker engine answered)"
    with server as connection, pytest.MonkeyPatch.context() as patch:
        for name in ("uri", "username", "password", "database"):
            patch.setenv(f"NEO4J_{name.upper()}", getattr(connection, name))
        with r3graph.connect() as db, leaving_as_found(db) if uri else nullcontext():
            component = db.cypher("CALL dbms.components()").iloc[0]
            yield connection, f"Neo4j {component.versions[0]} {component.edition}, {kind}"


@contextmanager
def leaving_as_found(db):
    """Delete the networks that are loaded meanwhile, unless they were there before.

    Most tests make up a new name, but the manual's examples have fixed ones. On a server that is not the
    tests' own, a test is skipped before it can replace a network.
    """

    def names():
        return set(db.cypher("MATCH (n:R3Network) RETURN n.name AS name")["name"])

    theirs, ours, load = names(), set(), r3graph.Database.load

    @wraps(load)
    def guarded_load(database, network, *arguments, **options):
        name = getattr(network, "name", None)
        if name in theirs and os.environ.get("R3GRAPH_TEST_URI"):
            pytest.skip(f"the server has a network {name!r} already, which this test would replace")
        ours.add(name)
        return load(database, network, *arguments, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(r3graph.Database, "load", guarded_load)
        try:
            yield
        finally:
            for name in (ours - theirs) & names():
                # Some tests damage their network on purpose, past deleting.
                with suppress(r3graph.InputError):
                    db.delete(name)


def _given(uri):
    if "R3GRAPH_TEST_PASSWORD" not in os.environ:
        pytest.fail("R3GRAPH_TEST_URI is set, so set R3GRAPH_TEST_PASSWORD too", pytrace=False)
    username, database = (
        os.environ.get(f"R3GRAPH_TEST_{name}", "neo4j") for name in ("USERNAME", "DATABASE")
    )
    return Connection(uri, username, os.environ["R3GRAPH_TEST_PASSWORD"], database)


def _docker_answers():
    import docker

    try:
        with closing(docker.from_env(timeout=5)) as client:
            return client.ping()
    except (docker.errors.DockerException, OSError):
        return False


@contextmanager
def _container():
    from testcontainers.community.neo4j import Neo4jContainer

    password = secrets.token_hex(16)
    neo4j = Neo4jContainer(f"neo4j:{pinned_release().version}-community", username="neo4j", password=password)
    with neo4j.with_env("NEO4J_dbms_usage__report_enabled", "false"):
        yield Connection(neo4j.get_connection_url(), "neo4j", password)


@contextmanager
def _managed(home):
    def at_home(action):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("R3GRAPH_HOME", str(home))
            patch.setenv("JAVA_TOOL_OPTIONS", _SHORT_LIVED_JAVA, prepend=" ")
            return action()

    try:
        yield at_home(managed.ensure_running)
    finally:
        at_home(managed.stop)
