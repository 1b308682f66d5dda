"""Which of a plan's scenarios the routes survive by themselves, with no new tables.

A tunnel is not repaired in turn: if it meets a second dead link, the kernel takes the tunnel's other
branches at that router, or drops the packet. Such scenarios are replayed. In all others the routes do just
what was certified.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from math import comb

import numpy as np

from r3graph.failures.scheme import Scheme
from r3graph.failures.vertex_scenarios import vertex_units
from r3graph.network.arrays import Bools
from r3graph.network.paths import Graph
from r3graph.progress import OnProgress, Progress
from r3graph.routers.linux.kernel_routes import KernelRoutes
from r3graph.routers.linux.prediction import predict

# The work is bounded by counts, for each kind of scenario. What is beyond them is reported as unchecked.
_MAX_BATCHES, _BATCH = 200, 500
_MAX_REPLAYS, _MAX_REPLAYED_ENTRIES = 2000, 20_000_000
_TOLERANCE = 1 + 1e-6


@dataclass(frozen=True)
class Shortfall:
    """A covered scenario in which the routes lose traffic or exceed their bound, until new tables come."""

    down: tuple[str, ...]  # link ids
    vertex: str | None  # the dead router whose links these are
    max_utilization: float
    lost: float  # the volume that has a path and does not arrive


@dataclass(frozen=True)
class Coverage:
    """The covered scenarios of one kind: so many `failures` of a `unit`, which may be `vertex`."""

    unit: str
    failures: int
    held: int
    not_held: tuple[Shortfall, ...]  # the worst first
    unchecked: int  # among these there may be cuts too


def coverage(routes: KernelRoutes, progress: OnProgress) -> tuple[Coverage, ...]:
    scheme, tunnels = routes.scheme, routes.hops.tunnels
    arrays = scheme.network.arrays
    # links x links: a tunnel that stands in for the row uses the column.
    relies_on = np.zeros((arrays.link_count, arrays.link_count), dtype=bool)
    tunnel, link = routes.hops.flows(np.ones(len(routes.hops.link), dtype=bool)).nonzero()
    relies_on[tunnels.link[tunnel], link] = True

    def judge(
        unit: str, failures: int, total: int, scenarios: Iterable[tuple[Bools | None, str | None]]
    ) -> Coverage:
        replays = min(_MAX_REPLAYS, _MAX_REPLAYED_ENTRIES // (len(routes.row) * len(arrays.volumes) + 1))
        held, settled, not_held = 0, 0, []
        for failed, vertex in scenarios:
            if failed is not None and vertex is None and not relies_on[failed][:, failed].any():
                held += 1
            elif failed is not None:
                if not replays:
                    continue
                replays -= 1
                progress(Progress("Replaying the routers' tables", settled, total))
                if shortfall := _replay(routes, failed, vertex):
                    not_held.append(shortfall)
                else:
                    held += 1
            settled += 1
        not_held.sort(key=lambda shortfall: (-shortfall.lost, -shortfall.max_utilization))
        return Coverage(unit, failures, held, tuple(not_held), total - settled)

    unit_count = len(scheme.units.names)
    found = [
        judge(scheme.unit, size, comb(unit_count, size), _unit_scenarios(scheme, size))
        for size in range(1, min(scheme.failures, unit_count) + 1)
    ]
    if vertices := _vertex_scenarios(scheme):
        found.append(judge("vertex", 1, len(vertices), vertices))
    return tuple(found)


def _unit_scenarios(scheme: Scheme, size: int) -> Iterator[tuple[Bools | None, None]]:
    """The failed links of each scenario of this size. None for a cut or an exception."""
    arrays, units = scheme.network.arrays, scheme.units
    graph = Graph(arrays)
    given_up = {arrays.link_mask(exception.down).tobytes() for exception in scheme.exceptions}
    total = comb(len(units.names), size)
    for first in islice(range(0, total, _BATCH), _MAX_BATCHES):
        down = units.down(units.choose(size, range(first, min(first + _BATCH, total))))
        covered = (graph.repairable(down | scheme.absent, down) == down).all(axis=1)
        for failed, is_covered in zip(down, covered, strict=True):
            yield (failed if is_covered and failed.tobytes() not in given_up else None), None


def _vertex_scenarios(scheme: Scheme) -> list[tuple[Bools, str]]:
    if scheme.bypasses is None:
        return []
    left_out = {*scheme.unprotected_vertices, *(exception.vertex for exception in scheme.exceptions)}
    units = vertex_units(scheme.network, scheme.absent)
    vertices = (name.removeprefix("vertex:") for name in units.names)
    return [
        (links, vertex) for links, vertex in zip(units.links, vertices, strict=True) if vertex not in left_out
    ]


def _replay(routes: KernelRoutes, failed: Bools, vertex: str | None) -> Shortfall | None:
    arrays = routes.scheme.network.arrays
    prediction = predict(routes, failed | routes.scheme.absent)
    peak, lost = float((arrays.usage @ prediction.loads.T).max(initial=0)), float(prediction.lost.max())
    if not lost and peak <= routes.bound * _TOLERANCE:
        return None
    return Shortfall(arrays.name_links(np.flatnonzero(failed)), vertex, peak, lost)
