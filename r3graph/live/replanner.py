"""Keeps the stored plan made for the graph as it stands. The watcher runs it as a child process."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from typing import NoReturn

from r3graph.errors import DatabaseError, InfeasibleError, InputError, R3GraphError, SolverError
from r3graph.live.changing_rates import ChangingRates
from r3graph.live.child_process import end_with_the_watcher, take_orders, tell_the_watcher
from r3graph.live.events import Event
from r3graph.live.movement import moved_traffic
from r3graph.live.remaining_failures import remaining_failures
from r3graph.store.edits import edits_between
from r3graph.store.graph.networks import read_network
from r3graph.store.inspection import Inspection
from r3graph.store.operation import Operation
from r3graph.store.plan_publishing import is_overtaken, publish, read_task, solve_task
from r3graph.store.refusals import NothingPlannedError, OvertakenError
from r3graph.store.standing import Standing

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
        self._hopeless: Inspection | None = None
        self._last_error: str | None = None
        self._pace, self._rates = _Pace(), ChangingRates()
        self._stale_plan: str | None = None  # the one that was last reported not to fit

    def run(self) -> NoReturn:
        while True:
            # The follower reports the server's absence.
            with suppress(DatabaseError):
                self.step()
            time.sleep(_INTERVAL_SECONDS)

    def step(self) -> None:
        """Replan once, if there is a reason to."""
        began = time.monotonic()
        self._operation.client.begin_command()
        try:
            task = self._next_task()
        except NothingPlannedError:  # That is the follower's to report.
            task = None
        except InputError as error:
            self._stale_plan = self._operation.look()[0].plan
            self._complain(error, stale=True)
            task = None
        if task is None:
            time.sleep(self._pace.rest_after(began))
            return
        self._last_error = None
        try:
            self._replan(task)
        except OvertakenError:
            self._rates.expect_more()
            self._report(Event("overtaken", "the graph changed during the solve, whose plan is dropped"))
        except (InfeasibleError, InputError, SolverError) as error:
            self._hopeless = task
            self._complain(error)
        except DatabaseError as error:
            # This raises if the server is away. If it is there, it refused, as for lack of memory.
            self._operation.look()
            self._complain(error)
            time.sleep(_RETRY_SECONDS)

    def _next_task(self) -> Inspection | None:
        task = read_task(self._operation)
        if task.is_planned_for:
            if self._stale_plan == task.node.plan:
                self._report(Event("judged", "the plan fits again", stale=False))
            self._hopeless = self._last_error = self._stale_plan = None
            self._rates.forget()
            return None
        # A failure is rerouted first.
        if task.flags.failed != task.node.failed or not task.node.was_planned:
            return None
        self._stale_plan = task.node.plan if task.edits else None
        if task.only_rates and task.plan:
            are_new = self._rates.take(task, task.network)
            if set(task.plan.absent) == task.flags.down and not self._rates.are_worth_a_replan(task):
                if are_new:
                    self._report_judgement(f"not worth a replan yet: {task.edits}")
                return None
        old = self._hopeless
        if not old or is_overtaken(old, task.node, task.flags):
            return task
        return task if edits_between(old.network, task.network, task.node.asked.keep_routes) else None

    def _replan(self, task: Inspection) -> None:
        asked, sees_through = task.node.asked, self._rates.are_restless
        failures = remaining_failures(task.network, asked, task.node.down_when_asked, task.down_mask)
        standing = self._rates.standing if task.only_rates and task.plan else Standing()
        detail = f"for F = {failures}, since {task.edits or 'what is down has changed'}"
        self._report(Event("planning", detail, stale=task.edits is not None, **asdict(standing)))
        with self._guard(task, sees_through) as overtaken:
            try:
                plan = solve_task(self._operation, task, replace(asked, failures=failures), stop=overtaken)
            except SolverError:
                if not overtaken.is_set():
                    raise
        if overtaken.is_set():
            raise OvertakenError(self._operation.name)
        moved = moved_traffic(task.state, plan.fail()) if task.state else math.nan
        publish(self._operation, task, plan, moved=moved, despite=lambda rates: sees_through)
        if task.only_rates:
            self._rates.expect_more()

    @contextmanager
    def _guard(self, task: Inspection, sees_through: bool) -> Iterator[threading.Event]:
        """An event that is set when the task goes out of date. That only saves time: `publish` decides."""
        operation, overtaken, done = self._operation, threading.Event(), threading.Event()

        def is_edited() -> bool:
            current = operation.client.read(operation.name, read_network)
            edits = edits_between(task.network, current, task.node.asked.keep_routes)
            if not edits.only_rates or not sees_through:
                return bool(edits)
            is_judgeable = task.plan and (task.only_rates or not task.edits) and not done.is_set()
            if edits.count and is_judgeable and self._rates.take(task, current):
                self._report_judgement(f"the solve goes on: {edits}")
            return False

        def look_out() -> None:
            # It takes no lock, which the solver could keep it from giving back.
            next_read, pace = 0.0, _Pace()
            while not overtaken.is_set() and not done.wait(_INTERVAL_SECONDS):
                try:
                    if is_overtaken(task, *operation.look()):
                        overtaken.set()
                    elif (began := time.monotonic()) > next_read:
                        if is_edited():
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

    def _report_judgement(self, detail: str) -> None:
        self._report(Event("judged", detail, stale=True, **asdict(self._rates.standing)))

    def _complain(self, error: R3GraphError, stale: bool | None = None) -> None:
        if str(error) != self._last_error:
            self._last_error = str(error)
            self._report(Event("error", f"cannot replan: {error}", stale=stale))


if __name__ == "__main__":
    # Ending is safe at any moment: a swap is one transaction.
    watched, _ = take_orders()
    end_with_the_watcher()
    Replanner(watched, tell_the_watcher).run()
