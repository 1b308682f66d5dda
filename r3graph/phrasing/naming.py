"""Parts of a network in a planner's words, with the ids that commands take. The report uses the same."""

from collections import Counter
from collections.abc import Iterable

from r3graph.errors import InputError
from r3graph.failures.causes import circuits_among
from r3graph.network.model import Network
from r3graph.network.outage import resolve
from r3graph.text import counted, listed, number, rate

NOUNS = {"circuit": "circuit", "vertex": "router", "srlg": "duct", "group": "radio", "link": "link"}
# These are what --unit names.
_UNIT_NOUNS = {
    "link": ("link", "links"),
    "circuit": ("circuit", "circuits"),
    "group": ("circuit or group", "circuits or groups"),
    "srlg": ("circuit or SRLG", "circuits or SRLGs"),
    "vertex": ("vertex", "vertices"),
}


def failures_in_words(failures: int, unit: str, vertex_failures: bool = False) -> str:
    """What completes "congestion-free ..."."""
    if not failures:
        return "with any 1 vertex down" if vertex_failures else "with nothing down"
    units = f"{'any' if failures == 1 else 'up to'} {counted(failures, *_UNIT_NOUNS[unit])}"
    return f"with {units}{' or any 1 vertex' if vertex_failures else ''} down"


def unit_count(count: int, unit: str, adjective: str) -> str:
    return counted(count, *(f"{adjective} {noun}" for noun in _UNIT_NOUNS[unit]))


def rate_in(network: Network, value: float) -> str:
    """Never in a unit that the input did not state."""
    return rate(value) if network.in_mbps else f"{number(value)} unit{'s' * (number(value) != '1')}"


def vertex_name(network: Network, vertex: str) -> str:
    return network.vertices[network.arrays.vertex_number[vertex]].label or vertex


def link_ends(network: Network, link: str, between: str = "->") -> str:
    found = network.links[network.arrays.link_number[link]]
    return f"{vertex_name(network, found.source)} {between} {vertex_name(network, found.target)}"


def radio_owner(network: Network, group: str) -> str | None:
    """The vertex that most of its links start or end at. None if it has no links."""
    members = network.groups[network.arrays.group_ids.index(group)].links
    links = [network.links[network.arrays.link_number[link]] for link in members]
    ends = Counter([*(link.source for link in links), *(link.target for link in links)])
    return ends.most_common(1)[0][0] if ends else None


def short_name(network: Network, kind: str, name: str) -> str:
    """Without its kind, and without its id where it has a better name."""
    if kind == "circuit":
        return link_ends(network, network.circuits[name][0], "-")
    if kind == "link":
        return link_ends(network, name)
    if kind == "group" and (owner := radio_owner(network, name)):
        place = vertex_name(network, owner)
        return name if place in name else f"at {place}"
    return vertex_name(network, name) if kind == "vertex" else name


def thing_name(network: Network, kind: str, name: str) -> str:
    short = short_name(network, kind, name)
    return f"{NOUNS[kind]} {name}" + ("" if short == name else f" ({short})")


def things_in_words(network: Network, ids: Iterable[str], limit: int = 4) -> str:
    """Of ids that are qualified by their kind."""
    names = [thing_name(network, *name.split(":", 1)) for name in ids]
    if 1 < len(names) <= limit:
        return f"{', '.join(names[:-1])} and {names[-1]}"
    return listed(names, limit) or "nothing"


def links_in_words(network: Network, links: Iterable[str], limit: int = 4) -> str:
    ids = circuits_among(network, links)
    return things_in_words(network, ids, limit) if ids else ""


def with_down(network: Network, ids: Iterable[str]) -> str:
    return f"with {things_in_words(network, ids, 8)} down"


def shortest_id(network: Network, kind: str, name: str) -> str:
    """The id as `fail` takes it: qualified only where it has to be."""
    qualified = f"{kind}:{name}"
    try:
        return name if resolve(network, [name]) == resolve(network, [qualified]) else qualified
    except InputError:
        return qualified
