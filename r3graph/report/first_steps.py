"""What to do first. Each step rests on a finding that the report shows further down."""

from collections.abc import Iterator
from typing import NamedTuple

from r3graph.analysis.availability.share_of_time import Availability
from r3graph.analysis.comparison import Comparison
from r3graph.analysis.upgrades.cheapest_upgrade import Upgrade
from r3graph.failures.causes import cause_of
from r3graph.failures.scenarios import Cause
from r3graph.network.assumed_figures import assumed_figures, is_estimated
from r3graph.network.tolerance import exceeds
from r3graph.phrasing.comparison_summary import routing_advice
from r3graph.phrasing.naming import rate_in, short_name, thing_name, things_in_words, vertex_name
from r3graph.phrasing.risk_facts import dead_gateway_in_words, joint_cuts, joint_cuts_in_words, misses_limit
from r3graph.phrasing.sections import records
from r3graph.phrasing.verdict import is_gravely_cut
from r3graph.planning.plan_result import Plan
from r3graph.report.held_failures import as_held, exception_causes
from r3graph.report.map_states import MapStates, dead_routers
from r3graph.report.purchases import Purchases
from r3graph.text import command_line, counted, listed, number, percent


class Step(NamedTuple):
    action: str
    reason: str
    scenario: Cause = ()  # shows it on the map
    chapter: str | None = None  # the key of the one that tells more


def first_steps(
    plan: Plan, found: MapStates, comparison: Comparison, purchases: Purchases, uptime: Availability | None
) -> list[Step]:
    """Doubtful input comes first, then what is wrong today, and then what a failure would do."""
    overload, cuts = list(_overload(plan, purchases.widening)), list(_cuts(plan, purchases.building))
    is_cut_worse = is_gravely_cut(plan) and not exceeds(plan.rest_utilization)
    harms = [*cuts, *overload] if is_cut_worse else [*overload, *cuts]
    urgent = [*_unreachable(plan), *harms, *_joint_cuts(plan), *_dead_router(plan, found)]
    urgent = [*_unplanned(plan), *urgent] if not overload else [*urgent, *_unplanned(plan)]
    urgent = urgent or list(_nothing_urgent(plan))
    return [*_assumed(plan), *urgent, *_downtime(plan, uptime), *_routing(plan, comparison)]


def _assumed(plan: Plan) -> Iterator[Step]:
    if assumed := " and ".join(assumed_figures(plan.network)):
        reason = f"The {assumed} here are assumed, wholly or in part, and every figure rests on them."
        yield Step(f"Get the real {assumed} before spending anything.", reason, chapter="assumptions")
    if is_estimated(plan.network):
        reason = "The demands are estimated from counters, and other matrices fit those as well."
        command = command_line("check", plan.network.name)
        yield Step(
            "See what holds whatever the matrix.",
            f"{reason} `{command}` gives the bounds.",
            chapter="assumptions",
        )


def _unreachable(plan: Plan) -> Iterator[Step]:
    if plan.unreachable:
        pairs = [" → ".join(vertex_name(plan.network, end) for end in pair) for pair in plan.unreachable]
        reason = (
            f"Even with nothing down, no path carries {counted(len(pairs), 'demand')}: {listed(pairs, 3)}."
        )
        yield Step("Connect what is cut off already.", reason)


def _cuts(plan: Plan, building: Upgrade | None) -> Iterator[Step]:
    network, points = plan.network, plan.risks.single_points
    if not points:
        return
    worst = points[0]
    name, whose = thing_name(network, worst.kind, worst.id), " between others" * (worst.kind == "vertex")
    lost = rate_in(network, worst.lost)
    reason = f"If it fails, traffic of {lost}{whose} is lost, {percent(worst.share)} of all."
    if len(points) > 1:
        reason += f" It is the worst of {len(points):,} single points of failure."
    if building:
        new = [row.id for row in records(building.additions) if row.kind == "new"]
        ends = listed([short_name(building.network, "circuit", each) for each in new], 4)
        left = f"{len(building.single_points):,}" if len(building.single_points) else "none"
        reason += f" With {counted(len(new), 'new circuit')} ({ends}), {left} would be left."
    scenario, chapter = (f"{worst.kind}:{worst.id}",), "new-circuits" if building else "single-points"
    yield Step(f"Build a second way round {name}.", reason, scenario, chapter)


def _joint_cuts(plan: Plan) -> Iterator[Step]:
    if cuts := joint_cuts(plan):
        reason = (
            f"Traffic is lost {joint_cuts_in_words(plan, cuts)}, as with "
            f"{things_in_words(plan.network, cuts.scenario)} down. No routing can save it, only new circuits."
        )
        yield Step("Decide whether to build against several failures at once.", reason, chapter="failures")


def _overload(plan: Plan, widening: Upgrade | None) -> Iterator[Step]:
    if not (worst := _worst_overload(plan)):
        return
    reason, scenario = worst
    if widening is None or exceeds(widening.bound, min(plan.limit or 1, 1)):
        yield Step("Add capacity at the bottlenecks.", reason, scenario, "limits")
    elif widening.additions.empty:
        reason += f" Another plan stays within {percent(widening.bound)} on the same network."
        yield Step("Plan again, by the model tight and with more time.", reason, scenario)
    else:
        kinds = widening.additions["kind"].replace("airtime", "group")
        names = [
            thing_name(plan.network, *each) for each in zip(kinds, widening.additions["id"], strict=True)
        ]
        reason += f" After widening, a new plan stays within {percent(widening.bound)}."
        yield Step(f"Widen {listed(names, 3)}.", reason, scenario, "upgrade")


def _worst_overload(plan: Plan) -> tuple[str, Cause] | None:
    """A sentence on where the plan exceeds the capacity or its limit, and the scenario."""
    if exceeds(plan.rest_utilization):
        return f"With nothing down, utilization is at {percent(plan.rest_utilization)} already.", ()
    if plan.exceptions:
        peak, scenario = max(zip(plan.risks.exception_peaks, exception_causes(plan), strict=True))
        return (
            f"The plan gives up {counted(len(plan.exceptions), 'failure')}. In the worst, with "
            f"{things_in_words(plan.network, scenario)} down, utilization reaches {percent(peak)}."
        ), scenario
    if plan.congestion_free and not misses_limit(plan):
        return None
    scenario = as_held(cause_of(plan.scheme, plan.bottleneck_scenario))
    if plan.model == "paper":
        return "The paper's model cannot certify the network as it is.", scenario
    down = things_in_words(plan.network, scenario)
    return f"With {down} down, utilization may reach {percent(plan.bound)}.", scenario


def _unplanned(plan: Plan) -> Iterator[Step]:
    network, worst, gateway = plan.network, plan.risks.worst_unplanned, plan.risks.dead_gateway
    if worst and exceeds(worst.max_utilization):
        name, unit = things_in_words(network, worst.cause), worst.cause[0].partition(":")[0]
        reason = (
            f"This plan is not for that (the option is --unit {unit}). "
            f"With it down, utilization reaches {percent(worst.max_utilization)}."
        )
        yield Step(f"Plan for the loss of {name}.", reason, worst.cause)
    if gateway and exceeds(gateway.failover_utilization or 0):
        yield Step("Plan for a dead gateway.", f"When dead, {dead_gateway_in_words(network, gateway)}.")


def _dead_router(plan: Plan, found: MapStates) -> Iterator[Step]:
    dead = dead_routers(found)
    if not dead or not exceeds(dead[0][1]) or plan.vertex_failures:
        return
    scenario, peak = dead[0]
    reason = (
        f"This plan is not for that (the option is --vertex-failures). With "
        f"{things_in_words(plan.network, scenario)} down, utilization reaches {percent(peak)}."
    )
    yield Step("Plan for a dead router too.", reason, scenario)


def _downtime(plan: Plan, uptime: Availability | None) -> Iterator[Step]:
    for row in records(uptime.costliest.head(1)) if uptime else ():
        if row.cause:
            action = f"To be down less, begin with {things_in_words(plan.network, row.cause)}."
            reason = f"That failure costs the most: at least {number(row.minutes)} minutes a year."
            yield Step(action, reason, as_held(row.cause), "availability")


def _nothing_urgent(plan: Plan) -> Iterator[Step]:
    if not plan.bottleneck:
        yield Step("Add the demands.", "No traffic is carried, so nothing has been put to the test.")
    elif not plan.failures:
        yield Step("Plan for failures.", "This plan is for none: it only shows that today's traffic fits.")
    elif plan.risks.overloaded_cuts or (plan.vertex_failures and plan.risks.overloaded_vertices):
        reason = "Some failures that the plan can promise nothing for overload the network."
        yield Step("Look at the first rows of the table of failures.", reason, chapter="failures")
    else:
        first = thing_name(plan.network, *plan.bottleneck)
        reason = (
            f"No single failure cuts others off. As traffic grows, {first} is among the first to fill up."
        )
        scenario = as_held(cause_of(plan.scheme, plan.bottleneck_scenario))
        yield Step("Nothing needs buying for the failures planned for.", reason, scenario, "limits")


def _routing(plan: Plan, comparison: Comparison) -> Iterator[Step]:
    if advice := routing_advice(plan, comparison):
        yield Step(*advice, chapter="comparison")
