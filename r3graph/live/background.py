"""The replanner's own process, so that no solve can hold Python's interpreter lock while a link fails.

It reads its orders from standard input, writes events to standard output, and ends when its input closes.
"""

import json
import os
import subprocess
import sys
import threading
from dataclasses import asdict
from queue import SimpleQueue

from r3graph.errors import DatabaseError
from r3graph.live.events import Event
from r3graph.store.driver.client import Address, Client
from r3graph.store.rerouting import Operation


class Background:
    def __init__(self, address: Address, name: str) -> None:
        self._events: SimpleQueue[Event] = SimpleQueue()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,  # Ctrl-C is for the watcher to handle.
        )
        # The password goes through the pipe, as other users can read a command line.
        print(json.dumps([asdict(address), name]), file=self._process.stdin, flush=True)
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def exit_status(self) -> int | None:
        return self._process.poll()

    def events(self) -> list[Event]:
        return [self._events.get() for _ in range(self._events.qsize())]

    def end(self) -> None:
        """This is safe at any moment: a swap is one transaction."""
        self._process.kill()
        self._process.wait()
        assert self._process.stdin
        self._process.stdin.close()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                if line.startswith("{") and line.endswith("}\n"):
                    self._events.put(Event(**json.loads(line)))


def _serve() -> None:
    address, name = json.loads(sys.stdin.readline())

    def end_with_the_watcher() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(0)

    threading.Thread(target=end_with_the_watcher, daemon=True).start()
    # Only this process needs the solver.
    from r3graph.live.replanner import Replanner

    try:
        operation = Operation(Client(Address(**address)), name)
    except DatabaseError:
        sys.exit(1)
    # One write for each line, since two threads report.
    Replanner(operation, lambda event: print(json.dumps(asdict(event)) + "\n", end="", flush=True)).run()


if __name__ == "__main__":
    _serve()
