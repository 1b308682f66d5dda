"""A plan for people and for scripts: the facts under the verdict, and the JSON document."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from r3graph.failures.causes import cause_of
from r3graph.failures.survey.stretch import Stretch
from r3graph.network.assumed_figures import assumptions_of
from r3graph.network.tolerance import exceeds
from r3graph.phrasing.naming import (
    links_in_words,
    thing_name,
    things_in_words,
    vertex_name,
    with_down,
)
from r3graph.phrasing.risk_facts import Fact, misses_limit, planned_cuts, risk_facts
from r3graph.phrasing.subject import subject_fields
from r3graph.planning.plan_result import Plan
from r3graph.text import counted, listed, number, percent

_WHY_STOPPED = {
    "gap": "close enough for --gap",
    "time limit": "the time limit was reached",
    "interrupted": "the search was interrupted",
    "stalled": "the search could get no closer",
}


def plan_document(plan: Plan) -> dict[str, object]:
    bottleneck = None
    if plan.bottleneck:
        kind, name = plan.bottleneck
        bottleneck = {"kind": kind, "id": name, "scenario": plan.bottleneck_scenario}
    return {
        **plan_heading(plan),
        "lower_bound": plan.lower_bound,
        "gap": plan.gap,
        "stopped": plan.stopped,
        "congestion_free": plan.congestion_free,
        **risk_fields(plan),
        "headroom": plan.headroom,
        "evaluated_load": plan.evaluated_load,
        "bottleneck": bottleneck,
        "unprotected": plan.unprotected,
        "unreachable": plan.unreachable,
        "size": plan.size,
        "seconds": plan.seconds,
    }


def plan_heading(plan: Plan) -> dict[str, object]:
    """What every document about a plan begins with."""
    return {
        "network": plan.network.name,
        "model": plan.model,
        "unit": plan.unit,
        "failures": plan.failures,
        "vertex_failures": plan.vertex_failures,
        "keep_routes": plan.keep_routes,
        "proved_by_counters": plan.proved_by_counters,
        "limit": plan.limit,
        "bound": plan.bound,
        "assumptions": assumptions_of(plan.network),
        **subject_fields(plan.absent, plan.down_now),
    }


def risk_fields(plan: Plan) -> dict[str, object]:
    names = ("rest_utilization", "exceptions", "exception_floors", "unprotected_vertices", "risks")
    return {name: getattr(plan, name) for name in names}


def findings(plan: Plan, risks: Iterable[Fact]) -> Iterator[Fact]:
    """A label and a sentence each, to follow the verdict. Risks come first if any of them is alarming."""
    network, risks = plan.network, list(risks)
    leading = risks if any(risk.is_alarming for risk in risks) else []
    yield from leading
    yield from (Fact(*each) for each in (_paper_bound if plan.model == "paper" else _tight_bound)(plan))
    if plan.bottleneck:
        scenario = with_down(network, cause_of(plan.scheme, plan.bottleneck_scenario))
        yield Fact("Bottleneck", f"{thing_name(network, *plan.bottleneck)}, {scenario}")
    if plan.failures:
        yield Fact("Unprotected", _unprotected(plan))
    yield from [] if leading else risks
    if stretch := plan.risks.stretch:
        yield Fact("Stretch", _stretch(plan, stretch))
    if idle := _without_demand(plan):
        yield Fact("No demand", f"nothing starts or ends at {counted(len(idle), 'vertex')}: {listed(idle)}")


def plan_facts(plan: Plan) -> Iterator[tuple[str, str]]:
    """The findings, the assumptions and the solver's statistics."""
    yield from (fact[:2] for fact in findings(plan, risk_facts(plan)))
    yield from (("Assumed", assumption) for assumption in assumptions_of(plan.network))
    size = plan.size
    yield (
        "LP",
        f"{size.full:,} variables in the paper's form, {size.indexed:,} left by the index sets, "
        f"{size.generated:,} generated",
    )
    stages = (
        f"{stage.replace('_', ' ')} {plan.seconds.get(stage, 0):.2f} s"
        for stage in ("index_sets", "solve", "write")
    )
    yield "Time", ", ".join(stages)


def _unprotected(plan: Plan) -> str:
    network = plan.network
    if bare := [
        link for link in plan.unprotected if network.links[network.arrays.link_number[link]].can_fail
    ]:
        return f"no detour for {counted(len(bare), 'link')}: {links_in_words(network, bare)}"
    if shared := [f"{point.kind}:{point.id}" for point in planned_cuts(plan)]:
        return (
            f"{things_in_words(network, shared)}: every link has a detour, but some traffic has no other way"
        )
    which = "link that can fail" if plan.unprotected else "link"
    is_whole = all(point.kind == "vertex" for point in plan.risks.single_points)
    return f"{'nothing' if is_whole else 'no single link'}: every {which} has a detour"


def _stretch(plan: Plan, stretch: Stretch) -> str:
    if stretch.worst < 1.005:
        return f"none: every route is a shortest one by {stretch.measure}"
    ends = " -> ".join(vertex_name(plan.network, end) for end in (stretch.origin, stretch.destination))
    hint = "; --limit U spends spare room on short routes" if _could_be_shorter(plan, stretch) else ""
    return (
        f"by {stretch.measure}, traffic travels {stretch.mean:.2f} times as far as it must, "
        f"and {ends} {stretch.worst:.2f} times{hint}"
    )


def _could_be_shorter(plan: Plan, stretch: Stretch) -> bool:
    is_free = plan.model == "tight" and plan.limit is None and not plan.keep_routes
    return is_free and plan.bound < 0.8 and stretch.worst > 2


def _without_demand(plan: Plan) -> list[str]:
    arrays = plan.network.arrays
    busy = set(np.union1d(arrays.origin, arrays.destination).tolist())
    return [vertex.label or vertex.id for at, vertex in enumerate(plan.network.vertices) if at not in busy]


def _tight_bound(plan: Plan) -> Iterator[tuple[str, str]]:
    what = "link or group" if plan.network.groups else "link"
    but = ", but in the exceptions" if plan.exceptions else ""
    yield "Bound", f"{number(plan.bound)}: no {what} exceeds {percent(plan.bound)}{but} ({_quality(plan)})"
    headroom = plan.headroom or math.inf
    if headroom == math.inf and plan.unreachable:
        yield "Headroom", "none: no traffic has a path"
    elif headroom == math.inf:
        yield "Headroom", "unlimited: there is no traffic"
    elif not exceeds(plan.bound):
        aside = "the exceptions aside, " if plan.exceptions else ""
        yield (
            "Headroom",
            f"{aside}all demand can grow by a factor of {number(headroom)}{on_short_routes(plan)}",
        )
    else:
        yield "Headroom", f"none: it would be congestion-free with {percent(headroom)} of the demand"


def on_short_routes(plan: Plan) -> str:
    """What qualifies the headroom under a limit, up to which spare room was spent on short routes."""
    if not plan.settings.shortens_routes or misses_limit(plan):
        return ""
    most = f"; no plan allows more than {number(1 / plan.lower_bound)}" if plan.lower_bound > 0 else ""
    return f" on these short routes{most}"


def _paper_bound(plan: Plan) -> Iterator[tuple[str, str]]:
    caveat = "; above 1 it promises nothing, unlike --model tight" if exceeds(plan.bound) else ""
    yield "Raw μ", f"{number(plan.bound)} ({_quality(plan)}){caveat}"
    yield "Evaluated", f"{number(plan.evaluated_load or 0)}: the worst link load, as section V-A evaluates it"


def _quality(plan: Plan) -> str:
    if plan.stopped == "optimal":
        return "optimal for today's routes" if plan.keep_routes else "optimal"
    if plan.stopped == "within limit":
        return "within the limit, and not pressed lower, so that routes stay short"
    why = _WHY_STOPPED.get(plan.stopped, plan.stopped)
    return f"{why}; the optimum is at least {number(plan.lower_bound)}, a gap of {percent(plan.gap)}"
