"""When long work must end."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from r3graph.errors import InputError


class Stopped(Exception):
    """Time ran out, or the user asked to stop. The argument is the value for `Plan.stopped`."""


@dataclass(frozen=True)
class Clock:
    deadline: float
    stop: threading.Event = field(default_factory=threading.Event)
    kept: Callable[[], float] = float  # the seconds that are held back for later work

    @staticmethod
    def start(seconds: float, stop: threading.Event | None = None) -> "Clock":
        return Clock(time.monotonic() + seconds, stop or threading.Event())

    @staticmethod
    def of(time_limit: float | None, default: float) -> "Clock":
        """For a time limit as a user gave it."""
        seconds = default if time_limit is None else time_limit
        if isinstance(seconds, bool) or not isinstance(seconds, int | float) or not seconds > 0:
            raise InputError(f"the time limit must be a number of seconds above zero, not {time_limit!r}")
        return Clock.start(seconds)

    def __reduce__(self) -> tuple[Callable[[float], "Clock"], tuple[float]]:
        """Only the time of day means the same in a worker on another machine."""
        return _ending_at, (time.time() + self._remaining,)

    @property
    def left(self) -> float:
        """Always above zero, so that it can be passed on as a time limit."""
        return max(self._remaining, 1e-9)

    @property
    def spent(self) -> bool:
        return self._remaining <= 0

    @property
    def _remaining(self) -> float:
        return self.deadline - time.monotonic() - self.kept()

    def share(self, fraction: float) -> "Clock":
        """A clock for this part of the time that is left."""
        return Clock.start(fraction * self._remaining, self.stop)

    def keeping(self, fraction: float, is_needed: Callable[[], bool]) -> "Clock":
        """A clock that holds this part of the time back, for as long as that is needed."""
        seconds = fraction * self.left
        return replace(self, kept=lambda: seconds if is_needed() else 0.0)

    def with_grace(self) -> "Clock":
        """A clock for what rounds the work off. It has a second at least, even after Ctrl-C."""
        return Clock.start(1.0 if self.stop.is_set() else max(self._remaining, 1.0))

    def check(self) -> None:
        if self.stop.is_set():
            raise Stopped("interrupted")
        if self.spent:
            raise Stopped("time limit")


def _ending_at(time_of_day: float) -> Clock:
    return Clock.start(time_of_day - time.time())
