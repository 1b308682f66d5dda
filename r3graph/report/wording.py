"""Things and rates for a reader who has never used r3graph."""

from collections import Counter
from collections.abc import Sequence

from r3graph.network.model import Network
from r3graph.phrasing.naming import link_ends, vertex_name
from r3graph.text import listed, number, rate

NOUNS = {"circuit": "circuit", "vertex": "router", "srlg": "duct", "group": "radio", "link": "link"}


def rate_in(network: Network, value: float) -> str:
    """Never in a unit that the input did not state."""
    return rate(value) if network.in_mbps else f"{number(value)} unit{'s' * (number(value) != '1')}"


def short_name(network: Network, kind: str, name: str) -> str:
    """Without its kind, and without its id where it has a better name."""
    if kind == "circuit":
        return link_ends(network, network.circuits[name][0], "\N{EN DASH}")
    if kind == "link":
        return link_ends(network, name, "→")
    if kind == "group" and (owner := radio_owner(network, name)):
        place = vertex_name(network, owner)
        return name if place in name else f"at {place}"
    return vertex_name(network, name) if kind == "vertex" else name


def radio_owner(network: Network, group: str) -> str | None:
    """The vertex that most of its links start or end at. None if it has no links."""
    members = network.groups[network.arrays.group_ids.index(group)].links
    links = [network.links[network.arrays.link_number[link]] for link in members]
    ends = Counter([*(link.source for link in links), *(link.target for link in links)])
    return ends.most_common(1)[0][0] if ends else None


def plain_name(network: Network, kind: str, name: str) -> str:
    short = short_name(network, kind, name)
    return f"{NOUNS[kind]} {short}" + ("" if short == name else f" ({name})")


def plain_names(network: Network, ids: Sequence[str]) -> str:
    """Of ids that are qualified by their kind."""
    return joined([plain_name(network, *each.split(":", 1)) for each in ids], 4) or "nothing"


def joined(items: Sequence[str], limit: int) -> str:
    if len(items) > limit or len(items) < 2:
        return listed(items, limit)
    return f"{', '.join(items[:-1])} and {items[-1]}"


def capitalized(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the names in it alone."""
    return text[:1].upper() + text[1:]
