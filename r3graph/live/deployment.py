"""`watch --on-change`: hand the routers' new tables to the user's command, one run at a time.

This is a process of its own, so neither making the tables nor a command that hangs can hold up a reroute. It
reads its orders from standard input, writes events to standard output, and ends when its input closes.
"""

import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from queue import SimpleQueue
from typing import TYPE_CHECKING, NoReturn

from r3graph.errors import DatabaseError, InputError
from r3graph.live.events import Event
from r3graph.network.outage import Outage
from r3graph.planning.plan_result import Plan
from r3graph.progress import silent
from r3graph.server.home import Home
from r3graph.store.driver.client import Address, Client
from r3graph.store.rerouting import Operation
from r3graph.text import counted

if TYPE_CHECKING:
    from r3graph.routers.linux.linux_tables import LinuxTables

_POLL_SECONDS = 0.2
_FIRST_RETRY_SECONDS, _LAST_RETRY_SECONDS = 30, 600
_RESTART_SECONDS = 5
_GRACE_SECONDS = 1  # between asking a command to end and killing it
_FOLDERS_KEPT = 20


@dataclass(frozen=True)
class OnChange:
    command: tuple[str, ...]
    timeout: float
    addresses: str | None = None  # the file, which is read anew for each change. Without it, the lab's.


@contextmanager
def deploying(address: Address, name: str, on_change: OnChange | None) -> Iterator[Callable[[], list[Event]]]:
    """Deploy in the background. The function gives the events since it was last called, and never waits."""
    if on_change is None:
        yield list
        return
    process = _Process(json.dumps([asdict(address), name, asdict(on_change)]))
    try:
        yield process.events
    finally:
        process.end()


class _Process:
    def __init__(self, orders: str) -> None:
        self._orders = orders
        self._events: SimpleQueue[Event] = SimpleQueue()
        self._start()

    def events(self) -> list[Event]:
        if (status := self._child.poll()) is not None and time.monotonic() > self._restart_after:
            self._events.put(
                Event("error", f"the deployment ended with status {status}, and is started again")
            )
            self.end()
            self._start()
        return [self._events.get() for _ in range(self._events.qsize())]

    def end(self) -> None:
        """Closing its input lets it end the user's command first."""
        assert self._child.stdin
        with suppress(OSError):
            self._child.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(3 * _GRACE_SECONDS)
        self._child.kill()
        self._child.wait()

    def _start(self) -> None:
        self._restart_after = time.monotonic() + _RESTART_SECONDS
        self._child = child = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        print(self._orders, file=child.stdin, flush=True)

        def listen() -> None:
            assert child.stdout
            with child.stdout:
                for line in child.stdout:
                    with suppress(ValueError, TypeError):
                        self._events.put(Event(**json.loads(line)))

        threading.Thread(target=listen, daemon=True).start()


class Deployer:
    """Changes during a run are not queued: the next run gets the tables for the graph as it is then."""

    def __init__(self, operation: Operation, on_change: OnChange, report: Callable[[Event], None]) -> None:
        self._operation, self._on_change, self._report = operation, on_change, report
        self._seen: object = None
        self._deployed: str | None = None  # the fingerprint of the tables that the routers have
        self._in_use: dict[int, str] = {}  # the versions that some router may hold
        self._retry_at, self._patience = float("inf"), _FIRST_RETRY_SECONDS
        self._running: subprocess.Popen[bytes] | None = None
        self._starting = threading.Lock()

    def step(self) -> None:
        node, flags = self._operation.look()
        seen = node.plan, flags.outage, flags.working
        if node.plan is None or (seen == self._seen and time.monotonic() < self._retry_at):
            return
        # As in the graph, a plan that no longer fits still steers round failures until there is a new one.
        plan = self._operation.read(lambda tx, node: self._operation.inspect(tx, node)).plan
        self._seen, self._retry_at = seen, float("inf")
        if plan is None:
            return
        try:
            tables = self._tables(plan, flags.outage_of(plan.network))
            if tables.fingerprint != self._deployed:
                self._deploy(tables)
        except (InputError, OSError) as error:
            self._fail(f"cannot deploy: {error}")

    def quit(self) -> NoReturn:
        """From another thread, which may find the deployment at any point."""
        self._starting.acquire()
        self._end_command()
        os._exit(0)

    def _tables(self, plan: Plan, outage: Outage) -> "LinuxTables":
        # Imported here, so that the watcher's own process is spared them.
        from r3graph.routers.linux.address_table import read_addresses
        from r3graph.routers.linux.linux_tables import certified_routes, tables_of

        file = self._on_change.addresses
        addresses = None if file is None else read_addresses(file, plan.network)
        return tables_of(certified_routes(plan, outage, None, silent), addresses, in_use=self._in_use)

    def _deploy(self, tables: "LinuxTables") -> None:
        folder = self._new_folder(tables.version)
        tables.write(folder)
        self._deployed, self._in_use[tables.version] = None, tables.fingerprint
        what = f"version {tables.version}, for {counted(len(tables.down), 'link')} down"
        self._report(Event("deploying", f"{what}, from {folder}", bound=tables.bound))
        with self._starting:
            command = [*self._on_change.command, str(folder)]
            self._running = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=sys.__stderr__, start_new_session=True
            )
        try:
            status = self._running.wait(self._on_change.timeout)
        except subprocess.TimeoutExpired:
            self._end_command()
            self._fail(
                f"the command for version {tables.version} was stopped after {self._on_change.timeout:g} s"
            )
            return
        if status:
            self._fail(f"the command for version {tables.version} ended with status {status}")
            return
        self._deployed, self._patience = tables.fingerprint, _FIRST_RETRY_SECONDS
        self._in_use = dict(list(self._in_use.items())[-_FOLDERS_KEPT:]) | {
            tables.version: tables.fingerprint
        }
        self._report(Event("deployed", what, bound=tables.bound))

    def _fail(self, cause: str) -> None:
        self._report(Event("error", f"{cause}. The next try is in {self._patience} s, or at the next change"))
        self._retry_at = time.monotonic() + self._patience
        self._patience = min(2 * self._patience, _LAST_RETRY_SECONDS)

    def _end_command(self) -> None:
        """With all that it has started."""
        running = self._running
        if running is None or running.poll() is not None:
            return
        for ending in (signal.SIGTERM, signal.SIGKILL):
            with suppress(ProcessLookupError, PermissionError, subprocess.TimeoutExpired):
                os.killpg(running.pid, ending)
                running.wait(_GRACE_SECONDS)

    def _new_folder(self, version: int) -> Path:
        network = hashlib.sha256(self._operation.name.encode()).hexdigest()[:8]
        parent = Home.from_environment().path.parent / "linux-tables" / network
        parent.mkdir(parents=True, exist_ok=True)
        for old in sorted(parent.iterdir(), reverse=True)[_FOLDERS_KEPT - 1 :]:
            shutil.rmtree(old, ignore_errors=True)
        return Path(tempfile.mkdtemp(prefix=f"{time.time_ns() // 10**6}-v{version}-", dir=parent))


def _serve() -> None:
    address, name, options = json.loads(sys.stdin.readline())

    def report(event: Event) -> None:
        print(json.dumps(asdict(event)), flush=True)

    def quit_with_the_watcher() -> None:
        os.read(sys.stdin.fileno(), 1)
        deployer.quit()

    with suppress(DatabaseError):
        deployer = Deployer(Operation(Client(Address(**address)), name), OnChange(**options), report)
        threading.Thread(target=quit_with_the_watcher, daemon=True).start()
        while True:
            # The watcher itself tells of a server that is away, and of a network that was deleted.
            with suppress(DatabaseError, InputError):
                deployer.step()
            time.sleep(_POLL_SECONDS)
    sys.exit(1)


if __name__ == "__main__":
    _serve()
