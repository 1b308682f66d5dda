"""Keeps the stored plan made for the graph as it stands."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import NoReturn

from r3graph.errors import DatabaseError, InfeasibleError, InputError, R3GraphError, SolverError
from r3graph.failures.state import State
from r3graph.live.events import Event
from r3graph.live.movement import moved_traffic
from r3graph.live.remaining_failures import remaining_failures
from r3graph.planning.plan_result import Plan
from r3graph.store.graph.networks import read_network
from r3graph.store.plan_publishing import (
    Task,
    is_overtaken,
    is_planned,
    publish,
    read_task,
    solve_task,
)
from r3graph.store.refusals import OvertakenError
from r3graph.store.rerouting import Operation

_INTERVAL_SECONDS = 0.25
_RETRY_SECONDS = 5
# Looking for edits reads every demand. Resting this many times as long keeps a large network cheap to watch.
_REST = 5


class _Pace:
    """One slow look may have waited for a lock or for the server's return, so it takes two to slow down."""

    def __init__(self) -> None:
        self._last_took = 0.0

    def rest_after(self, began: float) -> float:
        before, self._last_took = self._last_took, time.monotonic() - began
        return _REST * min(before, self._last_took)


class Replanner:
    def __init__(self, operation: Operation, report: Callable[[Event], None]) -> None:
        self._operation, self._report = operation, report
        self._hopeless: Task | None = None
        self._last_error: str | None = None
        self._pace = _Pace()

    def run(self) -> NoReturn:
        while True:
            # The follower reports the server's absence.
            with suppress(DatabaseError):
                self.step()
            time.sleep(_INTERVAL_SECONDS)

    def step(self) -> None:
        """Replan once, if there is a reason to."""
        began = time.monotonic()
        try:
            task = self._next_task()
        except InputError as error:
            self._complain(error)
            task = None
        if task is None:
            time.sleep(self._pace.rest_after(began))
            return
        self._last_error = None
        try:
            self._replan(task)
        except OvertakenError:
            self._report(Event("overtaken", "the graph changed during the solve, whose plan is dropped"))
        except (InfeasibleError, InputError, SolverError) as error:
            self._hopeless = task
            self._complain(error)
        except DatabaseError as error:
            # This raises if the server is away. If it is there, it refused, as for lack of memory.
            self._operation.look()
            self._complain(error)
            time.sleep(_RETRY_SECONDS)

    def _next_task(self) -> Task | None:
        if is_planned(self._operation):
            self._hopeless = self._last_error = None
            return None
        task = read_task(self._operation)
        # A failure is rerouted first.
        if task.flags.failed != task.node.failed:
            return None
        old = self._hopeless
        is_same = old and not is_overtaken(old, task.node, task.flags) and old.network == task.network
        return None if is_same else task

    def _replan(self, task: Task) -> None:
        asked = task.node.asked
        failures = remaining_failures(task.network, asked, task.node.down_when_asked, task.absent)
        reason = task.edits or "what is down has changed"
        self._report(Event("planning", f"for F = {failures}, since {reason}"))
        with self._guard(task) as overtaken:
            try:
                settings = replace(asked, failures=failures)
                plan = solve_task(self._operation, task, settings, stop=overtaken)
            except SolverError:
                if not overtaken.is_set():
                    raise
        if overtaken.is_set():
            raise OvertakenError(self._operation.name)
        publish(self._operation, task, plan, moved=_moved(task, plan))

    @contextmanager
    def _guard(self, task: Task) -> Iterator[threading.Event]:
        """An event that is set when the task goes out of date. That only saves time: `publish` decides."""
        operation, overtaken, done = self._operation, threading.Event(), threading.Event()

        def look_out() -> None:
            # It takes no lock, which the solver could keep it from giving back.
            next_read, pace = 0.0, _Pace()
            while not overtaken.is_set() and not done.wait(_INTERVAL_SECONDS):
                try:
                    if is_overtaken(task, *operation.look()):
                        overtaken.set()
                    elif (began := time.monotonic()) > next_read:
                        if operation.client.read(operation.name, read_network) != task.network:
                            overtaken.set()
                        next_read = time.monotonic() + pace.rest_after(began)
                except InputError:
                    overtaken.set()
                except DatabaseError:
                    continue

        threading.Thread(target=look_out, daemon=True).start()
        try:
            yield overtaken
        finally:
            done.set()

    def _complain(self, error: R3GraphError) -> None:
        if str(error) != self._last_error:
            self._last_error = str(error)
            self._report(Event("error", f"cannot replan: {error}"))


def _moved(task: Task, plan: Plan) -> float:
    if task.stored is None:
        return math.nan
    return moved_traffic(State(task.stored.scheme, task.flags.outage_of(task.stored.network)), plan.fail())
