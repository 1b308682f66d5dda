"""Reroutes when a flag changes, and tells what the history has gained."""

from collections.abc import Callable
from dataclasses import asdict, replace

from r3graph.live.events import Event, timestamp
from r3graph.store.driver.client import Row
from r3graph.store.graph import history
from r3graph.store.graph.up_flags import Flags
from r3graph.store.inspection import MANY_VERTICES
from r3graph.store.rerouting import Operation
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
        if operation.reroute():
            state = operation.last_state
            if state and state.down != node.down and len(state.network.vertices) >= MANY_VERTICES:
                self._report_at_once(Event("rerouted", f"for {counted(len(state.down), 'link')} down"))
            operation.settle()
        rows = operation.write(lambda tx, node: history.read_events(tx, self._reported))
        events = list(map(_event, rows))
        if events and events[-1].stale and (standing := operation.standing()):
            events[-1] = replace(events[-1], **asdict(standing))
        operation.keep_up(node, flags)
        self._seen = node.revision, flags
        self._reported = rows[-1]["number"] if rows else self._reported
        return events


def _event(row: Row) -> Event:
    figures = {name: value for name, value in row.items() if name not in ("number", "time")}
    return Event(time=timestamp(row["time"].to_native()), stale=row["max_utilization"] is None, **figures)
