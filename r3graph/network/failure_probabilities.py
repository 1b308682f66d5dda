"""How much of the time each circuit, SRLG and vertex is down."""

from collections.abc import Iterable

import numpy as np

from r3graph.network.arrays import Floats
from r3graph.network.model import Network


def unavailabilities(network: Network) -> dict[str, float]:
    """By qualified id, as `fail` takes it. What has no `availability`, or cannot fail, is left out.

    A circuit whose links give different figures has the worst of them.
    """
    links, number = network.links, network.arrays.link_number
    figures: dict[str, float | None] = {}
    for circuit, ids in network.circuits.items():
        members = [links[number[link]] for link in ids]
        if any(link.can_fail for link in members):
            figures[f"circuit:{circuit}"] = min(link.availability or 1 for link in members)
    figures |= {f"srlg:{srlg.id}": srlg.availability for srlg in network.srlgs}
    figures |= {f"vertex:{vertex.id}": vertex.availability for vertex in network.vertices if vertex.can_fail}
    return {name: 1 - float(figure) for name, figure in figures.items() if figure and figure < 1}


def unavailability_of(network: Network, names: Iterable[str]) -> Floats:
    """For qualified ids, such as `Units.names`. A link has its circuit's, and what has no figure has 0."""
    known = unavailabilities(network)
    for link in network.links:
        known[f"link:{link.id}"] = known.get(f"circuit:{link.circuit or link.id}", 0.0)
    return np.array([known.get(name, 0.0) for name in names], dtype=float)
