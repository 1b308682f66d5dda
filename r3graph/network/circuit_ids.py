"""Ids for new circuits. A circuit's two directions are its id with + and with -."""

from collections.abc import Container, Iterator
from itertools import count

from r3graph.network.model import Network


def taken_circuit_ids(network: Network) -> set[str]:
    """Those that a new circuit cannot have, since it or one of its links would clash."""
    return {*network.circuits, *(link.id.rstrip("+-") for link in network.links)}


def numbered_circuit_ids(taken: Container[str]) -> Iterator[str]:
    """c1, c2, ..., without those that are taken."""
    return (name for number in count(1) if (name := f"c{number}") not in taken)
