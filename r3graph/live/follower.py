"""Reroutes when a flag or a weight changes, and tells what the history has gained."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, replace

from r3graph.errors import InputError
from r3graph.live.events import Event, timestamp
from r3graph.store.driver.client import Row
from r3graph.store.graph import history
from r3graph.store.graph.network_node import NetworkNode
from r3graph.store.graph.states import is_held
from r3graph.store.graph.up_flags import Flags
from r3graph.store.inspection import MANY_VERTICES
from r3graph.store.operation import Operation
from r3graph.text import counted


class Follower:
    def __init__(self, operation: Operation, report_at_once: Callable[[Event], None]) -> None:
        self._operation, self._report_at_once = operation, report_at_once
        self._reported = operation.read(lambda tx, node: history.count_events(tx))
        self._seen: tuple[str | None, Flags] | None = None
        self._prepared: str | None = None

    def step(self) -> list[Event]:
        """The events since the last step, whoever caused them."""
        operation = self._operation
        operation.client.begin_command()
        node, flags = operation.look()
        if node.plan != self._prepared:
            operation.prepare()
            self._prepared = node.plan
        if (node.revision, flags) == self._seen:
            return []
        operation.catch_up(lambda: self._tell_of_reroute(node))
        rows = operation.read(lambda tx, node: history.read_events(tx, self._reported))
        events = list(map(_event, rows))
        if events and events[-1].stale:
            with suppress(InputError):
                events[-1] = replace(events[-1], **asdict(operation.read(operation.inspect_plan).standing))
        self._seen = node.revision, flags
        self._reported = rows[-1]["number"] if rows else self._reported
        return [*events, *self._mended(node)]

    def _tell_of_reroute(self, before: NetworkNode) -> None:
        state = self._operation.last_state
        if state and state.down != before.down and len(state.network.vertices) >= MANY_VERTICES:
            self._report_at_once(Event("rerouted", f"for {counted(len(state.down), 'link')} down"))

    def _mended(self, before: NetworkNode) -> list[Event]:
        """A reroute with no change of what is down, of which the history knows nothing."""
        state = self._operation.last_state
        if state is None or state.down != before.down or is_held(before, state):
            return []
        down = counted(len(state.down), "link")
        return [Event("rerouted", f"for {down} down, by the metrics as they are now")]


def _event(row: Row) -> Event:
    figures = {name: value for name, value in row.items() if name not in ("number", "time")}
    return Event(time=timestamp(row["time"].to_native()), stale=row["max_utilization"] is None, **figures)
