"""Reroutes when a flag changes, and tells what the history has gained."""

from r3graph.live.events import Event, timestamp
from r3graph.store.driver.client import Row
from r3graph.store.graph import history
from r3graph.store.graph.up_flags import Flags
from r3graph.store.rerouting import Operation


class Follower:
    def __init__(self, operation: Operation) -> None:
        self._operation = operation
        self._reported = operation.read(lambda tx, node: history.count_events(tx))
        self._seen: tuple[str | None, Flags] | None = None
        self._prepared: str | None = None

    def step(self) -> list[Event]:
        """The events since the last step, whoever caused them."""
        operation = self._operation
        node, flags = operation.look()
        if node.plan not in (None, self._prepared):
            # Have the plan in memory before a failure needs it.
            operation.read(lambda tx, node: node.plan and operation.inspect(tx, node))
            self._prepared = node.plan
        if (node.revision, flags) == self._seen:
            return []
        operation.catch_up()
        rows = operation.write(lambda tx, node: history.read_events(tx, self._reported))
        self._seen = node.revision, flags
        self._reported = rows[-1]["number"] if rows else self._reported
        return list(map(_event, rows))


def _event(row: Row) -> Event:
    figures = {name: value for name, value in row.items() if name not in ("number", "time")}
    return Event(time=timestamp(row["time"].to_native()), **figures)
