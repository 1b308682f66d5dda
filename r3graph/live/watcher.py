"""Follow one network until told to stop."""

import threading
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import asdict
from queue import Empty, Queue

from r3graph.errors import DatabaseError
from r3graph.live.child_process import ChildProcess
from r3graph.live.deployment import GRACE_SECONDS, OnChange
from r3graph.live.events import Event
from r3graph.live.follower import Follower
from r3graph.live.metrics import Metrics, serving
from r3graph.store.driver.client import Address, Client
from r3graph.store.driver.database_errors import LockedError, UnreachableError
from r3graph.store.operation import Operation
from r3graph.store.refusals import NothingPlannedError

_POLL_SECONDS = 0.1
_WAITING_SECONDS = 1
_FAREWELL_SECONDS = 2


def watch(
    address: Address,
    name: str,
    report: Callable[[Event], None],
    stop: threading.Event,
    on_change: OnChange | None = None,
    *,
    wait: bool = False,
    metrics: tuple[str, int] | None = None,
) -> None:
    """Returns soon after `stop` is set. Unless it is to `wait`, it raises if there is no plan to follow."""
    figures = Metrics(name)

    def count_and_report(event: Event) -> None:
        figures.count(event)
        report(event)

    # The loop has a thread of its own, since it can wait for long on a lock or on a server that is away.
    loop = _Loop(address, name, figures, wait)
    with ExitStack() as stack:
        if metrics:
            report(Event("metrics", stack.enter_context(serving(figures, *metrics))))
        loop.start()
        stack.callback(loop.end)
        # The user's command is first run once there is a plan to follow.
        while not (stop.is_set() or loop.has_begun):
            loop.pass_on(count_and_report, _POLL_SECONDS)
        deployment = None
        if on_change and not stop.is_set():
            deployment = ChildProcess("deployment", address, name, 3 * GRACE_SECONDS, **asdict(on_change))
            stack.callback(deployment.end)
        while not stop.is_set():
            loop.pass_on(count_and_report, _POLL_SECONDS)
            for event in deployment.events() if deployment else ():
                count_and_report(event)
    loop.pass_on(report, 0)
    report(Event("stopped"))


class _Loop(threading.Thread):
    def __init__(self, address: Address, name: str, figures: Metrics, wait: bool) -> None:
        super().__init__(daemon=True)
        self._address, self._network, self._figures, self._wait = address, name, figures, wait
        # A SimpleQueue would wait for ever where a signal comes just as its timeout ends.
        self._news: Queue[Event | BaseException] = Queue()
        self._ending = threading.Event()
        self._replanner: ChildProcess | None = None
        self.has_begun = False
        self._trouble: tuple[str, type[Exception]] | None = None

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
        self._end_replanner()

    def run(self) -> None:
        try:
            while not self._ending.is_set():
                try:
                    with closing(Client(self._address)) as client:
                        self._follow(Operation(client, self._network))
                except (NothingPlannedError, UnreachableError, LockedError) as error:
                    if not self._wait:
                        raise
                    self._end_replanner()
                    self._figures.state = None
                    self._tell_once("waiting", error)
                    self._ending.wait(_WAITING_SECONDS)
        except BaseException as error:
            self._news.put(error)

    def _follow(self, operation: Operation) -> None:
        operation.node().require_plan()
        follower = Follower(operation, self._news.put)
        self._replanner = replanner = ChildProcess("replanner", self._address, self._network)
        self.has_begun = True
        greeting: Event | None = Event("watching", f"network {self._network!r} at {self._address}")
        while not self._ending.is_set():
            try:
                events = follower.step()
            except DatabaseError as error:
                self._tell_once("blocked" if isinstance(error, LockedError) else "disconnected", error)
            else:
                self._figures.state = operation.last_state
                opening = [greeting] if greeting else [Event("reconnected")] if self._trouble else []
                greeting = self._trouble = None
                events = sorted([*events, *replanner.events()], key=lambda event: event.time)
                for event in [*opening, *events]:
                    self._news.put(event)
            self._ending.wait(_POLL_SECONDS)

    def _tell_once(self, event: str, error: Exception) -> None:
        if self._trouble != (event, type(error)):
            self._trouble = event, type(error)
            self._news.put(Event(event, str(error)))

    def _end_replanner(self) -> None:
        replanner, self._replanner = self._replanner, None
        if replanner:
            replanner.end()
