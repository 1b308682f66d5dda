"""An OSPFv2 link-state database: router LSAs, network LSAs, and TE LSAs for the bandwidth."""

from collections import Counter, defaultdict

from r3graph.formats.draft import Draft
from r3graph.formats.input_file import InputFile
from r3graph.formats.notes_and_faults import Log, shown, some
from r3graph.formats.readers.link_state.advertisements import Adjacency, Area
from r3graph.formats.readers.link_state.ospf_lsas import MAX_AGE, Lsa, parse_lsas
from r3graph.formats.readers.link_state.segments_to_draft import link_state_draft
from r3graph.text import counted

_HIGHEST_METRIC = 65_535
_COMMANDS = (
    "save 'show ip ospf database router' and '... network', or on Junos 'show ospf database extensive'"
)


def read_ospf(file: InputFile) -> Draft:
    log = file.log
    lsas = parse_lsas(file.text, log)
    if not any(lsa.kind == "router" and lsa.links for lsa in lsas):
        log.refuse("", f"this OSPF database does not show the links of router LSAs: {_COMMANDS}")
    _check_last(lsas[-1], log)
    by_area: defaultdict[tuple[str, str], list[Lsa]] = defaultdict(list)
    log.assume_absent("LSA", [lsa.place for lsa in lsas if lsa.is_unreachable], "marked as unreachable")
    current = _current([lsa for lsa in lsas if not lsa.is_unreachable], log)
    for lsa in current:
        by_area[lsa.area].append(lsa)
    areas = [_area(members, log) for members in by_area.values()]
    if not any(lsa.kind == "network" for lsa in lsas):
        _infer_lans(areas, log)
    virtual = [link.adjacency.place for lsa in current for link in lsa.links if link.kind == "virtual"]
    log.assume_absent("virtual link", virtual)
    areas_of = Counter(router for area in areas for router in area.routers)
    if borders := [shown(lsa.id) for lsa in current if lsa.is_border and areas_of[lsa.id] == 1]:
        log.assume(f"The dump lacks the other areas of border routers ({some(borders)}).")
    return link_state_draft("OSPF database", areas, file, drained_metric=_HIGHEST_METRIC)


def _listed(lsa: Lsa) -> int:
    return len(lsa.links) + len(lsa.attached)


def _recency(lsa: Lsa) -> tuple[int, bool, int]:
    """An LSA is withdrawn under the sequence number that it had."""
    return lsa.sequence, lsa.age >= MAX_AGE, _listed(lsa)


def _check_last(lsa: Lsa, log: Log) -> None:
    lacks_body = lsa.kind in ("router", "network") and (lsa.announced is None or _listed(lsa) < lsa.announced)
    if lsa.ends_file and (lacks_body or not lsa.origin):
        log.refuse(lsa.place, "the file ends in the middle of this LSA: it was cut short")


def _current(lsas: list[Lsa], log: Log) -> list[Lsa]:
    """The newest copy of each LSA, unless it is being withdrawn."""
    newest: dict[tuple[object, ...], Lsa] = {}
    for lsa in lsas:
        key = lsa.area, lsa.kind, lsa.id, lsa.origin
        if lsa.kind in ("router", "network") and not (lsa.id and lsa.origin):
            log.fault(lsa.place, "this LSA lacks its Link State ID or its Advertising Router")
        elif key not in newest or _recency(lsa) >= _recency(newest[key]):
            newest[key] = lsa
    needed = [lsa for lsa in newest.values() if lsa.kind in ("router", "network") or lsa.links]
    withdrawn = [lsa.place for lsa in needed if lsa.age >= MAX_AGE]
    log.assume_absent("LSA", withdrawn, "being withdrawn, at MaxAge")
    current = [lsa for lsa in needed if lsa.age < MAX_AGE]
    if short := [
        f"{shown(lsa.id)} at {lsa.place} lists {_listed(lsa)} of {lsa.announced}"
        for lsa in current
        if _listed(lsa) < (lsa.announced or 0)
    ]:
        log.assume(
            f"The links that {counted(len(short), 'abridged LSA')} left out are missing ({some(short)})."
        )
    return current


def _area(lsas: list[Lsa], log: Log) -> Area:
    area = Area({lsa.id: lsa.place for lsa in lsas if lsa.kind == "router"})
    # With name lookup on, a router is printed by name wherever it is not the LSA's own id.
    ids = {lsa.origin: lsa.id for lsa in lsas if lsa.kind == "router"}
    te_links = []
    for lsa in lsas:
        if lsa.kind == "network":
            area.lans.setdefault(lsa.id, set()).update(ids.get(name, name) for name in lsa.attached)
        for link in lsa.links:
            each = link.adjacency
            each.router = ids.get(lsa.origin, each.router)
            if link.kind == "te":
                # Segment routing's LSAs name links too.
                if each.bandwidth or each.delay is not None:
                    te_links.append(each)
            elif not each.neighbour or each.metric is None:
                log.fault(each.place, "this link lacks its Link ID or its metric: the LSA is not whole")
            elif link.kind not in ("stub", "virtual"):
                # Unnumbered interfaces may all give the router's own address.
                each.interface = None if each.to_lan or each.address in (lsa.id, "0.0.0.0") else each.address
                each.marks = (each.address,) if each.address and each.interface else ()
                area.adjacencies.append(each)
    _add_traffic_engineering(area.adjacencies, te_links)
    return area


def _add_traffic_engineering(adjacencies: list[Adjacency], te_links: list[Adjacency]) -> None:
    """A TE LSA finds its link by the interface's address, or else if there is only one to that neighbour."""
    by_address = {(te.router, te.neighbour, te.address): te for te in te_links}
    by_neighbour = {(te.router, te.neighbour): te for te in te_links}
    links, te_counts = (
        Counter((each.router, each.neighbour) for each in part) for part in (adjacencies, te_links)
    )
    for each in adjacencies:
        ends = each.router, each.neighbour
        only = by_neighbour[ends] if links[ends] == te_counts[ends] == 1 else None
        if te := by_address.get((*ends, each.address), only):
            each.bandwidth, each.delay, each.remote_address = te.bandwidth, te.delay, te.remote_address
            each.is_printed_by_frr = te.is_printed_by_frr


def _infer_lans(areas: list[Area], log: Log) -> None:
    for area in areas:
        for each in area.adjacencies:
            if each.to_lan:
                area.lans.setdefault(each.neighbour, set()).add(each.router)
                log.assume(
                    "The dump has no network LSAs, so routers that name the same designated router are taken "
                    "to share a LAN; add 'show ip ospf database network' to check that."
                )
