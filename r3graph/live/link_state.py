"""The reporter: it sets `up` in the graph from what routers see of their links."""

import json
import subprocess
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from time import monotonic

from r3graph.errors import DatabaseError, StalePlanError
from r3graph.live.events import Event
from r3graph.routers.lab.sandbox import environment
from r3graph.store.database import Database
from r3graph.text import listed

_POLL_SECONDS = 0.1
# Each router is also looked at this often, in case news of a change was missed.
_LOOK_SECONDS = 10


@dataclass(frozen=True)
class Source:
    router: str
    through: Sequence[str]  # the words before `ip` that run it on the router
    circuits: Mapping[str, Sequence[str]]  # the interfaces of each circuit, at this router


@dataclass(frozen=True)
class _Sight:
    router: str
    up: dict[str, bool]  # by circuit
    fault: str = ""


def report_link_state(
    database: Database,
    name: str,
    sources: Sequence[Source],
    report: Callable[[Event], None],
    stop: threading.Event,
) -> None:
    """Until `stop` is set. A circuit is down while any of these routers sees it down.

    Only the first sight and changes are written, so what an operator takes down by hand stays down.
    """
    news: SimpleQueue[_Sight] = SimpleQueue()
    sights: dict[str, _Sight] = {}
    written: dict[str, bool] = {}
    is_away = False
    with ExitStack() as monitors:
        for source in sources:
            monitors.callback(_Monitor(source, news).end)
        while not stop.is_set():
            with suppress(Empty):
                for sight in [news.get(timeout=_POLL_SECONDS), *(news.get() for _ in range(news.qsize()))]:
                    former = sights.get(sight.router, _Sight(sight.router, {}))
                    if sight.fault and sight.fault != former.fault:
                        report(Event("error", f"cannot see the links of {sight.router!r}: {sight.fault}"))
                    sights[sight.router] = sight
                    if len(sights) == len(sources) and not former.up and not former.fault and not written:
                        report(Event("watching", f"the links of {listed(list(sights))}"))
            if len(sights) < len(sources):
                continue
            try:
                _write(database, name, list(sights.values()), written, report)
                is_away = False
            except DatabaseError as error:
                if not is_away:
                    report(Event("disconnected", str(error)))
                is_away = True
                stop.wait(1)
    report(Event("stopped"))


def _write(
    database: Database,
    name: str,
    sights: list[_Sight],
    written: dict[str, bool],
    report: Callable[[Event], None],
) -> None:
    seen: dict[str, bool] = {}
    for sight in sights:
        for circuit, up in sight.up.items():
            seen[circuit] = up and seen.get(circuit, True)
    for up, kind, write in ((False, "down", database.fail), (True, "up", database.restore)):
        if circuits := [circuit for circuit in seen if seen[circuit] == up and written.get(circuit) != up]:
            # The flags are recorded even if the plan is stale, and the watcher sees to that.
            with suppress(StalePlanError):
                write(name, *(f"circuit:{circuit}" for circuit in circuits))
            written.update(dict.fromkeys(circuits, up))
            report(Event(kind, listed(circuits)))


class _Monitor:
    """Looks at one router's interfaces whenever `ip monitor` says that something has changed there."""

    def __init__(self, source: Source, news: SimpleQueue[_Sight]) -> None:
        self._source, self._news = source, news
        self._changed, self._is_ending = threading.Event(), False
        self._process: subprocess.Popen[str] | None = None
        self._listening = threading.Lock()
        threading.Thread(target=self._run, daemon=True).start()

    def end(self) -> None:
        with self._listening:
            self._is_ending = True
            self._changed.set()
            if self._process:
                self._process.kill()
                self._process.wait()

    def _run(self) -> None:
        while not self._is_ending:
            began = monotonic()
            self._changed.clear()
            try:
                self._listen()
                self._news.put(self._look())
            except (OSError, ValueError, LookupError, TypeError, subprocess.SubprocessError) as error:
                fault = str(getattr(error, "stderr", None) or error).strip()
                self._news.put(_Sight(self._source.router, {}, fault))
            self._changed.wait(max(began + _LOOK_SECONDS - monotonic(), 1))

    def _listen(self) -> None:
        with self._listening:
            if self._is_ending or (self._process and self._process.poll() is None):
                return
            self._process = process = subprocess.Popen(
                [*self._source.through, "ip", "-o", "monitor", "link"],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                text=True,
                errors="replace",
                env=environment(),
            )

        def pass_on() -> None:
            assert process.stdout
            with process.stdout:
                for _ in process.stdout:
                    self._changed.set()

        threading.Thread(target=pass_on, daemon=True).start()

    def _look(self) -> _Sight:
        shown = subprocess.run(
            [*self._source.through, "ip", "-json", "link", "show"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=True,
            timeout=_LOOK_SECONDS,
            env=environment(),
        )
        flags = {device["ifname"]: set(device["flags"]) for device in json.loads(shown.stdout)}
        circuits = self._source.circuits
        # On the wrong machine every interface is missing, and that must not take the router's links down.
        if not any(interface in flags for interfaces in circuits.values() for interface in interfaces):
            raise ValueError("none of its interfaces is there")
        working = {name for name, own in flags.items() if "UP" in own and "NO-CARRIER" not in own}
        return _Sight(
            self._source.router, {circuit: working.issuperset(circuits[circuit]) for circuit in circuits}
        )
