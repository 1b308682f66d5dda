"""An earlier plan, carried over to a network that may have changed since."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from r3graph.clock import Clock
from r3graph.failures.bypasses import Bypasses
from r3graph.failures.loops import cancel_loops
from r3graph.failures.routing import ANY_ORIGIN, Routing, splits_of
from r3graph.failures.update import reconfigure, xi
from r3graph.network.arrays import Arrays, Bools, Floats, Ints
from r3graph.planning.model.models import Model, Point
from r3graph.planning.model.rows import LpRow, RowKind
from r3graph.planning.plan_result import Plan
from r3graph.planning.search.seeds import base_use, blend_detours, disjoint_detours
from r3graph.planning.sparse_matrices import (
    batches,
    by_rows,
    entries,
    entries_of,
    rows_of,
    summed,
    where,
    with_rows,
    with_rows_changed,
)


def carry_over(earlier: Plan, model: Model, clock: Clock) -> Point | None:
    """The earlier routes, detoured round what has failed since.

    None if a link has been added or has come back: only a fresh plan would put it to use.
    """
    arrays, before, absent = model.arrays, earlier.network.arrays, ~model.tunnels.up
    known = {link: number for number, link in enumerate(_links(before)) if not earlier.scheme.absent[number]}
    old = np.array([known.get(link, -1) for link in _links(arrays)], dtype=np.intp)
    if ((old < 0) & ~absent).any() or earlier.model != ("paper" if model.is_paper else "tight"):
        return None
    new = np.full(before.link_count + 1, -1)
    new[old] = np.arange(len(old))
    planned = _renumbered(earlier.scheme.protection, new, new, (len(old), len(old)))
    detours = xi(planned)

    def rerouted(flows: Floats) -> Floats:
        return cancel_loops(arrays, reconfigure(arrays, detours, flows, absent)[0])

    fixed = model.commodities.fixed
    flows = _earlier_flows(earlier, model, old, rerouted) if fixed is None else fixed
    protection = model.tunnels.protection(planned, _earlier_bypasses(earlier, arrays, new))
    protection = with_rows_changed(protection, np.flatnonzero(protection @ absent), rerouted)
    if not model.is_paper:
        links = np.arange(len(old))
        protection = with_rows(protection, links, xi(rows_of(protection, links)))
    routes = entries(protection)
    protection = by_rows(*where(model.protected[routes[0]], routes), protection.shape)
    if len(broken := np.flatnonzero(model.protected & ~_is_route(model, protection))):
        use = base_use(model, flows)
        fresh = blend_detours(model, disjoint_detours(model, broken, use, clock), use)
        protection = with_rows(protection, broken, fresh)
    return Point(flows, protection)


def _earlier_flows(earlier: Plan, model: Model, old: Ints, rerouted: Callable[[Floats], Floats]) -> Floats:
    """`old` is each link's earlier number."""
    arrays, up = model.arrays, model.tunnels.up
    routing, supply, rows = model.commodities.routing, model.commodities.supply, _earlier_rows(earlier, model)
    flows = np.empty((len(rows), model.tunnels.count))
    for batch in batches(*flows.shape):
        splits = _earlier_splits(earlier, rows[batch], old)
        part = Routing(routing.destinations[batch], routing.origins[batch], splits)
        splits = splits_of(arrays, part.destinations, rerouted(part.flows(arrays, supply[batch])), up)
        flows[batch] = model.tunnels.with_turns(replace(part, splits=splits).flows(arrays, supply[batch]))
    return flows


def _renumbered(
    matrix: sparse.csr_array, rows: Ints, links: Ints, shape: tuple[int, int]
) -> sparse.csr_array:
    """With these new numbers for its rows and links. -1 is for what has gone."""
    row, link, share = entries(matrix)
    return summed(*where((rows[row] >= 0) & (links[link] >= 0), (rows[row], links[link], share)), shape)


def _earlier_splits(earlier: Plan, rows: Ints, links: Ints) -> Floats:
    splits, known = np.zeros((len(rows), len(links))), np.ix_(rows >= 0, links >= 0)
    splits[known] = earlier.scheme.routing.splits[np.ix_(rows[rows >= 0], links[links >= 0])]
    return splits


def _earlier_bypasses(earlier: Plan, arrays: Arrays, new: Ints) -> Bypasses | None:
    """`new` is each earlier link's number now."""
    if (bypasses := earlier.scheme.bypasses) is None:
        return None
    vertices = [arrays.vertex_number.get(vertex, -1) for vertex in earlier.network.arrays.vertex_ids]
    link, merge = new[bypasses.link], np.array(vertices, dtype=np.intp)[bypasses.merge]
    kept = (link >= 0) & (merge >= 0)
    rows, shape = np.where(kept, kept.cumsum() - 1, -1), (int(kept.sum()), arrays.link_count)
    return Bypasses(link[kept], merge[kept], _renumbered(bypasses.fractions, rows, new, shape))


def earlier_limits(earlier: Plan, model: Model) -> tuple[list[LpRow], Floats]:
    """The earlier duals whose rows still exist. If the bottleneck stays, they prove the bound at once."""
    arrays = model.arrays
    groups = {group: number for number, group in enumerate(arrays.group_ids, arrays.link_count)}
    kinds = {"link": RowKind.USE, "group": RowKind.USE, "detour": RowKind.ROOM, "radio": RowKind.RADIO}
    duals = {}
    for limit in earlier.limits:
        resource = (arrays.link_number if limit.kind in ("link", "detour") else groups).get(limit.id)
        if resource is not None and all(link in arrays.link_number for link in limit.scenario):
            scenario = tuple(sorted(arrays.number_links(limit.scenario).tolist()))
            row = LpRow(kinds[limit.kind], resource, scenario, limit.matrix)
            if limit.matrix < len(arrays.volumes) and model.has_row(row):
                duals[row] = limit.share
    return list(duals), np.array(list(duals.values()))


def _links(arrays: Arrays) -> list[tuple[str, str, str]]:
    ids = arrays.vertex_ids
    ends = zip(arrays.link_ids, arrays.source.tolist(), arrays.target.tolist(), strict=True)
    return [(link, ids[source], ids[target]) for link, source, target in ends]


def _earlier_rows(earlier: Plan, model: Model) -> Ints:
    """For each commodity, the earlier routing's row, or -1."""

    def named(arrays: Arrays, origins: Ints, destinations: Ints) -> list[tuple[str | None, str]]:
        ids = arrays.vertex_ids
        return [
            (None if a == ANY_ORIGIN else ids[a], ids[b]) for a, b in zip(origins, destinations, strict=True)
        ]

    before, now = earlier.scheme.routing, model.commodities.routing
    rows = {
        pair: row
        for row, pair in enumerate(named(earlier.network.arrays, before.origins, before.destinations))
    }
    pairs = named(model.arrays, now.origins, now.destinations)
    return np.array([rows.get(pair, rows.get((None, pair[1]), -1)) for pair in pairs], dtype=np.intp)


def _is_route(model: Model, protection: sparse.csr_array) -> Bools:
    """Per tunnel: its row carries exactly 1 from its source to its target, on links that it may use."""
    tunnels, vertices = (
        np.arange(model.tunnels.count),
        sparse.eye_array(model.arrays.vertex_count, format="csr"),
    )
    incidence = vertices[model.tunnels.source] - vertices[model.tunnels.target]
    row, _, balance = entries(protection @ incidence[: protection.shape[1]] - incidence)
    is_route = ~np.isin(tunnels, row[abs(balance) >= 1e-10])
    for batch in batches(*protection.shape):
        row, link, _ = entries_of(protection, tunnels[batch])
        is_route[tunnels[batch][row[~model.allowed(tunnels[batch])[row, link]]]] = False
    return is_route
