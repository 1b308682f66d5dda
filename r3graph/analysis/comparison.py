"""A plan beside the other model, shortest paths and the floor."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from r3graph.analysis.attempts import COMPLETE, DEFAULT_SECONDS, TIME_LIMIT, Attempt, attempt, check_plan
from r3graph.analysis.compared_schemes import Carrier, Detours
from r3graph.analysis.dead_vertices import DeadVertices, fail_vertices
from r3graph.analysis.evaluation import Score, evaluate
from r3graph.analysis.floor import Floor, find_floor
from r3graph.clock import Clock
from r3graph.execution.sweep import AnyExecutor
from r3graph.failures.judge import Judge, PlanJudge, ShortestPathsJudge
from r3graph.failures.shortest_paths import ShortestPaths
from r3graph.network.arrays import Arrays
from r3graph.planning.plan_result import Plan
from r3graph.planning.settings import Settings
from r3graph.progress import OnProgress, Progress, silent

_COLUMNS = ["scheme", "worst_utilization", "kind", "id", "scenario", "overloaded", "lossy", "lost", "status"]
_COLUMNS += ["rest_utilization", "vertex_utilization", "vertex", "vertex_overloaded"]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What `compare` found. docs/analysis.md describes the columns."""

    schemes: pd.DataFrame  # a row each for `tight`, `paper`, `ecmp` and `floor`
    scenarios: int  # evaluated, the empty one included
    total: int  # all that there are
    cuts: int  # evaluated scenarios in which some links stayed up, since nothing could replace them
    weights: str  # of the shortest paths: `metric`, `cost` or `inverse capacity`
    vertices: int = 0  # tried dead, one at a time
    total_vertices: int = 0  # all that can fail

    def __repr__(self) -> str:
        rows = zip(self.schemes["scheme"], self.schemes["worst_utilization"], strict=True)
        return f"<Comparison: {', '.join(f'{scheme} {worst:.4g}' for scheme, worst in rows)}>"


def compare(
    plan: Plan,
    *,
    time_limit: float | None = None,
    executor: AnyExecutor | None = None,
    progress: OnProgress = silent,
) -> Comparison:
    """The worst utilization and loss of both models, of ECMP and of the floor, in the plan's scenarios.

    Beside it are the load at rest and the worst dead vertex. The other model is planned for the same F. All
    together takes about `time_limit` seconds at most, and a status marks whatever was cut short.
    """
    check_plan(plan)
    clock, network = Clock.of(time_limit, DEFAULT_SECONDS), plan.network
    other, unit = ("paper", None) if plan.model == "tight" else ("tight", plan.unit)
    progress(Progress(f"Planning the model {other}"))
    plans = {
        plan.model: Attempt.of(plan),
        other: attempt(network, Settings(plan.failures, unit, other), clock.share(1 / 3), plan.absent),
    }
    schemes = {model: made.plan.scheme for model, made in plans.items() if made.plan}
    paths = ShortestPaths(network, plan.scheme.absent)
    carriers: dict[str, Carrier] = {model: Detours.of(each) for model, each in schemes.items()}
    judges: dict[str, Judge] = {model: PlanJudge(each) for model, each in schemes.items()}
    carriers["ecmp"], judges["ecmp"] = paths, ShortestPathsJudge(network, plan.scheme.absent)
    found = evaluate(plan.scheme, carriers, clock.share(1 / 2), executor, progress)
    dead = fail_vertices(plan.scheme, judges, clock.share(1 / 2), executor, progress)
    ceilings = found.ceilings
    if plan.vertex_failures:  # Then dead vertices are among the plan's scenarios.
        ceilings = ceilings | dead.ceilings
        for name, score in found.scores.items():
            score.add(dead.scores[name])
    floor = find_floor(plans["tight"].plan or plan, ceilings, clock, executor, progress)
    statuses = {"tight": plans["tight"].status, "paper": plans["paper"].status, "ecmp": COMPLETE}
    rows = [
        {"scheme": name, "status": status}
        | _figures(network.arrays, found.scores.get(name))
        | (_beside(network.arrays, carriers[name], dead, name) if name in carriers else {})
        for name, status in statuses.items()
    ]
    at_rest = attempt(network, Settings(0), clock, plan.absent, bound_only=True)
    least = {"rest_utilization": at_rest.plan.bound} if at_rest.plan and at_rest.status == COMPLETE else {}
    table = pd.DataFrame([*rows, _floor_row(floor) | least], columns=_COLUMNS)
    total = plan.scheme.units.scenario_count(plan.failures)
    if found.scenarios < total or (plan.vertex_failures and dead.tried < dead.total):
        table["status"] = table["status"].replace(COMPLETE, TIME_LIMIT)
    table = table.astype({"overloaded": "Int64", "lossy": "Int64", "vertex_overloaded": "Int64"})
    return Comparison(table, found.scenarios, total, found.cuts, paths.weights, dead.tried, dead.total)


def _beside(arrays: Arrays, carrier: Carrier, dead: DeadVertices, name: str) -> dict[str, object]:
    loads, _ = carrier.carry(np.zeros(0, np.intp))
    at_rest = {"rest_utilization": float((arrays.usage @ loads.T).max(initial=0))}
    if not dead.tried:
        return dict(at_rest)
    score = dead.scores[name]
    vertex = dead.ids.get(score.scenario)
    return at_rest | {
        "vertex_utilization": score.worst,
        "vertex": vertex,
        "vertex_overloaded": score.overloaded,
    }


def _figures(arrays: Arrays, score: Score | None) -> dict[str, object]:
    if score is None:
        return {"scenario": ()}
    kind, name = (None, None) if score.resource is None else arrays.name_resource(score.resource)
    return {
        "worst_utilization": score.worst,
        "kind": kind,
        "id": name,
        "scenario": arrays.name_links(score.scenario),
        "overloaded": score.overloaded,
        "lossy": score.lossy,
        "lost": score.lost,
    }


def _floor_row(floor: Floor) -> dict[str, object]:
    kind, name = floor.resource or (None, None)
    return {
        "scheme": "floor",
        "worst_utilization": floor.value if floor.value or floor.status == COMPLETE else math.nan,
        "kind": kind,
        "id": name,
        "scenario": floor.scenario,
        "lossy": 0,
        "lost": 0.0,
        "status": floor.status,
    }
