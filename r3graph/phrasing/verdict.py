"""The headline of a plan. Whoever reads nothing else must not be misled."""

from collections.abc import Iterator

from r3graph.failures.survey.worst_failure import single_failures
from r3graph.network.assumed_figures import assumed_figures
from r3graph.phrasing.naming import failures_in_words, thing_name
from r3graph.phrasing.risk_facts import is_overload, misses_limit, planned_cuts
from r3graph.planning.plan_result import Plan
from r3graph.text import counted, percent

# If one failure can cut off this share of the traffic, that is said before anything else.
_GRAVE_SHARE = 0.25


def verdict(plan: Plan) -> str:
    name, loss = plan.network.name, loss_in_words(plan)
    if loss and is_gravely_cut(plan):
        sentences = [f"{name} LOSES traffic {loss}."]
        if plan.congestion_free and len(planned_cuts(plan)) == len(single_failures(plan.scheme)):
            sentences.append("No failure can be routed round.")
        else:
            sentences.append(f"It {_congestion(plan)}.")
    else:
        sentences = [f"{name} {_congestion(plan)}.", *([f"Traffic is LOST {loss}."] if loss else [])]
    return " ".join([*sentences, *_warnings(plan), *caveats(plan)])


def loss_in_words(plan: Plan) -> str | None:
    """What completes "traffic is lost ...", if a single failure that was planned for cuts any off."""
    if not (cuts := planned_cuts(plan)):
        return None
    singles = counted(len(single_failures(plan.scheme)), "single failure")
    share = f"{'up to ' if len(cuts) > 1 else ''}{percent(cuts[0].share)} of it"
    own = ", besides a dead vertex's own" if plan.vertex_failures else ""
    return f"in {len(cuts):,} of {singles}, {share}{own}"


def is_gravely_cut(plan: Plan) -> bool:
    cuts = planned_cuts(plan)
    return bool(cuts) and (cuts[0].share >= _GRAVE_SHARE or 2 * len(cuts) > len(single_failures(plan.scheme)))


def caveats(plan: Plan) -> Iterator[str]:
    """The sentences that end every headline about this plan."""
    planned = planned_cuts(plan)
    others = [each for each in plan.risks.single_points if each.kind != "vertex" and each not in planned]
    if others and (not planned or others[0].lost > planned[0].lost):
        worst = thing_name(plan.network, others[0].kind, others[0].id)
        yield f"It is not planned for {worst}, which CUTS off {percent(others[0].share)} of the traffic."
    if plan.unreachable:
        yield f"There is NO PATH for {counted(len(plan.unreachable), 'demand')}."
    if assumed := assumed_figures(plan.network):
        yield f"Its {' and '.join(assumed)} are ASSUMED."


def _congestion(plan: Plan) -> str:
    failures = failures_in_words(plan.failures, plan.unit, plan.vertex_failures)
    if plan.congestion_free:
        # One failure cuts the network only at a link without a detour. Several can cut any network.
        can_cut = plan.failures and (plan.unprotected or plan.failures > 1 or plan.unit in ("group", "srlg"))
        proviso = ", unless that cuts the network" if can_cut or planned_cuts(plan) else ""
        return f"is congestion-free {failures}{proviso}"
    peaks = plan.risks.exception_peaks
    if plan.model == "paper":
        cause = "μ is above 1" if is_overload(plan.bound) else "μ misses traffic that its radios carry"
    elif peaks:
        cause = (
            f"utilization may reach {percent(max(*peaks, plan.bound))}, but outside "
            f"{counted(len(peaks), 'exception')} it stays within {percent(plan.bound)}"
        )
    else:
        hope = "" if is_overload(plan.lower_bound) else ", though a longer search might do better"
        cause = f"utilization may reach {percent(plan.bound)}{hope}"
    return f"is NOT certified congestion-free {failures}: {cause}"


def _warnings(plan: Plan) -> Iterator[str]:
    risks = plan.risks
    if is_overload(plan.rest_utilization):
        yield "It is OVERLOADED even at rest."
    if plan.limit and misses_limit(plan):
        yield f"The limit of {percent(plan.limit)} is NOT met."
    if plan.unprotected_vertices:
        yield f"No bypass leads round {counted(len(plan.unprotected_vertices), 'vertex')}."
    if not plan.congestion_free:
        return
    if plan.limit and plan.exceptions:
        exceptions = counted(len(plan.exceptions), "exception")
        yield f"Its limit of {percent(plan.limit)} has {exceptions}, in which routers need NEW TABLES."
    if risks.overloaded_cuts:
        yield f"It is OVERLOADED in {counted(risks.overloaded_cuts, 'cut')}."
    if risks.worst_vertex and risks.overloaded_vertices:
        yield f"A dead router can OVERLOAD it, to {percent(risks.worst_vertex.max_utilization)}."
