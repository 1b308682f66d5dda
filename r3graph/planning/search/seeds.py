"""A first plan, and columns to go with it, from shortest paths that shun congestion."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from r3graph.clock import Clock, Stopped
from r3graph.network.arrays import Floats, Ints
from r3graph.planning.model.models import Model, Point
from r3graph.planning.sparse_matrices import by_rows, dense, entries, entries_of, from_dense, joined, summed


@dataclass(frozen=True, eq=False)
class Seed:
    point: Point
    trees: Sequence[sparse.csr_array] = ()  # each commodities x a flow's width
    detours: Sequence[sparse.csr_array] = ()  # each protected tunnels x links


def seed(model: Model, clock: Clock) -> Seed:
    """Once the time is up it makes do with fewer routes, and so there is a seed whatever the clock says."""
    # The paper's μ is mostly virtual load, so spreading the real load further gains little.
    flows, trees = _spread_trees(model, 2 if model.is_paper else 4, clock)
    use, tunnels = base_use(model, flows), np.flatnonzero(model.protected)
    detours = disjoint_detours(model, tunnels, use, clock)
    row, link, share = entries(blend_detours(model, detours, use))
    protection = by_rows(tunnels[row], link, share, (model.tunnels.count, len(model.capacity)))
    return Seed(Point(flows, protection), trees, detours)


def base_use(model: Model, flows: Floats) -> Floats:
    return np.asarray(model.resting_use(flows).max(axis=1))


def congestion_lengths(model: Model, use: Floats, sharpness: float) -> Floats:
    """Per link: a length that grows steeply as the resources that it uses near the highest `use`."""
    return np.asarray(model.usage.T @ (np.exp(sharpness * (use / (use.max(initial=0) or 1) - 1)) + 1e-3))


def _spread_trees(model: Model, count: int, clock: Clock) -> tuple[Floats, list[sparse.csr_array]]:
    """The mean of some trees, each of which avoids the load of those before it; and those trees."""
    commodities, known = model.commodities, model.commodities.known_trees
    if commodities.fixed is not None:
        return commodities.fixed, [from_dense(commodities.fixed)]
    first = commodities.trees(1 / model.capacity, None)[1] if known is None else known
    total = model.tunnels.with_turns(commodities.along(first))
    trees = [from_dense(total)]
    with suppress(Stopped):
        while len(trees) < count:
            use = base_use(model, total / len(trees))
            flows = commodities.shortest(congestion_lengths(model, use, 5), clock)
            total += flows
            trees.append(from_dense(flows))
    total /= len(trees)
    return total, trees


def disjoint_detours(model: Model, tunnels: Ints, use: Floats, clock: Clock) -> list[sparse.csr_array]:
    """Three routes for each of these tunnels, which share links only where they must.

    In the paper's model the first is the link itself.
    """
    lengths, places = congestion_lengths(model, use, 2), np.arange(len(tunnels))
    shape = len(places), len(lengths)
    detours = [by_rows(places, tunnels, np.ones(len(places)), shape)] if model.is_paper else []

    def shunning_taken(batch: slice) -> Floats:
        if not detours:
            return lengths
        taken = joined(entries_of(paths, places[batch]) for paths in detours)
        return lengths + dense(*taken, (len(places[batch]), len(lengths))) * float(lengths.sum())

    with suppress(Stopped):
        while len(detours) < 3:
            detours.append(model.routes_by(tunnels, shunning_taken, clock))
    return detours or [model.quick_routes(tunnels)]


def blend_detours(model: Model, detours: list[sparse.csr_array], use: Floats) -> sparse.csr_array:
    """Each tunnel's routes, in proportion to the spare capacity at their narrowest."""
    count = len(model.capacity)
    level = 1 + use[:count][model.self_protected].max(initial=0) if model.is_paper else 2 * use.max(initial=0)
    spare = model.capacity * np.maximum(1 - use[:count] / (level or 1), 0.01)
    widths = [np.minimum.reduceat(spare[paths.indices], paths.indptr[:-1]) for paths in detours]
    parts = zip(map(entries, detours), widths / np.sum(widths, axis=0), strict=True)
    return summed(*joined((row, link, share[row]) for (row, link, _), share in parts), detours[0].shape)
