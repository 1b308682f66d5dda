"""What stands under the verdict: where the figures are from, and the few that matter most."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from r3graph.network.model import Network
from r3graph.phrasing.naming import things_in_words
from r3graph.phrasing.plan_summary import plan_facts
from r3graph.phrasing.risk_facts import is_overload, marked, risk_facts
from r3graph.phrasing.verdict import verdict
from r3graph.planning.plan_result import Plan
from r3graph.report.outcomes import Outcomes, dead_routers
from r3graph.report.wording import rate_in
from r3graph.text import counted, number, percent


class Tile(NamedTuple):
    figure: str
    caption: str
    is_alarming: bool = False


class Line(NamedTuple):
    label: str
    sentence: str
    is_alarming: bool


def headline(plan: Plan) -> tuple[str, str]:
    """The verdict's first sentence, and its warnings."""
    name = plan.network.name
    first, _, warnings = verdict(plan).removeprefix(name).partition(". ")
    return name + first + "." * bool(warnings), warnings


def byline(network: Network, day: date) -> str:
    source = f"from {network.source}" if network.source else f"on the network {network.name}"
    size = f"{counted(len(network.vertices), 'router')}, {counted(len(network.circuits), 'circuit')}"
    traffic = rate_in(network, float(network.arrays.volumes[0].sum()))
    unit = "" if network.in_mbps else " No unit is recorded for the rates, so “units” are the source's own."
    return f"Resilience report of {day.day} {day:%B %Y}, {source}: {size} and {traffic} of traffic.{unit}"


def tiles(plan: Plan) -> Iterator[Tile]:
    at_rest = plan.rest_utilization
    yield Tile(percent(at_rest), "peak utilization with nothing down", is_overload(at_rest))
    aside = f", {counted(len(plan.exceptions), 'exception')} aside" if plan.exceptions else ""
    if plan.headroom is None:
        yield Tile(number(plan.bound), "the paper's raw μ, which must not exceed 1", is_overload(plan.bound))
    else:
        yield Tile(
            percent(plan.bound), f"at most, in the failures planned for{aside}", is_overload(plan.bound)
        )
        if is_overload(plan.bound):
            yield Tile(percent(plan.headroom), "of today's traffic is sure to fit in those", True)
        elif plan.bound:
            yield Tile(f"+{max(plan.headroom - 1, 0):,.0%}", "more traffic would still fit in those")
    cuts = len(plan.risks.single_points)
    yield Tile(f"{cuts:,}", f"single point{'s' * (cuts != 1)} of failure, routers included", cuts > 0)


def lines(plan: Plan, found: Outcomes) -> Iterator[Line]:
    """The facts that `plan` prints, in its order, but for the assumptions and the solver's statistics."""
    alarming, dead = {fact.sentence for fact in risk_facts(plan) if fact.is_alarming}, dead_routers(found)
    for label, sentence in plan_facts(plan):
        # On a large network `plan` has no time for dead routers, but the report has tried them.
        if label == "Dead router" and plan.risks.worst_vertex is None and dead:
            scenario, peak = dead[0]
            tried = "" if len(dead) == plan.risks.vertices else f" of the {len(dead):,} that were tried"
            worst = f"at worst{tried} {marked(peak)}, with {things_in_words(plan.network, scenario)} down"
            yield Line(label, worst, is_overload(peak))
        elif label not in ("Assumed", "LP", "Time"):
            yield Line(label, sentence, sentence in alarming)
