"""Which end of which circuit a port is, by what a table of counters says of it."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache

from r3graph.formats.completion.vertex_names import VertexNames
from r3graph.formats.draft import Edge, Port
from r3graph.formats.values.names import loose_spelling, without_domain

_BUNDLE = re.compile(r"(ae|be|po|lag|bond|trk|bundle-?ether|port-?channel|eth-?trunk)[- ]?\d+", re.IGNORECASE)
_UPSTREAM = r"transit|peer(ing)?|upstream|ixp?|pni|cdn|cache|internet"
UPSTREAM = re.compile(rf"\b({_UPSTREAM})\b", re.IGNORECASE)
# `Cust: Leeds City Council` does not lead to Leeds.
OUTSIDE = re.compile(rf"(^|\| )\W*(cust(omer)?s?|access|subscribers?|edge|{_UPSTREAM})\b", re.IGNORECASE)
_MADE_UP_ID = re.compile(r"c?\d+")
_LONGEST = 500


@dataclass(eq=False)
class End:
    """Where a circuit meets a vertex."""

    vertex: str
    neighbour: str
    leaving: Edge | None = None
    arriving: Edge | None = None

    @property
    def link(self) -> Edge:
        link = self.leaving or self.arriving
        assert link
        return link

    @property
    def ids(self) -> set[str]:
        names = (name for link in (self.leaving, self.arriving) if link for name in (link.id, link.circuit))
        return {name.removesuffix("+").removesuffix("-") for name in names if name}

    def port(self, *, far: bool = False) -> str:
        ports = self.link.ports or ("", "")
        return ports[far == bool(self.leaving)]


def ends_of(links: list[Edge]) -> dict[str, list[End]]:
    """By the vertex."""
    found: defaultdict[tuple[object, str, str], list[End]] = defaultdict(list)
    for link in links:
        for side, here, there in (
            ("leaving", link.source, link.target),
            ("arriving", link.target, link.source),
        ):
            ends = found[link.circuit or link.id, here, there]
            if not (end := next((each for each in ends if getattr(each, side) is None), None)):
                ends.append(end := End(here, there))
            setattr(end, side, link)
    at_vertex: defaultdict[str, list[End]] = defaultdict(list)
    for ends in found.values():
        at_vertex[ends[0].vertex] += ends
    return at_vertex


def is_bundle(port: Port) -> bool:
    return bool(_BUNDLE.fullmatch(parent_of(port.name)))


def parent_of(name: str) -> str:
    """`xe-0/0/0` for `xe-0/0/0.100`, and for itself."""
    return re.sub(r"(?<=\d)\.\d+$", "", name)


def port_key(name: str) -> tuple[str, ...]:
    """The same for `Gi0/1` and `GigabitEthernet0/1`, and for `ae1` and `ae1.0`."""
    name = re.sub("^bundle-?ether", "be", name.lower().removesuffix(".0"))
    numbers = re.findall(r"\d+", name)
    return (re.sub(r"[^a-z].*", "", name)[:2], *numbers) if numbers else (name,)


@lru_cache(maxsize=4096)
def phrases(text: str) -> frozenset[str]:
    """Every run of up to six words, in a spelling that ignores case and what separates them."""
    words = re.findall(r"[^\W_]+", text[:_LONGEST])
    runs = (words[first : first + length] for first in range(len(words)) for length in range(1, 7))
    return frozenset(loose_spelling(" ".join(run)) for run in runs)


@lru_cache(maxsize=4096)
def phrase(name: str) -> str:
    return loose_spelling(" ".join(re.findall(r"[^\W_]+", name)))


def by_port(port: Port, ends: list[End]) -> list[End]:
    exact = [end for end in ends if port.name and end.port() == port.name]
    return exact or [end for end in ends if port.name and port_key(end.port()) == port_key(port.name)]


def by_circuit(port: Port, ends: list[End]) -> list[End]:
    """In running text, a mere number is no id."""
    said = phrases(port.text)
    found = {
        end: len(name)
        for end in ends
        for name in sorted(end.ids, key=len)
        if (port.circuit and phrase(name) == phrase(port.circuit))
        or (phrase(name) in said and not _MADE_UP_ID.fullmatch(name) and re.search(r"[\d_-]", name))
    }
    return [end for end, length in found.items() if length == max(found.values())]


class Places:
    """The vertices that a host's name or a description means."""

    def __init__(self, names: VertexNames) -> None:
        self._names = names
        self._by_phrase: defaultdict[str, set[str]] = defaultdict(set)
        for name, vertex in names.known.items():
            for form in (name, *without_domain(name)):
                self._by_phrase[phrase(form)].add(vertex)

    def called(self, name: str) -> str | None:
        """Also `Leeds` for `leeds-core1.example.net`."""
        exact = self._names.find(name)
        found = (
            {exact} if exact else self._by_phrase.get(phrase(name)) or self.named_in(name.partition(".")[0])
        )
        return min(found) if len(found) == 1 else None

    def named_in(self, text: str) -> set[str]:
        """`York` is not named in `New York`, if that is a vertex too."""
        said = [each for each in phrases(text) if each in self._by_phrase and not each.isdigit()]
        whole = (each for each in said if not any(each != other and each in other for other in said))
        return {vertex for each in whole for vertex in self._by_phrase[each]}

    def far_from(self, port: Port) -> set[str]:
        if port.neighbour:
            return set(filter(None, [self.called(port.neighbour)]))
        return set() if OUTSIDE.search(port.text) else self.named_in(port.text)


def by_neighbour(port: Port, ends: list[End], places: Places) -> list[End]:
    """Among parallel circuits, the far port or the speed may decide."""
    named = places.far_from(port)
    found = [end for end in ends if end.neighbour in named]
    if len({end.neighbour for end in found}) > 1:
        return []
    said = {port_key(word) for word in re.findall(r"[a-zA-Z][a-zA-Z-]*\d[\d/:.]*\d|[a-zA-Z]+\d", port.text)}
    found = [end for end in found if end.port(far=True) and port_key(end.port(far=True)) in said] or found
    return [end for end in found if port.speed and end.link.capacity == port.speed] or found
