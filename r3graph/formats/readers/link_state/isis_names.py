"""One name for each IS-IS router, which a dump may call by system id, by hostname, or by its start."""

import re
from collections import defaultdict

from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.readers.link_state.isis_lsps import SYSTEM_ID, Dump, Listing, Lsp

_is_system_id = re.compile(SYSTEM_ID).fullmatch


def name_routers(dump: Dump, log: Log) -> None:
    """Rewrites the systems of LSPs and of their neighbours as full hostnames, where there are any."""
    meanings: defaultdict[str, set[str]] = defaultdict(set)
    for listing in dump.listings:
        _name_lsps(listing, meanings, log)
    # A brief listing has no hostnames, so what only the detailed one explains holds for it too.
    for short, full in meanings.items():
        if len(full) > 1:
            full.discard(short)
    for system_id, hostname in dump.hostnames.items():
        meanings[system_id] = meanings.get(system_id) or meanings.get(hostname) or {hostname}
    for listing in dump.listings:
        for lsp in listing.lsps:
            lsp.system = _resolved(lsp.system, lsp.place, meanings, log, is_final=True)
            for _, link in lsp.neighbours:
                system, _, pseudonode = link.neighbour.rpartition(".")
                link.neighbour = f"{_resolved(system, link.place, meanings, log)}.{pseudonode.lower()}"
        _match_system_ids(listing, log)


def _spelling(system: str) -> str:
    return system.lower() if _is_system_id(system) else system


def _name_lsps(listing: Listing, meanings: defaultdict[str, set[str]], log: Log) -> None:
    """A router's first LSP has its hostname, and its other LSPs follow that one."""
    latest: dict[str, str] = {}
    first: dict[str, Lsp] = {}
    for lsp in listing.lsps:
        printed = _spelling(lsp.system)
        if lsp.is_first and not lsp.is_purged:
            name = latest[printed] = lsp.hostname or printed
            other = first.setdefault(name, lsp)
            if other is not lsp and other.neighbours and lsp.neighbours and listing.level:
                log.refuse(
                    lsp.place,
                    f"two routers are called {shown(name)}, here and at {other.place}: give them different "
                    "hostnames, or save the dump with dynamic hostnames off",
                )
            meanings[printed].add(name)
            meanings[name].add(name)
        lsp.system = latest.get(printed, printed)


def _resolved(
    system: str, place: str, meanings: dict[str, set[str]], log: Log, *, is_final: bool = False
) -> str:
    names = meanings.get(system := _spelling(system), {system})
    if len(names) == 1:
        return next(iter(names))
    if not is_final:
        log.refuse(
            place,
            f"{shown(system)} is the start of several hostnames, such as {shown(min(names))} and "
            f"{shown(max(names))}: save the dump with dynamic hostnames off, "
            "or on a router that prints them whole",
        )
    return system


def _match_system_ids(listing: Listing, log: Log) -> None:
    """FRR heads each LSP with a hostname, but names neighbours by system id.

    It lists LSPs in the order of their system ids, which matches the two if every router is named.
    """
    lsps = [lsp for lsp in listing.lsps if not lsp.is_purged]
    links = [(lsp, link) for lsp in lsps for _, link in lsp.neighbours]
    named = {link.neighbour[:-3] for _, link in links}
    routers = list(dict.fromkeys(lsp.system for lsp in lsps))
    unknown = named.difference(routers)
    unnamed = [router for router in routers if router not in named and not _is_system_id(router)]
    if not (unknown and unnamed and all(map(_is_system_id, named))):
        return
    names = dict(zip(sorted(unknown), unnamed, strict=False))
    for _, link in links:
        link.neighbour = names.get(link.neighbour[:-3], link.neighbour[:-3]) + link.neighbour[-3:]
    pairs = {(lsp.node, link.neighbour) for lsp, link in links}
    if len(unknown) != len(unnamed) or any(pair[::-1] not in pairs for pair in pairs):
        log.refuse(
            links[0][1].place,
            "LSPs are headed by hostnames and name their neighbours by system id, and the two do not match "
            "up: add the output of 'show isis hostname' to the file, and check that the dump is whole",
        )
    log.note(
        "System ids are matched to hostnames by the order of the LSPs, which the two-way check confirms."
    )
