"""What a planner would want to be warned of, a line each."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from types import MappingProxyType
from typing import NamedTuple

from r3graph.failures.causes import cause_of_exception
from r3graph.failures.survey.cuts import CuttingScenarios, SinglePoint
from r3graph.failures.survey.dead_gateways import DeadGateway
from r3graph.network.model import Network
from r3graph.network.tolerance import exceeds
from r3graph.phrasing.naming import thing_name, things_in_words, vertex_name, with_down
from r3graph.planning.exception_floors import WORST_FEW
from r3graph.planning.plan_result import Plan
from r3graph.text import command_line, counted, listed, percent


class Fact(NamedTuple):
    label: str
    sentence: str
    is_alarming: bool = False


Topic = Callable[[Plan], Iterator[Fact]]


def risk_facts(plan: Plan, instead: Mapping[Topic, Iterable[Fact]] = MappingProxyType({})) -> Iterator[Fact]:
    """`instead` has the caller's own facts on some topics, or none."""
    planned = _unreachable, _cuts, _at_rest, overload_facts, _limit, _exceptions
    for find in (*planned, _unplanned, dead_router_facts, _dead_gateway):
        yield from instead[find] if find in instead else find(plan)


def planned_cuts(plan: Plan) -> list[SinglePoint]:
    """The single failures that cut traffic off, of the kinds that the plan was made for."""
    kinds = {plan.unit, "circuit"} if plan.failures else set()
    kinds |= {"vertex"} if plan.vertex_failures else set()
    return [point for point in plan.risks.single_points if point.kind in kinds]


def joint_cuts(plan: Plan) -> CuttingScenarios | None:
    """The planned scenarios that cut traffic off, if the single failures are not all of them."""
    cuts = plan.risks.cutting_scenarios
    singles = sum(point.kind != "vertex" for point in planned_cuts(plan))
    return cuts if cuts and cuts.count > singles else None


def joint_cuts_in_words(plan: Plan, cuts: CuttingScenarios) -> str:
    """What completes "traffic is lost ..."."""
    scenarios = f"{plan.risks.scenarios - 1:,} scenarios of up to {plan.failures} failures"
    if not cuts.complete:
        return f"in at least {cuts.count:,} of {scenarios}, at worst {percent(cuts.share)} of it or more"
    return f"in {cuts.count:,} of {scenarios}, {'up to ' * (cuts.count > 1)}{percent(cuts.share)} of it"


def misses_limit(plan: Plan) -> bool:
    return plan.limit is not None and exceeds(plan.bound, plan.limit)


def marked(utilization: float) -> str:
    return percent(utilization) + (" (OVERLOADED)" if exceeds(utilization) else "")


def _unreachable(plan: Plan) -> Iterator[Fact]:
    if plan.unreachable:
        network = plan.network
        pairs = [f"{vertex_name(network, a)} -> {vertex_name(network, b)}" for a, b in plan.unreachable]
        yield Fact("Unreachable", f"no path for {counted(len(pairs), 'demand')}: {listed(pairs, 4)}", True)


def _cuts(plan: Plan) -> Iterator[Fact]:
    def shares(points: list[SinglePoint]) -> str:
        names = [
            f"{percent(each.share)} by {thing_name(plan.network, each.kind, each.id)}" for each in points
        ]
        return listed(names, 3)

    points = plan.risks.single_points
    if of_links := [point for point in points if point.kind != "vertex"]:
        yield Fact("Cut off", f"of all traffic, {shares(of_links)}", True)
    if of_vertices := [point for point in points if point.kind == "vertex"]:
        label = "" if of_links else "Cut off"
        yield Fact(label, f"of all traffic, besides its own, {shares(of_vertices)}", True)
    if not points:
        yield Fact("Cut off", "nothing by any single failure, but for a dead vertex's own traffic")
    if cuts := joint_cuts(plan):
        worst = things_in_words(plan.network, cuts.scenario)
        yield Fact("", f"traffic is lost {joint_cuts_in_words(plan, cuts)}, as with {worst} down", True)
    if plan.risks.cutting_scenarios and not plan.risks.cutting_scenarios.complete:
        command = command_line("verify", plan.network.name)
        yield Fact("", f"not every set of failures was tried for cuts here: {command} --each")


def _at_rest(plan: Plan) -> Iterator[Fact]:
    arrays = plan.network.arrays
    utilization = arrays.utilization(plan.scheme.reserved_loads).max(axis=0)
    if utilization.any():
        place = thing_name(plan.network, *arrays.name_resource(int(utilization.argmax())))
        yield Fact("At rest", f"{marked(utilization.max())} on {place}", exceeds(utilization.max()))


def overload_facts(plan: Plan) -> Iterator[Fact]:
    risks, name = plan.risks, plan.network.name
    if risks.overloaded is None:
        sentence = f"{risks.scenarios:,} scenarios are too many to count here: {command_line('verify', name)}"
        yield Fact("Overload", sentence, not plan.congestion_free)
        return
    count = risks.overloaded + (risks.overloaded_cuts or 0)
    sentence = f"in {f'{count:,}' if count else 'none'} of {counted(risks.scenarios, 'scenario')}"
    if risks.overloaded_cuts is None:
        sentence += f", not counting cuts: {command_line('verify', name)} --each has those too"
    elif risks.overloaded_cuts:
        sentence += f", {counted(risks.overloaded_cuts, 'cut')} among them"
        sentence += f", to {percent(risks.worst_cut.max_utilization)}" if risks.worst_cut else ""
    yield Fact("Overload", sentence, count > 0)


def _limit(plan: Plan) -> Iterator[Fact]:
    if plan.limit is None:
        return
    limit = percent(plan.limit)
    if not misses_limit(plan):
        but = f" but {counted(len(plan.exceptions), 'exception')}" if plan.exceptions else ""
        yield Fact("Limit", f"{limit} is kept in every covered scenario{but}", bool(plan.exceptions))
    elif exceeds(plan.rest_utilization, plan.limit):
        yield Fact("Limit", f"{limit} is NOT met even at rest, so no scenario was given up for it", True)
    else:
        yield Fact("Limit", f"{limit} is NOT met: the search ended at {percent(plan.bound)}", True)


def _exceptions(plan: Plan) -> Iterator[Fact]:
    figures = zip(plan.risks.exception_peaks, plan.exception_floors, plan.exceptions, strict=True)
    ranked = sorted(figures, key=lambda each: -each[0])
    for place, (peak, floor, each) in enumerate(ranked[:WORST_FEW]):
        ids = cause_of_exception(plan.scheme, each)
        why = "no routing keeps the limit" if each.unavoidable else "avoidable by itself"
        if floor is not None and percent(floor) != percent(peak):
            why = f"a replan reaches {percent(floor)}; {why}"
        elif floor is not None and each.unavoidable:
            why = "unavoidable"
        sentence = f"{things_in_words(plan.network, ids)}: {marked(peak)} on new tables; {why}"
        yield Fact("" if place else "Exceptions", sentence, True)
    if len(ranked) > WORST_FEW:
        yield Fact("", f"and {len(ranked) - WORST_FEW:,} more: see --json", True)


def _unplanned(plan: Plan) -> Iterator[Fact]:
    if worst := plan.risks.worst_unplanned:
        peak, unit = worst.max_utilization, worst.cause[0].partition(":")[0]
        sentence = f"{marked(peak)} {with_down(plan.network, worst.cause)}; --unit {unit} plans for those"
        yield Fact("Not planned", sentence, exceeds(peak))


def _dead_gateway(plan: Plan) -> Iterator[Fact]:
    if found := plan.risks.dead_gateway:
        yield Fact(
            "Dead gateway" * found.is_marked, dead_gateway_in_words(plan.network, found), found.is_marked
        )


def dead_gateway_warning(found: DeadGateway | None) -> Iterator[str]:
    """For a headline."""
    if found and found.is_marked:
        peak = found.failover_utilization or 0
        moved = f": moved to another, that OVERLOADS it, to {percent(peak)}" if exceeds(peak) else ""
        yield f"A dead gateway DROPS up to {percent(found.share)} of the traffic{moved}."


def dead_gateway_in_words(network: Network, found: DeadGateway) -> str:
    name, peak = thing_name(network, "vertex", found.id), found.failover_utilization
    dropped = f"{name} takes {percent(found.share)} of the traffic with it, and no figure here counts that"
    if not found.is_marked:
        return f"{dropped}; if it would move to another site, give --gateway for each, and --gateway-failover"
    if sum(vertex.gateway for vertex in network.vertices) < 2:
        return f"{dropped}; there is no other gateway"
    return f"{dropped}; " + (
        "--gateway-failover moves it to another"
        if peak is None
        else f"with --gateway-failover a dead gateway gives {marked(peak)}"
    )


def dead_router_facts(plan: Plan, tried_elsewhere: Fact | None = None) -> Iterator[Fact]:
    network, risks, worst = plan.network, plan.risks, plan.risks.worst_vertex
    if not risks.vertices:
        return
    if worst is None:
        command = command_line("verify", network.name)
        yield tried_elsewhere or Fact(
            "Dead router", f"{risks.vertices:,} are too many to try here: {command} --unit vertex"
        )
    else:
        sentence = (
            f"at worst {marked(worst.max_utilization)}, with {thing_name(network, 'vertex', worst.id)} down"
        )
        if risks.overloaded_vertices:
            sentence += f"; {risks.overloaded_vertices:,} of {risks.vertices:,} overload"
        yield Fact("Dead router", sentence, bool(risks.overloaded_vertices))
    left_out = [*plan.unprotected_vertices, *(each.vertex for each in plan.exceptions if each.vertex)]
    if not plan.vertex_failures:
        yield Fact("", "routers do NOT survive one by themselves: they need new tables, or --vertex-failures")
    elif left_out:
        names = things_in_words(network, [f"vertex:{vertex}" for vertex in left_out])
        yield Fact("", f"routers survive one by themselves, but need new tables for {names}", True)
    elif network.gateway_failover:
        yield Fact("", "routers survive one by themselves, but no bound covers a dead gateway's traffic")
    else:
        yield Fact("", "routers survive any one by themselves, on bypasses")
