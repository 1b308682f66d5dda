"""The headline of a plan. Whoever reads nothing else must not be misled."""

from collections.abc import Iterable, Iterator

from r3graph.failures.survey.risks import Failure
from r3graph.failures.survey.worst_failure import GRAVE_SHARE, single_failures
from r3graph.network.assumed_figures import doubted_figures
from r3graph.network.reach import pathless_share
from r3graph.network.tolerance import exceeds
from r3graph.phrasing.kept_routes import UNSEEN_BY_THE_IGP, basis_in_words
from r3graph.phrasing.naming import NOUNS, failures_in_words, thing_name, with_down
from r3graph.phrasing.risk_facts import (
    dead_gateway_warning,
    joint_cuts,
    joint_cuts_in_words,
    marked,
    misses_limit,
    planned_cuts,
)
from r3graph.planning.plan_result import Plan
from r3graph.text import counted, percent

_NOTICEABLE = 1.001


def verdict(plan: Plan) -> str:
    return " ".join(verdict_sentences(plan))


def verdict_sentences(plan: Plan, known: Iterable[Failure] = ()) -> list[str]:
    """`known` are failures that the caller has tried, besides those of `plan.risks`."""
    cuts = planned_cuts(plan)
    is_hopeless = plan.congestion_free and cuts and len(cuts) == len(single_failures(plan.scheme))
    instead = "No failure can be routed round." if is_hopeless else None
    worse = worse_than(max(plan.bound, 0, *plan.risks.exception_peaks), [*plan.risks.worst_known, *known])
    return headline(plan, f"{_congestion(plan)}.", _warnings(plan, worse), plan.unit, worse, instead=instead)


def worse_than(stated: float, failures: Iterable[Failure]) -> Failure | None:
    """The worst of these, if it overloads, and by more than what a result states."""
    worst = max(failures, key=lambda each: each.max_utilization, default=None)
    return worst if worst and exceeds(worst.max_utilization, max(stated * _NOTICEABLE, 1)) else None


def headline(
    plan: Plan,
    result: str,
    warnings: Iterable[str],
    unit: str,
    worse: Failure | None,
    *,
    instead: str | None = None,
    result_first: bool = False,
) -> list[str]:
    """`result` follows the network's name, unless something `worse` or a grave loss does.

    After a grave loss `instead` may take its place.
    """
    name, loss, share = (
        plan.network.name,
        _loss_in_words(plan),
        pathless_share(plan.network.arrays, plan.scheme.absent),
    )
    pathless = f"NO PATH for {counted(len(plan.unreachable), 'demand')}, {percent(share)} of the traffic."
    others = [f"Traffic is LOST {loss}."] if loss else []
    no_path = [f"There is {pathless}"] if plan.unreachable else []
    overload = worse and (
        f"is OVERLOADED, to {percent(worse.max_utilization)}, {with_down(plan.network, worse.cause)}."
    )
    second = [f"It {overload}"] if overload else []
    if share >= GRAVE_SHARE and not result_first:
        rest = f"What has a path {result}" if plan.scheme.loads.any() else "Nothing is carried."
        sentences, no_path = [f"{name} has {pathless}", *second, rest, *others], []
    elif loss and is_gravely_cut(plan) and not result_first:
        sentences = [f"{name} LOSES traffic {loss}.", *second, instead or f"It {result}"]
    elif overload:
        sentences = [f"{name} {overload}", f"It {result}", *others]
    else:
        sentences = [f"{name} {result}", *others]
    return [*sentences, *_missing_unit(plan, unit), *warnings, *no_path, *_kept(plan), *_caveats(plan)]


def is_gravely_cut(plan: Plan) -> bool:
    cuts, joint = planned_cuts(plan), joint_cuts(plan)
    if joint and (joint.share >= GRAVE_SHARE or 2 * joint.count >= plan.risks.scenarios):
        return True
    return bool(cuts) and (cuts[0].share >= GRAVE_SHARE or 2 * len(cuts) > len(single_failures(plan.scheme)))


def _loss_in_words(plan: Plan) -> str | None:
    """What completes "traffic is lost ...", if a scenario that was planned for cuts any off."""
    parts = []
    if cuts := planned_cuts(plan):
        singles = counted(len(single_failures(plan.scheme)), "single failure")
        share = f"{'up to ' if len(cuts) > 1 else ''}{percent(cuts[0].share)} of it"
        own = ", besides a dead vertex's own" if plan.vertex_failures else ""
        parts.append(f"in {len(cuts):,} of {singles}, {share}{own}")
    if joint := joint_cuts(plan):
        parts.append(joint_cuts_in_words(plan, joint))
    return ", and ".join(parts) or None


def _missing_unit(plan: Plan, unit: str) -> Iterator[str]:
    if unit == "srlg" and not plan.network.srlgs:
        yield "The network has NO SRLG, so only circuits fail."
    if unit == "group" and not plan.network.groups:
        yield "The network has NO GROUP, so only circuits fail."


def _kept(plan: Plan) -> Iterator[str]:
    if plan.keep_routes:
        yield f"It keeps today's routes, with detours, so the bound {UNSEEN_BY_THE_IGP}."
    if plan.keep_routes and (plan.network.has_counters or plan.vertex_failures):
        yield basis_in_words(plan.network, plan.scheme.absent, plan.vertex_failures)


def _caveats(plan: Plan) -> Iterator[str]:
    planned = planned_cuts(plan)
    others = [each for each in plan.risks.single_points if each.kind != "vertex" and each not in planned]
    if others and (not planned or others[0].lost > planned[0].lost):
        worst = thing_name(plan.network, others[0].kind, others[0].id)
        yield f"It is not planned for {worst}, which CUTS off {percent(others[0].share)} of the traffic."
    yield from dead_gateway_warning(plan.risks.dead_gateway)
    if plan.unreachable and plan.network.gateway_failover and (state := plan.fail()).moved:
        yield f"Failover has MOVED traffic that no bound covers, which gives {marked(state.max_utilization)}."
    yield from doubted_figures(plan.network)


def _congestion(plan: Plan) -> str:
    failures = failures_in_words(plan.failures, plan.unit, plan.vertex_failures)
    if plan.congestion_free:
        # One failure cuts the network only at a link without a detour. Several can cut any network.
        can_cut = plan.failures and (plan.unprotected or plan.failures > 1 or plan.unit in ("group", "srlg"))
        proviso = ", unless that cuts the network" if can_cut or planned_cuts(plan) else ""
        if plan.network.gateway_failover and (proviso or plan.vertex_failures):
            proviso = f"{f'{proviso} or' if proviso else ', unless that'} moves traffic to another gateway"
        return f"is congestion-free {failures}{proviso}"
    peaks = plan.risks.exception_peaks
    if plan.model == "paper":
        cause = "μ is above 1" if exceeds(plan.bound) else "μ misses traffic that its radios carry"
    elif peaks:
        cause = (
            f"utilization may reach {percent(max(*peaks, plan.bound))}, but outside "
            f"{counted(len(peaks), 'exception')} it stays within {percent(plan.bound)}"
        )
    else:
        hope = "" if exceeds(plan.lower_bound) else ", though a longer search might do better"
        cause = f"utilization may reach {percent(plan.bound)}{hope}"
    return f"is NOT certified congestion-free {failures}: {cause}"


def _warnings(plan: Plan, said: Failure | None) -> Iterator[str]:
    risks = plan.risks
    if exceeds(plan.rest_utilization):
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
    for each in risks.worst_known:
        if each not in (said, risks.worst_cut) and exceeds(each.max_utilization):
            kind = each.cause[0].partition(":")[0]
            failure = "cut duct" if kind == "srlg" else f"dead {NOUNS[kind]}"
            yield f"A {failure} can OVERLOAD it, to {percent(each.max_utilization)}."
