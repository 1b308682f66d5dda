"""A vertex for the Internet, joined to every gateway, so that traffic may leave by any of them."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import count

from r3graph.errors import InputError
from r3graph.network.assumed_figures import ABOUT_UPLINKS, without_subject
from r3graph.network.circuit_ids import taken_circuit_ids
from r3graph.network.model import Network
from r3graph.network.parts import Link, Vertex
from r3graph.text import listed

_NAME = "Internet"
_UPLINK = "uplink-"
# An uplink this much wider than all links of any vertex together is never the bottleneck. A far larger
# factor would gain nothing, and would spread the LP's coefficients.
_WIDTH_FACTOR = 10

UplinkCapacity = float | Mapping[str, float] | None


def with_internet(network: Network, capacity: UplinkCapacity = None) -> tuple[Network, str]:
    """The network with the Internet, and that vertex's id. `capacity` is for every uplink, or by gateway.

    A network that has the vertex already, from an earlier call or drawn by its author, keeps it.
    """
    has_gateways = any(vertex.gateway for vertex in network.vertices)
    drawn = next((vertex.id for vertex in network.vertices if is_internet(vertex)), None)
    if capacity is None and (present := added_vertex(network) or (None if has_gateways else drawn)):
        return network, present
    network = without_internet(network)
    gateways = gateways_of(network)
    if isinstance(capacity, Mapping):
        given = dict(capacity)
    else:
        given = {} if capacity is None else dict.fromkeys(gateways, capacity)
    if strangers := given.keys() - set(gateways):
        raise InputError(f"{min(strangers, key=str)!r} is no gateway, so it has no uplink")
    taken = {vertex.id for vertex in network.vertices} | taken_circuit_ids(network)
    internet, wide = _unused(_NAME, taken), _wide_enough(network)
    # Left blank, the metrics would be filled in by capacity, and favour one gateway.
    uplinks, metric = [], min((link.metric for link in network.links if link.metric), default=None)
    for gateway in gateways:
        circuit = _unused(_UPLINK + gateway, taken)
        rate = given.get(gateway)
        for sign, ends in (("+", (gateway, internet)), ("-", (internet, gateway))):
            width = wide if rate is None else rate
            uplinks.append(Link(circuit + sign, *ends, width, circuit, metric=metric, can_fail=False))
    sentence = f"{ABOUT_UPLINKS}join each gateway to the vertex {internet!r}, and never fail"
    if unlimited := len(gateways) - len(given):
        which = f"{unlimited:,} of {len(gateways):,} are" if given else "they are"
        sentence += f"; {which} too wide to matter, unless --uplink-capacity says otherwise"
    if closed := [vertex.id for vertex in network.vertices if vertex.gateway and not vertex.transit]:
        sentence += f". To reach them, traffic may pass {listed(closed, 3)}, which had no transit"
    vertices = (replace(each, transit=True) if each.id in closed else each for each in network.vertices)
    joined = replace(
        network,
        vertices=(*vertices, Vertex(internet, can_fail=False)),
        links=(*network.links, *uplinks),
        assumptions=(*network.assumptions, f"{sentence}. A detour may go out by one and in by another."),
    )
    return joined, internet


def without_internet(network: Network) -> Network:
    """Without what `with_internet` added, and the demands. It would be a free shortcut for other traffic."""
    internet = added_vertex(network)
    if internet is None:
        return network
    return replace(
        network,
        vertices=tuple(vertex for vertex in network.vertices if vertex.id != internet),
        links=tuple(link for link in network.links if internet not in (link.source, link.target)),
        demands=(),
        matrices=(),
        assumptions=without_subject(network.assumptions, ABOUT_UPLINKS),
    )


def gateways_of(network: Network) -> list[str]:
    gateways = [vertex.id for vertex in network.vertices if vertex.gateway]
    if not gateways:
        raise InputError(f"network {network.name!r} marks no vertex as a gateway: name one with --gateway")
    return gateways


def is_internet(vertex: Vertex) -> bool:
    return vertex.id.lower() == _NAME.lower()


def added_vertex(network: Network) -> str | None:
    """The id of the Internet, if `with_internet` added it."""
    ends = (link.target for link in network.links if link.id.startswith(_UPLINK) and link.id.endswith("+"))
    infallible = {vertex.id for vertex in network.vertices if not vertex.can_fail}
    return next((end for end in ends if end.startswith(_NAME) and end in infallible), None)


def _wide_enough(network: Network) -> float:
    totals: Counter[tuple[str, str]] = Counter()
    for link in network.links:
        totals.update({("out", link.source): link.capacity, ("in", link.target): link.capacity})
    return float(f"{_WIDTH_FACTOR * max(totals.values(), default=1):.2g}")


def _unused(name: str, taken: set[str]) -> str:
    name = next(each for n in count(1) if (each := name if n == 1 else f"{name}#{n}") not in taken)
    taken.add(name)
    return name
