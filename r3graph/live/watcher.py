"""Follow one network until told to stop."""

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from queue import Empty, SimpleQueue

from r3graph.errors import DatabaseError
from r3graph.live.background import Background
from r3graph.live.deployment import OnChange, deploying
from r3graph.live.events import Event
from r3graph.live.follower import Follower
from r3graph.live.metrics import Metrics, serving
from r3graph.store.driver.client import Address, Client
from r3graph.store.driver.database_errors import LockedError, UnreachableError
from r3graph.store.refusals import NothingPlannedError
from r3graph.store.rerouting import Operation

_POLL_SECONDS = 0.1
_WAITING_SECONDS = 1
_RESTART_SECONDS = 5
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
        deployed = stack.enter_context(deploying(address, name, None if stop.is_set() else on_change))
        while not stop.is_set():
            loop.pass_on(count_and_report, _POLL_SECONDS)
            for event in deployed():
                count_and_report(event)
    loop.pass_on(report, 0)
    report(Event("stopped"))


class _Loop(threading.Thread):
    def __init__(self, address: Address, name: str, figures: Metrics, wait: bool) -> None:
        super().__init__(daemon=True)
        self._address, self._network, self._figures, self._wait = address, name, figures, wait
        self._news: SimpleQueue[Event | BaseException] = SimpleQueue()
        self._ending = threading.Event()
        self._background: Background | None = None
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
        self._end_background()

    def run(self) -> None:
        try:
            while not self._ending.is_set():
                try:
                    with closing(Client(self._address)) as client:
                        self._follow(Operation(client, self._network))
                except (NothingPlannedError, UnreachableError, LockedError) as error:
                    if not self._wait:
                        raise
                    self._end_background()
                    self._figures.state = None
                    self._tell_once("waiting", error)
                    self._ending.wait(_WAITING_SECONDS)
        except BaseException as error:
            self._news.put(error)

    def _follow(self, operation: Operation) -> None:
        operation.node().require_plan()
        follower, background = Follower(operation, self._news.put), self._start_background()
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
                events = sorted([*events, *background.events()], key=lambda event: event.time)
                for event in [*opening, *events]:
                    self._news.put(event)
                background = self._revived(background)
            self._ending.wait(_POLL_SECONDS)

    def _tell_once(self, event: str, error: Exception) -> None:
        if self._trouble != (event, type(error)):
            self._trouble = event, type(error)
            self._news.put(Event(event, str(error)))

    def _start_background(self) -> Background:
        self._background = Background(self._address, self._network)
        self._restart_after = time.monotonic() + _RESTART_SECONDS
        return self._background

    def _end_background(self) -> None:
        background, self._background = self._background, None
        if background:
            background.end()

    def _revived(self, background: Background) -> Background:
        status = background.exit_status
        if status is None or time.monotonic() < self._restart_after or self._ending.is_set():
            return background
        self._news.put(Event("error", f"the replanner ended with status {status}, and is started again"))
        self._end_background()
        return self._start_background()
