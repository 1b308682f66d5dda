"""An earlier plan, carried over to a network that may have changed since."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from r3graph.failures.bypasses import Bypasses
from r3graph.failures.loops import cancel_loops
from r3graph.failures.routing import ANY_ORIGIN, splits_of
from r3graph.failures.update import reconfigure, xi
from r3graph.network.arrays import Arrays, Bools, Floats, Ints
from r3graph.planning.model.models import Model, Point
from r3graph.planning.model.rows import LpRow, RowKind
from r3graph.planning.plan_result import Plan
from r3graph.planning.search.seeds import base_use, blend_detours, disjoint_detours


def carry_over(earlier: Plan, model: Model, absent: Bools) -> Point | None:
    """The earlier routes, detoured round what has failed since.

    None if a link has been added or has come back: only a fresh plan would put it to use.
    """
    arrays, before = model.arrays, earlier.network.arrays
    known = {link: number for number, link in enumerate(_links(before)) if not earlier.scheme.absent[number]}
    old = np.array([known.get(link, -1) for link in _links(arrays)], dtype=np.intp)
    if ((old < 0) & ~absent).any() or earlier.model != ("paper" if model.is_paper else "tight"):
        return None
    protection = np.pad(earlier.scheme.protection.toarray(), (0, 1))[np.ix_(old, old)]
    detours = xi(sparse.csr_array(protection))

    routing, supply = model.commodities.routing, model.commodities.supply
    splits = np.pad(earlier.scheme.routing.splits, (0, 1))[np.ix_(_earlier_rows(earlier, model), old)]
    flows, _ = reconfigure(arrays, detours, replace(routing, splits=splits).flows(arrays, supply), absent)
    splits = splits_of(arrays, routing.destinations, cancel_loops(arrays, flows), ~absent)
    flows = model.tunnels.with_turns(replace(routing, splits=splits).flows(arrays, supply))

    protection = model.tunnels.stacked(protection, _renumbered(earlier, arrays, old))
    protection = cancel_loops(arrays, reconfigure(arrays, detours, protection, absent)[0])
    if not model.is_paper:
        protection[: len(old)] = xi(sparse.csr_array(protection[: len(old)])).toarray()
    protection[~model.protected] = 0
    broken = model.protected & ~(
        _is_unit_flow(model, protection) & ~protection.any(axis=1, where=~model.allowed)
    )
    if broken.any():
        use = base_use(model, flows)
        protection[broken] = blend_detours(model, disjoint_detours(model, use), use)[broken]
    return Point(flows, protection)


def _renumbered(earlier: Plan, arrays: Arrays, old: Ints) -> Bypasses | None:
    """The earlier bypasses, where `old` is each link's earlier number."""
    if (bypasses := earlier.scheme.bypasses) is None:
        return None
    before = earlier.network.arrays
    new = np.full(before.link_count + 1, -1)
    new[old] = np.arange(len(old))
    merge = np.array([arrays.vertex_number.get(vertex, -1) for vertex in before.vertex_ids])[bypasses.merge]
    kept = (new[bypasses.link] >= 0) & (merge >= 0)
    fractions = np.pad(bypasses.fractions.toarray(), ((0, 0), (0, 1)))[np.ix_(kept, old)]
    return Bypasses(new[bypasses.link][kept], merge[kept], sparse.csr_array(fractions))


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


def _is_unit_flow(model: Model, protection: Floats) -> Bools:
    """Per tunnel: its row carries exactly 1 from its source to its target."""
    vertices = sparse.eye_array(model.arrays.vertex_count, format="csr")
    incidence = vertices[model.tunnels.source] - vertices[model.tunnels.target]
    balance = protection @ incidence[: protection.shape[1]] - incidence
    return np.asarray(abs(balance).max(axis=1, initial=0) < 1e-10)
