"""What counters prove where routes are kept: a detour carries what was on its link, whoever sent it."""

import numpy as np

from r3graph.failures.shortest_paths import ShortestPaths
from r3graph.network.arrays import Bools, Floats
from r3graph.network.assumed_figures import has_outdated_counters
from r3graph.network.model import Network


def counters_apply(network: Network, absent: Bools) -> bool:
    """Whether it has counters, and still has the routes on which they were measured."""
    return network.has_counters and not absent.any() and not has_outdated_counters(network)


def at_least_counted(loads: Floats, network: Network, absent: Bools) -> Floats:
    """Matrices' loads, whose first columns are the links. The counters are of the first matrix."""
    if not counters_apply(network, absent):
        return loads
    raised, count = loads.copy(), len(network.links)
    raised[0, :count] = np.maximum(loads[0, :count], [link.counter or 0 for link in network.links])
    return raised


def uncounted_links(network: Network) -> tuple[str, ...]:
    """Those with no counter that some matrix would load: each is a shortest path between its own ends."""
    arrays, none = network.arrays, np.zeros(len(network.links), dtype=bool)
    unknown = np.flatnonzero([link.counter is None for link in network.links])
    if not len(unknown):
        return ()
    routing, _ = ShortestPaths(network, none, arrays.target[unknown]).reconverged(none)
    rows = np.searchsorted(routing.destinations, arrays.target[unknown])
    return arrays.name_links(unknown[routing.splits[rows, unknown] > 0])
