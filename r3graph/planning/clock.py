"""When a search must end."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace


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

    @property
    def left(self) -> float:
        return self.deadline - time.monotonic() - self.kept()

    def share(self, fraction: float) -> "Clock":
        """A clock for this part of the time that is left."""
        return Clock(time.monotonic() + fraction * self.left, self.stop)

    def keeping(self, fraction: float, is_needed: Callable[[], bool]) -> "Clock":
        """A clock that holds this part of the time back, for as long as that is needed."""
        seconds = fraction * self.left
        return replace(self, kept=lambda: seconds if is_needed() else 0.0)

    def check(self) -> None:
        if self.stop.is_set():
            raise Stopped("interrupted")
        if self.left <= 0:
            raise Stopped("time limit")
