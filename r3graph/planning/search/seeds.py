"""A first plan, and columns to go with it, from shortest paths that shun congestion."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from r3graph.network.arrays import Floats
from r3graph.planning.model.models import Model, Point


@dataclass(frozen=True, eq=False)
class Seed:
    point: Point
    trees: Sequence[Floats] = ()  # each commodities x links
    detours: Sequence[sparse.csr_array] = ()  # each protected links x links


def seed(model: Model) -> Seed:
    # The paper's μ is mostly virtual load, so spreading the real load further gains little.
    trees = _spread_trees(model, 2 if model.is_paper else 4)
    flows = np.mean(trees, axis=0)
    use = base_use(model, flows)
    detours = disjoint_detours(model, use)
    return Seed(Point(flows, blend_detours(model, detours, use)), trees, detours)


def base_use(model: Model, flows: Floats) -> Floats:
    return np.asarray(model.resting_use(flows).max(axis=1))


def congestion_lengths(model: Model, use: Floats, sharpness: float) -> Floats:
    """Per link: a length that grows steeply as the resources that it uses near the highest `use`."""
    return np.asarray(model.usage.T @ (np.exp(sharpness * (use / (use.max(initial=0) or 1) - 1)) + 1e-3))


def _spread_trees(model: Model, count: int) -> list[Floats]:
    """Trees, each of which avoids the load of those before it."""
    trees = [model.commodities.shortest(1 / model.capacity)]
    while len(trees) < count:
        use = base_use(model, np.mean(trees, axis=0))
        trees.append(model.commodities.shortest(congestion_lengths(model, use, 5)))
    return trees


def disjoint_detours(model: Model, use: Floats) -> list[sparse.csr_array]:
    """Three detours for each protected link, which share links only where they must.

    In the paper's model the first is the link itself.
    """
    links = np.flatnonzero(model.protected)
    lengths = congestion_lengths(model, use, 2)
    detours = [sparse.eye_array(len(lengths), format="csr")[links]] if model.is_paper else []
    taken = detours[0].toarray() if detours else np.zeros((len(links), len(lengths)))
    while len(detours) < 3:
        detours.append(model.shortest_detours(links, lengths + taken * lengths.sum())[1])
        taken += detours[-1].toarray()
    return detours


def blend_detours(model: Model, detours: list[sparse.csr_array], use: Floats) -> Floats:
    """Each link's detours, in proportion to the spare capacity at their narrowest."""
    count = len(model.capacity)
    links = np.flatnonzero(model.protected)
    level = 1 + use[:count][model.self_protected].max(initial=0) if model.is_paper else 2 * use.max(initial=0)
    spare = model.capacity * np.maximum(1 - use[:count] / (level or 1), 0.01)
    widths = [np.minimum.reduceat(spare[paths.indices], paths.indptr[:-1]) for paths in detours]
    protection = np.zeros(model.allowed.shape)
    for paths, share in zip(detours, widths / np.sum(widths, axis=0), strict=True):
        hops = np.diff(paths.indptr)
        protection[np.repeat(links, hops), paths.indices] += np.repeat(share, hops)
    return protection
