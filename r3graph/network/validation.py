"""The rules that every network obeys, whatever it was read from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from r3graph.errors import InputError
from r3graph.network.attributes import ATTRIBUTES, Part, finite, text, zero_or_more
from r3graph.network.parts import Demand, Group, Link, Matrix, Srlg, Vertex

MAX_PROBLEMS_SHOWN = 20

_Fault = tuple[str, str]  # a problem's `cause` and `field`


@dataclass(frozen=True)
class Problem:
    """A fault in item `index` of the network's list `section`. Readers map that to a row or line."""

    section: str
    index: int | None
    element: str
    cause: str
    field: str = ""  # the item's end or attribute that is at fault, if it is one alone

    def __str__(self) -> str:
        place = self.section if self.index is None else f"{self.section}[{self.index}]"
        return f"{place}, {self.element}: {self.cause}" if self.element else f"{place}: {self.cause}"


class InvalidNetworkError(InputError):
    def __init__(self, problems: Sequence[Problem]) -> None:
        super().__init__(problems)
        self.problems = tuple(problems)

    def __str__(self) -> str:
        return list_problems([str(problem) for problem in self.problems])


def list_problems(lines: Sequence[str]) -> str:
    """One fault per line, up to the limit."""
    hidden = len(lines) - MAX_PROBLEMS_SHOWN
    return "\n".join([*lines[:MAX_PROBLEMS_SHOWN], *([f"... and {hidden} more"] if hidden > 0 else [])])


def find_problems(
    name: str,
    vertices: Sequence[Vertex],
    links: Sequence[Link],
    groups: Sequence[Group],
    srlgs: Sequence[Srlg],
    demands: Sequence[Demand],
    matrices: Sequence[Matrix],
    assumptions: Sequence[str],
) -> list[Problem]:
    problems = [Problem("name", None, "", *fault) for fault in _text_faults("the name", name)]
    for index, sentence in enumerate(assumptions):
        problems += (Problem("assumptions", index, "", *fault) for fault in _text_faults("it", sentence))
    vertex_ids = {vertex.id for vertex in vertices if isinstance(vertex.id, str)}
    link_ids = {link.id for link in links if isinstance(link.id, str)}
    circuit_ids = {link.circuit for link in links if isinstance(link.circuit, str)}

    def faults(item: Part | Matrix) -> Iterator[_Fault]:
        if isinstance(item, Vertex):
            yield from _vertex_faults(item)
        elif isinstance(item, Link):
            yield from _link_faults(item, vertex_ids, circuit_ids)
        elif isinstance(item, Matrix):
            for demand in item.demands:
                for cause, _ in _demand_faults(demand, vertex_ids):
                    yield f"{_pair(demand)}: {cause}", "demands"
        else:
            yield from _member_faults(item, link_ids)
            yield from _attribute_faults(item)

    sections: list[tuple[str, str, Sequence[Part | Matrix]]] = [
        ("vertices", "vertex", vertices),
        ("links", "link", links),
        ("groups", "group", groups),
        ("srlgs", "SRLG", srlgs),
        ("matrices", "matrix", matrices),
    ]
    for section, noun, items in sections:
        seen: set[str] = set()
        for index, item in enumerate(items):
            found = list(_text_faults("the id", item.id))
            if not found:
                if item.id in seen:
                    found.append((f"duplicate id: another {noun} has it", ""))
                seen.add(item.id)
            found += faults(item)
            problems += (Problem(section, index, f"{noun} {item.id!r}", *fault) for fault in found)
    for index, demand in enumerate(demands):
        for fault in _demand_faults(demand, vertex_ids):
            problems.append(Problem("demands", index, _pair(demand), *fault))
    return problems


def _pair(demand: Demand) -> str:
    return f"demand {demand.source!r} to {demand.target!r}"


def _text_faults(what: str, value: object) -> Iterator[_Fault]:
    if cause := text(value):
        yield f"{what} {cause}", ""


def _attribute_faults(part: Part, but: Sequence[str] = ()) -> Iterator[_Fault]:
    for attribute in ATTRIBUTES[type(part)]:
        if attribute.name not in but and (fault := attribute.fault(getattr(part, attribute.name))):
            yield fault, attribute.name


def _end_faults(item: Link | Demand, vertex_ids: set[str]) -> Iterator[_Fault]:
    for end, vertex in (("source", item.source), ("target", item.target)):
        if not isinstance(vertex, str) or vertex not in vertex_ids:
            yield f"the {end} {vertex!r} is an unknown vertex", end
    if item.source == item.target:
        yield f"a self-loop: {item.source!r} is both source and target", ""


def _vertex_faults(vertex: Vertex) -> Iterator[_Fault]:
    yield from _attribute_faults(vertex, but=("x", "y"))
    if (vertex.x, vertex.y) != (None, None) and (finite(vertex.x) or finite(vertex.y)):
        yield f"the coordinates must be two finite numbers, not {vertex.x!r} and {vertex.y!r}", ""


def _link_faults(link: Link, vertex_ids: set[str], circuit_ids: set[str]) -> Iterator[_Fault]:
    yield from _end_faults(link, vertex_ids)
    yield from _attribute_faults(link)
    if link.circuit is None and isinstance(link.id, str) and link.id in circuit_ids:
        yield "it names no circuit, so it is a circuit by itself, but another circuit has its id", "circuit"


def _member_faults(item: Group | Srlg, link_ids: set[str]) -> Iterator[_Fault]:
    if not item.links:
        yield "it names no link", "links"
    seen: set[str] = set()
    for link in item.links:
        if not isinstance(link, str) or link not in link_ids:
            yield f"{link!r} is an unknown link", "links"
        elif link in seen:
            yield f"it names link {link!r} twice", "links"
        else:
            seen.add(link)


def _demand_faults(demand: Demand, vertex_ids: set[str]) -> Iterator[_Fault]:
    yield from _end_faults(demand, vertex_ids)
    if cause := "is missing" if demand.volume is None else zero_or_more(demand.volume):
        yield f"the volume {cause}", "volume"
