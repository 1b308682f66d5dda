"""A plan for people and for scripts: the verdict first."""

import math
from collections.abc import Iterator

from r3graph.failures.state import TOLERANCE
from r3graph.phrasing.naming import (
    failures_in_words,
    links_in_words,
    resource_name,
    scenario_in_words,
    vertex_name,
)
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
        "rest_utilization": plan.rest_utilization,
        "exceptions": plan.exceptions,
        "unprotected_vertices": plan.unprotected_vertices,
        "headroom": plan.headroom,
        "evaluated_load": plan.evaluated_load,
        "bottleneck": bottleneck,
        "unprotected": plan.unprotected,
        "unreachable": plan.unreachable,
        "absent": plan.absent,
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
        "limit": plan.limit,
        "bound": plan.bound,
        "assumptions": plan.network.assumptions,
    }


def plan_facts(plan: Plan) -> Iterator[tuple[str, str]]:
    """A label and a sentence each, to follow the verdict."""
    network = plan.network
    yield from _paper_bound(plan) if plan.model == "paper" else _tight_bound(plan)
    if plan.bottleneck:
        scenario = scenario_in_words(network, plan.bottleneck_scenario)
        yield "Bottleneck", f"{resource_name(network, *plan.bottleneck)}, {scenario}"
    if plan.failures and plan.unprotected:
        links = links_in_words(network, plan.unprotected)
        yield "Unprotected", f"no detour for {counted(len(plan.unprotected), 'link')}: {links}"
    elif plan.failures:
        yield "Unprotected", "nothing: every link has a detour"
    if plan.unreachable:
        pairs = [f"{vertex_name(network, a)} -> {vertex_name(network, b)}" for a, b in plan.unreachable]
        yield "Unreachable", f"no path for {counted(len(pairs), 'demand')}: {listed(pairs, 4)}"
    if plan.absent:
        yield "Already down", f"{links_in_words(network, plan.absent)}; the failures come on top of that"
    yield from (("Assumed", assumption) for assumption in network.assumptions)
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


def verdict(plan: Plan) -> str:
    name, failures = plan.network.name, failures_in_words(plan.failures, plan.unit)
    if plan.congestion_free:
        # One failure cuts the network only at a link without a detour. Several can cut any network.
        can_cut = plan.failures and (plan.unprotected or plan.failures > 1 or plan.unit in ("group", "srlg"))
        proviso = ", unless that cuts the network" if can_cut else ""
        return f"{name} is congestion-free {failures}{proviso}."
    if plan.model == "paper":
        cause = "μ is above 1" if plan.bound > 1 + TOLERANCE else "μ misses traffic that its radios carry"
    else:
        hope = ", though a longer search might do better" if plan.lower_bound <= 1 + TOLERANCE else ""
        cause = f"utilization may reach {percent(plan.bound)}{hope}"
    return f"{name} is NOT certified congestion-free {failures}: {cause}."


def _tight_bound(plan: Plan) -> Iterator[tuple[str, str]]:
    what = "link or group" if plan.network.groups else "link"
    yield "Bound", f"{number(plan.bound)}: no {what} exceeds {percent(plan.bound)} ({_quality(plan)})"
    headroom = plan.headroom or math.inf
    if headroom == math.inf:
        yield "Headroom", "unlimited: there is no traffic"
    elif plan.congestion_free:
        yield "Headroom", f"all demand can grow by a factor of {number(headroom)}"
    else:
        yield "Headroom", f"none: it would be congestion-free with {percent(headroom)} of the demand"


def _paper_bound(plan: Plan) -> Iterator[tuple[str, str]]:
    caveat = "; above 1 it promises nothing, unlike --model tight" if plan.bound > 1 + TOLERANCE else ""
    yield "Raw μ", f"{number(plan.bound)} ({_quality(plan)}){caveat}"
    yield "Evaluated", f"{number(plan.evaluated_load or 0)}: the worst link load, as section V-A evaluates it"


def _quality(plan: Plan) -> str:
    if plan.stopped == "optimal":
        return "optimal"
    why = _WHY_STOPPED.get(plan.stopped, plan.stopped)
    return f"{why}; the optimum is at least {number(plan.lower_bound)}, a gap of {percent(plan.gap)}"
