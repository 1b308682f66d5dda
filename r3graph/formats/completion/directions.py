"""From edges to circuits: which edges are two-way, and which are the two ends of one connection."""

import re
from collections import defaultdict, deque
from collections.abc import Callable, Hashable
from dataclasses import replace

from r3graph.formats.draft import Draft, Edge
from r3graph.formats.notes_and_faults import some
from r3graph.formats.options import Options
from r3graph.text import counted

# What else opposite edges may have in common, most telling first. It decides among parallel ones.
_LIKENESS: tuple[Callable[[Edge], Hashable], ...] = (
    lambda edge: _ports(edge) or id(edge),
    lambda edge: (edge.id, frozenset([(edge.source, edge.source_radio), (edge.target, edge.target_radio)])),
    lambda edge: frozenset([(edge.source, edge.source_radio), (edge.target, edge.target_radio)]),
    lambda edge: None,
)


def directed_links(draft: Draft, options: Options) -> list[Edge]:
    """One edge for each link, with its id and its circuit."""
    edges = draft.edges
    if draft.lenient:
        draft.log.dropped("self-loop", [edge.place for edge in edges if edge.source == edge.target])
        edges = [edge for edge in edges if edge.source != edge.target]
    names = _LinkIds(draft)
    if draft.direction == "exact":
        if options.direction not in (None, "one-way"):
            draft.log.fault("", "each link here is one direction of a given circuit: leave out --direction")
        named = (edge if edge.id else replace(edge, id=names.fresh()) for edge in edges)
        return [edge for edge in named if edge.live]

    direction = options.direction or draft.direction
    undecided = [edge for edge in edges if edge.two_way is None]
    if direction == "either":
        direction = _judge([edge for edge in undecided if edge.live], draft)
    is_one_way = direction == "one-way"
    partner = _pair(
        [edge for edge in edges if edge.two_way is False or (edge.two_way is None and is_one_way)]
    )
    if direction == "both-ends":
        partner |= _pair(undecided)
        # If one end says that the circuit is down, it is.
        disputed = _pair([edge for edge in undecided if id(edge) not in partner], across_status=True)
        for edge in disputed.values():
            edge.live = False
        partner |= disputed
    links: list[Edge] = []
    done: set[int] = set()
    two_way = paired = one_way = 0
    for edge in edges:
        if id(edge) in done:
            continue
        if back := partner.get(id(edge)):
            done.add(id(back))
            paired += edge.live
            links += names.name(*_joined(edge, back))
        elif edge.two_way or (edge.two_way is None and not is_one_way):
            two_way += edge.live
            links += names.name(edge, _reversed(edge))
        else:
            one_way += edge.live
            links += names.name(edge, None)
    _describe(draft, two_way, paired, one_way)
    if draft.is_mesh and direction == "both-ends" and paired and two_way:
        draft.log.assume(
            f"What only one end lists is taken to work both ways: {counted(two_way, 'circuit')}."
        )
    return [link for link in links if link.live]


def _judge(edges: list[Edge], draft: Draft) -> str:
    """Whether a list that does not say so has each connection once, or from both ends."""
    partner = _pair(edges)
    lone = [edge for edge in edges if id(edge) not in partner and edge.source != edge.target]
    if not partner:
        return "two-way"
    if not lone or all(_is_one_circuit(edge, partner[id(edge)]) for edge in edges if id(edge) in partner):
        return "both-ends"
    if len(partner) > 2 * len(lone):
        draft.log.fault(
            lone[0].place,
            f"most links are listed from both ends, but not {lone[0].source!r} to {lone[0].target!r} "
            f"({counted(len(lone), 'such link')} in all). Give --direction both-ends if these are two-way "
            "too, one-way if they are not, or two-way if every entry is a circuit of its own",
        )
        return "both-ends"
    places = [
        edge.place for edge in edges if id(edge) in partner and not _has_own_name(edge, partner[id(edge)])
    ]
    if not places:
        return "two-way"
    draft.log.assume(
        f"Entries that join the same vertices in opposite directions ({some(places)}) are taken as parallel "
        "circuits. If they are one circuit seen from each end, give --direction both-ends."
    )
    return "two-way"


def _is_one_circuit(edge: Edge, opposite: Edge) -> bool:
    same_ports = edge.ports and _ports(edge) == _ports(opposite)
    return bool(same_ports or edge.circuit or (edge.id and edge.id == opposite.id))


def _has_own_name(edge: Edge, opposite: Edge) -> bool:
    """Not a row's number, and not made of the ends, as `Paris-Berlin` and `Berlin-Paris` are."""
    names = {edge.id or "", opposite.id or ""}
    is_turned = len({tuple(sorted(re.findall(r"[^\W_]+", name))) for name in names}) == 1
    return not is_turned and all(name and not name.isdigit() and edge.source not in name for name in names)


def _ports(edge: Edge) -> Hashable:
    """By their numbers, since one end writes Gi0/1 for the other's GigabitEthernet0/1."""
    numbers = (tuple(re.findall(r"\d+", port)) or port for port in edge.ports or ())
    return frozenset(zip((edge.source, edge.target), numbers, strict=False))


def _pair(edges: list[Edge], *, across_status: bool = False) -> dict[int, Edge]:
    """Each edge's opposite, by the edge's identity. Edges of different circuits are never paired."""
    partner: dict[int, Edge] = {}
    ends = {(edge.source, edge.target) for edge in edges}
    edges = [edge for edge in edges if (edge.target, edge.source) in ends]
    for likeness in _LIKENESS:
        for by_capacity in (True, False):
            waiting: defaultdict[Hashable, deque[Edge]] = defaultdict(deque)
            for edge in edges:
                capacity = edge.capacity if by_capacity else None
                common = edge.circuit, across_status or edge.live, likeness(edge), capacity
                if others := waiting.get((edge.target, edge.source, common)):
                    other = others.popleft()
                    partner[id(edge)], partner[id(other)] = other, edge
                else:
                    waiting[edge.source, edge.target, common].append(edge)
            edges = [edge for edge in edges if id(edge) not in partner]
    return partner


def _reversed(edge: Edge) -> Edge:
    return replace(
        edge,
        source=edge.target,
        target=edge.source,
        capacity=edge.capacity if edge.reverse_capacity is None else edge.reverse_capacity,
        metric=edge.metric if edge.reverse_metric is None else edge.reverse_metric,
        counted=edge.counted_back,
        counted_back=edge.counted,
        ports=edge.ports and (edge.ports[1], edge.ports[0]),
        quality=edge.quality and (edge.quality[1], edge.quality[0]),
        source_radio=edge.target_radio,
        target_radio=edge.source_radio,
    )


def _joined(out: Edge, back: Edge) -> tuple[Edge, Edge]:
    """What one end says of the circuit's radios, risks and traffic holds for the other too."""

    def completed(edge: Edge, other: Edge) -> Edge:
        return replace(
            edge,
            source_radio=edge.source_radio or other.target_radio,
            target_radio=edge.target_radio or other.source_radio,
            counted=edge.counted + other.counted_back,
            srlgs=tuple(dict.fromkeys(edge.srlgs + other.srlgs)),
        )

    return completed(out, back), completed(back, out)


class _LinkIds:
    """Gives ids: the source's own where it has them, else c1, c2, ... Directions end in + and -."""

    def __init__(self, draft: Draft) -> None:
        self._unused = draft.unused_circuit_ids()
        self._circuits: set[str] = set()

    def fresh(self) -> str:
        return next(self._unused)

    def name(self, out: Edge, back: Edge | None) -> list[Edge]:
        if back and out.id and back.id and out.id != back.id:
            circuit = out.circuit or self.fresh()
            return [replace(out, circuit=circuit), replace(back, circuit=circuit)]
        stem = out.id or (back and back.id)
        if not stem:
            stem = out.circuit if out.circuit and out.circuit not in self._circuits else self.fresh()
        circuit = out.circuit or stem
        self._circuits.add(circuit)
        if back is None:
            return [replace(out, id=out.id or f"{stem}+", circuit=out.circuit if out.id else circuit)]
        return [replace(out, id=f"{stem}+", circuit=circuit), replace(back, id=f"{stem}-", circuit=circuit)]


def _describe(draft: Draft, two_way: int, paired: int, one_way: int) -> None:
    kinds = [
        (two_way, "two-way circuit", "listed once, with the full capacity each way"),
        (paired, "circuit", "listed from both ends, each entry giving one direction"),
        (one_way, "one-way link", "with no way back"),
    ]
    live = (edge for edge in draft.edges if edge.live and edge.source != edge.target)
    pairs = {frozenset([edge.source, edge.target]) for edge in live}
    if (parallel := two_way + paired + one_way - len(pairs)) > 0:
        draft.log.note(f"Parallel circuits are kept apart: {parallel:,} run beside another.")
    if parts := [f"{counted(number, noun)} {how}" for number, noun, how in kinds if number]:
        draft.log.note(f"Direction: {'; '.join(parts)}.")
