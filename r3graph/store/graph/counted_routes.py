"""Counters hold for the routes on which they were measured, so the network's node keeps a digest of those."""

import hashlib

from r3graph.network.assumed_figures import with_outdated_counters
from r3graph.network.model import Network
from r3graph.network.routing_metrics import routing_lengths


def counted_routes(network: Network) -> str | None:
    """Of all that decides the shortest paths. None without counters."""
    if not network.has_counters:
        return None
    lengths = routing_lengths(network.links)[1].tolist()
    links = sorted(zip(((link.id, link.source, link.target) for link in network.links), lengths, strict=True))
    barred = sorted(vertex.id for vertex in network.vertices if not vertex.transit)
    return hashlib.sha256(ascii((links, barred)).encode()).hexdigest()[:16]


def checked_against(network: Network, recorded: object) -> Network:
    """With the assumption that says so, if its routes are no longer the recorded ones."""
    return network if recorded in (None, counted_routes(network)) else with_outdated_counters(network)
