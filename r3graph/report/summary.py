"""What stands under the verdict: where the figures are from, and the few that matter most."""

import heapq
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from r3graph.failures.survey.risks import Failure
from r3graph.network.model import Network
from r3graph.network.tolerance import exceeds
from r3graph.phrasing.naming import rate_in, with_down
from r3graph.phrasing.plan_summary import findings
from r3graph.phrasing.risk_facts import Fact, dead_router_facts, marked, risk_facts
from r3graph.phrasing.verdict import worse_than
from r3graph.planning.plan_result import Plan
from r3graph.report.map_states import MapStates, dead_routers
from r3graph.text import counted, number, percent


class Tile(NamedTuple):
    figure: str
    caption: str
    is_alarming: bool = False


def byline(network: Network, day: date) -> str:
    source = f"from {network.source}" if network.source else f"on the network {network.name}"
    size = f"{counted(len(network.vertices), 'router')}, {counted(len(network.circuits), 'circuit')}"
    traffic = rate_in(network, float(network.arrays.volumes[0].sum()))
    unit = "" if network.in_mbps else " No unit is recorded for the rates, so “units” are the source's own."
    return f"Resilience report of {day.day} {day:%B %Y}, {source}: {size} and {traffic} of traffic.{unit}"


def worst_singles(plan: Plan, found: MapStates) -> list[Failure]:
    """On a large network the report has tried more of them than the plan's verdict has."""
    singles = [
        Failure(cause, state.plan.worst_peak, None) for cause, state in found.items() if len(cause) == 1
    ]
    return heapq.nlargest(1, singles, key=lambda each: each.max_utilization)


def tiles(plan: Plan, found: MapStates) -> Iterator[Tile]:
    if worse := worse_than(plan.bound, [*plan.risks.worst_known, *worst_singles(plan, found)]):
        yield Tile(percent(worse.max_utilization), f"at worst, {with_down(plan.network, worse.cause)}", True)
    at_rest = plan.rest_utilization
    yield Tile(percent(at_rest), "peak utilization with nothing down", exceeds(at_rest))
    aside = f", {counted(len(plan.exceptions), 'exception')} aside" if plan.exceptions else ""
    if plan.headroom is None:
        yield Tile(number(plan.bound), "the paper's raw μ, which must not exceed 1", exceeds(plan.bound))
    else:
        yield Tile(percent(plan.bound), f"at most, in the failures planned for{aside}", exceeds(plan.bound))
        if exceeds(plan.bound):
            yield Tile(percent(plan.headroom), "of today's traffic is sure to fit in those", True)
        elif plan.bound:
            yield Tile(f"+{max(plan.headroom - 1, 0):,.0%}", "more traffic would still fit in those")
    cuts = len(plan.risks.single_points)
    yield Tile(f"{cuts:,}", f"single point{'s' * (cuts != 1)} of failure, routers included", cuts > 0)


def facts(plan: Plan, found: MapStates) -> list[Fact]:
    """Those that `plan` prints. On a large network that has no time for dead routers, but the report has."""
    dead_router = None
    if dead := dead_routers(found):
        cause, peak = dead[0]
        tried = "" if len(dead) == plan.risks.vertices else f" of the {len(dead):,} that were tried"
        dead_router = Fact(
            "Dead router", f"at worst{tried} {marked(peak)}, {with_down(plan.network, cause)}", exceeds(peak)
        )
    return list(findings(plan, risk_facts(plan, {dead_router_facts: dead_router_facts(plan, dead_router)})))
