"""Reaching a server, and running one's own Cypher there."""

import socket

import pytest

from r3graph import DatabaseError, InputError, connect
from tests.store.helpers import graph_size


@pytest.fixture
def silent_port():
    """A port of this test's own, where nothing answers."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


def test_arguments_come_before_variables(neo4j_server, monkeypatch, silent_port):
    monkeypatch.setenv("NEO4J_URI", f"bolt://127.0.0.1:{silent_port}")
    monkeypatch.setenv("NEO4J_PASSWORD", "wrong")
    with connect(neo4j_server.uri, password=neo4j_server.password) as db:
        assert db.cypher("RETURN 1 AS one").one[0] == 1
        assert neo4j_server.password not in repr(db)


def test_a_wrong_password_is_named(neo4j_server):
    with pytest.raises(DatabaseError, match="refused the password of user 'neo4j'") as refusal:
        connect(password="not-the-password")
    assert "not-the-password" not in str(refusal.value)


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_an_unreachable_server_is_named(scheme, silent_port):
    with pytest.raises(DatabaseError, match=f"cannot reach Neo4j at {scheme}://127.0.0.1:{silent_port}"):
        connect(f"{scheme}://127.0.0.1:{silent_port}")


def test_an_address_of_another_kind_is_refused(silent_port):
    with pytest.raises(DatabaseError, match="is no Neo4j address"):
        connect(f"http://127.0.0.1:{silent_port}")
    with pytest.raises(DatabaseError, match="holds a login") as refusal:
        connect(f"bolt://neo4j:secret@127.0.0.1:{silent_port}")
    assert "secret" not in str(refusal.value)


def test_an_unknown_database_is_named(neo4j_server):
    with pytest.raises(DatabaseError, match="has no database 'absent': check NEO4J_DATABASE"):
        connect(database="absent")


@pytest.mark.parametrize(
    "text",
    [
        "CREATE (:Note)",
        "UNWIND [1] AS i CALL (i) { CREATE (:Note) } IN TRANSACTIONS",
        "CREATE INDEX notes FOR (n:Note) ON (n.text)",
        "CALL db.createLabel('Note')",
        "CREATE USER visitor SET PASSWORD 'long-enough'",
    ],
)
def test_nothing_is_written_without_leave(db, text):
    before, users = graph_size(db), list(db.cypher("SHOW USERS").user)
    with pytest.raises(InputError, match="this query writes: allow that with --write"):
        db.cypher(text)
    assert graph_size(db) == before
    assert list(db.cypher("SHOW USERS").user) == users


def test_results_are_plain_values(db):
    rows = db.cypher(
        "CREATE path = (a:Note {n: $n})-[r:NEXT {on: date('2024-02-29')}]->(:Note) "
        "RETURN a, r, path, duration('PT1M') AS span, point({x: 1, y: 2}) AS place",
        {"n": 2**60},
        write=True,
    )
    db.cypher("MATCH (a:Note {n: $n})-[:NEXT]->(b:Note) DETACH DELETE a, b", {"n": 2**60}, write=True)
    note, tie = {"n": 2**60}, {"on": "2024-02-29"}
    assert rows.values.tolist() == [[note, tie, [note, tie, {}], "PT1M", [1, 2]]]
    assert list(db.cypher("UNWIND [$n + 1, null] AS n RETURN n", {"n": 2**60}).n) == [2**60 + 1, None]
    assert list(db.cypher("UNWIND [] AS n RETURN n").columns) == ["n"]


@pytest.mark.parametrize(
    ("text", "parameters", "cause"),
    [
        ("MATCH (", {}, "Invalid input"),
        ("RETURN $n", {}, "Expected parameter"),
        ("RETURN 1 / 0", {}, "by zero"),
        ("RETURN $n", {"n": 2**70}, "cannot be sent"),
        ("RETURN $n", {"n": object()}, "cannot be sent"),
    ],
)
def test_a_bad_query_is_the_user_s_error(db, text, parameters, cause):
    with pytest.raises(InputError, match=cause):
        db.cypher(text, parameters)
    assert db.cypher("RETURN 1 AS one").one[0] == 1


def test_closing_leaves_a_statement_of_another_thread_to_finish(neo4j_server):
    db = connect()
    with db._client._session("READ") as session:
        db.close()
        assert session.run("RETURN 1").single()[0] == 1
    with pytest.raises(DatabaseError, match="closed"):
        db.networks()
