"""Availability in a planner's words, for the terminal and the report alike."""

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from r3graph.analysis.attempts import COMPLETE, TIME_LIMIT
from r3graph.analysis.availability.share_of_time import Availability, Uptime
from r3graph.network.assumed_figures import doubted_figures
from r3graph.network.model import Network
from r3graph.network.tolerance import exceeds
from r3graph.phrasing.naming import things_in_words, vertex_name
from r3graph.phrasing.sections import Section, Table, records
from r3graph.planning.plan_result import Plan
from r3graph.text import counted, number, percent

_STOPS = {
    TIME_LIMIT: " A longer --time-limit narrows the ranges.",
    "scenario limit": " More --scenarios narrow the ranges.",
    "interrupted": " The replay was interrupted.",
}


def availability_headline(plan: Plan, found: Availability) -> str:
    name = plan.network.name
    if plan.unreachable:
        demands = counted(len(plan.unreachable), "demand")
        return f"{name} NEVER carries all its traffic: there is no path for {demands}."
    sentences = [f"{name} carries all its traffic with nothing overloaded {_shares(found)} of the time."]
    if not found.fallible:
        sentences.append(
            "But NOTHING FAILS, since no availability is below 100%: try --circuit-availability 99.9%."
        )
    if exceeds(plan.rest_utilization):
        sentences.append("It is OVERLOADED even at rest.")
    sentences += doubted_figures(plan.network)
    return " ".join(sentences)


def availability_sections(plan: Plan, found: Availability, top: int) -> list[Section]:
    """`top` is the most rows of a ranking."""
    rows = [
        [name, _shares(each), _minutes(each.minutes_lower, each.minutes_upper)]
        for name, each in (("the plan", found), ("shortest paths", found.shortest_paths))
    ]
    table = Table(["Routing", "Available", "Minutes down a year"], rows, (1, 2))
    sections = [Section("availability", "How available it is", list(_summary(found)), [table])]
    if len(found.costliest):
        sections += [_costliest(plan.network, found, top), _demands(plan.network, found, top)]
    return sections


def _summary(found: Availability) -> Iterator[str]:
    yield "It counts as down while any demand has no path or any link or group is above 100%."
    if found.cut_minutes:
        yield f"For {number(found.cut_minutes)} minutes a year traffic is cut off, whatever the routing."
    # The same scenarios were replayed for both, so only the others could turn the comparison round.
    saved, unknown = (
        found.shortest_paths.minutes_lower - found.minutes_lower,
        found.minutes_upper - found.minutes_lower,
    )
    if abs(saved) > unknown + 1e-6:
        yield f"The plan is down {'less' if saved > 0 else 'MORE'} than shortest paths."
    if found.status == COMPLETE:
        yield "Every scenario was replayed, taking failures as independent."
    else:
        replayed = f"{found.scenarios:,} scenarios were" if found.scenarios != 1 else "scenario was"
        yield f"The likeliest {replayed} replayed, taking failures as independent."
        yield f"The ranges allow for the rest.{_STOPS.get(found.status, '')}"


def _costliest(network: Network, found: Availability, top: int) -> Section:
    total = network.arrays.volumes[0].sum() or 1
    rows = [
        [
            things_in_words(network, row.cause),
            number(row.minutes),
            *(
                "?" if math.isnan(share) else percent(share) if share else "-"
                for share in (row.lost / total, row.max_utilization, row.shortest_paths_utilization)
            ),
        ]
        for row in records(found.costliest.head(top))
    ]
    headers = ["Down", "Minutes a year", "Traffic cut off", "Peak", "Shortest paths"]
    sentence = "Each counts the time in which more is down besides, and shares it with other causes."
    table = Table(headers, rows, (1, 2, 3, 4), len(found.costliest) - len(rows))
    return Section("costliest", "The failures that cost the most", [sentence], [table])


def _demands(network: Network, found: Availability, top: int) -> Section:
    rows = [
        [
            f"{vertex_name(network, row.origin)} -> {vertex_name(network, row.destination)}",
            _minutes(row.minutes_lower, row.minutes_upper),
            _minutes(row.shortest_paths_minutes_lower, row.shortest_paths_minutes_upper),
            "-" if row.cause is None else things_in_words(network, row.cause),
        ]
        for row in records(found.demands.head(top))
    ]
    headers = ["Demand", "Minutes a year", "Shortest paths", "Likeliest cause"]
    sentence = "A demand is down while it has no path, or some of it crosses an overloaded link or group."
    table = Table(headers, rows, (1, 2), len(found.demands) - len(rows))
    return Section("downtime", "The demands that are down the longest", [sentence], [table])


def _shares(found: Availability | Uptime) -> str:
    """Three digits past the nines, rounded outwards, so that no nine is claimed that is not there."""
    if found.lower >= 1:
        return "100%"
    step = Decimal(10) ** min(math.floor(math.log10(100 * (1 - found.lower))) - 2, -1)
    lower, upper = (Decimal(f"{100 * share:.13f}") for share in (found.lower, found.upper))
    if found.lower == found.upper:
        return f"{lower.quantize(step, ROUND_FLOOR):f}%"
    return f"{lower.quantize(step, ROUND_FLOOR):f}% to {upper.quantize(step, ROUND_CEILING):f}%"


def _minutes(least: float, most: float) -> str:
    return " to ".join(dict.fromkeys([number(least), number(most)]))
