"""What routers must hold now: the r and p that (2) to (4) give, filled in for traffic that nobody planned."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from r3graph.errors import InfeasibleError, InputError, SolverError
from r3graph.failures.loops import cancel_loops
from r3graph.failures.routing import ANY_ORIGIN, Routing, splits_of
from r3graph.failures.scheme import GivenUp, Scheme
from r3graph.failures.shortest_paths import ShortestPaths
from r3graph.failures.state import State
from r3graph.failures.update import reconfigure
from r3graph.network.arrays import Arrays, Bools, Floats, Ints
from r3graph.network.outage import Outage
from r3graph.network.paths import Graph
from r3graph.network.tolerance import exceeds
from r3graph.planning.model.certificate import certified_bound
from r3graph.planning.plan_result import Plan
from r3graph.progress import OnProgress
from r3graph.routers.detour_paths import decompose
from r3graph.routers.repair_tunnels import RepairTunnels

_TUNNELS_AT_ONCE = 500
_REPLAN_SECONDS = 20


def ready_scheme(plan: Plan, outage: Outage, progress: OnProgress) -> Scheme:
    """A scheme that does without what is down, for as many more failures as it can be certified for.

    It routes to every vertex, since replies need a way back. Its tunnels have no cycles, so that each
    router on the way can split them by itself.
    """
    planned, state = plan.scheme, State(plan.scheme, outage)
    down = state.down_mask
    scheme = replace(planned, routing=_to_every_vertex(planned, state.routing, down))
    tunnels = _with_spare_bypasses(planned, scheme.routing)
    scheme = _updated(planned, tunnels, down).applied_to(scheme)
    if np.array_equal(down, planned.absent):
        if certified_bound(planned) == math.inf:
            raise InputError(
                "routers cannot hold this plan: its detours lose traffic in some of the failures that it is "
                "for. Plan again with the default model, `tight`"
            )
        return scheme
    scheme = _with_what_is_left(scheme, down, state.failures_left)
    is_promised = plan.model == "tight" and state.failures_left
    if is_promised and exceeds(certified_bound(scheme), plan.bound):
        return min(scheme, _planned_afresh(plan, state, progress) or scheme, key=certified_bound)
    return scheme


def _planned_afresh(plan: Plan, state: State, progress: OnProgress) -> Scheme | None:
    """For when the update falls short of the bound in a further failure.

    That happens with bypasses: the plan repairs rerouted traffic otherwise than the rest, and new tables no
    longer tell the two apart.
    """
    from r3graph.planning.planner import plan_with

    settings = replace(
        plan.settings, failures=state.failures_left, vertex_failures=False, time_limit=_REPLAN_SECONDS
    )
    try:
        fresh = plan_with(
            plan.network, settings, down=[f"link:{link}" for link in state.down], progress=progress
        )
    except (InfeasibleError, SolverError):
        return None
    return ready_scheme(fresh, state.outage, progress)


def _to_every_vertex(planned: Scheme, routing: Routing, down: Bools) -> Routing:
    arrays = planned.network.arrays
    idle = np.setdiff1d(np.arange(arrays.vertex_count), routing.destinations[routing.origins == ANY_ORIGIN])
    if planned.keeps_routes:
        today, _ = ShortestPaths(planned.network, down, idle).reconverged(down)
        shortest = today.splits[np.searchsorted(today.destinations, idle)]
    else:
        shortest = splits_of(arrays, idle, np.zeros((len(idle), arrays.link_count)), ~down)
    return Routing(
        np.concatenate([routing.destinations, idle]),
        np.concatenate([routing.origins, np.full(len(idle), ANY_ORIGIN)]),
        np.vstack([routing.splits, shortest]),
    )


def _with_spare_bypasses(planned: Scheme, routing: Routing) -> RepairTunnels:
    """The plan's tunnels, and an empty one for each turn of the routing that has no bypass."""
    arrays, tunnels = planned.network.arrays, RepairTunnels.of(planned)
    if planned.bypasses is None:
        return tunnels
    count = arrays.link_count
    own = tunnels.link[count:] * arrays.vertex_count + tunnels.end[count:]
    spare = np.setdiff1d(_turns(arrays, routing), own)
    can_fail = np.array([vertex.can_fail for vertex in planned.network.vertices])
    spare = spare[can_fail[arrays.target[spare // arrays.vertex_count]]]
    link, end = np.divmod(spare, arrays.vertex_count)
    flows = sparse.csr_array(sparse.vstack([tunnels.flows, sparse.csr_array((len(spare), count))]))
    order = np.concatenate([np.arange(count), count + np.argsort(np.concatenate([own, spare]))])
    return RepairTunnels(
        np.append(tunnels.link, link)[order], np.append(tunnels.end, end)[order], flows[order]
    )


def _turns(arrays: Arrays, routing: Routing) -> Ints:
    """Each link with each vertex that its traffic goes to next, as link * vertex_count + vertex."""
    used = sparse.csr_array((routing.splits > 0).astype(float))
    link, onward = (used.T @ used).nonzero()
    joined = arrays.target[link] == arrays.source[onward]
    return np.unique(link[joined].astype(np.intp) * arrays.vertex_count + arrays.target[onward[joined]])


def _updated(planned: Scheme, tunnels: RepairTunnels, down: Bools) -> RepairTunnels:
    """(3) and (4): each tunnel goes round what is down. A bypass with no way left is dropped."""
    arrays = planned.network.arrays
    parts = [tunnels.flows[:0]]
    for first in range(0, len(tunnels.link), _TUNNELS_AT_ONCE):
        rows = np.arange(first, min(first + _TUNNELS_AT_ONCE, len(tunnels.link)))
        flows = tunnels.flows[rows].toarray()
        if flows[:, down].any():
            flows = reconfigure(arrays, planned.detours, flows, down)[0]
        for flow, row in zip(flows, rows.tolist(), strict=True):
            flow[:] = _unit_flow(arrays, int(tunnels.link[row]), int(tunnels.end[row]), flow, down)
        parts.append(sparse.csr_array(cancel_loops(arrays, flows)))
    found = sparse.csr_array(sparse.vstack(parts))
    kept = np.flatnonzero((np.diff(found.indptr) > 0) | (np.arange(len(tunnels.link)) < arrays.link_count))
    return RepairTunnels(tunnels.link[kept], tunnels.end[kept], found[kept])


def _unit_flow(arrays: Arrays, link: int, end: int, flow: Floats, down: Bools) -> Floats:
    """The part of a tunnel's flow that it may still use, scaled to 1. If there is none, a shortest path."""
    unit = np.zeros(arrays.link_count)
    if down[link]:
        return unit
    start, far_end = int(arrays.source[link]), arrays.target[link]
    barred = down | (np.arange(arrays.link_count) == link if end == far_end else arrays.target == far_end)
    paths = decompose(arrays, start, end, np.where(barred, 0, flow))
    if not paths:
        lengths = np.where(barred, np.inf, 1 / arrays.capacity)
        return np.asarray(Graph(arrays).paths(np.array([start]), np.array([end]), lengths)[1].toarray()[0])
    for path in paths:
        unit[list(path.links)] += path.share
    return unit


def _with_what_is_left(scheme: Scheme, down: Bools, failures: int) -> Scheme:
    """The promise was for up to F units or else one vertex, so after a failure none is left for vertices."""
    arrays, failed = scheme.network.arrays, down & ~scheme.absent
    gone = set(arrays.name_links(np.flatnonzero(failed)))
    exceptions = tuple(
        replace(given_up, down=tuple(link for link in given_up.down if link not in gone))
        for given_up in scheme.exceptions
        if gone < set(given_up.down) and given_up.vertex is None
    )
    if scheme.bypasses:
        exceptions += tuple(GivenUp((), unavoidable=False, vertex=vertex) for vertex in arrays.vertex_ids)
    scheme = replace(scheme, absent=down, failures=failures, exceptions=exceptions)
    while scheme.failures and certified_bound(scheme) == math.inf:
        scheme = replace(scheme, failures=scheme.failures - 1)
    return scheme
