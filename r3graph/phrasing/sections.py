"""The analyses in a planner's words, for the terminal and the report alike. Nothing here prints."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from r3graph.analysis.attempts import COMPLETE, TIME_LIMIT
from r3graph.analysis.explanation import Explanation
from r3graph.failures.causes import cause_of
from r3graph.network.model import Network
from r3graph.network.tolerance import exceeds
from r3graph.phrasing.naming import (
    failures_in_words,
    thing_name,
    things_in_words,
    vertex_name,
)
from r3graph.phrasing.plan_summary import on_short_routes
from r3graph.planning.plan_result import Plan
from r3graph.text import counted, number, percent

_CAVEATS = {
    TIME_LIMIT: "cut short by the time limit",
    "gap": "not proven optimal",
    "stalled": "not proven optimal",
    "interrupted": "not proven optimal",
    "infeasible": "no plan exists",
}


@dataclass(frozen=True)
class Table:
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    figures: Sequence[int]  # the columns that hold numbers
    left_out: int = 0


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    sentences: Sequence[str]
    tables: Sequence[Table] = ()


def explanation_sections(plan: Plan, found: Explanation, top: int) -> list[Section]:
    """`top` is the most rows of a ranking."""
    return [
        _limits(plan, found, top),
        _levels(plan, found),
        _single_points(plan.network, found.single_points, top),
    ]


def records(frame: pd.DataFrame) -> list[Any]:
    return list(frame.itertuples(index=False))


def _limits(plan: Plan, found: Explanation, top: int) -> Section:
    network, title = plan.network, "What limits the bound"
    if found.limits.empty:
        return Section("limits", title, ["Nothing: no traffic is carried."])
    # On a large network there are millions of rows, so they are searched once.
    rows_of = found.demands.groupby(["kind", "id"], sort=False).indices
    rows = [
        [
            str(limit.bottleneck),
            thing_name(network, limit.kind, limit.id),
            things_in_words(network, cause_of(plan.scheme, limit.scenario))
            + (f", in matrix {limit.matrix}" if isinstance(limit.matrix, str) else ""),
            percent_cell(limit.share),
            _largest_demands(network, found.demands.iloc[rows_of.get((limit.kind, limit.id), [])]),
        ]
        for limit in records(found.limits.head(top))
    ]
    headers = ["Bottleneck", "Link or group", "Down", "Weight", "Largest demands, and what they fill"]
    table = Table(headers, rows, (3,), len(found.limits) - len(rows))
    return Section("limits", title, _limits_in_words(found), [table])


def _limits_in_words(found: Explanation) -> list[str]:
    count = int(found.limits["bottleneck"].max())
    sentences = [
        "One bottleneck holds the bound up."
        if count == 1
        else f"{count} bottlenecks are equally tight: the bound falls only when each of them is widened.",
        "Capacity on any member widens a bottleneck, and the weight is that member's dual value.",
    ]
    if found.limits_status == COMPLETE:
        return [*sentences, "A new plan with all of these wider had a lower bound."]
    if found.limits_status == "paper model":
        return ["These have positive dual values in the paper's model. Others may be just as tight."]
    if found.limits_status == "limit":
        return [
            "The limit sets this bound, and this reaches it. More capacity would go to shorter routes or "
            "fewer exceptions. A plan without a limit shows what holds the least bound up."
        ]
    why = caveat(found.limits_status)
    return [f"This list is provisional ({why}), and there may be other bottlenecks.", sentences[1]]


def _largest_demands(network: Network, own: pd.DataFrame) -> str:
    largest = [
        f"{vertex_name(network, row.origin)} -> {vertex_name(network, row.destination)} "
        f"{percent(row.utilization)}"
        for row in records(own.head(3))
    ]
    rest = own["utilization"].iloc[3:]
    others = [f"{counted(len(rest), 'other')} {percent(rest.sum())}"] if len(rest) else []
    return ", ".join(largest + others) or "none"


def _levels(plan: Plan, found: Explanation) -> Section:
    rows = []
    for level in records(found.bounds):
        busiest = records(found.utilization[found.utilization["failures"] == level.failures].head(3))
        note = caveat(level.status)
        if note and not math.isnan(level.bound):
            note += f"; the optimum is at least {number(level.lower_bound)}"
        rows.append(
            [
                str(level.failures),
                number_cell(level.bound),
                number_cell(level.headroom),
                ", ".join(f"{row.id} {percent(row.worst_utilization)}" for row in busiest) or "-",
                note,
            ]
        )
    bound = "Bound" if plan.model == "tight" else "Raw μ"
    table = without_empty_notes(
        ["F", bound, "Headroom", "Busiest in the worst case", "Note"], rows, (0, 1, 2)
    )
    each = f"Each F below has a plan of its own, with the unit {plan.unit}"
    each += ", vertex failures" if plan.vertex_failures else ""
    each += ", today's routes" if plan.keep_routes else ""
    each += f", and without the limit of {percent(plan.limit)}." if plan.limit else "."
    return Section("levels", "How much room there is", [*_headroom_in_words(plan, found), each], [table])


def _headroom_in_words(plan: Plan, found: Explanation) -> list[str]:
    if found.headroom is None:
        return ["The paper's μ does not scale with demand, so it gives no headroom. The model tight does."]
    if math.isinf(found.headroom):
        return ["No traffic is carried, so nothing limits its growth."]
    failures = failures_in_words(plan.failures, plan.unit, plan.vertex_failures)
    failures += " (the exceptions aside)" if plan.exceptions else ""
    sentences = [
        f"All demand can grow by a factor of {number(found.headroom)}, and stay congestion-free {failures}"
        f"{on_short_routes(plan)}."
        if not exceeds(plan.bound)
        else f"Only {percent(found.headroom)} of the demand is certified congestion-free {failures}."
    ]
    if found.largest_d is not None:
        sentences.append(f"In the PageRank model, the largest D is {number(found.largest_d)}.")
    return sentences


def _single_points(network: Network, points: pd.DataFrame, top: int) -> Section:
    title = "Single points of failure"
    if points.empty:
        sentence = "None: no circuit, group, SRLG or vertex cuts traffic off by itself."
        return Section("single-points", title, [sentence])
    rows = [
        [thing_name(network, row.kind, row.id), number(row.lost), percent(row.share), f"{row.demands:,}"]
        for row in records(points.head(top))
    ]
    table = Table(
        ["If this fails", "Cut off", "Of all traffic", "Demands"], rows, (1, 2, 3), len(points) - len(rows)
    )
    sentences = [
        f"The worst of {len(points):,} is {rows[0][0]}, which cuts off {rows[0][2]} of the traffic.",
        "No routing can save it. A vertex is charged only with the traffic of others.",
    ]
    return Section("single-points", title, sentences, [table])


def without_empty_notes(headers: list[str], rows: list[list[str]], figures: Sequence[int]) -> Table:
    end = None if any(row[-1] for row in rows) else -1
    return Table(headers[:end], [row[:end] for row in rows], figures)


def caveat(status: str) -> str:
    return "" if status == COMPLETE else _CAVEATS.get(status, status)


def number_cell(value: float) -> str:
    return "-" if pd.isna(value) else number(value)


def percent_cell(value: float) -> str:
    return "-" if pd.isna(value) else percent(value)
