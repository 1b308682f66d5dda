"""A plan beside shortest paths, in words. The terminal and the report weigh them here, by one measure."""

import math
from collections.abc import Iterator
from typing import Any

from r3graph.analysis.attempts import COMPLETE, TIME_LIMIT
from r3graph.analysis.comparison import KEPT_ROUTES, SHORTEST_PATHS, TI_LFA, Comparison, own_scheme
from r3graph.phrasing.naming import failures_in_words, thing_name, with_down
from r3graph.phrasing.sections import Section, caveat, number_cell, percent_cell, records, without_empty_notes
from r3graph.planning.plan_result import Plan
from r3graph.text import counted, percent

# From no change at all to the best that any could do.
SCHEME_NAMES = {
    TI_LFA: "TI-LFA",
    SHORTEST_PATHS: "shortest paths",
    KEPT_ROUTES: "kept routes",
    "tight": "tight",
    "paper": "paper",
    "floor": "floor",
}
# Peaks that differ by less than this share are no reason to change how a network routes.
_WORTH_A_CHANGE = 0.02
# A peak this close to the floor is at it, as far as the solver can tell.
_AT_THE_FLOOR = 1e-4


def comparison_section(plan: Plan, found: Comparison) -> Section:
    network = plan.network
    rows = [
        [
            SCHEME_NAMES[row.scheme],
            percent_cell(row.worst_utilization),
            number_cell(row.overloaded),
            number_cell(row.lossy),
            number_cell(row.lost),
            percent_cell(row.rest_utilization),
            percent_cell(row.vertex_utilization),
            f"{thing_name(network, row.kind, row.id)}, {with_down(network, row.cause)}"
            if isinstance(row.id, str)
            else "-",
            caveat(row.status),
        ]
        for row in in_order(found)
    ]
    headers = [
        "Scheme",
        "Worst",
        "Overloaded",
        "Lossy",
        "Most lost",
        "At rest",
        "Dead router",
        "Where",
        "Note",
    ]
    count = (
        f"all {found.total:,}"
        if found.scenarios == found.total
        else f"{found.scenarios:,} of {found.total:,}"
    )
    sentences = [
        *_ranking(found),
        *_other_rankings(plan, found),
        f"Each scheme met the same scenarios, {count} {failures_in_words(plan.failures, plan.unit)}"
        f"{', and each vertex dead' if plan.vertex_failures else ''}; "
        "Overloaded and Lossy count them.",
        f"Shortest paths are by {found.weights}, with equal splits, after reconvergence.",
        "TI-LFA is the first second before that. Kept routes are those paths, with planned detours.",
        "The floor routes each scenario optimally from scratch.",
    ]
    if found.cuts:
        sentences.append(f"Links that nothing can replace stay up in {counted(found.cuts, 'scenario')}.")
    table = without_empty_notes(headers, rows, (1, 2, 3, 4, 5, 6))
    return Section("comparison", "Against other ways to route", sentences, [table])


def _ranking(found: Comparison) -> list[str]:
    if found.scenarios < found.total:
        return ["The time limit cut the comparison short, so each worst case may be higher than shown."]
    schemes = _by_name(found)
    tight, paths, floor = (schemes[name].worst_utilization for name in ("tight", SHORTEST_PATHS, "floor"))
    if math.isnan(tight):
        return []
    if percent(tight) == percent(paths):
        sentences = [f"The tight plan and shortest paths both peak at {percent(tight)}."]
    else:
        word = (
            "better than"
            if _is_lower(tight, paths)
            else "worse than"
            if _is_lower(paths, tight)
            else "much like"
        )
        sentences = [f"The tight plan peaks at {percent(tight)}, {word} shortest paths at {percent(paths)}."]
    if math.isclose(tight, floor, rel_tol=_AT_THE_FLOOR):
        sentences.append("No routing can do better.")
    elif schemes["floor"].status != COMPLETE:
        sentences.append("The floor may be higher than shown.")
    return sentences


def _other_rankings(plan: Plan, found: Comparison) -> Iterator[str]:
    schemes = _by_name(found)
    own, paths = schemes[own_scheme(plan)], schemes[SHORTEST_PATHS]
    first_second, kept = (percent_cell(schemes[name].worst_utilization) for name in (TI_LFA, KEPT_ROUTES))
    yield f"Today's routes peak at {first_second} under TI-LFA" + (
        "." if kept == "-" else f", and at {kept} with detours."
    )
    at_rest = percent(own.rest_utilization), percent(paths.rest_utilization)
    yield f"At rest the plan is at {at_rest[0]}, and shortest paths at {at_rest[1]}."
    if found.scenarios == found.total and own.overloaded > paths.overloaded:
        yield f"Shortest paths overload fewer scenarios: {paths.overloaded:,} against {own.overloaded:,}."
        yield "Where the detours overload, `r3graph fail` and the watcher take a lower routing if any is."
    if found.vertices:
        worst = f" ({thing_name(plan.network, 'vertex', own.vertex)})" if isinstance(own.vertex, str) else ""
        how = "" if plan.vertex_failures else " once routers have new tables"
        yield (
            f"With a dead router{worst} the plan reaches {percent(own.vertex_utilization)}{how}, "
            f"and shortest paths at worst {percent(paths.vertex_utilization)}."
        )
    if untried := found.total_vertices - found.vertices:
        yield f"The time limit left {untried:,} of {counted(found.total_vertices, 'router')} untried."


def routing_advice(plan: Plan, found: Comparison) -> tuple[str, str] | None:
    """Whether to route by the plan, and why. None if the comparison cannot tell."""
    schemes = _by_name(found)
    own, paths = schemes[own_scheme(plan)], schemes[SHORTEST_PATHS]
    if not plan.bottleneck or own.status == TIME_LIMIT or paths.status != COMPLETE:
        return None
    reason = (
        f"In the failures planned for, the plan peaks at {percent(own.worst_utilization)}, "
        f"and shortest paths at {percent(paths.worst_utilization)}."
    )
    if own.overloaded or paths.overloaded:
        reason += (
            f" The plan overloads in {own.overloaded:,} of them, and shortest paths in {paths.overloaded:,}."
        )
    if _is_lower(paths.rest_utilization, own.rest_utilization):
        at_rest = percent(own.rest_utilization), percent(paths.rest_utilization)
        reason += f" With nothing down the plan runs fuller: {at_rest[0]} against {at_rest[1]}."
    is_lower = _is_lower(own.worst_utilization, paths.worst_utilization)
    is_higher = _is_lower(paths.worst_utilization, own.worst_utilization)
    if own.overloaded < paths.overloaded and not is_higher and not own.lossy:
        action = "Route by this plan instead of shortest paths."
    elif own.overloaded > paths.overloaded or is_higher or own.lossy:
        action = "Weigh this plan against shortest paths before adopting it."
    elif is_lower:
        action = "Route by this plan if you want more room than shortest paths leave."
    else:
        action = "Do not expect more room from this plan than from shortest paths."
        reason += " What it adds is detours that are ready at once." if plan.failures else ""
    return action, reason


def _is_lower(peak: float, other: float) -> bool:
    return peak < other * (1 - _WORTH_A_CHANGE)


def in_order(found: Comparison) -> list[Any]:
    """The rows, as they are shown."""
    return list(map(_by_name(found).__getitem__, SCHEME_NAMES))


def _by_name(found: Comparison) -> dict[str, Any]:
    return {row.scheme: row for row in records(found.schemes)}
