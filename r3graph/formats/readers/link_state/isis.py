"""An IS-IS link-state database, of one level or both."""

from collections import defaultdict

from r3graph.formats.draft import Draft
from r3graph.formats.input_file import InputFile
from r3graph.formats.notes_and_faults import Log, shown, some
from r3graph.formats.readers.link_state.advertisements import Adjacency, Area
from r3graph.formats.readers.link_state.isis_lsps import Listing, Lsp, Style, parse_lsps
from r3graph.formats.readers.link_state.isis_names import name_routers
from r3graph.formats.readers.link_state.segments_to_draft import link_state_draft

# RFC 5305 keeps links of this metric out of routing. Operators drain a link with one less.
_UNUSABLE = 2**24 - 1


def read_isis(file: InputFile) -> Draft:
    text, log = file.text, file.log
    dump = parse_lsps(text, log)
    if not any(lsp.neighbours for listing in dump.listings for lsp in listing.lsps):
        log.refuse_empty(
            "this IS-IS database does not show neighbours in a supported way: save "
            "'show isis database detail' on FRR or Arista, '... verbose' on Cisco, "
            "or '... extensive' on Junos",
        )
    name_routers(dump, log)
    _check_last(dump.listings[-1], log)
    levels = _current(dump.listings, log)
    current = [lsp for lsps in levels for lsp in lsps]
    styles = {style for lsp in current if lsp.pseudonode == "00" for style, _ in lsp.neighbours}
    # A network that runs only IPv6 may have no standard topology at all.
    only_other = styles == {Style.OTHER_TOPOLOGY}
    areas = [_area(lsps, log, takes_other_topology=only_other) for lsps in levels]
    if overloaded := {shown(lsp.system): None for lsp in current if lsp.is_overloaded and lsp.is_first}:
        log.assume(
            f"The plan may route through routers that set the overload bit ({some(list(overloaded))})."
        )
    if dump.srlg_place:
        log.assume(
            f"The SRLGs that routers advertise ({dump.srlg_place}) are not read: circuits fail singly."
        )
    return link_state_draft("IS-IS database", areas, text, log, drained_metric=_UNUSABLE - 1)


def _check_last(listing: Listing, log: Log) -> None:
    nodes = {lsp.node for lsp in listing.lsps}
    lacks_lsps = any(link.neighbour not in nodes for lsp in listing.lsps for _, link in lsp.neighbours)
    if listing.lacks_total and listing.lsps and (lacks_lsps or not listing.lsps[-1].neighbours):
        log.refuse(
            listing.lsps[-1].place,
            "the file ends with this LSP, before the database does: it was cut short",
        )
    if listing.lacks_total:
        log.assume("The dump is taken to be whole, although the closing count of LSPs is missing.")


def _current(listings: list[Listing], log: Log) -> list[list[Lsp]]:
    """The newest copy of each LSP, by level. Level 1 comes first, since routers prefer its paths."""
    levels: defaultdict[tuple[str, str], dict[tuple[str, str, str], Lsp]] = defaultdict(dict)
    for listing in listings:
        newest = levels[listing.level, listing.instance]
        for lsp in listing.lsps:
            other = newest.setdefault(key := (lsp.system, lsp.pseudonode, lsp.fragment), lsp)
            if (lsp.sequence, len(lsp.neighbours)) > (other.sequence, len(other.neighbours)):
                newest[key] = lsp
    purged = [lsp.place for newest in levels.values() for lsp in newest.values() if lsp.is_purged]
    log.dropped("purged LSP", purged)
    return [[lsp for lsp in levels[level].values() if not lsp.is_purged] for level in sorted(levels)]


def _area(lsps: list[Lsp], log: Log, *, takes_other_topology: bool) -> Area:
    area = Area({lsp.system: lsp.place for lsp in lsps if lsp.is_first})
    listed: defaultdict[tuple[str, str], list[tuple[Style, Adjacency]]] = defaultdict(list)
    for lsp in lsps:
        if lsp.pseudonode != "00":
            members = area.lans.setdefault(lsp.node, set())
            members.update(link.neighbour.removesuffix(".00") for _, link in lsp.neighbours)
        elif lsp.system in area.routers:
            for style, link in lsp.neighbours:
                listed[lsp.system, link.neighbour].append((style, link))
    foreign, unusable = [], []
    for (router, neighbour), links in listed.items():
        style = min(each for each, _ in links)
        for link in (link for each, link in links if each == style):
            link.router, link.neighbour = router, neighbour.removesuffix(".00")
            link.to_lan = not neighbour.endswith(".00")
            if style == Style.OTHER_TOPOLOGY and not takes_other_topology:
                foreign.append(link.place)
            elif link.metric == _UNUSABLE:
                unusable.append(link.place)
            else:
                area.adjacencies.append(link)
    log.dropped("link", foreign, "that only a topology other than the standard one has")
    log.dropped("link", unusable, f"whose metric of {_UNUSABLE} forbids routing")
    return area
