"""From the search's best point to a Plan, certified once more in the network's own numbers."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from r3graph.errors import SolverError
from r3graph.failures.loops import cancel_loops
from r3graph.failures.routing import splits_of
from r3graph.failures.scheme import Scheme
from r3graph.failures.state import TOLERANCE
from r3graph.failures.verification import verify
from r3graph.network.arrays import Arrays, Bools, Floats
from r3graph.network.model import Network
from r3graph.network.virtualization import virtualize
from r3graph.planning.model.certificate import Worst, certify
from r3graph.planning.model.index_sets import IndexSets
from r3graph.planning.model.models import Model, Paper, Tight
from r3graph.planning.model.rows import Kind, Row
from r3graph.planning.plan_result import Limit, Plan, Size
from r3graph.planning.search.generation import Search
from r3graph.planning.settings import Settings
from r3graph.progress import silent

# The paper's μ does not see all of a radio's traffic. Up to this many scenarios are replayed to check it.
_MAX_REPLAYED = 200_000


def assemble(
    network: Network, sets: IndexSets, settings: Settings, absent: Bools, search: Search, stopped: str
) -> Plan:
    assert search.best
    arrays, model, point = network.arrays, search.model, search.best[0]
    routing = model.commodities.routing
    splits = splits_of(arrays, routing.destinations, cancel_loops(arrays, point.flows), ~absent)
    protection = np.minimum(cancel_loops(arrays, point.protection), 1)
    scheme = Scheme(
        network,
        replace(routing, splits=splits),
        sparse.csr_array(protection),
        absent,
        settings.chosen_unit,
        settings.failures,
        None,
    )
    promise: float | None
    if isinstance(model, Tight):
        worst = certify(model.table, arrays.usage, scheme.loads, protection)
        if worst is None:
            raise SolverError("the plan that was found could not be certified")
        per_resource, promise = worst.value, worst.peak
        congestion_free = worst.peak <= 1 + TOLERANCE
    else:
        assert isinstance(model, Paper)
        worst = model.use(scheme.loads / model.rate, model.capacity[:, None] * protection)
        per_resource = _evaluate_loads(scheme, protection)
        promise = worst.peak if worst.peak <= 1 + TOLERANCE else None
        congestion_free = promise is not None and _radios_hold(scheme, per_resource)
    limits = sorted(search.limits, key=lambda limit: -limit[1])
    bottleneck = _bottleneck(worst, [row for row, _ in limits])
    no_path = np.flatnonzero(~sets.reach[arrays.origin, arrays.destination])
    return Plan(
        scheme=replace(scheme, promise=promise),
        settings=replace(settings, unit=settings.chosen_unit),
        bound=worst.peak,
        lower_bound=min(search.lower * model.scale, worst.peak),
        congestion_free=congestion_free,
        worst=per_resource,
        bottleneck=None if bottleneck is None else arrays.name_resource(bottleneck),
        bottleneck_scenario=() if bottleneck is None else arrays.name_links(worst.scenario[bottleneck]),
        unprotected=arrays.name_links(np.flatnonzero(~scheme.detours.any(axis=1) & ~absent)),
        unreachable=tuple(
            (arrays.vertex_ids[arrays.origin[pair]], arrays.vertex_ids[arrays.destination[pair]])
            for pair in no_path
        ),
        limits=tuple(_limit(arrays, row, share) for row, share in limits),
        size=_size(model, *search.master.largest),
        stopped=stopped,
        seconds={},
    )


def _evaluate_loads(scheme: Scheme, protection: Floats) -> Floats:
    """Section V-A: the worst actual and virtual load, with the entries p_l(l) = 1 set to zero."""
    arrays = scheme.network.arrays
    virtual = (arrays.capacity * scheme.detours.any(axis=1))[:, None] * protection
    largest = -np.sort(-(arrays.usage @ virtual.T), axis=1)[:, : scheme.failures]
    return np.asarray((arrays.usage @ scheme.loads.T).max(axis=1) + largest.sum(axis=1))


def _radios_hold(scheme: Scheme, per_resource: Floats) -> bool:
    if per_resource.max(initial=0) <= 1 + TOLERANCE:
        return True
    if scheme.units.scenario_count(scheme.failures) > _MAX_REPLAYED:
        return False
    return verify(scheme, scheme.failures, scheme.unit, None, 0, False, None, silent).passed


def _bottleneck(worst: Worst, limits: list[Row]) -> int | None:
    """Of the resources at the bound, the one that the duals blame most."""
    if not worst.peak:
        return None
    at_bound = worst.value >= worst.peak * (1 - TOLERANCE)
    blamed = (row.resource for row in limits if row.kind == Kind.USE and at_bound[row.resource])
    return next(blamed, int(at_bound.argmax()))


def _limit(arrays: Arrays, row: Row, share: float) -> Limit:
    kind, name = arrays.name_resource(row.resource)
    kind = {Kind.USE: kind, Kind.ROOM: "detour", Kind.RADIO: "radio"}[row.kind]
    return Limit(kind, name, arrays.name_links(row.scenario), row.matrix, share)


def _size(model: Model, generated: int, rows: int) -> Size:
    virtual = virtualize(model.arrays)
    vertices, links = virtual.vertex_count, len(virtual.source)
    detours = int(model.allowed[model.protected].sum())
    # The paper has a π beside each p, and a λ per link. The tight model has an `a` per detour.
    indexed = (
        int(model.commodities.allowed.sum()) + detours * (1 + model.is_paper) + int(model.protected.sum()) + 1
    )
    return Size(vertices**2 * links + 2 * links**2 + links + 1, indexed, int(generated), int(rows))
