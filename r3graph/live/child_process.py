"""A process beside the watcher, so that its work cannot hold Python's interpreter lock while a link fails.

It reads its orders from standard input, writes events to standard output, and ends when its input closes.
"""

import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from queue import SimpleQueue
from typing import Any

from r3graph.errors import DatabaseError
from r3graph.live.events import Event
from r3graph.store.driver.client import Address, Client
from r3graph.store.operation import Operation

_RESTART_SECONDS = 5


class ChildProcess:
    """Runs the module of this package that `role` names. It has `grace` seconds to end by itself."""

    def __init__(self, role: str, address: Address, name: str, grace: float = 0, **options: Any) -> None:
        self._role, self._grace = role, grace
        # The password goes through the pipe, as other users can read a command line.
        self._orders = json.dumps([asdict(address), name, options])
        self._events: SimpleQueue[Event] = SimpleQueue()
        self._start()

    def events(self) -> list[Event]:
        """Those since the last call. It never waits, and starts the process again if that has died."""
        if time.monotonic() > self._restart_after and (status := self._process.poll()) is not None:
            self._events.put(
                Event("error", f"the {self._role} ended with status {status}, and is started again")
            )
            self.end()
            self._start()
        return [self._events.get() for _ in range(self._events.qsize())]

    def end(self) -> None:
        self._restart_after = float("inf")
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(self._grace)
        self._process.kill()
        self._process.wait()

    def _start(self) -> None:
        self._restart_after = time.monotonic() + _RESTART_SECONDS
        self._process = process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.{self._role}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,  # Ctrl-C is for the watcher to handle.
        )
        print(self._orders, file=process.stdin, flush=True)

        def listen() -> None:
            assert process.stdout
            with process.stdout:
                for line in process.stdout:
                    with suppress(ValueError, TypeError):
                        self._events.put(Event(**json.loads(line)))

        threading.Thread(target=listen, daemon=True).start()


def take_orders() -> tuple[Operation, dict[str, Any]]:
    """In the child: its network and its options."""
    address, name, options = json.loads(sys.stdin.readline())
    try:
        return Operation(Client(Address(**address)), name), options
    except DatabaseError:
        sys.exit(1)


def end_with_the_watcher(first: Callable[[], None] = lambda: None) -> None:
    def wait() -> None:
        os.read(sys.stdin.fileno(), 1)
        first()
        os._exit(0)

    threading.Thread(target=wait, daemon=True).start()


def tell_the_watcher(event: Event) -> None:
    # One write for each line, since two threads may report.
    print(json.dumps(asdict(event)) + "\n", end="", flush=True)
