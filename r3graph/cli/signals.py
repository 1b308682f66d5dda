"""What Ctrl-C and other signals do while a long command runs."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType


@contextmanager
def handling(handler: Callable[[int, FrameType | None], object], *signals: signal.Signals) -> Iterator[None]:
    former = {each: signal.signal(each, handler) for each in signals}
    try:
        yield
    finally:
        for each, its_handler in former.items():
            signal.signal(each, its_handler)


@contextmanager
def stop_request() -> Iterator[threading.Event]:
    """It is set by Ctrl-C or SIGTERM."""
    stop = threading.Event()
    with handling(lambda *_: stop.set(), signal.SIGINT, signal.SIGTERM):
        yield stop
