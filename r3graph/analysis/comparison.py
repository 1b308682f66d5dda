"""A plan beside the other model, shortest paths and the floor."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass

import pandas as pd

from r3graph.analysis.compared_schemes import Carrier, Detours
from r3graph.analysis.evaluation import Score, evaluate
from r3graph.analysis.floor import Floor, find_floor
from r3graph.analysis.time_budget import COMPLETE, TIME_LIMIT, Attempt, Budget, attempt, check_plan
from r3graph.failures.shortest_paths import ShortestPaths
from r3graph.network.arrays import Arrays
from r3graph.planning.plan_result import Plan
from r3graph.progress import OnProgress, Progress, silent

_COLUMNS = ["scheme", "worst_utilization", "kind", "id", "scenario", "overloaded", "lossy", "lost", "status"]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What `compare` found. docs/analysis.md describes the columns."""

    schemes: pd.DataFrame  # a row each for `tight`, `paper`, `ecmp` and `floor`
    scenarios: int  # evaluated, the empty one included
    total: int  # all that there are
    cuts: int  # evaluated scenarios in which some links stayed up, since nothing could replace them
    weights: str  # of the shortest paths: `metric`, `cost` or `inverse capacity`

    def __repr__(self) -> str:
        rows = zip(self.schemes["scheme"], self.schemes["worst_utilization"], strict=True)
        return f"<Comparison: {', '.join(f'{scheme} {worst:.4g}' for scheme, worst in rows)}>"


def compare(
    plan: Plan,
    *,
    time_limit: float | None = None,
    executor: Executor | None = None,
    progress: OnProgress = silent,
) -> Comparison:
    """The worst utilization and loss of both models, of ECMP and of the floor, in the plan's scenarios.

    The other model is planned for the same F. All together takes about `time_limit` seconds at most, and
    a status marks whatever was cut short.
    """
    check_plan(plan)
    budget, network = Budget.of(time_limit), plan.network
    other, unit = ("paper", None) if plan.model == "tight" else ("tight", plan.unit)
    progress(Progress(f"Planning the model {other}"))
    plans = {
        plan.model: Attempt.of(plan),
        other: attempt(network, plan.failures, unit, other, budget.share(1 / 3), plan.absent),
    }
    carriers: dict[str, Carrier] = {
        model: Detours.of(made.plan.scheme) for model, made in plans.items() if made.plan
    }
    carriers["ecmp"] = paths = ShortestPaths(network, plan.scheme.absent)
    found = evaluate(plan.scheme, carriers, budget.share(2 / 3), executor, progress)
    floor = find_floor(plans["tight"].plan or plan, found.ceilings, budget, executor, progress)
    statuses = {"tight": plans["tight"].status, "paper": plans["paper"].status, "ecmp": COMPLETE}
    rows = [
        {"scheme": name, "status": status} | _figures(network.arrays, found.scores.get(name))
        for name, status in statuses.items()
    ]
    schemes = pd.DataFrame([*rows, _floor_row(floor)], columns=_COLUMNS)
    total = plan.scheme.units.scenario_count(plan.failures)
    if found.scenarios < total:
        schemes["status"] = schemes["status"].replace(COMPLETE, TIME_LIMIT)
    schemes = schemes.astype({"overloaded": "Int64", "lossy": "Int64"})
    return Comparison(schemes, found.scenarios, total, found.cuts, paths.weights)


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
