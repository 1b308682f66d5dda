"""What the watcher reports."""

from dataclasses import dataclass, field
from datetime import UTC, datetime


def timestamp(moment: datetime | None = None) -> str:
    return (moment or datetime.now(UTC)).astimezone(UTC).isoformat(timespec="milliseconds")


@dataclass(frozen=True)
class Event:
    """One line of the log. docs/operations.md lists the kinds. A figure is None where it does not apply."""

    event: str
    detail: str = ""
    time: str = field(default_factory=timestamp)
    max_utilization: float | None = None
    lost: float | None = None
    guaranteed: bool | None = None
    bound: float | None = None
    moved: float | None = None
    stale: bool | None = None
    standing_max_utilization: float | None = None
    standing_lost: float | None = None
    standing_bound: float | None = None
    needs_new_tables: bool | None = None
