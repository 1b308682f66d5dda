"""How much longer a plan's routes are than the shortest."""

from dataclasses import dataclass

import numpy as np

from r3graph.failures.scheme import Scheme
from r3graph.network.paths import Graph
from r3graph.network.route_lengths import route_lengths


@dataclass(frozen=True)
class Stretch:
    """With nothing down. A demand's length is the mean over its paths, by their shares."""

    measure: str  # `delay`, `distance` or `hops`
    mean: float  # the length that all traffic travels, over the least that it could
    worst: float  # of one demand
    origin: str
    destination: str


def stretch(scheme: Scheme) -> Stretch | None:
    """None if no traffic is carried."""
    arrays = scheme.network.arrays
    if not scheme.loads.any():
        return None
    measure, lengths = route_lengths(scheme.network)
    roots, root = np.unique(arrays.destination, return_inverse=True)
    shortest = Graph(arrays).distances(roots, np.where(scheme.absent, np.inf, lengths))[root, arrays.origin]
    pairs = np.flatnonzero(np.isfinite(shortest))
    taken, shortest = scheme.routing.per_pair(arrays, lengths)[pairs], shortest[pairs]
    volumes, ratios = arrays.volumes.sum(axis=0)[pairs], taken / shortest
    worst = pairs[ratios.argmax()]
    ends = arrays.vertex_ids[arrays.origin[worst]], arrays.vertex_ids[arrays.destination[worst]]
    return Stretch(measure, float(volumes @ taken / (volumes @ shortest)), float(ratios.max()), *ends)
