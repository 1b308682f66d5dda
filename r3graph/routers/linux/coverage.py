"""Which of a plan's scenarios the routes survive by themselves, with no new tables.

A tunnel is not repaired in turn: if it meets a second dead link, the kernel takes the tunnel's other
branches at that router, or drops the packet. Such scenarios are replayed. In all others the routes do just
what was certified.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy import sparse

from r3graph.failures.engine.outcomes import Outcomes
from r3graph.failures.engine.selections import Listed, UpTo
from r3graph.failures.engine.sweep import sweep
from r3graph.failures.scenarios import Cause, Scenarios
from r3graph.network.failure_units import Units
from r3graph.network.tolerance import exceeds
from r3graph.progress import OnProgress
from r3graph.routers.linux.kernel_routes import KernelRoutes
from r3graph.routers.linux.prediction import predict

# The work is bounded by counts, for each kind of scenario. What is beyond them is reported as unchecked.
_MAX_SCENARIOS = 100_000
_MAX_REPLAYS, _MAX_REPLAYED_ENTRIES = 2000, 20_000_000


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


class KernelWay:
    """The routes as a way of routing. No loop is removed."""

    def __init__(self, routes: KernelRoutes) -> None:
        self._routes = routes
        self.cost = len(routes.row) * len(routes.scheme.loads) + 50_000

    def __call__(self, scenarios: Scenarios) -> Outcomes:
        found = [predict(self._routes, scenarios[at].down) for at in range(len(scenarios))]
        loads, lost = np.array([each.loads for each in found]), np.array([each.lost.max() for each in found])
        return Outcomes(scenarios, loads, lost, *np.zeros((2, len(found)), dtype=bool))


def coverage(routes: KernelRoutes, progress: OnProgress) -> tuple[Coverage, ...]:
    scheme, tunnels = routes.scheme, routes.hops.tunnels
    network, absent, arrays = scheme.network, scheme.absent, scheme.network.arrays
    # links x links: a tunnel that stands in for the row uses the column.
    tunnel, link = routes.hops.flows(np.ones(len(routes.hops.link), dtype=bool)).nonzero()
    relies_on = sparse.csr_array((np.ones(len(link)), (tunnels.link[tunnel], link)), (arrays.link_count,) * 2)
    given_up = {arrays.link_mask(exception.down).tobytes() for exception in scheme.exceptions}
    replays = min(_MAX_REPLAYS, _MAX_REPLAYED_ENTRIES // (len(routes.row) * len(arrays.volumes) + 1))

    def in_doubt(selected: Scenarios, _: Sequence[Outcomes]) -> tuple[int, list[Cause]]:
        """How many need no replay, and those that do. Cuts and exceptions are neither."""
        promised = selected.covered & [links.tobytes() not in given_up for links in selected.failed]
        meets_another = ((selected.failed @ relies_on) * selected.failed).any(axis=1)
        doubtful = np.flatnonzero(promised & meets_another).tolist()
        return int(promised.sum()) - len(doubtful), list(map(selected.cause, doubtful))

    def shortfalls(selected: Scenarios, outcomes: Sequence[Outcomes]) -> Iterator[Shortfall]:
        (found,) = outcomes
        for at in np.flatnonzero((found.trapped > 0) | exceeds(found.peak, routes.bound)).tolist():
            vertex = next((arrays.vertex_ids[each] for each in selected[at].dead_vertices), None)
            yield Shortfall(selected.link_ids(at), vertex, float(found.peak[at]), float(found.trapped[at]))

    def replayed(unit: str, failures: int, held: int, doubtful: list[Cause], unchecked: int) -> Coverage:
        tried, stage = doubtful[:replays], "Replaying the routers' tables"
        parts = sweep(
            Listed(network, absent, tried), [KernelWay(routes)], shortfalls, progress=progress, stage=stage
        )
        not_held = sorted(chain.from_iterable(parts), key=lambda each: (-each.lost, -each.max_utilization))
        unchecked += len(doubtful) - len(tried)
        return Coverage(unit, failures, held + len(tried) - len(not_held), tuple(not_held), unchecked)

    found = []
    for size in range(1, min(scheme.failures, len(scheme.units.names)) + 1):
        selection = UpTo(network, absent, scheme.units, size, fewest=size, first=_MAX_SCENARIOS)
        held, doubtful = zip(*sweep(selection, (), in_doubt), strict=True)
        found.append(
            replayed(scheme.unit, size, sum(held), list(chain(*doubtful)), selection.total - selection.count)
        )
    left_out = {*scheme.unprotected_vertices, *(exception.vertex for exception in scheme.exceptions)}
    names = Units.of(network, "vertex", absent).names if scheme.bypasses else ()
    if vertices := [Cause([name]) for name in names if name.removeprefix("vertex:") not in left_out]:
        found.append(replayed("vertex", 1, 0, vertices, 0))
    return tuple(found)
