"""From readings to one counter for each link and the totals of each site, in the unit of the capacities."""

from collections import defaultdict
from dataclasses import replace

from r3graph.formats.draft import Counted, Draft, Edge, SiteTotals
from r3graph.formats.notes_and_faults import some
from r3graph.formats.options import Options
from r3graph.formats.values.units import converted
from r3graph.network.assumed_figures import (
    COUNTERS_OUTDATED,
    DEMANDS_ESTIMATED,
    DEMANDS_MODELLED,
    without_subject,
)
from r3graph.text import counted, number

# Two figures for the same traffic that differ by more than this share do not agree.
_AGREEMENT = 0.05
# A shaper lets bursts through, so a counter may be a little above its link's capacity.
_ABOVE_CAPACITY = 1.2
# If no link is this busy, bare numbers are hardly Mbit/s.
_BUSIEST_AT_LEAST = 0.02


def with_counters(links: list[Edge], draft: Draft, options: Options) -> list[Edge]:
    """Also gives the draft's vertices their totals, and drops its demands if new counters replace them."""
    log = draft.log
    _drop_outdated_demands(draft, options)
    if options.counter_tolerance is not None:
        draft.counter_tolerance = options.counter_tolerance
    factor = options.bare_factor if options.counters else draft.bare_factor or options.bare_factor
    readings = [(link, each) for link in links for each in link.counted]
    if options.demand_model not in (None, "none"):
        return _without_counters(links, draft, "for --demand-model" if readings else "")
    if options.counter_tolerance is not None and not readings:
        log.fault("", "--counter-tolerance goes with counters: give --counters, or a column for each way")
    totals = [each for site in draft.totals for each in (*site.sent, *site.received) if site.is_sure]
    faults = [each for each in (*(each for _, each in readings), *totals) if each.fault]
    # What r3graph saved may have been scaled past any capacity.
    is_own = draft.direction == "exact" and not options.counters
    if readings and not faults and not is_own:
        faults = _implausible(readings, draft, factor)
    if faults and (draft.demand_sets or options.demand_model) and not (options.counters or is_own):
        return _without_counters(links, draft, f"since {faults[0].fault} ({faults[0].place or 'header'})")
    for each in dict.fromkeys((each.log.file, each.place, each.fault or "") for each in faults):
        log.for_file(each[0]).fault(*each[1:])
    if faults:
        return links
    figures = [[_rate(each, link.capacity, factor) for each in link.counted] for link in links]
    links = [
        replace(link, counter=max(own)) if own else link for link, own in zip(links, figures, strict=True)
    ]
    if apart := [
        link.id or ""
        for link, own in zip(links, figures, strict=True)
        if own and max(own) - min(own) > _AGREEMENT * max(*own, (link.capacity or 0) / 100)
    ]:
        log.assume(f"Where a link's two ends disagree, its counter is the larger reading ({some(apart)}).")
    if readings and not is_own:
        known = sum(map(bool, figures))
        log.note(f"{known:,} of {counted(len(links), 'link')} have a counter.")
    _settle_totals(links, draft, factor)
    return links


def _drop_outdated_demands(draft: Draft, options: Options) -> None:
    """A saved network's estimate is of the counters that it had then."""
    assumed = draft.log.assumptions
    is_estimate = any(each.startswith(DEMANDS_ESTIMATED) for each in assumed)
    if options.counters:
        if is_estimate or any(each.startswith(DEMANDS_MODELLED) for each in assumed):
            draft.drop_demands("--counters")
        assumed[:] = without_subject(assumed, COUNTERS_OUTDATED)
        draft.vertices = [replace(each, sent=None, received=None) for each in draft.vertices]
    elif is_estimate and options.counter_tolerance is not None:
        draft.demand_sets, assumed[:] = [], without_subject(assumed, DEMANDS_ESTIMATED)


def _without_counters(links: list[Edge], draft: Draft, why: str) -> list[Edge]:
    if why:
        draft.log.note(f"The counters were left out {why}.")
    draft.vertices = [replace(each, sent=None, received=None) for each in draft.vertices]
    draft.counter_tolerance = None
    return links


def _rate(reading: Counted, capacity: float | None, bare_factor: float | None) -> float:
    factors = {"%": (capacity or 0) / 100, "": bare_factor or 1, "Mbit/s": 1}
    return converted(reading.value, factors[reading.unit])


def _implausible(readings: list[tuple[Edge, Counted]], draft: Draft, factor: float | None) -> list[Counted]:
    """A wrong unit shows against the capacities. What is taken for granted becomes an assumption."""
    shares = [
        (_rate(each, link.capacity, factor) / (link.capacity or 1), link, each) for link, each in readings
    ]
    units = {each.unit for _, each in readings if each.value}
    bare = [(share, each) for share, _, each in shares if not each.unit and each.value]
    if "Mbit/s" in units and draft.in_mbps is False:
        draft.assume_bare_capacities_in_mbps()
        draft.in_mbps = True
    if bare and draft.in_mbps and not factor:
        share, busiest = max(bare, key=lambda item: item[0])
        may_be_percent = all(each.value <= 100 for _, each in bare) and share < 0.2
        if may_be_percent or not _BUSIEST_AT_LEAST <= share <= _ABOVE_CAPACITY:
            cause = f"the counter {number(busiest.value)} has no unit"
            return [busiest._replace(fault=f"{cause}: write Mbit/s or % in its header, or give --rate-unit")]
        draft.log.assume("Counters with no unit are taken as Mbit/s; --rate-unit says otherwise.")
    if "%" in units:
        draft.log.note("Counters in percent are shares of the link's capacity.")
    return [
        each._replace(
            fault=f"the counter is {number(share)} times the capacity of link {link.id}: "
            "correct one of them, or their units"
        )
        for share, link, each in shares
        if share > _ABOVE_CAPACITY and link.capacity and link.capacity > 0
    ][:10]


def _settle_totals(links: list[Edge], draft: Draft, factor: float | None) -> None:
    """What a site sends less what it receives is what its links take away less what they bring."""
    surplus: defaultdict[str, float] = defaultdict(float)
    for link in links:
        for end, sign in ((link.source, 1), (link.target, -1)):
            surplus[end] += float("nan") if link.counter is None else sign * link.counter

    def figures(site: SiteTotals) -> tuple[float | None, float | None]:
        sent, received = (
            sum(_rate(each, None, factor) for each in side)
            if side and not any(each.fault or each.unit == "%" for each in side)
            else None
            for side in (site.sent, site.received)
        )
        return sent, received

    def balances(site: SiteTotals) -> bool:
        sent, received = figures(site)
        if sent is None or received is None:
            return False
        return abs(sent - received - surplus[site.vertex]) <= _AGREEMENT * max(sent, received)

    sites = draft.totals
    turned = [site._replace(sent=site.received, received=site.sent) for site in sites]
    if draft.totals_may_be_swapped and sum(map(balances, turned)) > sum(map(balances, sites)):
        sites = turned
        draft.log.note(
            "By the links' counters, what the table of vertices counts as in is what a site sends."
        )
    kept = {site.vertex: figures(site) for site in sites if site.is_sure or balances(site)}
    for at, vertex in enumerate(draft.vertices):
        own = (each and converted(each, factor or 1) for each in (vertex.sent, vertex.received))
        sent, received = kept.get(vertex.id, own)
        if (sent, received) != (vertex.sent, vertex.received):
            draft.vertices[at] = replace(vertex, sent=sent, received=received)
    if kept and draft.direction != "exact":
        draft.log.note(f"The totals of {counted(len(kept), 'site')} are known.")
    if of_ports := [site.vertex for site in sites if site.vertex in kept and site.are_of_ports]:
        draft.log.assume(
            "The ports that no link has are all of their site's edge ports, and no traffic passes between "
            f"them ({some(of_ports)})."
        )
    if doubted := [site.vertex for site in sites if site.vertex not in kept]:
        draft.log.note(f"Totals that do not balance the site's links are left out ({some(doubted)}).")
