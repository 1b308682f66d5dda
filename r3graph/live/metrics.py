"""What the watcher knows, for Prometheus."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from prometheus_client import CollectorRegistry, Metric, start_http_server
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

from r3graph.errors import InputError
from r3graph.live.events import Event
from r3graph.store.standing import StoredState

_CONNECTED = {
    "watching": True,
    "reconnected": True,
    "disconnected": False,
    "blocked": False,
    "waiting": False,
}


class Metrics(Collector):
    """A scrape reads only memory, so it is answered while Neo4j is away too."""

    def __init__(self, network: str) -> None:
        self._network = network
        self._events: Counter[str] = Counter()
        self._is_following = False
        self._stale: Event | None = None  # the latest word on a plan that does not fit
        self.state: StoredState | None = None

    def count(self, event: Event) -> None:
        self._events[event.event] += 1
        self._is_following = _CONNECTED.get(event.event, self._is_following)
        if event.stale is not None:
            self._stale = event if event.stale else None

    def collect(self) -> Iterator[Metric]:
        events = CounterMetricFamily("r3graph_events", "Lines of the log.", labels=["network", "event"])
        for event, count in sorted(dict(self._events).items()):
            events.add_metric([self._network, event], count)
        yield events
        state, stale = self.state, self._stale
        for name, meaning, value in self._figures(state, stale):
            gauge = GaugeMetricFamily(f"r3graph_{name}", meaning, labels=["network"])
            gauge.add_metric([self._network], math.nan if value is None else float(value))
            yield gauge
        each = GaugeMetricFamily(
            "r3graph_utilization", "Of each link and group.", labels=["network", "kind", "id"]
        )
        if state and not stale:
            for resource, value in enumerate(state.resource_utilization.tolist()):
                each.add_metric([self._network, *state.network.arrays.name_resource(resource)], value)
        yield each

    def _figures(
        self, state: StoredState | None, stale: Event | None
    ) -> Iterator[tuple[str, str, float | None]]:
        fitting = None if stale else state
        peak, lost, bound = None, None, None
        if fitting:
            peak, lost, bound = fitting.max_utilization, fitting.lost, fitting.scheme.promise
        elif stale:
            peak, lost, bound = stale.standing_max_utilization, stale.standing_lost, stale.standing_bound
        yield "following", "1 while the watcher can read and reroute the network.", self._is_following
        yield "stale", "1 if no plan fits the network as it stands.", fitting is None
        yield "max_utilization", "Of the busiest link or group. Above 1 is an overload.", peak
        yield "lost", "The volume of the demands that have no path.", lost
        yield "bound", "The most that any link or group reaches in the plan's scenarios.", bound
        yield "links_down", "How many links are down.", len(state.down) if state else None
        yield "guaranteed", "1 if the bound covers this state.", bool(fitting and fitting.guaranteed)
        yield (
            "bound_holds",
            "1 if it covers all traffic that has a path.",
            bool(fitting and fitting.bound_holds),
        )
        new_tables = fitting.needs_new_tables if fitting else None
        yield "needs_new_tables", "1 if the routers do not reach this routing by themselves.", new_tables
        yield "failures_left", "How many more failures are covered.", fitting.failures_left if fitting else 0


@contextmanager
def serving(metrics: Metrics, host: str, port: int) -> Iterator[str]:
    """Gives the URL. With the port 0, a free one is chosen."""
    registry = CollectorRegistry()
    registry.register(metrics)
    try:
        server, _ = start_http_server(port, host, registry)
    except (OSError, UnicodeError) as error:
        raise InputError(f"cannot serve metrics on port {port} of {host}: {error}") from None
    try:
        yield f"http://{f'[{host}]' if ':' in host else host}:{server.server_port}/metrics"
    finally:
        server.shutdown()
        server.server_close()
