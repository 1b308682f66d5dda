"""What to do first. Each step rests on a finding that the report shows further down."""

from collections.abc import Iterator
from typing import NamedTuple

from r3graph.analysis.availability.share_of_time import Availability
from r3graph.analysis.comparison import Comparison
from r3graph.analysis.upgrades.cheapest_upgrade import Upgrade
from r3graph.failures.repair import TOLERANCE
from r3graph.network.assumed_figures import assumed_figures
from r3graph.phrasing.naming import vertex_name
from r3graph.phrasing.risk_facts import is_overload, joint_cuts, joint_cuts_in_words, misses_limit
from r3graph.phrasing.sections import records
from r3graph.phrasing.verdict import is_gravely_cut
from r3graph.planning.plan_result import Plan
from r3graph.report.outcomes import Outcomes, dead_routers
from r3graph.report.purchases import Purchases
from r3graph.report.scenario_choice import Scenario, exception_scenarios, scenario_of
from r3graph.report.wording import joined, plain_name, plain_names, rate_in, short_name
from r3graph.text import counted, number, percent

# Peaks that differ by less than this share are no reason to change how a network routes.
_WORTH_A_CHANGE = 0.02


class Step(NamedTuple):
    action: str
    reason: str
    scenario: Scenario = ()  # shows it on the map
    chapter: str | None = None  # the key of the one that tells more


def first_steps(
    plan: Plan, found: Outcomes, comparison: Comparison, purchases: Purchases, uptime: Availability | None
) -> list[Step]:
    """Doubtful input comes first, then what is wrong today, and then what a failure would do."""
    overload, cuts = list(_overload(plan, purchases.widening)), list(_cuts(plan, purchases.building))
    is_cut_worse = is_gravely_cut(plan) and not is_overload(plan.rest_utilization)
    harms = [*cuts, *overload] if is_cut_worse else [*overload, *cuts]
    urgent = [*_unreachable(plan), *harms, *_joint_cuts(plan), *_dead_router(plan, found)]
    urgent = urgent or list(_nothing_urgent(plan))
    return [*_assumed(plan), *urgent, *_downtime(plan, uptime), *_routing(plan, comparison)]


def _assumed(plan: Plan) -> Iterator[Step]:
    if assumed := " and ".join(assumed_figures(plan.network)):
        reason = f"The {assumed} here are assumed, wholly or in part, and every figure rests on them."
        yield Step(f"Get the real {assumed} before spending anything.", reason, chapter="assumptions")


def _unreachable(plan: Plan) -> Iterator[Step]:
    if plan.unreachable:
        pairs = [" → ".join(vertex_name(plan.network, end) for end in pair) for pair in plan.unreachable]
        reason = (
            f"Even with nothing down, no path carries {counted(len(pairs), 'demand')}: {joined(pairs, 3)}."
        )
        yield Step("Connect what is cut off already.", reason)


def _cuts(plan: Plan, building: Upgrade | None) -> Iterator[Step]:
    network, points = plan.network, plan.risks.single_points
    if not points:
        return
    worst = points[0]
    name, whose = plain_name(network, worst.kind, worst.id), " between others" * (worst.kind == "vertex")
    lost = rate_in(network, worst.lost)
    reason = f"If it fails, traffic of {lost}{whose} is lost, {percent(worst.share)} of all."
    if len(points) > 1:
        reason += f" It is the worst of {len(points):,} single points of failure."
    if building:
        new = [row.id for row in records(building.additions) if row.kind == "new"]
        ends = joined([short_name(building.network, "circuit", each) for each in new], 4)
        left = f"{len(building.single_points):,}" if len(building.single_points) else "none"
        reason += f" With {counted(len(new), 'new circuit')} ({ends}), {left} would be left."
    scenario, chapter = (f"{worst.kind}:{worst.id}",), "new-circuits" if building else "single-points"
    yield Step(f"Build a second way round {name}.", reason, scenario, chapter)


def _joint_cuts(plan: Plan) -> Iterator[Step]:
    if cuts := joint_cuts(plan):
        reason = (
            f"Traffic is lost {joint_cuts_in_words(plan, cuts)}, as with "
            f"{plain_names(plan.network, cuts.scenario)} down. No routing can save it, only new circuits."
        )
        yield Step("Decide whether to build against several failures at once.", reason, chapter="failures")


def _overload(plan: Plan, widening: Upgrade | None) -> Iterator[Step]:
    if not (worst := _worst_overload(plan)):
        return
    reason, scenario = worst
    if widening is None or widening.bound > min(plan.limit or 1, 1) * (1 + TOLERANCE):
        yield Step("Add capacity at the bottlenecks.", reason, scenario, "limits")
    elif widening.additions.empty:
        reason += f" Another plan stays within {percent(widening.bound)} on the same network."
        yield Step("Plan again, by the model tight and with more time.", reason, scenario)
    else:
        kinds = widening.additions["kind"].replace("airtime", "group")
        names = [
            plain_name(plan.network, *each) for each in zip(kinds, widening.additions["id"], strict=True)
        ]
        reason += f" After widening, a new plan stays within {percent(widening.bound)}."
        yield Step(f"Widen {joined(names, 3)}.", reason, scenario, "upgrade")


def _worst_overload(plan: Plan) -> tuple[str, Scenario] | None:
    """A sentence on where the plan exceeds the capacity or its limit, and the scenario."""
    if is_overload(plan.rest_utilization):
        return f"With nothing down, utilization is at {percent(plan.rest_utilization)} already.", ()
    if plan.exceptions:
        peak, scenario = max(zip(plan.risks.exception_peaks, exception_scenarios(plan), strict=True))
        return (
            f"The plan gives up {counted(len(plan.exceptions), 'failure')}. In the worst, with "
            f"{plain_names(plan.network, scenario)} down, utilization reaches {percent(peak)}."
        ), scenario
    if plan.congestion_free and not misses_limit(plan):
        return None
    scenario = scenario_of(plan, plan.bottleneck_scenario)
    if plan.model == "paper":
        return "The paper's model cannot certify the network as it is.", scenario
    down = plain_names(plan.network, scenario)
    return f"With {down} down, utilization may reach {percent(plan.bound)}.", scenario


def _dead_router(plan: Plan, found: Outcomes) -> Iterator[Step]:
    dead = dead_routers(found)
    if not dead or not is_overload(dead[0][1]) or plan.vertex_failures:
        return
    scenario, peak = dead[0]
    reason = (
        f"This plan is not for that (the option is --vertex-failures). With "
        f"{plain_names(plan.network, scenario)} down, utilization reaches {percent(peak)}."
    )
    yield Step("Plan for a dead router too.", reason, scenario)


def _downtime(plan: Plan, uptime: Availability | None) -> Iterator[Step]:
    for row in records(uptime.costliest.head(1)) if uptime else ():
        if row.cause:
            action = f"To be down less, begin with {plain_names(plan.network, row.cause)}."
            reason = f"That failure costs the most: at least {number(row.minutes)} minutes a year."
            yield Step(action, reason, tuple(sorted(row.cause)), "availability")


def _nothing_urgent(plan: Plan) -> Iterator[Step]:
    if not plan.bottleneck:
        yield Step("Add the demands.", "No traffic is carried, so nothing has been put to the test.")
    elif not plan.failures:
        yield Step("Plan for failures.", "This plan is for none: it only shows that today's traffic fits.")
    elif plan.risks.overloaded_cuts or (plan.vertex_failures and plan.risks.overloaded_vertices):
        reason = "Some failures that the plan can promise nothing for overload the network."
        yield Step("Look at the first rows of the table of failures.", reason, chapter="failures")
    else:
        first = plain_name(plan.network, *plan.bottleneck)
        reason = (
            f"No single failure cuts others off. As traffic grows, {first} is among the first to fill up."
        )
        scenario = scenario_of(plan, plan.bottleneck_scenario)
        yield Step("Nothing needs buying for the failures planned for.", reason, scenario, "limits")


def _routing(plan: Plan, comparison: Comparison) -> Iterator[Step]:
    schemes = {row.scheme: row for row in records(comparison.schemes)}
    own, paths = schemes[plan.model], schemes["ecmp"]
    if not plan.bottleneck or own.status == "time limit" or paths.status != "complete":
        return
    reason = (
        f"In the failures planned for, the plan peaks at {percent(own.worst_utilization)}, "
        f"and shortest paths at {percent(paths.worst_utilization)}."
    )
    if own.overloaded or paths.overloaded:
        reason += (
            f" The plan overloads in {own.overloaded:,} of them, and shortest paths in {paths.overloaded:,}."
        )
    if own.rest_utilization > paths.rest_utilization * (1 + _WORTH_A_CHANGE):
        at_rest = percent(own.rest_utilization), percent(paths.rest_utilization)
        reason += f" With nothing down the plan runs fuller: {at_rest[0]} against {at_rest[1]}."
    is_lower = own.worst_utilization < paths.worst_utilization * (1 - _WORTH_A_CHANGE)
    is_higher = paths.worst_utilization < own.worst_utilization * (1 - _WORTH_A_CHANGE)
    if own.overloaded < paths.overloaded and not is_higher and not own.lossy:
        action = "Route by this plan instead of shortest paths."
    elif own.overloaded > paths.overloaded or is_higher or own.lossy:
        action = "Weigh this plan against shortest paths before adopting it."
    elif is_lower:
        action = "Route by this plan if you want more room than shortest paths leave."
    else:
        action = "Do not expect more room from this plan than from shortest paths."
        reason += " What it adds is detours that are ready at once." if plan.failures else ""
    yield Step(action, reason, chapter="comparison")
