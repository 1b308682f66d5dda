"""Ids for new circuits. A circuit's two directions are its id with + and with -."""

from r3graph.network.model import Network


def taken_circuit_ids(network: Network) -> set[str]:
    """Those that a new circuit cannot have, since it or one of its links would clash."""
    return {*network.circuits, *(link.id.rstrip("+-") for link in network.links)}
