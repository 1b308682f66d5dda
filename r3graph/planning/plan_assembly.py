"""From a draft to a Plan, certified once more in the network's own numbers."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import sparse

from r3graph.clock import Clock
from r3graph.errors import SolverError
from r3graph.failures.bypasses import Bypasses
from r3graph.failures.loops import cancel_loops
from r3graph.failures.repair import repairs_of_exceptions
from r3graph.failures.routing import splits_of
from r3graph.failures.scheme import GivenUp, Scheme
from r3graph.failures.verification import verify
from r3graph.network.arrays import Floats
from r3graph.network.reach import Reach
from r3graph.network.tolerance import TOLERANCE, exceeds
from r3graph.network.virtualization import virtualize
from r3graph.planning.model.certificate import Worst, certify, loads_of
from r3graph.planning.model.models import Model, Paper, Tight
from r3graph.planning.model.rows import LpRow, RowKind
from r3graph.planning.model.tunnels import Tunnels
from r3graph.planning.plan_result import Binding, LpSize, Plan
from r3graph.planning.search.plan_draft import PlanDraft
from r3graph.planning.settings import Settings
from r3graph.planning.sparse_matrices import batches, by_rows, entries, largest_per_column, rows_of

# The paper's μ does not see all of a radio's traffic. Up to this many scenarios are replayed to check it.
_MAX_REPLAYED = 200_000


def assemble(
    draft: PlanDraft,
    settings: Settings,
    exceptions: Mapping[tuple[int, ...], bool],
    stopped: str,
    clock: Clock,
) -> Plan:
    """`exceptions` are the scenarios that were given up, each unavoidable or not."""
    model, arrays, tunnels = draft.model, draft.model.arrays, draft.model.tunnels
    tunnel, link, share = entries(tunnels.without_loops(draft.point.protection))
    protection = by_rows(tunnel, link, np.minimum(share, 1), draft.point.protection.shape)
    scheme = _scheme(model, draft.point.flows, protection, settings)
    scheme = replace(scheme, exceptions=tuple(_given_up(tunnels, *each) for each in exceptions.items()))
    promise: float | None
    if isinstance(model, Tight):
        loads = loads_of(model.network, scheme.routing, tunnels, settings.keep_routes)
        worst = certify(replace(model.table, levels=None), arrays.usage, loads, protection)
        if worst is None:
            raise SolverError("the plan that was found could not be certified")
        per_resource, promise = worst.value, worst.peak
        holds = not exceeds(worst.peak)
        congestion_free = holds and _exceptions_hold(replace(scheme, promise=promise), clock.with_grace())
    else:
        assert isinstance(model, Paper)
        worst = model.use(scheme.loads / model.rate_unit, model.capacity, protection)
        per_resource = _evaluate_loads(scheme)
        promise = None if exceeds(worst.peak) else worst.peak
        congestion_free = promise is not None and _radios_hold(scheme, per_resource)
    duals = draft.proof.duals
    # A bypass always has the room for its turn, so that row explains nothing.
    rows = [row for row in duals if row.kind != RowKind.ROOM or row.resource < arrays.link_count]
    rows.sort(key=lambda row: -duals[row])
    bottleneck = _bottleneck(worst, rows)
    no_path = np.flatnonzero(~model.sets.reach[arrays.origin, arrays.destination])
    is_bare = ~scheme.has_detour & scheme.units.links.any(axis=0)
    return Plan(
        scheme=replace(scheme, promise=promise),
        settings=replace(settings, unit=settings.chosen_unit),
        bound=worst.peak,
        lower_bound=min(draft.proof.lower_bound * model.scale, worst.peak),
        congestion_free=congestion_free,
        worst=per_resource,
        bottleneck=None if bottleneck is None else arrays.name_resource(bottleneck),
        bottleneck_scenario=() if bottleneck is None else _link_ids(tunnels, worst.scenario[bottleneck]),
        unprotected=arrays.name_links(np.flatnonzero(is_bare)),
        unreachable=tuple(
            (arrays.vertex_ids[arrays.origin[pair]], arrays.vertex_ids[arrays.destination[pair]])
            for pair in no_path
        ),
        limits=tuple(binding(tunnels, row, duals[row]) for row in rows),
        size=_size(model, *draft.warm.master.largest),
        stopped=stopped,
        seconds={},
    )


def _scheme(model: Model, flows: Floats, protection: sparse.csr_array, settings: Settings) -> Scheme:
    """With no promise yet."""
    arrays, tunnels, routing = model.arrays, model.tunnels, model.commodities.routing
    if not settings.keep_routes:
        splits = np.empty((len(flows), arrays.link_count))
        for batch in batches(*splits.shape):
            loop_free = cancel_loops(arrays, flows[batch, : arrays.link_count])
            splits[batch] = splits_of(arrays, routing.destinations[batch], loop_free, tunnels.up)
        routing = replace(routing, splits=splits)
    detours = rows_of(protection, np.arange(arrays.link_count))
    scheme = Scheme(model.network, routing, detours, ~tunnels.up, settings.chosen_unit, model.failures, None)
    scheme = replace(scheme, keeps_routes=settings.keep_routes)
    if not settings.vertex_failures:
        return scheme
    bypasses = _used_bypasses(tunnels, routing.splits, protection)
    return replace(scheme, bypasses=bypasses, unprotected_vertices=_unprotected_vertices(tunnels, scheme))


def _link_ids(tunnels: Tunnels, scenario: tuple[int, ...]) -> tuple[str, ...]:
    return tunnels.arrays.name_links(tunnels.links_of(scenario))


def _given_up(tunnels: Tunnels, scenario: tuple[int, ...], unavoidable: bool) -> GivenUp:
    vertex = scenario[0] - tunnels.link_count
    return GivenUp(
        _link_ids(tunnels, scenario), unavoidable, tunnels.arrays.vertex_ids[vertex] if vertex >= 0 else None
    )


def _exceptions_hold(scheme: Scheme, clock: Clock) -> bool:
    """False too if there is no time to try them all."""
    return not any(clock.spent or exceeds(repair.chosen.peak) for repair in repairs_of_exceptions(scheme))


def _used_bypasses(tunnels: Tunnels, splits: Floats, protection: sparse.csr_array) -> Bypasses:
    """Those of the turns that the splits can lead to, with or without traffic."""
    (first, second), is_next_hop = tunnels.steps, np.packbits(splits > 0, axis=0).T
    taken = (is_next_hop[first] & is_next_hop[second]).any(axis=1)
    used = np.unique(tunnels.step_tunnel[taken & (tunnels.step_tunnel >= 0)])
    return Bypasses(tunnels.link[used], tunnels.target[used], rows_of(protection, used))


def _unprotected_vertices(tunnels: Tunnels, scheme: Scheme) -> tuple[str, ...]:
    """Where traffic that would still have a path takes a turn with no bypass.

    That needs one-way links, or a vertex without transit.
    """
    arrays, routing, (first, second) = tunnels.arrays, scheme.routing, tunnels.steps
    ends = set(
        zip(arrays.source[~scheme.absent].tolist(), arrays.target[~scheme.absent].tolist(), strict=True)
    )
    if all(pair[::-1] in ends for pair in ends) and not arrays.is_barrier.any():
        return ()
    at = arrays.target[first]
    is_bare = (tunnels.step_tunnel < 0) & tunnels.fallible[at]
    everyone, found, (_, taken, _) = np.arange(arrays.vertex_count), [], tunnels.step_flows(scheme.flows)
    for vertex in np.unique(at[taken[is_bare[taken]]]).tolist():
        reach = Reach(arrays, ~scheme.absent & (arrays.source != vertex) & (arrays.target != vertex))
        has_path = reach.joins(everyone, routing.destinations[:, None])
        flows = routing.flows(arrays, scheme.traffic.supply * has_path)
        steps = is_bare & (at == vertex)
        if (flows[:, first[steps]] * routing.splits[:, second[steps]]).any():
            found.append(arrays.vertex_ids[vertex])
    return tuple(found)


def _evaluate_loads(scheme: Scheme) -> Floats:
    """Section V-A: the worst actual and virtual load, with the entries p_l(l) = 1 set to zero."""
    arrays = scheme.network.arrays
    virtual = scheme.protection * (arrays.capacity * scheme.has_detour)[:, None]
    on_resources = entries(sparse.csr_array(virtual @ arrays.usage.T))
    _, largest = largest_per_column(
        on_resources, min(scheme.failures, virtual.shape[0]), arrays.usage.shape[0]
    )
    return np.asarray((arrays.usage @ scheme.loads.T).max(axis=1) + largest.sum(axis=0))


def _radios_hold(scheme: Scheme, per_resource: Floats) -> bool:
    if not exceeds(per_resource.max(initial=0)):
        return True
    if scheme.units.scenario_count(scheme.failures) > _MAX_REPLAYED:
        return False
    return verify(scheme, unit=scheme.unit).passed


def _bottleneck(worst: Worst, rows: list[LpRow]) -> int | None:
    """Of the resources at the bound, the one that the duals blame most."""
    if not worst.peak:
        return None
    at_bound = worst.value >= worst.peak * (1 - TOLERANCE)
    blamed = (row.resource for row in rows if row.kind == RowKind.USE and at_bound[row.resource])
    return next(blamed, int(at_bound.argmax()))


def binding(tunnels: Tunnels, row: LpRow, share: float) -> Binding:
    kind, name = tunnels.arrays.name_resource(row.resource)
    kind = {RowKind.USE: kind, RowKind.ROOM: "detour", RowKind.RADIO: "radio"}[row.kind]
    return Binding(kind, name, _link_ids(tunnels, row.scenario), row.matrix, share)


def _size(model: Model, generated: int, rows: int) -> LpSize:
    virtual = virtualize(model.arrays)
    vertices, links = virtual.vertex_count, len(virtual.source)
    tunnels = np.flatnonzero(model.protected)
    detours = sum(np.count_nonzero(model.allowed(tunnels[part])) for part in batches(len(tunnels), links))
    # The paper has a π beside each p, and a λ per link. The tight model has an `a` per detour.
    indexed = np.count_nonzero(model.commodities.allowed) + detours * (1 + model.is_paper) + len(tunnels) + 1
    return LpSize(vertices**2 * links + 2 * links**2 + links + 1, int(indexed), int(generated), int(rows))
