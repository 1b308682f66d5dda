"""From the names at the ends of rows to vertices: ports and domains come off, and slips are refused."""

import re
from collections import defaultdict

from r3graph.formats.completion.connected_parts import connected_parts
from r3graph.formats.draft import Draft
from r3graph.formats.notes_and_faults import shown, some
from r3graph.formats.values.names import is_placeholder, plain_spelling, split_port, without_domain

_MAY_BE_CODES = ("na", "nk", "nan", "nil", "xx")
_LIST_THEM = "or list the vertices with --vertices"


def tidy_ends(draft: Draft) -> None:
    """For a table with no list of vertices, where only the names themselves tell which are one."""
    _take_off_ports(draft)
    _take_off_domains(draft)
    draft.add_unlisted_vertices()
    first: dict[str, tuple[str, str]] = {}
    for vertex, (_, place) in zip(draft.vertices, draft.places["vertices"], strict=True):
        # A slip in a name would cut the network in two, and a placeholder would join what is apart.
        spelling = re.sub(r"(?<=[^\W\d])[-_ ](?=\w)", "", plain_spelling(vertex.id))
        other, other_place = first.setdefault(spelling, (vertex.id, place))
        if other != vertex.id:
            draft.log.fault(
                place,
                f"{shown(vertex.id)} differs from {shown(other)} in {other_place} only in case or spacing: "
                "spell them alike, or list both as vertices with --vertices",
            )
        elif is_placeholder(vertex.id) and vertex.id.lower() not in _MAY_BE_CODES:
            draft.log.fault(place, f"{shown(vertex.id)} names no vertex: fill it in, {_LIST_THEM}")


def _neighbours(draft: Draft) -> dict[str, set[str]]:
    neighbours: defaultdict[str, set[str]] = defaultdict(set)
    for edge in draft.edges:
        neighbours[edge.source].add(edge.target)
        neighbours[edge.target].add(edge.source)
    return neighbours


def _take_off_ports(draft: Draft) -> None:
    neighbours = _neighbours(draft)
    split = {name: found for name in neighbours if (found := split_port(name, eagerly=True))}
    # Any suffix is a port if each such name has one cable, and the network holds together only without.
    pairs = [(edge.source, edge.target) for edge in draft.edges]
    bare = {name: split.get(name, (name,))[0] for name in neighbours}
    if not (
        split
        and all(len(neighbours[name]) == 1 for name in split)
        and len(connected_parts(bare.values(), ((bare[a], bare[b]) for a, b in pairs)))
        < len(connected_parts(neighbours, pairs))
    ):
        split = {name: found for name in split if (found := split_port(name))}
    routers = {name: router for name, (router, _) in split.items()}
    if any(
        routers.get(other, other) == routers[name] for name in split for other in neighbours[name] - {name}
    ):
        return
    for edge in draft.edges:
        if edge.source in split and edge.target in split:
            edge.ports = split[edge.source][1], split[edge.target][1]
    _rename(draft, routers, "Ends that name a port stand for its router")


def _take_off_domains(draft: Draft) -> None:
    neighbours = _neighbours(draft)
    spelt = {name.casefold(): name for name in neighbours}
    longer: defaultdict[str, list[str]] = defaultdict(list)
    for name in neighbours:
        forms = (spelt.get(form.casefold()) for form in without_domain(name))
        if (short := next(filter(None, forms), None)) and short not in neighbours[name]:
            longer[short].append(name)
    for short, names in longer.items():
        if len({name.casefold().rstrip(".") for name in names}) > 1:
            place = next(edge.place for edge in draft.edges if short in (edge.source, edge.target))
            choices = some([shown(name) for name in names])
            draft.log.fault(
                place, f"{shown(short)} could be any of {choices}: write it in full, {_LIST_THEM}"
            )
    shorter = {name: short for short, names in longer.items() for name in names}
    for name in sorted(shorter, key=len):
        shorter[name] = shorter.get(shorter[name], shorter[name])
    _rename(draft, shorter, "Names with and without their domain are one vertex")


def _rename(draft: Draft, names: dict[str, str], rule: str) -> None:
    if names:
        for edge in draft.edges:
            edge.rename_ends(names)
        draft.aliases = {alias: names.get(name, name) for alias, name in draft.aliases.items()} | names
        draft.log.note(f"{rule}: {some([f'{shown(old)} is {shown(new)}' for old, new in names.items()])}.")
