"""`watch --on-change`: hand the routers' new tables to the user's command, one run at a time.

The watcher runs it as a child process, so that neither making the tables nor a hung command holds it up.
"""

import hashlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from r3graph.errors import DatabaseError, InputError
from r3graph.live.child_process import end_with_the_watcher, take_orders, tell_the_watcher
from r3graph.live.events import Event
from r3graph.network.outage import Outage
from r3graph.planning.plan_result import Plan
from r3graph.progress import silent
from r3graph.server.home import Home
from r3graph.store.operation import Operation
from r3graph.text import counted

if TYPE_CHECKING:
    from r3graph.routers.linux.linux_tables import LinuxTables

_POLL_SECONDS = 0.2
_FIRST_RETRY_SECONDS, _LAST_RETRY_SECONDS = 30, 600
GRACE_SECONDS = 1  # between asking a command to end and killing it
_FOLDERS_KEPT = 20


@dataclass(frozen=True)
class OnChange:
    command: tuple[str, ...]
    timeout: float
    addresses: str | None = None  # the file, which is read anew for each change. Without it, the lab's.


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
        seen = node.plan, flags.outage, flags.working, flags.weights
        if node.plan is None or (seen == self._seen and time.monotonic() < self._retry_at):
            return
        # As in the graph, a plan that no longer fits still steers round failures until there is a new one.
        found = self._operation.read(self._operation.inspect_plan)
        self._seen, self._retry_at = seen, float("inf")
        if found.plan is None:
            return
        try:
            tables = self._tables(found.plan, found.flags.outage_of(found.plan.network))
            if tables.fingerprint != self._deployed:
                self._deploy(tables)
        except (InputError, OSError) as error:
            self._fail(f"cannot deploy: {error}")

    def quit(self) -> None:
        """From another thread, which may find the deployment at any point."""
        self._starting.acquire()
        self._end_command()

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
                running.wait(GRACE_SECONDS)

    def _new_folder(self, version: int) -> Path:
        network = hashlib.sha256(self._operation.name.encode()).hexdigest()[:8]
        parent = Home.from_environment().path.parent / "linux-tables" / network
        parent.mkdir(parents=True, exist_ok=True)
        for old in sorted(parent.iterdir(), reverse=True)[_FOLDERS_KEPT - 1 :]:
            shutil.rmtree(old, ignore_errors=True)
        return Path(tempfile.mkdtemp(prefix=f"{time.time_ns() // 10**6}-v{version}-", dir=parent))


if __name__ == "__main__":
    watched, options = take_orders()
    deployer = Deployer(watched, OnChange(**options), tell_the_watcher)
    end_with_the_watcher(deployer.quit)
    while True:
        # The watcher itself tells of a server that is away, and of a network that was deleted.
        with suppress(DatabaseError, InputError):
            deployer.step()
        time.sleep(_POLL_SECONDS)
