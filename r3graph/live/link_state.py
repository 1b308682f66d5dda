"""The reporter: it sets `up` in the graph from what routers see of their links."""

import json
import subprocess
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from queue import Empty, Queue
from time import monotonic

from r3graph.errors import DatabaseError, InputError, StalePlanError
from r3graph.live.events import Event
from r3graph.routers.lab.sandbox import environment
from r3graph.store.database import Database
from r3graph.text import listed

_POLL_SECONDS = 0.1
_RETRY_SECONDS = 2
# Each router is also looked at this often, in case news of a change was missed.
_LOOK_SECONDS = 10


@dataclass(frozen=True)
class ReportingRouter:
    id: str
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
    routers: Sequence[ReportingRouter],
    report: Callable[[Event], None],
    stop: threading.Event,
) -> None:
    """Until `stop` is set. A circuit is down while any of these routers sees it down.

    Only the first sight and changes are written, so what an operator takes down by hand stays down.
    """
    news: Queue[_Sight] = Queue()
    sights: dict[str, _Sight] = {}
    writer = _Writer(database, name, report)
    with ExitStack() as monitors:
        for router in routers:
            monitors.callback(_Monitor(router, news).end)
        while not stop.is_set():
            with suppress(Empty):
                sight = news.get(timeout=_POLL_SECONDS)
                former = sights.get(sight.router)
                sights[sight.router] = sight
                if sight.fault and not (former and former.fault == sight.fault):
                    report(Event("error", f"cannot see the links of {sight.router!r}: {sight.fault}"))
                if not former and len(sights) == len(routers):
                    report(Event("watching", f"the links of {listed([each.id for each in routers])}"))
            if len(sights) == len(routers) and news.empty():
                writer.write(sights.values())
    report(Event("stopped"))


class _Writer:
    """What the graph does not take is tried again, and holds nothing else up."""

    def __init__(self, database: Database, name: str, report: Callable[[Event], None]) -> None:
        self._database, self._name, self._report = database, name, report
        self._written: dict[str, bool] = {}
        self._retry_at: dict[str, float] = {}

    def write(self, sights: Iterable[_Sight]) -> None:
        seen: dict[str, bool] = {}
        for sight in sights:
            for circuit, up in sight.up.items():
                seen[circuit] = up and seen.get(circuit, True)
        due = [
            each
            for each in seen
            if self._written.get(each) != seen[each] and self._retry_at.get(each, 0) < monotonic()
        ]
        for up in (False, True):
            if circuits := [circuit for circuit in due if seen[circuit] == up]:
                self._set(circuits, up)

    def _set(self, circuits: list[str], up: bool) -> None:
        write = self._database.restore if up else self._database.fail
        try:
            # The flags are recorded even if the plan is stale, and the watcher sees to that.
            with suppress(StalePlanError):
                write(self._name, *(f"circuit:{circuit}" for circuit in circuits))
        except (DatabaseError, InputError) as error:
            if isinstance(error, InputError) and len(circuits) > 1:  # One may have been deleted.
                for circuit in circuits:
                    self._set([circuit], up)
                return
            if self._retry_at.keys().isdisjoint(circuits):
                self._report(Event("error", f"cannot write {listed(circuits)}: {error}"))
            self._retry_at.update(dict.fromkeys(circuits, monotonic() + _RETRY_SECONDS))
            return
        for circuit in circuits:
            self._written[circuit] = up
            self._retry_at.pop(circuit, None)
        self._report(Event("up" if up else "down", listed(circuits)))


class _Monitor:
    """Looks at one router's interfaces whenever `ip monitor` says that something has changed there."""

    def __init__(self, router: ReportingRouter, news: Queue[_Sight]) -> None:
        self._router, self._news = router, news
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
                self._news.put(_Sight(self._router.id, {}, fault))
            self._changed.wait(max(began + _LOOK_SECONDS - monotonic(), 1))

    def _listen(self) -> None:
        with self._listening:
            if self._is_ending or (self._process and self._process.poll() is None):
                return
            self._process = process = subprocess.Popen(
                [*self._router.through, "ip", "-o", "monitor", "link"],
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
            [*self._router.through, "ip", "-json", "link", "show"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=True,
            timeout=_LOOK_SECONDS,
            env=environment(),
        )
        flags = {device["ifname"]: set(device["flags"]) for device in json.loads(shown.stdout)}
        circuits = self._router.circuits
        # On the wrong machine every interface is missing, and that must not take the router's links down.
        if not any(interface in flags for interfaces in circuits.values() for interface in interfaces):
            raise ValueError("none of its interfaces is there")
        working = {name for name, own in flags.items() if "UP" in own and "NO-CARRIER" not in own}
        return _Sight(
            self._router.id, {circuit: working.issuperset(circuits[circuit]) for circuit in circuits}
        )
