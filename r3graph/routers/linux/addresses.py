"""What a plan does not know of real routers: their interfaces, neighbours and prefixes."""

from dataclasses import dataclass
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network

import numpy as np

from r3graph.errors import InputError
from r3graph.network.arrays import Ints
from r3graph.network.model import Network

Prefix = IPv4Network | IPv6Network

USUAL_MTU = 1500
# Tunnels end at addresses of this range, which is reserved, so that no real host has one.
ENDPOINTS = IPv4Network("240.0.0.0/4")
# The lab's routers have addresses that are set aside for benchmarks and for documentation.
_LAB_V4, _LAB_V6 = IPv4Network("198.18.0.0/15"), IPv6Network("2001:db8::/32")


@dataclass(frozen=True)
class Port:
    """Where a link leaves its source, and the address there of the router at its far end."""

    interface: str
    neighbour: IPv4Address | IPv6Address


@dataclass(frozen=True)
class Addresses:
    ports: dict[str, Port]  # by link id
    interfaces: dict[str, tuple[str, ...]]  # by vertex id: its ports, and those that only receive
    prefixes: dict[str, tuple[Prefix, ...]]  # by vertex id
    mtu: int = USUAL_MTU  # the smallest of any link


def lab_addresses(network: Network) -> Addresses:
    """Each router gets a prefix of each family, and has the first address in it."""
    arrays = network.arrays
    length = max(24, _LAB_V4.prefixlen + (arrays.vertex_count - 1).bit_length())
    if length > 30:
        raise InputError(f"the lab's addresses are too few for {arrays.vertex_count:,} routers")
    blocks = zip(
        arrays.vertex_ids, _LAB_V4.subnets(new_prefix=length), _LAB_V6.subnets(new_prefix=48), strict=False
    )
    prefixes: dict[str, tuple[Prefix, ...]] = {vertex: (v4, v6) for vertex, v4, v6 in blocks}
    ports, interfaces = {}, {vertex: list[str]() for vertex in arrays.vertex_ids}
    for number, (link, way_back) in enumerate(zip(network.links, ways_back(network), strict=True)):
        ports[link.id] = Port(f"r3link{number}", prefixes[link.target][0][1])
        interfaces[link.source].append(ports[link.id].interface)
        if way_back < 0:
            interfaces[link.target].append(receiving_interface(number))
    return Addresses(ports, {vertex: tuple(names) for vertex, names in interfaces.items()}, prefixes)


def receiving_interface(link: int) -> str:
    """In the lab, where a link arrives if it has a cable to itself."""
    return f"r3in{link}"


def ways_back(network: Network) -> Ints:
    """For each link, the opposite link of its circuit, with which it shares a cable. -1 if it has none."""
    found = np.full(len(network.links), -1)
    waiting: dict[tuple[str, str, str], list[int]] = {}
    for number, link in enumerate(network.links):
        circuit = link.circuit or link.id
        if partners := waiting.get((circuit, link.target, link.source)):
            found[number] = partners.pop()
            found[found[number]] = number
        else:
            waiting.setdefault((circuit, link.source, link.target), []).append(number)
    return found
