"""From a link-state database to vertices and circuits."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from r3graph.formats.draft import Draft, Edge
from r3graph.formats.input_file import InputFile
from r3graph.formats.notes_and_faults import Log, shown, some
from r3graph.formats.readers.link_state.advertisements import Adjacency, Area
from r3graph.formats.readers.link_state.two_way_check import Segment, confirmed_segments
from r3graph.formats.syntax.lines import check_ending, unfinished_line
from r3graph.formats.values.records import Record
from r3graph.network.parts import Group, Srlg, Vertex
from r3graph.text import counted

# Leaving a LAN is free, but a metric must be above zero. So this much of the price of entering is
# moved to the way out, and every path keeps its length.
_OFF_LAN = 0.5
_ALMOST_FREE = 0.001
# What FRR advertises for an interface whose bandwidth nobody configured, in Mbit/s.
_FRR_DEFAULT = 10
_SRLG = re.compile(r"^[ \t]*+(?:MPLS |IPv[46] |Number of )?(?:SRLG|Shared Risk Link)", re.I | re.MULTILINE)


def link_state_draft(format_name: str, areas: list[Area], file: InputFile, *, drained_metric: int) -> Draft:
    text, log = file.text, file.log
    check_ending(text, log)
    draft = Draft(format_name, log, direction="one-way")
    places = {router: place for area in areas for router, place in area.routers.items()}
    overloaded = _overloaded(areas, log)
    for router, place in places.items():
        draft.add_vertex(Vertex(router, transit=router not in overloaded), Record({}, place, log))
    segments = confirmed_segments(areas, unfinished_line(text), log)
    if not segments:
        log.refuse_empty(
            f"no link passes the two-way check among the {counted(len(places), 'router')} in the dump: "
            "save the whole database, with the advertisements of all routers",
        )
    _doubt_default_bandwidths(segments, file)
    names = draft.unused_circuit_ids()
    lans: dict[str, None] = {}
    by_interface: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
    for segment in segments:
        if len(segment.ends) == 2:
            _add_circuit(draft, name := next(names), *_two_ends(segment, log))
            for end, way in zip(segment.ends, "+-", strict=True):
                if end.interface:
                    by_interface[end.router, end.interface].append(name + way)
            continue
        lan = f"lan-{segment.lan}"
        while lan in places or lan in lans:
            lan += f"#{len(lans) + 1}"
        lans[lan] = None
        _add_lan(draft, lan, segment, [next(names) for _ in segment.ends])
    draft.in_mbps = any(edge.capacity for edge in draft.edges) or None
    _group_multipoint_interfaces(draft, by_interface)
    _describe(draft, segments, list(lans), drained_metric)
    if srlg := _SRLG.search(text):
        line = text.count("\n", 0, srlg.start()) + 1
        log.assume(f"The SRLGs that routers advertise (line {line}) are not read: circuits fail singly.")
    return draft


def _overloaded(areas: list[Area], log: Log) -> set[str]:
    routers = {router for area in areas for router in area.overloaded}
    if routers:
        is_partly = any(routers.intersection(area.routers) - area.overloaded for area in areas)
        log.assume(
            f"Routers that set the overload bit ({some(sorted(map(shown, routers)))}) forward nobody else's "
            f"traffic{', even in a level where they do not set it' if is_partly else ''}."
        )
    return routers


def _doubt_default_bandwidths(segments: list[Segment], file: InputFile) -> None:
    doubtful = [end for segment in segments for end in segment.ends if end.bandwidth == _FRR_DEFAULT]
    if not doubtful:
        return
    places = some([end.place for end in doubtful])
    subject = f"TE bandwidth of {_FRR_DEFAULT} Mbit/s ({places})"
    if not any(end.is_printed_by_frr for end in doubtful):
        file.log.assume(f"A {subject} is taken as real, although some routers advertise it by default.")
        return
    for end in doubtful:
        end.bandwidth = None
    file.log.assume(f"A {subject} is taken as FRR's default, and as no capacity.")
    is_needed = not all(any(end.bandwidth for end in segment.ends) for segment in segments)
    if is_needed and file.options.default_capacity is None:
        file.log.refuse("", f"a {subject} is FRR's default, and no capacity: give --default-capacity")


def _two_ends(segment: Segment, log: Log) -> tuple[Adjacency, Adjacency]:
    out, back = segment.ends
    known = [end.bandwidth for end in segment.ends if end.bandwidth]
    if len(known) == 1:
        log.assume("Where only one end of a circuit advertises a bandwidth, it holds for both directions.")
    # Across a LAN, traffic passes the ports of both routers.
    if known and (segment.lan or len(known) == 1):
        return replace(out, bandwidth=min(known)), replace(back, bandwidth=min(known))
    return out, back


def _add_circuit(draft: Draft, name: str, out: Adjacency, back: Adjacency) -> None:
    for end, other in ((out, back), (back, out)):
        edge = Edge(end.place, end.router, other.router, end.bandwidth, circuit=name, two_way=False)
        if end.metric == 0:
            draft.log.assume(f"A metric of zero is read as {_ALMOST_FREE:g}.")
        edge.metric = end.metric or _ALMOST_FREE
        if end.delay is not None:
            edge.attributes["delay"] = end.delay
        draft.add_edge(edge)


def _add_lan(draft: Draft, lan: str, segment: Segment, circuits: Sequence[str]) -> None:
    record = Record({}, segment.ends[0].place, draft.log)
    draft.add_vertex(Vertex(lan), record)
    draft.non_routers.add(lan)
    for end, name in zip(segment.ends, circuits, strict=True):
        entering = replace(end, metric=end.metric and end.metric - _OFF_LAN)
        leaving = replace(end, router=lan, metric=_OFF_LAN, delay=None if end.delay is None else 0.0)
        _add_circuit(draft, name, entering, leaving)
    draft.add_shared(Group(f"{lan}/medium", tuple(f"{name}+" for name in circuits)), record)
    draft.add_shared(Srlg(f"{lan}/all", tuple(name + way for name in circuits for way in "+-")), record)


def _group_multipoint_interfaces(draft: Draft, links: dict[tuple[str, str], list[str]]) -> None:
    """A point-to-multipoint interface is advertised as a link to each neighbour, at its full bandwidth."""
    shared = [Group("/".join(interface), tuple(ids)) for interface, ids in links.items() if len(ids) > 1]
    for group in shared:
        draft.add_shared(group, Record({}, "", draft.log))
    if shared:
        names = some([shown(group.id) for group in shared])
        draft.log.assume(f"Links that leave by one interface share its bandwidth, as a group ({names}).")


def _describe(draft: Draft, segments: list[Segment], lans: list[str], drained_metric: int) -> None:
    log = draft.log
    if pairs := sum(bool(segment.lan) and len(segment.ends) == 2 for segment in segments):
        log.note(f"A LAN of two routers is one circuit: {pairs:,} of them.")
    if lans:
        log.assume(
            f"A LAN of more than two routers is a shared medium, with a vertex of its own and one port's "
            f"bandwidth for all ({some([shown(lan) for lan in lans])}). In equal splits it is one next hop."
        )
    if rated := sum(edge.capacity is not None for edge in draft.edges):
        log.note(f"Capacities are the TE maximum bandwidth, for {rated:,} of {len(draft.edges):,} links.")
    ends = [end for segment in segments for end in segment.ends]
    if drained := [end.place for end in ends if (end.metric or 0) >= drained_metric]:
        log.assume(
            f"The plan may use {counted(len(drained), 'link')} that routers avoid for having the highest "
            f"metric ({some(drained)}). For shortest paths that is a last resort."
        )
