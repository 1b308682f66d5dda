"""P2MP groups from the radios at the ends of links."""

from collections import defaultdict
from dataclasses import replace

from r3graph.formats.draft import Draft, Edge
from r3graph.formats.options import Options
from r3graph.network.parts import Group
from r3graph.text import counted

_ONLY_RADIO = "radio"
_ONLY_SENDING = "Only sending takes a radio's airtime; --half-duplex adds reception."


def radio_groups(links: list[Edge], draft: Draft, options: Options) -> list[Group]:
    """The draft's own groups, then an airtime group for each radio with more than one link."""
    groups = draft.groups
    if options.half_duplex:
        groups = _with_reception(groups, links)
    grouped = {link for group in draft.groups for link in group.links}
    members: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
    supplied = False
    for link in links:
        ends = [(link.source, link.source_radio), (link.target, link.target_radio)]
        for vertex, radio in ends if options.half_duplex else ends[:1]:
            if not radio and options.radio_per_vertex and not link.wired and link.id not in grouped:
                radio, supplied = _ONLY_RADIO, True
            if radio and link.id:
                members[vertex, radio].append(link.id)

    # A dead radio hears nothing either. A half-duplex one has its reception among its links already.
    derived = [
        Group(f"{vertex}/{radio}", tuple(ids), fails_both_ways=not options.half_duplex)
        for (vertex, radio), ids in members.items()
        if len(ids) > 1
    ]
    if members:
        draft.log.note(
            f"Radios: {len(members):,}, giving {counted(len(derived), 'P2MP group')} with shared airtime "
            "(a radio with one link needs none)."
            + ("" if options.half_duplex or draft.is_mesh else f" {_ONLY_SENDING}")
        )
        if draft.is_mesh and not options.half_duplex:
            draft.log.assume(_ONLY_SENDING)
    elif not groups and options.half_duplex:
        draft.log.fault("", "--half-duplex needs radios, and none is named: add --radio-per-vertex")
    elif not groups and draft.is_mesh and not all(link.wired for link in links):
        draft.log.assume("No radios are named, so no links share airtime; --radio-per-vertex changes that.")
    if supplied:
        draft.log.assume("Where no radio is named, all of a vertex's wireless links share one.")
    if options.half_duplex:
        draft.log.assume("Radios are half-duplex: reception shares the airtime with sending.")
    return [*groups, *derived]


def _with_reception(groups: list[Group], links: list[Edge]) -> list[Group]:
    """Each group with the way back of its links."""
    by_ends: defaultdict[tuple[str, str, str | None], list[str]] = defaultdict(list)
    for link in links:
        by_ends[link.source, link.target, link.circuit].append(link.id or "")
    back = {link.id: by_ends.get((link.target, link.source, link.circuit), []) for link in links}

    def widened(group: Group) -> Group:
        received = [other for link in group.links for other in back.get(link, [])]
        return replace(group, links=tuple(dict.fromkeys([*group.links, *received])))

    return [widened(group) for group in groups]
