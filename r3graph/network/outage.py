"""What is down, and how the ids that users give are understood."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import TypeVar

from r3graph.errors import InputError
from r3graph.network.arrays import Bools
from r3graph.network.model import Network
from r3graph.network.near_names import nearest_name
from r3graph.network.parts import Group, Srlg
from r3graph.text import listed

# What may stand between the two ends of a circuit. Names hold these too, so every place is tried.
_BETWEEN_ENDS = re.compile(r"(?=(<->|->|--|[-–—↔→/,:~]| to ))")
_ONE_WAY = ("->", "→")
_LONGEST_PAIR = 1_000
_MOST_MARKS = 10

_Set = TypeVar("_Set", Group, Srlg)


@dataclass(frozen=True)
class Outage:
    """The links that failed by themselves, and the vertices that failed with all their links."""

    links: frozenset[str] = frozenset()
    vertices: frozenset[str] = frozenset()

    def __or__(self, other: "Outage") -> "Outage":
        return Outage(self.links | other.links, self.vertices | other.vertices)

    def __sub__(self, other: "Outage") -> "Outage":
        return Outage(self.links - other.links, self.vertices - other.vertices)

    def down_mask(self, network: Network) -> Bools:
        """Which links carry nothing."""
        arrays = network.arrays
        down = arrays.link_mask(self.links)
        for vertex in arrays.number_vertices(self.vertices):
            down |= (arrays.source == vertex) | (arrays.target == vertex)
        return down


def without_links(network: Network, ids: Iterable[str]) -> Network:
    """As if these had never been built."""
    gone = set(ids)

    def thinned(sets: tuple[_Set, ...]) -> tuple[_Set, ...]:
        left = ((each, tuple(link for link in each.links if link not in gone)) for each in sets)
        return tuple(replace(each, links=links) for each, links in left if links)

    links = tuple(link for link in network.links if link.id not in gone)
    return replace(network, links=links, groups=thinned(network.groups), srlgs=thinned(network.srlgs))


def resolve(network: Network, ids: Iterable[str]) -> Outage:
    """The outage of these links, circuits, groups, SRLGs and vertices, each plain or as `kind:id`.

    Where nothing has that id, a name is a vertex's label, or a circuit's ends as in `Paris--Berlin`.
    `Paris->Berlin` is one direction.
    """
    outage = Outage()
    for name in ids:
        outage |= _resolve_one(network, name)
    return outage


def _resolve_one(network: Network, name: str) -> Outage:
    if not isinstance(name, str):
        raise InputError(f"an id must be text, not {name!r}")
    # A qualified reading wins, so that every thing can be named, even one called "link:1".
    kind, _, rest = name.partition(":")
    if rest and (qualified := _meanings(network, rest).get(kind)):
        return qualified
    meanings = _meanings(network, name)
    if not meanings:
        return _resolve_one(network, _described_by(network, name))
    # A link that is a circuit by itself is one thing under two names.
    if meanings.get("circuit") == meanings.get("link"):
        meanings.pop("circuit", None)
    if len(meanings) > 1:
        choices = " or ".join(repr(f"{kind}:{name}") for kind in meanings)
        raise InputError(f"{name!r} is ambiguous in network {network.name!r}: write {choices}")
    return next(iter(meanings.values()))


def _described_by(network: Network, name: str) -> str:
    """The `kind:id` of the one thing that has this label or these ends."""
    kind, _, rest = name.partition(":")
    text = rest if kind in ("vertex", "circuit", "link") else name
    choices = [f"vertex:{vertex.id}" for vertex in network.vertices if vertex.label == name]
    if kind == "vertex":
        choices += (f"vertex:{vertex.id}" for vertex in network.vertices if vertex.label == text)
    elif not choices and len(text) <= _LONGEST_PAIR:
        choices = _between_ends(network, text, one_way=kind == "link")
    if not choices:
        near = _nearest(network, name)
        raise InputError(
            f"network {network.name!r} has no link, circuit, group, SRLG or vertex {name!r}. "
            + (f"Did you mean {near!r}? " if near else "")
            + "Give an id, a vertex's label, or a circuit's two ends as A--B"
        )
    if len(choices) > 1:
        raise InputError(
            f"{name!r} is ambiguous in network {network.name!r}: "
            f"write one of {listed([repr(choice) for choice in choices], 20)}"
        )
    return choices[0]


def _nearest(network: Network, name: str) -> str | None:
    """A name like this one that the network has, or two ends that a circuit joins."""
    kind, _, rest = name.partition(":")
    vertices = [each for vertex in network.vertices for each in (vertex.id, vertex.label) if each]
    names = {
        "link": [link.id for link in network.links],
        "group": [group.id for group in network.groups],
        "srlg": [srlg.id for srlg in network.srlgs],
        "circuit": list(network.circuits),
        "vertex": vertices,
    }
    prefix, text = (f"{kind}:", rest) if kind in names else ("", name)
    has_ends = prefix in ("", "link:", "circuit:") and len(text) <= _LONGEST_PAIR
    for mark in islice(_BETWEEN_ENDS.finditer(text), _MOST_MARKS if has_ends else 0):
        ends = (text[: mark.start(1)], text[mark.end(1) :])
        first, second = (nearest_name(end.strip(), vertices) for end in ends)
        pair = f"{first}{mark[1]}{second}"
        if first and second and _between_ends(network, pair, one_way=kind == "link"):
            return prefix + pair
    near = nearest_name(text, names[kind] if prefix else chain(*names.values()))
    return near and prefix + near


def _between_ends(network: Network, text: str, *, one_way: bool) -> list[str]:
    def named(end: str) -> set[str]:
        if end in network.arrays.vertex_number:
            return {end}
        return {vertex.id for vertex in network.vertices if vertex.label == end}

    choices: dict[str, None] = {}
    for mark in _BETWEEN_ENDS.finditer(text):
        first, second = named(text[: mark.start(1)].strip()), named(text[mark.end(1) :].strip())
        for link in network.links if first and second else ():
            leads_out = link.source in first and link.target in second
            if one_way or mark[1] in _ONE_WAY:
                choices |= {f"link:{link.id}": None} if leads_out else {}
            elif leads_out or (link.source in second and link.target in first):
                choices[f"circuit:{link.circuit or link.id}"] = None
    return list(choices)


def _meanings(network: Network, name: str) -> dict[str, Outage]:
    links = {
        "link": (name,) if name in network.arrays.link_number else (),
        "circuit": network.circuits.get(name, ()),
        "group": next((network.links_lost_with(group) for group in network.groups if group.id == name), ()),
        "srlg": next((srlg.links for srlg in network.srlgs if srlg.id == name), ()),
    }
    meanings = {kind: Outage(frozenset(members)) for kind, members in links.items() if members}
    if name in network.arrays.vertex_number:
        meanings["vertex"] = Outage(vertices=frozenset([name]))
    return meanings
