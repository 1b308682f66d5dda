"""A cause for links that come without one.

A sweep's scenarios carry theirs. The LP merges scenarios that take the same links down, so a plan's
bottlenecks and exceptions are known, and stored, by their links alone.
"""

from collections.abc import Iterable
from itertools import chain, combinations, compress, islice

import numpy as np

from r3graph.failures.scenarios import Cause
from r3graph.failures.scheme import GivenUp, Scheme
from r3graph.network.failure_units import Units
from r3graph.network.model import Network
from r3graph.network.paths import Graph

# A scenario that more combinations of units would have to be tried for is named by its circuits.
_MAX_TRIED = 2_000


def circuits_among(network: Network, links: Iterable[str]) -> Cause:
    """Each whole circuit among the links, and each link that is left."""
    given = dict.fromkeys(links)
    names: dict[str, None] = {}
    for link in given:
        circuit = network.links[network.arrays.link_number[link]].circuit
        is_whole = circuit is not None and all(member in given for member in network.circuits[circuit])
        names[f"circuit:{circuit}" if is_whole else f"link:{link}"] = None
    return tuple(names)


def cause_of(scheme: Scheme, links: Iterable[str]) -> Cause:
    """The vertex, or the fewest of the plan's units, that take these links down.

    A plan names a cut by its repairable links only, so a duct may have more links than are given.
    """
    network, links = scheme.network, tuple(links)
    failed, circuits = network.arrays.link_mask(links), circuits_among(network, links)
    if links and scheme.bypasses:
        vertices = Units.of(network, "vertex", scheme.absent)
        for name in compress(vertices.names, (vertices.links == failed).all(axis=1)):
            return (name,)
    if scheme.unit in ("group", "srlg"):
        units, graph = scheme.units, Graph(network.arrays)
        touching = np.flatnonzero(units.links[:, failed].any(axis=1)).tolist()
        tried = chain.from_iterable(combinations(touching, size) for size in range(1, len(circuits)))
        for chosen in islice(tried, _MAX_TRIED):
            down = units.down(np.array([chosen]))
            if (down >= failed).all() and (
                (down == failed).all() or (graph.repairable(down | scheme.absent, down) == failed).all()
            ):
                return tuple(units.names[number] for number in chosen)
    return circuits


def cause_of_exception(scheme: Scheme, exception: GivenUp) -> Cause:
    return (f"vertex:{exception.vertex}",) if exception.vertex else cause_of(scheme, exception.down)
