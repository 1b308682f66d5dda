"""The driver: connecting, and transactions with their retries."""

import logging
import random
import re
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

import neo4j
from neo4j import exceptions

from r3graph.errors import DatabaseError, InputError
from r3graph.store.driver.address import Address as Address
from r3graph.store.driver.cypher_files import statement
from r3graph.store.driver.database_errors import explained, is_the_query_s_fault, is_worth_retrying
from r3graph.store.driver.supervision import Patience, Supervisor, in_background
from r3graph.store.driver.supervision import Row as Row

T = TypeVar("T")
Commit = frozenset[str]
ResultTable = tuple[list[str], list[list[Any]]]

_OLDEST_SERVER = (5, 26)
_PATIENCE_SECONDS = 5
_FIRST_PAUSE_SECONDS = 0.05

# Python would print what the driver logs. What finally fails is raised.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class Transaction:
    """A transaction about one network. It runs the files of cypher/, and nothing else."""

    def __init__(self, client: "Client", transaction: neo4j.Transaction, network: str) -> None:
        self._client, self._transaction, self.network = client, transaction, network

    def table(self, name: str, /, **parameters: Any) -> ResultTable:
        return _fetch(self._transaction.run(statement(name), {"network": self.network, **parameters}))

    def run(self, name: str, /, **parameters: Any) -> list[Row]:
        return _rows(self.table(name, **parameters))

    def one(self, name: str, /, **parameters: Any) -> Row:
        """The row of a query that has one, unless the network is deleted under it."""
        rows = self.run(name, **parameters)
        if not rows:
            raise InputError(f"part of network {self.network!r} has been deleted: load it again")
        return rows[0]

    def beside(self, work: Callable[["Transaction"], T]) -> Future[T]:
        """Begin a read on another connection. It sees none of this transaction's own changes."""
        return in_background(lambda: self._client.read(self.network, work))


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
                liveness_check_timeout=1,
                notifications_min_severity="OFF",
                telemetry_disabled=True,
            )
        except (exceptions.DriverError, ValueError) as error:
            raise DatabaseError(f"{no_address}: {error}") from error
        # One for all sessions, so that a transaction waits for the commits that an earlier one made or saw.
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        self._patience = Patience()
        self._lock, self._users, self._is_closed = threading.Lock(), 0, False
        try:
            in_background(self._greet).result()
        except Exception:
            self.close()
            raise

    def close(self) -> None:
        with self._using_the_driver():
            self._is_closed = True

    @contextmanager
    def _using_the_driver(self) -> Iterator[None]:
        """A look for locks can outlast its command, and closing under it is unsafe. The last user closes."""
        with self._lock:
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if self._is_closed and not self._users:
                    self._driver.close()

    def begin_command(self) -> None:
        """The waits for locks that follow in this thread count together."""
        self._patience.spent = 0

    def read(self, network: str, work: Callable[[Transaction], T]) -> T:
        return self._transact(neo4j.READ_ACCESS, network, lambda tx: work(Transaction(self, tx, network)))

    def write(self, network: str, work: Callable[[Transaction], T]) -> T:
        """All of `work` or nothing. It is run again after a deadlock or a lost connection."""
        return self._transact(neo4j.WRITE_ACCESS, network, lambda tx: work(Transaction(self, tx, network)))

    def last_commit(self) -> Commit:
        """A mark that is new after any commit to the database, whoever made it. It takes one small read."""
        self.read("", lambda tx: tx.run("store/peek"))
        return frozenset(self._bookmarks.get_bookmarks())

    def run_text(self, text: str, parameters: Mapping[str, Any], *, write: bool) -> tuple[ResultTable, Row]:
        """A user's own Cypher, and counts of its changes. The server refuses those unless `write` is set."""
        mode = neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS
        supervisor = Supervisor("", partial(self._ask, mode), self._patience)

        def run(session: neo4j.Session) -> tuple[ResultTable, Row]:
            # CALL ... IN TRANSACTIONS commits by itself, so it cannot be wrapped or repeated.
            if re.search(r"\}\s*IN\s[^{}'\"]*\bTRANSACTIONS\b", text, re.IGNORECASE):
                return _fetch_counting(session.run(neo4j.Query(text, supervisor.metadata), dict(parameters)))
            return _retrying(session, supervisor, lambda tx: _fetch_counting(tx.run(text, dict(parameters))))

        def work() -> tuple[ResultTable, Row]:
            with self._session(mode) as session, _blaming_the_query():
                return run(session)

        return supervisor.run(work)

    def _transact(self, mode: str, network: str, work: Callable[[neo4j.Transaction], T]) -> T:
        supervisor = Supervisor(network, partial(self._ask, mode), self._patience)

        def in_session() -> T:
            with self._session(mode) as session:
                return _retrying(session, supervisor, work)

        return supervisor.run(in_session)

    def _ask(self, mode: str, name: str, /, **parameters: Any) -> list[Row]:
        with self._session(mode) as session:
            return _rows(_fetch(session.run(statement(name), parameters)))

    def _greet(self) -> None:
        with self._session(neo4j.WRITE_ACCESS) as session:
            agent = session.run("RETURN 1").consume().server.agent
        version = re.search(r"(\d+)\.(\d+)", agent)
        if version and (int(version[1]), int(version[2])) < _OLDEST_SERVER:
            raise DatabaseError(f"the server at {self.address} is {agent}, and r3graph needs 5.26 or later")

    @contextmanager
    def _session(self, mode: str) -> Iterator[neo4j.Session]:
        try:
            with (
                self._using_the_driver(),
                self._driver.session(
                    database=self.address.database,
                    default_access_mode=mode,
                    bookmark_manager=self._bookmarks,
                    fetch_size=-1,
                ) as session,
            ):
                yield session
        except (exceptions.DriverError, exceptions.Neo4jError, OSError) as error:
            raise explained(error, self.address) from error


def _retrying(session: neo4j.Session, supervisor: Supervisor, work: Callable[[neo4j.Transaction], T]) -> T:
    """The driver's own retries would repeat a transaction that is too large, or that was abandoned."""
    pause, paused = _FIRST_PAUSE_SECONDS, 0.0
    began = time.monotonic()
    while True:
        supervisor.go_on()
        try:
            with session.begin_transaction(supervisor.metadata) as transaction:
                result = work(transaction)
                supervisor.go_on()
                transaction.commit()
                return result
        except (exceptions.DriverError, exceptions.Neo4jError) as error:
            began = began if paused else time.monotonic()
            if not is_worth_retrying(error) or time.monotonic() - began > _PATIENCE_SECONDS:
                raise
        time.sleep(paused := pause * random.uniform(0.5, 1))
        pause = min(2 * pause, 1)


@contextmanager
def _blaming_the_query() -> Iterator[None]:
    try:
        yield
    except exceptions.ClientError as error:
        if error.code == "Neo.ClientError.Statement.AccessMode":
            raise InputError("this query writes: allow that with --write (write=True)") from error
        if is_the_query_s_fault(error):
            raise InputError(f"Neo4j refused the query: {error.message}") from error
        raise
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"the query cannot be sent to Neo4j: {error}") from error


def _fetch_counting(result: neo4j.Result) -> tuple[ResultTable, Row]:
    table, counters = _fetch(result), vars(result.consume().counters)
    return table, {name: count for name, count in counters.items() if type(count) is int and count}


def _fetch(result: neo4j.Result) -> ResultTable:
    return list(result.keys()), [list(record.values()) for record in result]


def _rows(table: ResultTable) -> list[Row]:
    columns, rows = table
    return [dict(zip(columns, row, strict=True)) for row in rows]
