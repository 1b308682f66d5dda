"""Start, find and stop the Neo4j that r3graph runs for a user who has none."""

import re
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import psutil

from r3graph.errors import DatabaseError
from r3graph.progress import OnProgress, Progress, silent
from r3graph.server import process
from r3graph.server.home import LOOPBACK, USERNAME, Home
from r3graph.server.jars import ensure_jars
from r3graph.server.locking import exclusively

_START_SECONDS = 180
_ATTEMPTS = 3
_WAITING = "Waiting for another command to start or stop Neo4j"


@dataclass(frozen=True)
class Connection:
    uri: str
    username: str
    password: str = field(repr=False)
    database: str = "neo4j"


@dataclass(frozen=True)
class ServerStatus:
    """`pid` and `uri` are None unless the server runs, and `password` until it has run once."""

    running: bool
    pid: int | None
    uri: str | None
    username: str
    password: str | None = field(repr=False)
    home: Path


def status() -> ServerStatus:
    """Starts nothing and writes nothing."""
    with _home() as home:
        server, port = process.find(home), home.port()
        pid, uri = (server.pid, _uri(port) if port else None) if server else (None, None)
        return ServerStatus(server is not None, pid, uri, USERNAME, home.password(), home.path)


def ensure_running(progress: OnProgress = silent) -> Connection:
    """The managed server, ready for queries. It is downloaded and started as needed, and left running."""
    with _home() as home:
        home.create()
        with exclusively(home.lock_file, _WAITING, progress):
            # A server that is found may be on its way down.
            if (server := process.find(home)) and (connection := _await_ready(home, server, progress)):
                return connection
            return _start(home, progress)


def stop(progress: OnProgress = silent) -> bool:
    """Stop the server and keep its data. Returns whether it was running."""
    with _home() as home:
        if not home.path.exists():
            return False
        with exclusively(home.lock_file, _WAITING, progress):
            if server := process.find(home):
                progress(Progress("Stopping Neo4j"))
                process.end(server)
            return server is not None


@contextmanager
def _home() -> Iterator[Home]:
    home = Home.from_environment()
    try:
        yield home
    except (OSError, psutil.Error) as error:
        raise DatabaseError(f"cannot run the managed Neo4j in {home.path}: {error}") from error


def _start(home: Home, progress: OnProgress) -> Connection:
    heap = process.heap()
    library = ensure_jars(progress)
    for _ in range(_ATTEMPTS):
        home.configure(_free_port(home.port()))
        if connection := _await_ready(home, process.launch(home, library, heap), progress):
            return connection
        log = home.log_file.read_text(encoding="utf-8", errors="replace")
        # Another program can take the port between our look at it and Java's.
        if not re.search("already in use|PortBindException", log):
            break
    causes = re.findall(r"^Caused by: (.*)", log, re.M) or log.strip().splitlines() or ["it left no message"]
    raise DatabaseError(f"the managed Neo4j did not start: {causes[-1][:400]} (see {home.log_file})")


def _free_port(preferred: int | None) -> int:
    """The port of the last start if it is free, so that the address stays the same, and else any."""
    try:
        listener = socket.create_server((LOOPBACK, preferred or 0))
    except OSError:
        listener = socket.create_server((LOOPBACK, 0))
    with listener:
        return int(listener.getsockname()[1])


def _await_ready(home: Home, server: psutil.Process, progress: OnProgress) -> Connection | None:
    """None if the process ends first."""
    port, password = home.port(), home.password()
    if password is None:
        raise home.lost_password()
    if port is None:
        process.end(server)
        return None
    connection = Connection(_uri(port), USERNAME, password)
    deadline = time.monotonic() + _START_SECONDS
    while process.is_alive(server):
        if _listens(server, port) and _answers(home, connection):
            return connection
        if time.monotonic() > deadline:
            raise DatabaseError(
                f"the managed Neo4j (pid {server.pid}) has not answered for {_START_SECONDS} s. "
                f"See {home.log_file}; `r3graph db stop` ends it"
            )
        progress(Progress("Starting Neo4j"))
        time.sleep(0.1)
    return None


def _listens(server: psutil.Process, port: int) -> bool:
    """Asked of the process, so that the password never goes to another program that took the port."""
    try:
        sockets = server.net_connections("tcp")
    except psutil.Error:
        return False
    return any(each.status == psutil.CONN_LISTEN and each.laddr[1] == port for each in sockets)


def _answers(home: Home, connection: Connection) -> bool:
    from neo4j import GraphDatabase
    from neo4j.exceptions import AuthError, DriverError, Neo4jError

    auth = connection.username, connection.password
    try:
        with (
            GraphDatabase.driver(connection.uri, auth=auth, connection_acquisition_timeout=10) as driver,
            driver.session(database=connection.database) as session,
        ):
            session.begin_transaction().close()
    except AuthError:
        raise home.lost_password() from None
    except (DriverError, Neo4jError):
        return False
    return True


def _uri(port: int) -> str:
    return f"bolt://{LOOPBACK}:{port}"
