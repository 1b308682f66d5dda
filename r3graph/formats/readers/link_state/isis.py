"""An IS-IS link-state database, of one level or both."""

from collections import defaultdict

from r3graph.formats.draft import Draft
from r3graph.formats.input_file import InputFile
from r3graph.formats.notes_and_faults import Log, shown, some
from r3graph.formats.readers.link_state.advertisements import Adjacency, Area
from r3graph.formats.readers.link_state.isis_lsps import Listing, Lsp, Style, parse_lsps
from r3graph.formats.readers.link_state.isis_names import name_routers
from r3graph.formats.readers.link_state.segments_to_draft import link_state_draft
from r3graph.formats.syntax.lines import assume_whole

# RFC 5305 keeps links of this metric out of routing. Operators drain a link with one less.
_UNUSABLE = 2**24 - 1


def read_isis(file: InputFile) -> Draft:
    log = file.log
    dump = parse_lsps(file.text, log)
    if not any(lsp.neighbours for listing in dump.listings for lsp in listing.lsps):
        log.refuse_empty(
            "this IS-IS database does not show neighbours in a supported way: save "
            "'show isis database detail' on FRR or Arista, '... verbose' on Cisco, "
            "or '... extensive' on Junos",
        )
    name_routers(dump, log)
    _check_whole(dump.listings, log)
    unreachable = [lsp.place for listing in dump.listings for lsp in listing.unreachable]
    log.assume_absent("LSP", unreachable, "marked as unreachable")
    levels = _current(dump.listings, log)
    ipv6_only = _ipv6_only(levels, log)
    areas = [_area(lsps, log, is_ipv6=instance in ipv6_only) for (_, instance), lsps in levels.items()]
    attached = [
        shown(lsp.system) for lsps in levels.values() for lsp in lsps if lsp.is_first and lsp.is_attached
    ]
    if attached and all(level == "1" for (level, _), lsps in levels.items() if lsps):
        log.assume(f"The dump lacks level 2, to which routers are attached ({some(attached)}).")
    return link_state_draft("IS-IS database", areas, file, drained_metric=_UNUSABLE - 1)


def _check_whole(listings: list[Listing], log: Log) -> None:
    listing = listings[-1]
    nodes = {lsp.node for lsp in listing.lsps}
    lacks_lsps = any(link.neighbour not in nodes for lsp in listing.lsps for _, link in lsp.neighbours)
    if listing.lacks_total and listing.lsps and (lacks_lsps or not listing.lsps[-1].neighbours):
        log.refuse(
            listing.lsps[-1].place,
            "the file ends with this LSP, before the database does: it was cut short",
        )
    for each in listings:
        if each.lacks_total and (each.lsps or each is listing):
            assume_whole(log, "the closing count of LSPs is missing")
        elif each.total > len(each.lsps):
            assume_whole(log, f"it counts {each.total:,} LSPs and lists {len(each.lsps):,}")


def _recency(lsp: Lsp) -> tuple[int, bool, int]:
    """A purge keeps the sequence number of the LSP that it ends."""
    return lsp.sequence, lsp.is_purged, len(lsp.neighbours)


def _current(listings: list[Listing], log: Log) -> dict[tuple[str, str], list[Lsp]]:
    """The newest copy of each LSP, by level and instance. Level 1 is first: routers prefer its paths."""
    levels: defaultdict[tuple[str, str], dict[tuple[str, str, str], Lsp]] = defaultdict(dict)
    for listing in listings:
        newest = levels[listing.level, listing.instance]
        for lsp in listing.lsps:
            other = newest.setdefault(key := (lsp.system, lsp.pseudonode, lsp.fragment), lsp)
            if _recency(lsp) > _recency(other):
                newest[key] = lsp
    purged = [lsp.place for newest in levels.values() for lsp in newest.values() if lsp.is_purged]
    log.assume_absent("purged LSP", purged)
    return {key: [lsp for lsp in levels[key].values() if not lsp.is_purged] for key in sorted(levels)}


def _ipv6_only(levels: dict[tuple[str, str], list[Lsp]], log: Log) -> set[str]:
    """The instances that have no standard topology at all."""
    styles: defaultdict[str, set[Style]] = defaultdict(set)
    for (_, instance), lsps in levels.items():
        styles[instance].update(
            style for lsp in lsps if lsp.pseudonode == "00" for style, _ in lsp.neighbours
        )
    best = {instance: min(used) for instance, used in styles.items() if used}
    ipv6_only = [instance for instance, style in best.items() if style == Style.IPV6_TOPOLOGY]
    if 0 < len(ipv6_only) < len(best):
        names = some([shown(instance) for instance in ipv6_only])
        log.assume(f"An instance that routes only IPv6 is taken to carry any traffic ({names}).")
    return set(ipv6_only)


def _area(lsps: list[Lsp], log: Log, *, is_ipv6: bool) -> Area:
    # Only a router's first LSP speaks for it: the overload bit of a fragment or a pseudonode means nothing.
    firsts = [lsp for lsp in lsps if lsp.is_first]
    area = Area({lsp.system: lsp.place for lsp in firsts})
    area.overloaded = {
        lsp.system for lsp in firsts if lsp.is_overloaded or (is_ipv6 and lsp.is_overloaded_for_ipv6)
    }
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
            if style > (Style.IPV6_TOPOLOGY if is_ipv6 else Style.SUMMARY):
                foreign.append(link.place)
            elif link.metric == _UNUSABLE:
                unusable.append(link.place)
            else:
                area.adjacencies.append(link)
    log.assume_absent("link", foreign, "that only a topology other than the standard one has")
    log.assume_absent("link", unusable, f"whose metric of {_UNUSABLE} forbids routing")
    return area
