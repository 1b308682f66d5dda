"""The driver: connecting, transactions with their retries, and its errors in the user's words."""

import logging
import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

import neo4j
from neo4j import exceptions

from r3graph.errors import DatabaseError, InputError
from r3graph.progress import OnProgress
from r3graph.store.driver.cypher_files import statement

T = TypeVar("T")
Row = dict[str, Any]
Table = tuple[list[str], list[list[Any]]]

_OLDEST_SERVER = (5, 26)
_PATIENCE_SECONDS = 5

# The driver logs each retry, which Python would print. What finally fails is raised.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Address:
    """A server and a login. With no password none is sent, and with no database the server chooses."""

    uri: str
    username: str
    password: str | None = field(repr=False)
    database: str | None

    @staticmethod
    def choose(progress: OnProgress, **given: str | None) -> "Address":
        """Each field from `given`, or else from its NEO4J_* variable, or else from the managed server."""
        names = [each.name for each in fields(Address)]
        values = {name: given.get(name) or os.environ.get(f"NEO4J_{name.upper()}") for name in names}
        if not values["uri"]:
            from r3graph.server import managed

            connection = managed.ensure_running(progress)
            values = {name: value or getattr(connection, name) for name, value in values.items()}
        username = values["username"] or "neo4j"
        return Address(str(values["uri"]), username, values["password"] or None, values["database"] or None)

    def __str__(self) -> str:
        """The URI, without a login that was put in it."""
        return re.sub(r"^([\w+]+://)?.*@", r"\1", self.uri)


class Transaction:
    """A transaction about one network. It runs the files of cypher/, and nothing else."""

    def __init__(self, transaction: neo4j.ManagedTransaction, network: str) -> None:
        self._transaction, self.network = transaction, network

    def table(self, name: str, /, **parameters: Any) -> Table:
        return _fetch(self._transaction.run(statement(name), {"network": self.network, **parameters}))

    def run(self, name: str, /, **parameters: Any) -> list[Row]:
        columns, rows = self.table(name, **parameters)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def one(self, name: str, /, **parameters: Any) -> Row:
        """The row of a query that has one, unless the network is deleted under it."""
        rows = self.run(name, **parameters)
        if not rows:
            raise InputError(f"part of network {self.network!r} has been deleted: load it again")
        return rows[0]


class Client:
    def __init__(self, address: Address) -> None:
        self.address = address
        if "@" in address.uri:
            raise DatabaseError(
                f"the address {address} holds a login: give it in NEO4J_USERNAME and NEO4J_PASSWORD"
            )
        no_address = f"{str(address)!r} is no Neo4j address, such as bolt://localhost:7687"
        if not re.match(r"(bolt|neo4j)(\+s|\+ssc)?://", address.uri):
            raise DatabaseError(no_address)
        try:
            self._driver = neo4j.GraphDatabase.driver(
                address.uri,
                auth=(address.username, address.password) if address.password else None,
                connection_timeout=_PATIENCE_SECONDS,
                connection_acquisition_timeout=2 * _PATIENCE_SECONDS,
                max_transaction_retry_time=_PATIENCE_SECONDS,
                liveness_check_timeout=1,
                notifications_min_severity="OFF",
                telemetry_disabled=True,
            )
        except (exceptions.DriverError, ValueError) as error:
            raise DatabaseError(f"{no_address}: {error}") from error
        # One for all sessions, so that a read in a cluster sees this client's writes.
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        try:
            self._greet()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._driver.close()

    def read(self, network: str, work: Callable[[Transaction], T]) -> T:
        with self._session() as session:
            return session.execute_read(lambda inner: work(Transaction(inner, network)))

    def write(self, network: str, work: Callable[[Transaction], T]) -> T:
        """All of `work` or nothing. It is run again after a deadlock or a lost connection."""
        with self._session() as session:
            return session.execute_write(lambda inner: work(Transaction(inner, network)))

    def run_text(self, text: str, parameters: Mapping[str, Any], *, write: bool) -> tuple[Table, Row]:
        """A user's own Cypher, and counts of its changes. The server refuses those unless `write` is set."""
        with self._session(neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS) as session:
            try:
                # CALL ... IN TRANSACTIONS commits by itself, so it cannot be wrapped or repeated.
                if re.search(r"\}\s*IN\s[^{}'\"]*\bTRANSACTIONS\b", text, re.IGNORECASE):
                    return _fetch_counting(session.run(text, dict(parameters)))
                execute = session.execute_write if write else session.execute_read
                return execute(lambda inner: _fetch_counting(inner.run(text, dict(parameters))))
            except exceptions.AuthError:
                raise
            except exceptions.ClientError as error:
                if error.code == "Neo.ClientError.Statement.AccessMode":
                    raise InputError("this query writes: allow that with --write (write=True)") from error
                raise InputError(f"Neo4j refused the query: {error.message}") from error
            except (TypeError, ValueError, OverflowError) as error:
                raise InputError(f"the query cannot be sent to Neo4j: {error}") from error

    def _greet(self) -> None:
        with self._session() as session:
            agent = session.run("RETURN 1").consume().server.agent
        version = re.search(r"(\d+)\.(\d+)", agent)
        if version and (int(version[1]), int(version[2])) < _OLDEST_SERVER:
            raise DatabaseError(f"the server at {self.address} is {agent}, and r3graph needs 5.26 or later")

    @contextmanager
    def _session(self, mode: str = neo4j.WRITE_ACCESS) -> Iterator[neo4j.Session]:
        try:
            with self._driver.session(
                database=self.address.database, default_access_mode=mode, bookmark_manager=self._bookmarks
            ) as session:
                yield session
        except (exceptions.DriverError, exceptions.Neo4jError, OSError) as error:
            raise DatabaseError(self._explain(error)) from error

    def _explain(self, error: Exception) -> str:
        server = f"Neo4j at {self.address}"
        if isinstance(error, exceptions.AuthError):
            return (
                f"{server} refused the password of user {self.address.username!r}: "
                "check NEO4J_USERNAME and NEO4J_PASSWORD"
            )
        if isinstance(error, exceptions.Neo4jError):
            if error.code == "Neo.ClientError.Database.DatabaseNotFound":
                return f"{server} has no database {self.address.database!r}: check NEO4J_DATABASE"
            if "OutOfMemory" in str(error.code):
                return (
                    f"{server} has too little memory for this, and nothing was changed. Raise its heap: for "
                    "the managed server, run `r3graph db stop` and set R3GRAPH_HEAP, such as to 8g"
                )
            return f"{server} reports: {error.message}"
        if isinstance(error, exceptions.IncompleteCommit):
            return f"{server} was lost during a commit: the change is stored whole or not at all"
        cause = _first_cause(error)
        return f"cannot reach {server}: {str(cause) or type(cause).__name__}"


def _first_cause(error: Exception) -> Exception:
    """With routing, the driver gathers the errors of all routers in a group."""
    inner = error.exceptions[0] if isinstance(error, ExceptionGroup) else error.__cause__
    return _first_cause(inner) if isinstance(inner, Exception) else error


def _fetch_counting(result: neo4j.Result) -> tuple[Table, Row]:
    table, counters = _fetch(result), vars(result.consume().counters)
    return table, {name: count for name, count in counters.items() if type(count) is int and count}


def _fetch(result: neo4j.Result) -> Table:
    return list(result.keys()), [list(record.values()) for record in result]
