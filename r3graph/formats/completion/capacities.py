"""The capacity of each link: its own, or a default times the link's quality."""

from dataclasses import replace

from r3graph.formats.draft import Draft, Edge
from r3graph.formats.notes_and_faults import some
from r3graph.formats.options import Options
from r3graph.formats.values.records import FAULTY
from r3graph.network.assumed_figures import CAPACITIES_ASSUMED
from r3graph.text import counted

_POOR_QUALITY = 0.01


def with_capacities(links: list[Edge], draft: Draft, options: Options) -> list[Edge]:
    """The links that can carry anything, each with a capacity. Settles the draft's unit too."""
    links = _usable(links, draft, options)
    missing = [link for link in links if link.capacity is None]
    usual = options.rate("default_capacity")
    defaults = {False: usual, True: options.rate("wired_capacity") or usual}  # by whether a link is wired
    if not missing and any(defaults.values()):
        draft.log.note("Every link has its own capacity, so no default was used.")
    if unfilled := [link for link in missing if not defaults[link.wired]]:
        _refuse_missing(unfilled, len(links), draft)

    if any((default := defaults[link.wired]) and default.has_unit for link in missing):
        if draft.in_mbps is False:
            draft.assume_bare_capacities_in_mbps()
        draft.in_mbps = True
    for default in dict.fromkeys(defaults.values()):
        if default and (served := [link for link in missing if defaults[link.wired] == default]):
            scaled = any(link.quality for link in served)
            draft.log.assume(
                f"{CAPACITIES_ASSUMED} for {_share(len(served), len(links))}: "
                f"{default.value:,.10g}{' Mbit/s' if draft.in_mbps else ''}"
                f"{' times the link quality' if scaled else ' each'}."
            )

    def filled(link: Edge) -> Edge:
        default = defaults[link.wired]
        return replace(link, capacity=default.value * _quality(link) if default else FAULTY)

    return [filled(link) if link.capacity is None else link for link in links]


def _quality(link: Edge) -> float:
    return link.quality[0] if link.quality else 1.0


def _usable(links: list[Edge], draft: Draft, options: Options) -> list[Edge]:
    def described(chosen: list[Edge]) -> list[str]:
        return [f"{link.source!r} to {link.target!r}" for link in chosen]

    dead = [link for link in links if not _quality(link)]
    draft.log.assume_absent("link", described(dead), "whose quality, and so whose rate, is zero")
    links = [link for link in links if _quality(link)]
    least = options.min_quality or _POOR_QUALITY
    poor = [link for link in links if _quality(link) < least]
    if options.min_quality:
        draft.log.assume_absent("link", described(poor), f"of quality below {least:g}")
        return [link for link in links if _quality(link) >= least]
    if poor:
        draft.log.assume(
            f"Kept {counted(len(poor), 'link')} of quality below {least:g} ({some(described(poor))}), which "
            f"may well decide the bound; --min-quality {least:g} drops such links."
        )
    return links


def _share(part: int, whole: int) -> str:
    return f"all {whole:,} links" if 1 < part == whole else f"{part:,} of {counted(whole, 'link')}"


def _refuse_missing(links: list[Edge], total: int, draft: Draft) -> None:
    places = list(dict.fromkeys(link.place for link in links))
    remedy = (
        "give the radios' nominal rate with --default-capacity, and link quality will scale it"
        if any(link.quality for link in links)
        else "add it, or give --default-capacity"
    )
    if len(places) == 1:
        draft.log.fault(places[0], f"the capacity is missing: {remedy}")
    else:
        entries = "" if len(places) == len(links) else f", listed in {len(places):,} entries"
        draft.log.fault(
            "", f"the capacity is missing for {_share(len(links), total)}{entries} ({some(places)}): {remedy}"
        )
