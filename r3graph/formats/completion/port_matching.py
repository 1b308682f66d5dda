"""A table of counters, laid onto the links. The ports that are left over may give their site's totals."""

import os
import re
from collections import defaultdict
from dataclasses import replace

from r3graph.formats.completion.port_clues import (
    OUTSIDE,
    UPSTREAM,
    End,
    Places,
    by_circuit,
    by_neighbour,
    by_port,
    ends_of,
    is_bundle,
    parent_of,
    phrase,
    phrases,
)
from r3graph.formats.completion.vertex_names import VertexNames
from r3graph.formats.draft import Counted, Draft, Edge, Port, SiteTotals
from r3graph.formats.notes_and_faults import Log, shown, some
from r3graph.formats.options import Options
from r3graph.text import counted

_INSIDE = re.compile(r"\b(core|backbone|bb|trunk|ring|backhaul)\b", re.IGNORECASE)
# Their traffic is the router's own, or is counted on another port too.
_VIRTUAL = re.compile(
    r"(lo|loopback|fxp|em|me|mgmt\w*?|management|null|vlan|irb|tunnel|tu|bridge|br)(\W?\d.*)?", re.I
)

_Claims = dict[End, list[Port]]


def counted_at_ports(links: list[Edge], draft: Draft, names: VertexNames, options: Options) -> list[Edge]:
    """The links with these readings in place of their own."""
    log = draft.log.for_file(os.fspath(options.counters or ""))
    if any(link.counted for link in links):
        log.note("The source's own counters were left out for --counters.")
    links = [replace(link, counted=()) for link in links]
    ends, places = ends_of(links), Places(names)
    at_vertex = _by_vertex(draft.ports, ends, places, log)
    strays = [port for port in at_vertex.pop(None, []) if _is_busy(port)]
    idle, taken = [], 0
    for vertex, ports in at_vertex.items():
        assert vertex is not None
        claims, left = _claims(ports, ends.get(vertex, []), places, log)
        for end, claimed in claims.items():
            _count(end, claimed, log, compares_speeds=bool(draft.in_mbps))
        taken += len(claims)
        inside = [port for port in left if _INSIDE.search(port.text) or places.far_from(port) - {vertex}]
        outside = [port for port in left if port not in inside]
        strays += filter(_is_busy, inside)
        idle += [port for port in left if port in outside or not _is_busy(port)]
        has_every_link = len(claims) == len(ends.get(vertex, []))
        if has_every_link and _is_one_router(ports) and not any(map(_is_busy, inside)):
            _add_totals(vertex, outside, draft)
    if not taken:
        log.refuse_empty(
            f"no port matches a link, such as {_named(draft.ports)}: a row needs a host that is a vertex, "
            "and the link's port, its circuit's id or its far end"
        )
    log.note(f"In {log.file}, {counted(taken, 'end')} of circuits have a port.")
    if idle:
        log.note(f"No link has {counted(len(idle), 'other port')} ({_named(idle)}).")
    if strays:
        log.assume(
            f"No link matches {counted(len(strays), 'port')} with traffic, which is left out "
            f"({_named(strays)})."
        )
    return links


def _by_vertex(
    ports: list[Port], ends: dict[str, list[End]], places: Places, log: Log
) -> dict[str | None, list[Port]]:
    """A host that is no vertex may still be the one end that its circuits have in common."""
    everywhere: defaultdict[str, list[End]] = defaultdict(list)
    for end in (end for own in ends.values() for end in own):
        for name in end.ids:
            everywhere[phrase(name)].append(end)

    def circuit_ends(port: Port) -> list[End]:
        said = sorted({*phrases(port.text), phrase(port.circuit or "")})
        return by_circuit(port, [end for each in said for end in everywhere.get(each, ())])

    vertex_of = {host: places.called(host) for host in {port.host for port in ports} if host}
    strangers = [(port.host, circuit_ends(port)) for port in ports if port.host and not vertex_of[port.host]]
    possible: dict[str, set[str]] = {}
    for host, found in strangers:
        if vertices := {end.vertex for end in found}:
            possible[host] = possible.get(host, vertices) & vertices
    # A router with one neighbour is the end that the other host is not.
    for is_second_look in (False, True):
        known = set(vertex_of.values()) if is_second_look else set()
        vertex_of |= {
            host: min(left)
            for host, each in possible.items()
            if not vertex_of[host] and len(left := each - known) == 1
        }
    if inferred := [f"{shown(host)} is {vertex_of[host]}" for host in possible if vertex_of[host]]:
        log.note(f"By the circuits that their ports name, {some(inferred)}.")
    at_vertex: defaultdict[str | None, list[Port]] = defaultdict(list)
    for port in ports:
        if port.host:
            at_vertex[vertex_of[port.host]].append(port)
            continue
        first = next(
            (end for end in circuit_ends(port) if end.leaving and (end.leaving.id or "").endswith("+")), None
        )
        at_vertex[first.vertex if first else None].append(port)
        if first:
            log.assume(f"The counters in {log.file} are as seen from the end that each circuit lists first.")
    return at_vertex


def _claims(ports: list[Port], ends: list[End], places: Places, log: Log) -> tuple[_Claims, list[Port]]:
    """The ports of each end, and those of none. A neighbour's name is the weakest clue."""
    claims: _Claims = defaultdict(list)
    vague: defaultdict[tuple[End, ...], list[Port]] = defaultdict(list)
    # Routers at one site have ports of the same names.
    wirable = ends if _is_one_router(ports) else []
    for port in ports:
        wired, named = by_port(port, wirable), by_circuit(port, ends)
        if wired and named and set(wired).isdisjoint(named):
            circuits = f"{wired[0].link.circuit} in the network, but names {named[0].link.circuit}"
            log.fault(port.place, f"{_named([port])} is the port of circuit {circuits}: correct one of them")
        sure = [end for end in wired if end in named] or wired or named
        if len(sure) == 1:
            claims[sure[0]].append(port)
        else:
            vague[tuple(sure or by_neighbour(port, ends, places))].append(port)
    left, settled = vague.pop((), []), set(claims)
    for possible, group in sorted(vague.items(), key=lambda item: len(item[0])):
        free, wholes = [end for end in possible if end not in claims], _wholes(group)
        if len(possible) == 1 and possible[0] not in settled:
            chosen = [port for port in group if _INSIDE.search(port.text)] or group
            claims[possible[0]] += chosen
            left += (port for port in group if port not in chosen)
        elif len(free) == len(wholes) and len({(end.link.capacity, end.link.metric) for end in free}) == 1:
            claims.update((end, [port]) for end, port in zip(free, wholes, strict=True))
            if len(free) > 1:
                log.assume("Ports that name only the far end of equal parallel circuits are taken in order.")
        elif free or not any(is_bundle(port) for end in possible for port in claims[end]):
            left += group
    return claims, _apart_from([port for each in claims.values() for port in each], left)


def _is_one_router(ports: list[Port]) -> bool:
    return len({(port.host or "").casefold() for port in ports}) == 1


def _wholes(ports: list[Port]) -> list[Port]:
    """Without those that lie in another: a bundle's members, and a port's subinterfaces."""
    ports = [port for port in ports if is_bundle(port)] or ports
    names = {port.name for port in ports}
    return [port for port in ports if parent_of(port.name) == port.name or parent_of(port.name) not in names]


def _apart_from(taken: list[Port], ports: list[Port]) -> list[Port]:
    """Those whose traffic no other port counts."""
    names = {port.name for port in (*taken, *ports)}
    parents = {parent_of(port.name) for port in taken}
    bundles = {phrase(port.name) for port in (*taken, *ports) if is_bundle(port)}
    return [
        port
        for port in ports
        if not (port.name and port.name in parents)
        and (parent_of(port.name) == port.name or parent_of(port.name) not in names)
        and (is_bundle(port) or bundles.isdisjoint(phrases(port.text)))
    ]


def _count(end: End, claimed: list[Port], log: Log, *, compares_speeds: bool) -> None:
    """Several ports are the members of a bundle, and add up."""
    ports, capacity = _wholes(claimed), end.link.capacity
    speeds = [port.speed or 0 for port in ports]
    is_guess = len(ports) > 1 and not all(by_circuit(port, [end]) for port in ports)
    if compares_speeds and capacity and all(speeds) and not any(map(is_bundle, ports)):
        is_short = sum(speeds) < 0.9 * capacity and capacity % speeds[0] == 0
        if is_short or (is_guess and min(speeds) >= capacity):
            how = "only a part of" if is_short else "more than"
            log.assume(
                f"The counters of {_named(ports)} are left out: "
                f"by the speed, that is {how} circuit {end.link.circuit}."
            )
            return
    elif is_guess:
        log.assume(f"The ports {_named(ports)} are the members of circuit {end.link.circuit}, and add up.")
    for link, side in ((end.leaving, "sent"), (end.arriving, "received")):
        parts: list[Counted | None] = [getattr(port, side) for port in ports]
        if link and None not in parts:
            link.counted += (_sum(list(filter(None, parts))),)


def _sum(parts: list[Counted]) -> Counted:
    """Members' percentages are each of their own speed, which is taken to be the same."""
    first = max(parts, key=lambda each: (bool(each.fault), each.value))
    return first._replace(value=sum(each.value for each in parts) / (len(parts) if first.unit == "%" else 1))


def _add_totals(vertex: str, ports: list[Port], draft: Draft) -> None:
    """What enters by an edge port starts at the site, unless it goes from transit to local customers."""
    ports = [port for port in ports if not _VIRTUAL.fullmatch(port.name)]
    # An idle port adds nothing. One with no reading matters only if it is plainly in use.
    ports = [p for p in ports if _is_busy(p) or (not (p.sent and p.received) and OUTSIDE.search(p.text))]
    kinds = {bool(UPSTREAM.search(port.text)) for port in ports}
    starting = tuple(port.received for port in ports if port.received)
    ending = tuple(port.sent for port in ports if port.sent)
    is_given = any(each.vertex == vertex for each in draft.totals)
    if len(kinds) == 1 and len(starting) == len(ending) == len(ports) and not is_given:
        draft.totals.append(SiteTotals(vertex, starting, ending, is_sure=False, are_of_ports=True))


def _is_busy(port: Port) -> bool:
    return any(each and each.value for each in (port.sent, port.received))


def _named(ports: list[Port]) -> str:
    return some([shown(" ".join(filter(None, (p.host, p.name or p.circuit or p.neighbour)))) for p in ports])
