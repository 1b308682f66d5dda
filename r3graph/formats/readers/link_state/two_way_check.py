"""Which adjacencies the other end confirms. Routers forward over no others."""

import ipaddress
from collections import defaultdict, deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import partial

from r3graph.formats.notes_and_faults import Log, shown, some
from r3graph.formats.readers.link_state.advertisements import Adjacency, Area
from r3graph.text import counted


@dataclass(frozen=True)
class Segment:
    """A wire and the routers on it: two, or on a LAN any number."""

    ends: tuple[Adjacency, ...]
    lan: str | None = None

    @property
    def addresses(self) -> list[str]:
        return [end.address for end in self.ends if end.address]


def confirmed_segments(areas: list[Area], unfinished: str | None, log: Log) -> list[Segment]:
    """Each wire once, as the first area has it. `unfinished` is the place of a last line with no end."""
    segments: list[Segment] = []
    earlier: defaultdict[frozenset[str], _Wires] = defaultdict(_Wires)
    unconfirmed: list[Adjacency] = []
    absent: list[Adjacency] = []
    repeated = contributing = 0
    for area in areas:
        present: list[Adjacency] = []
        for each in _distinct(area.adjacencies, log):
            known = area.lans if each.to_lan else area.routers
            (present if each.neighbour in known else absent).append(each)
        found = _point_to_point([each for each in present if not each.to_lan])
        found += _lans([each for each in present if each.to_lan], area)
        used = {id(end) for segment in found for end in segment.ends}
        on_lans = {(end.router, segment.lan) for segment in found for end in segment.ends}
        unconfirmed += [
            each for each in present if id(each) not in used and (each.router, each.neighbour) not in on_lans
        ]
        new = _not_among(found, earlier)
        repeated += len(found) - len(new)
        contributing += bool(new)
        segments += new
    log.assume_absent(
        "link", _described(unconfirmed), "that the other end does not confirm: the two-way check"
    )
    if absent:
        names = list(dict.fromkeys(shown(each.neighbour) for each in absent))
        if unfinished:
            log.fault(
                unfinished,
                f"the file ends within a line and lacks neighbours that others name ({some(names)}), so it "
                "was cut short. If it is whole, end it with a line break",
            )
        log.assume(
            f"The dump is taken to be whole, although it lacks {counted(len(names), 'neighbour')} that "
            f"others name ({some(names)}). The two-way check drops {counted(len(absent), 'link')} to them."
        )
    if repeated:
        log.note(f"What several areas or levels share counts once: {counted(repeated, 'circuit')}.")
    if contributing > 1:
        log.assume(
            "Areas, levels and instances are joined into one network, in which any path is allowed. "
            "Routers prefer paths within an area, so theirs may differ."
        )
    _doubt_parallels(segments, log)
    return segments


def _doubt_parallels(segments: list[Segment], log: Log) -> None:
    """Only marks of one kind, such as IPv4 addresses, show that two entries are two circuits."""
    kinds: defaultdict[frozenset[str], list[set[tuple[bool, bool]]]] = defaultdict(list)
    for segment in segments:
        if not segment.lan:
            marks = {("." in mark, ":" in mark) for end in segment.ends for mark in end.marks}
            kinds[frozenset(end.router for end in segment.ends)].append(marks)
    doubtful = [pair for pair, each in kinds.items() if len(each) > 1 and not set.intersection(*each)]
    if pairs := [" and ".join(sorted(map(shown, pair))) for pair in doubtful]:
        log.assume(
            f"A neighbour listed again, with no address to tell, is a parallel circuit ({some(pairs)})."
        )


def _distinct(adjacencies: list[Adjacency], log: Log) -> list[Adjacency]:
    """Some routers list one adjacency twice, which would double its capacity."""
    first: dict[Hashable, Adjacency] = {}
    repeated = []
    for each in adjacencies:
        other = first.setdefault((each.router, each.neighbour, frozenset(each.marks) or id(each)), each)
        if other is not each:
            repeated.append(each)
            other.metric = min(other.metric or 0, each.metric or 0)
            if not other.bandwidth:
                other.bandwidth, other.is_printed_by_frr = each.bandwidth, each.is_printed_by_frr
    log.assume_absent("link", _described(repeated), "listed again with the same addresses")
    return list(first.values())


def _described(adjacencies: list[Adjacency]) -> list[str]:
    return [f"{shown(each.router)} to {shown(each.neighbour)} at {each.place}" for each in adjacencies]


def _subnet(host_bits: int, adjacency: Adjacency) -> Hashable:
    try:
        return int(ipaddress.ip_address(adjacency.address or "")) >> host_bits
    except ValueError:
        return id(adjacency)


# What the two ends of one link have in common, most telling first. It decides among parallel links.
_LIKENESS: tuple[Callable[[Adjacency], Hashable], ...] = (
    lambda each: frozenset([each.address, each.remote_address]) if each.remote_address else id(each),
    *(partial(_subnet, host_bits) for host_bits in (1, 2, 3, 4, 6, 8)),
    lambda each: (each.metric, each.bandwidth),
    lambda each: None,
)


def _point_to_point(adjacencies: list[Adjacency]) -> list[Segment]:
    by_pair: defaultdict[frozenset[str], list[Adjacency]] = defaultdict(list)
    for each in adjacencies:
        if each.router != each.neighbour:
            by_pair[frozenset([each.router, each.neighbour])].append(each)
    segments = []
    for unpaired in by_pair.values():
        for likeness in _LIKENESS if len(unpaired) > 2 else _LIKENESS[-1:]:
            waiting: defaultdict[Hashable, deque[Adjacency]] = defaultdict(deque)
            for each in unpaired:
                if others := waiting[each.neighbour, common := likeness(each)]:
                    segments.append(Segment((others.popleft(), each)))
                else:
                    waiting[each.router, common].append(each)
            unpaired = [each for queue in waiting.values() for each in queue]
    return segments


def _lans(adjacencies: list[Adjacency], area: Area) -> list[Segment]:
    members: defaultdict[str, dict[str, Adjacency]] = defaultdict(dict)
    # Of several interfaces on one LAN, a router sends on the cheapest.
    for each in adjacencies:
        other = members[each.neighbour].get(each.router)
        is_cheapest = not other or (each.metric or 0) < (other.metric or 0)
        if each.router in area.lans[each.neighbour] and is_cheapest:
            members[each.neighbour][each.router] = each
    return [Segment(tuple(ends.values()), lan) for lan, ends in members.items() if len(ends) > 1]


@dataclass
class _Wires:
    """The segments so far between one set of routers."""

    count: int = 0
    without_address: int = 0
    addresses: set[str] = field(default_factory=set)


def _not_among(found: list[Segment], earlier: defaultdict[frozenset[str], _Wires]) -> list[Segment]:
    """The segments that no earlier area has, which are added to `earlier`.

    The same routers at the same addresses are the same wire. With no addresses they are taken to be.
    """
    by_routers: defaultdict[frozenset[str], list[Segment]] = defaultdict(list)
    for segment in found:
        by_routers[frozenset(end.router for end in segment.ends)].append(segment)
    new = []
    for routers, segments in by_routers.items():
        wires = earlier[routers]
        others = [segment for segment in segments if wires.addresses.isdisjoint(segment.addresses)]
        unmatched, nameless = wires.count - (len(segments) - len(others)), wires.without_address
        for segment in others:
            if unmatched > 0 and (nameless > 0 or not segment.addresses):
                unmatched, nameless = unmatched - 1, nameless - 1
            else:
                new.append(segment)
                wires.count += 1
                wires.without_address += not segment.addresses
                wires.addresses.update(segment.addresses)
    return new
