"""What counters prove where routes are kept: a detour carries what was on its link, whoever sent it."""

import numpy as np

from r3graph.failures.shortest_paths import ShortestPaths
from r3graph.network.arrays import Bools, Floats
from r3graph.network.assumed_figures import has_outdated_counters
from r3graph.network.model import Network
from r3graph.text import counted, listed


def at_least_counted(loads: Floats, network: Network, absent: Bools) -> Floats:
    """Matrices' loads, whose first columns are the links. The counters are of the first matrix."""
    if _why_counters_are_no_use(network, absent):
        return loads
    raised, count = loads.copy(), len(network.links)
    raised[0, :count] = np.maximum(loads[0, :count], [link.counter or 0 for link in network.links])
    return raised


def why_matrix_is_needed(network: Network, absent: Bools, vertex_failures: bool) -> str | None:
    """None if a bound for kept routes holds for every matrix that loads no link above its counter."""
    if reason := _why_counters_are_no_use(network, absent):
        return reason
    if vertex_failures:
        return "a bypass must know where its link's traffic goes next"
    if links := _uncounted_links(network):
        return f"there is no counter on {counted(len(links), 'link')} ({listed(links, 3)})"
    return None


def _why_counters_are_no_use(network: Network, absent: Bools) -> str | None:
    if not network.has_counters:
        return "the links have no counters"
    if absent.any():
        return "links are down, and the counters were measured with all of them up"
    return "the routes have changed since the counters were read" if has_outdated_counters(network) else None


def _uncounted_links(network: Network) -> tuple[str, ...]:
    """Those with no counter that some matrix would load: each is a shortest path between its own ends."""
    arrays, none = network.arrays, np.zeros(len(network.links), dtype=bool)
    unknown = np.flatnonzero([link.counter is None for link in network.links])
    if not len(unknown):
        return ()
    routing, _ = ShortestPaths(network, none, arrays.target[unknown]).reconverged(none)
    rows = np.searchsorted(routing.destinations, arrays.target[unknown])
    return arrays.name_links(unknown[routing.splits[rows, unknown] > 0])
