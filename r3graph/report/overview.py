"""The first page, for whoever decides: today's risks, what routing can do about them, and what to buy."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from r3graph.analysis.attempts import COMPLETE
from r3graph.analysis.comparison import KEPT_ROUTES, SHORTEST_PATHS, TI_LFA, Comparison
from r3graph.analysis.today.check_result import Check, Checked
from r3graph.analysis.upgrades.cheapest_upgrade import Upgrade
from r3graph.network.tolerance import exceeds
from r3graph.phrasing.check_summary import check_facts, check_verdict, failure_table, is_in_doubt
from r3graph.phrasing.naming import failures_in_words
from r3graph.phrasing.risk_facts import Fact
from r3graph.phrasing.sections import caveat
from r3graph.phrasing.upgrade_summary import failover_warning, purchase_table
from r3graph.planning.plan_result import Plan
from r3graph.report.purchases import Purchases
from r3graph.text import listed, number, percent

# All of it must fit one sheet of paper.
_RISKS, _ITEMS = 5, 3
_RUNGS = {
    TI_LFA: ("No change: the first second", "fast reroute (TI-LFA), where the routers have it"),
    SHORTEST_PATHS: ("No change: after reconvergence", "shortest paths, as routed today"),
    KEPT_ROUTES: ("Keep the routes, add detours", "only what a failure hits is moved, at once"),
    "tight": ("A full plan", "new routes and detours in every router"),
}

_ForToday = tuple[Upgrade | str, Upgrade | str | None]


class Rung(NamedTuple):
    name: str
    meaning: str
    figure: str
    width: float  # of the bar, as a share of the longest that could be drawn
    is_overload: bool


@dataclass(frozen=True)
class Overview:
    headline: list[str]
    is_alarming: bool
    headers: list[str]
    risks: list[list[str]]
    facts: list[Fact]
    scenarios: str  # those of the ladder
    ladder: list[Rung]
    full: float  # where 100% lies on the bars
    purchases: list[tuple[str, str]]


def overview(
    plan: Plan, today: Check, comparison: Comparison, aim: float, for_today: _ForToday, purchases: Purchases
) -> Overview:
    """`aim` is the utilization that the purchases `for_today` keep."""
    schemes = comparison.schemes.set_index("scheme")
    peaks: dict[str, float] = {name: float(schemes["worst_utilization"][name]) for name in _RUNGS}
    longest = max(1.0, *(peak for peak in peaks.values() if not math.isnan(peak)))
    ladder = []
    for scheme, (name, meaning) in _RUNGS.items():
        peak, status = peaks[scheme], schemes["status"][scheme]
        meaning += "" if status == COMPLETE else f"; {caveat(status)}"
        figure, width = ("none", 0.0) if math.isnan(peak) else (percent(peak), peak / longest)
        ladder.append(Rung(name, meaning, figure, width, exceeds(peak)))
    return Overview(
        check_verdict(today),
        not today.passed or is_in_doubt(today) or bool(today.cutting or today.pathless),
        *failure_table(today, _leading(today)),
        [fact for fact in check_facts(today) if fact.label],
        failures_in_words(plan.failures, plan.unit, plan.vertex_failures),
        ladder,
        1 / longest,
        list(_purchases(aim, for_today, purchases)),
    )


def _leading(today: Check) -> tuple[Checked, ...]:
    """The worst of each kind, and then the highest peaks."""
    worst = today.worst_failures
    firsts = {row.failure_kind: row for row in reversed(worst)}.values()
    chosen = sorted(worst, key=lambda row: (row not in firsts, -row.max_utilization))[:_RISKS]
    return tuple(sorted(chosen, key=lambda row: -row.max_utilization))


def _purchases(aim: float, for_today: _ForToday, purchases: Purchases) -> Iterator[tuple[str, str]]:
    own, for_all = for_today
    yield "On today's routes", _shopping(own)
    if for_all:
        yield "For any duct or router", _shopping(for_all)
    # The plan's own purchase may be for growth, which is no need.
    if purchases.widening and not exceeds(purchases.widening.bound_before, aim):
        yield "With this plan", f"Nothing: it stays within {percent(aim)} as it is."
    else:
        yield "With this plan", _shopping(purchases.for_plan)
    if purchases.building:
        yield "Against cuts", _shopping(purchases.building)


def _shopping(found: Upgrade | str) -> str:
    if isinstance(found, str):
        return found
    if found.additions.empty:
        return " ".join(
            [f"Nothing: it stays within {percent(found.target)} as it is.", *failover_warning(found)]
        )
    items = listed([f"{name}, {added}" for name, added, _ in purchase_table(found).rows], _ITEMS, "; ")
    cost = f"{'an assumed' if found.prices_assumed else 'a'} cost of {number(found.cost)}"
    return " ".join(
        [f"To stay within {percent(found.target)}, at {cost}: {items}.", *failover_warning(found)]
    )
