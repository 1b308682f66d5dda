"""An upgrade in a planner's words, for the terminal and the report alike."""

import math
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import numpy as np

from r3graph.analysis.upgrades.cheapest_upgrade import KEPT_ROUTES, NEW_PLAN, SHORTEST_PATHS, Upgrade
from r3graph.network.assumed_figures import doubted_figures, is_estimated
from r3graph.network.tolerance import exceeds
from r3graph.phrasing.kept_routes import UNSEEN_BY_THE_IGP, basis_in_words
from r3graph.phrasing.naming import NOUNS, failures_in_words, rate_in, thing_name, vertex_name
from r3graph.phrasing.risk_facts import dead_gateway_warning, marked
from r3graph.phrasing.sections import Section, Table, records
from r3graph.text import counted, listed, number, percent

_ROUTINGS = {
    NEW_PLAN: "That assumes a NEW PLAN's routes on every router.",
    KEPT_ROUTES: f"That assumes today's routes with DETOURS, and {UNSEEN_BY_THE_IGP}.",
    SHORTEST_PATHS: "That assumes today's shortest paths, once they have reconverged.",
}


def upgrade_document(found: Upgrade) -> dict[str, object]:
    document = {field.name: getattr(found, field.name) for field in fields(found)}
    return document | {
        "network": found.network.name,
        "assumptions": found.assumptions,
        "survives": found.survives,
        "proved_by_counters": found.proved_by_counters,
    }


def upgrade_headline(found: Upgrade) -> str:
    sentences = [_outcome(found), _ROUTINGS[found.routing], *_basis(found), *_on_shortest_paths(found)]
    if not found.survives:
        sentences.append("But traffic can STILL be cut off.")
    warnings = *dead_gateway_warning(found.dead_gateway), *doubted_figures(found.network)
    return " ".join([*failover_warning(found), *sentences, *warnings])


def failover_warning(found: Upgrade) -> Iterator[str]:
    if found.misses_failover:
        yield (
            "This is NOT bought for traffic that moves to another gateway, which no bound covers: "
            f"on shortest paths that reaches {marked(found.failover_utilization or 0)}."
        )


def _on_shortest_paths(found: Upgrade) -> Iterator[str]:
    if found.routing == SHORTEST_PATHS:
        return
    peak, there = found.shortest_paths_utilization, "" if found.additions.empty else "then "
    figure = percent(peak) if found.shortest_paths_complete else f"at least {percent(peak)}"
    if exceeds(peak, found.target):
        harm = "OVERLOAD it, to" if exceeds(peak) else "MISS the target, at"
        yield f"Today's shortest paths would {there}{harm} {figure}: --shortest-paths buys for those."
    else:
        partly = "" if found.shortest_paths_complete else ": there was no time for all scenarios"
        yield f"Today's shortest paths would {there}reach {figure}{partly}."


def _basis(found: Upgrade) -> Iterator[str]:
    network = found.network
    if found.routing == KEPT_ROUTES and network.has_counters:
        yield basis_in_words(network, np.zeros(len(network.links), dtype=bool), found.vertex_failures)
    elif is_estimated(network):
        yield "It rests on the ESTIMATED matrix: another that fits the counters may need more."


def _outcome(found: Upgrade) -> str:
    name, bound = found.network.name, percent(found.bound)
    failures = failures_in_words(found.failures, found.unit, found.vertex_failures)
    if found.additions.empty:
        return (
            f"{name} needs nothing for a target of {percent(found.target)}: its bound is {bound} {failures}."
        )
    cost = f"{'an assumed' if found.prices_assumed else 'a'} cost of {number(found.cost)}"
    before = percent(found.bound_before)
    change = f"{'falls' if found.bound < found.bound_before else 'rises'} from {before} to {bound}"
    if before == bound or math.isinf(found.bound_before):
        change = f"{'stays at' if before == bound else 'is'} {bound}"
    additions = counted(len(found.additions), "addition")
    return f"With {additions} at {cost}, the bound of {name} {change} {failures}."


def upgrade_sentences(found: Upgrade) -> Iterator[str]:
    """What follows the headline: what still cuts traffic off, and whether anything is cheaper."""
    yield from _cut_off(found)
    if found.network.srlgs and found.unit != "srlg":
        yield "It is not bought for a cut duct: --unit srlg adds those."
    if found.additions.empty:
        return
    if found.caveat:
        yield f"It is not proven cheapest: {found.caveat}."
        hope = " A longer --time-limit may narrow the gap." if found.out_of_time else ""
        yield f"Nothing that will do costs less than {number(found.cost_lower_bound)}.{hope}"
        return
    count = len(found.candidates)
    choice = f", with {counted(count, 'candidate')} to choose from" if count else ""
    price = " at the ASSUMED price of widening" if found.widening_assumed else ""
    yield f"Nothing is cheaper{price}{choice}."


def _cut_off(found: Upgrade) -> Iterator[str]:
    network, points = found.network, found.single_points
    if found.unreachable:
        pairs = [f"{vertex_name(network, a)} -> {vertex_name(network, b)}" for a, b in found.unreachable]
        yield f"No path carries {counted(len(pairs), 'demand')}, even with nothing down: {listed(pairs, 3)}."
    asked = points["kind"].isin(found.survive)
    if asked.any():
        yield f"No candidate cures these single points of failure: {_single_points(found, points[asked])}."
    elif found.survive:
        *others, last = (NOUNS[kind] for kind in found.survive)
        yield f"No single {', '.join(others)}{' or ' if others else ''}{last} cuts traffic off."
    if not asked.all():
        hint = "" if found.survive else " --survive all adds the new circuits that cure them."
        yield f"Single points of failure remain: {_single_points(found, points[~asked])}.{hint}"


def _single_points(found: Upgrade, points: Any) -> str:
    names = (thing_name(found.network, row.kind, row.id) for row in records(points))
    return listed(
        [f"{name} cuts off {percent(share)}" for name, share in zip(names, points["share"], strict=True)], 3
    )


def upgrade_section(found: Upgrade, top: int) -> Section:
    """`top` is the most rows."""
    sentences = [upgrade_headline(found), *upgrade_sentences(found)]
    tables = [] if found.additions.empty else [purchase_table(found, top)]
    return Section("upgrade", f"What to buy for a bound of {percent(found.target)}", sentences, tables)


def purchase_table(found: Upgrade, top: int | None = None) -> Table:
    rows = [[*_purchase(found, row), number(row.cost)] for row in records(found.additions)]
    return Table(["Upgrade", "Add", "Cost"], rows[:top], (2,), len(rows) - len(rows[:top]))


def _purchase(found: Upgrade, row: Any) -> tuple[str, str]:
    if row.kind == "new":
        return f"new {thing_name(found.network, 'circuit', row.id)}", rate_in(found.network, row.added)
    if row.kind == "airtime":
        return thing_name(found.network, "group", row.id), f"rates times {number(1 + row.added)}"
    own = found.modules[(found.modules["kind"] == row.kind) & (found.modules["id"] == row.id)]
    mix = " + ".join(
        f"{count} x {rate_in(found.network, size)}"
        for size, count in zip(own["size"], own["count"], strict=True)
    )
    where = " on each link" if row.kind == "circuit" else ""
    return thing_name(found.network, row.kind, row.id), f"{mix or rate_in(found.network, row.added)}{where}"
