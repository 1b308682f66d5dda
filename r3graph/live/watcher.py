"""Follow one network until told to stop."""

import threading
import time
from collections.abc import Callable
from queue import Empty, SimpleQueue

from r3graph.errors import DatabaseError
from r3graph.live.background import Background
from r3graph.live.events import Event
from r3graph.live.follower import Follower
from r3graph.store.driver.client import Address, Client
from r3graph.store.rerouting import Operation

_POLL_SECONDS = 0.1
_RESTART_SECONDS = 5
_FAREWELL_SECONDS = 2


def watch(address: Address, name: str, report: Callable[[Event], None], stop: threading.Event) -> None:
    """Returns soon after `stop` is set. Raises InputError if the network is unknown, unplanned or deleted."""
    client = Client(address)
    try:
        operation = Operation(client, name)
        operation.node().require_plan()
        loop = _Loop(operation)
    except BaseException:
        client.close()
        raise
    # The loop has a thread of its own, since it can wait for long on a lock or on a server that is away.
    loop.start()
    try:
        while not stop.is_set():
            loop.pass_on(report, _POLL_SECONDS)
    finally:
        loop.end()
    loop.pass_on(report, 0)
    report(Event("stopped"))


class _Loop(threading.Thread):
    def __init__(self, operation: Operation) -> None:
        super().__init__(daemon=True)
        self._operation, self._follower = operation, Follower(operation)
        self._news: SimpleQueue[Event | BaseException] = SimpleQueue()
        self._ending = threading.Event()
        self._start_background()

    def pass_on(self, report: Callable[[Event], None], patience: float) -> None:
        while True:
            try:
                news = self._news.get(timeout=patience)
            except Empty:
                return
            if isinstance(news, BaseException):
                raise news
            report(news)
            patience = 0

    def end(self) -> None:
        self._ending.set()
        self.join(_FAREWELL_SECONDS)
        self._background.end()

    def run(self) -> None:
        try:
            self._follow()
        except BaseException as error:
            self._news.put(error)
        finally:
            self._operation.client.close()

    def _follow(self) -> None:
        address = self._operation.client.address
        greeting: Event | None = Event("watching", f"network {self._operation.name!r} at {address}")
        is_away = False
        while not self._ending.is_set():
            try:
                events = self._follower.step()
            except DatabaseError as error:
                if not is_away:
                    self._news.put(Event("disconnected", str(error)))
                is_away = True
            else:
                opening = [greeting] if greeting else [Event("reconnected")] if is_away else []
                greeting, is_away = None, False
                events = sorted([*events, *self._background.events()], key=lambda event: event.time)
                for event in [*opening, *events]:
                    self._news.put(event)
                self._revive_background()
            self._ending.wait(_POLL_SECONDS)

    def _start_background(self) -> None:
        self._background = Background(self._operation.client.address, self._operation.name)
        self._restart_after = time.monotonic() + _RESTART_SECONDS

    def _revive_background(self) -> None:
        status = self._background.exit_status
        if status is not None and time.monotonic() > self._restart_after and not self._ending.is_set():
            self._news.put(Event("error", f"the replanner ended with status {status}, and is started again"))
            self._background.end()
            self._start_background()
