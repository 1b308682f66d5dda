"""The rules that every network obeys, whatever it was read from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from r3graph.errors import InputError
from r3graph.network.attributes import ATTRIBUTES, Part, finite, text, zero_or_more
from r3graph.network.parts import Demand, Group, Link, Matrix, Srlg, Vertex

MAX_PROBLEMS_SHOWN = 20


@dataclass(frozen=True)
class Problem:
    """A fault in item `index` of the network's list `section`. Readers map that to a row or line."""

    section: str
    index: int | None
    element: str
    cause: str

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
    problems = [Problem("name", None, "", cause) for cause in _text_faults("the name", name)]
    for index, sentence in enumerate(assumptions):
        problems += (Problem("assumptions", index, "", cause) for cause in _text_faults("it", sentence))
    vertex_ids = {vertex.id for vertex in vertices if isinstance(vertex.id, str)}
    link_ids = {link.id for link in links if isinstance(link.id, str)}
    circuit_ids = {link.circuit for link in links if isinstance(link.circuit, str)}

    def faults(item: Part | Matrix) -> Iterator[str]:
        if isinstance(item, Vertex):
            yield from _vertex_faults(item)
        elif isinstance(item, Link):
            yield from _link_faults(item, vertex_ids, circuit_ids)
        elif isinstance(item, Matrix):
            for demand in item.demands:
                yield from (f"{_pair(demand)}: {cause}" for cause in _demand_faults(demand, vertex_ids))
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
            causes = list(_text_faults("the id", item.id))
            if not causes:
                if item.id in seen:
                    causes.append(f"duplicate id: another {noun} has it")
                seen.add(item.id)
            causes += faults(item)
            problems += (Problem(section, index, f"{noun} {item.id!r}", cause) for cause in causes)
    for index, demand in enumerate(demands):
        for cause in _demand_faults(demand, vertex_ids):
            problems.append(Problem("demands", index, _pair(demand), cause))
    return problems


def _pair(demand: Demand) -> str:
    return f"demand {demand.source!r} to {demand.target!r}"


def _text_faults(what: str, value: object) -> Iterator[str]:
    if cause := text(value):
        yield f"{what} {cause}"


def _attribute_faults(part: Part, but: Sequence[str] = ()) -> Iterator[str]:
    for attribute in ATTRIBUTES[type(part)]:
        if attribute.name not in but and (fault := attribute.fault(getattr(part, attribute.name))):
            yield fault


def _end_faults(item: Link | Demand, vertex_ids: set[str]) -> Iterator[str]:
    for end, vertex in (("source", item.source), ("target", item.target)):
        if not isinstance(vertex, str) or vertex not in vertex_ids:
            yield f"the {end} {vertex!r} is an unknown vertex"
    if item.source == item.target:
        yield f"a self-loop: {item.source!r} is both source and target"


def _vertex_faults(vertex: Vertex) -> Iterator[str]:
    yield from _attribute_faults(vertex, but=("x", "y"))
    if (vertex.x, vertex.y) != (None, None) and (finite(vertex.x) or finite(vertex.y)):
        yield f"the coordinates must be two finite numbers, not {vertex.x!r} and {vertex.y!r}"


def _link_faults(link: Link, vertex_ids: set[str], circuit_ids: set[str]) -> Iterator[str]:
    yield from _end_faults(link, vertex_ids)
    yield from _attribute_faults(link)
    if link.circuit is None and isinstance(link.id, str) and link.id in circuit_ids:
        yield "it names no circuit, so it is a circuit by itself, but another circuit has its id"


def _member_faults(item: Group | Srlg, link_ids: set[str]) -> Iterator[str]:
    if not item.links:
        yield "it names no link"
    seen: set[str] = set()
    for link in item.links:
        if not isinstance(link, str) or link not in link_ids:
            yield f"{link!r} is an unknown link"
        elif link in seen:
            yield f"it names link {link!r} twice"
        else:
            seen.add(link)


def _demand_faults(demand: Demand, vertex_ids: set[str]) -> Iterator[str]:
    yield from _end_faults(demand, vertex_ids)
    if cause := "is missing" if demand.volume is None else zero_or_more(demand.volume):
        yield f"the volume {cause}"
