"""A plan beside the other model, what routers do today, kept routes with detours, and the floor."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from operator import add

import numpy as np
import pandas as pd

from r3graph.analysis.attempts import COMPLETE, DEFAULT_SECONDS, TIME_LIMIT, Attempt, attempt, check_plan
from r3graph.analysis.floor import Ceiling, Floor, find_floor
from r3graph.clock import Clock
from r3graph.execution.jobs import AnyExecutor
from r3graph.failures.engine.detours_alone import DetoursAlone
from r3graph.failures.engine.outcomes import Outcomes, Way
from r3graph.failures.engine.selections import UpTo, each_one
from r3graph.failures.engine.sweep import sweep
from r3graph.failures.engine.tally import Tally
from r3graph.failures.engine.ti_lfa import TiLfa
from r3graph.failures.engine.ways import Reconverging, Rerouting
from r3graph.failures.scenarios import Scenarios
from r3graph.planning.plan_result import Plan
from r3graph.planning.settings import Settings
from r3graph.progress import OnProgress, Progress, silent

# As the table's column `scheme` has it.
SHORTEST_PATHS, TI_LFA, KEPT_ROUTES = "ecmp", "ti-lfa", "kept-routes"
_SCHEMES = "tight", "paper", SHORTEST_PATHS, "floor", TI_LFA, KEPT_ROUTES
_COLUMNS = ["scheme", "worst_utilization", "kind", "id", "scenario", "overloaded", "lossy", "lost", "status"]
_COLUMNS += ["rest_utilization", "vertex_utilization", "vertex", "vertex_overloaded", "cause"]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What `compare` found. docs/analysis.md describes the columns."""

    schemes: pd.DataFrame  # a row for each of `_SCHEMES`
    scenarios: int  # evaluated, the empty one included
    total: int  # all that there are
    cuts: int  # evaluated scenarios in which some links stayed up, since nothing could replace them
    weights: str  # of the shortest paths: `metric` or `inverse capacity`
    vertices: int = 0  # tried dead, one at a time
    total_vertices: int = 0  # all that can fail

    def __repr__(self) -> str:
        rows = zip(self.schemes["scheme"], self.schemes["worst_utilization"], strict=True)
        return f"<Comparison: {', '.join(f'{scheme} {worst:.4g}' for scheme, worst in rows)}>"


@dataclass
class _Results:
    """Of several ways in the same scenarios."""

    tallies: list[Tally] = field(default_factory=list)  # empty if nothing was tried
    cuts: int = 0
    ceilings: dict[tuple[str, ...], Ceiling] = field(default_factory=dict)  # by the links that are down

    @staticmethod
    def of(selected: Scenarios, outcomes: Sequence[Outcomes]) -> "_Results":
        found = _Results([Tally.of(selected, each) for each in outcomes], int((~selected.covered).sum()))
        least = np.min([np.where(each.trapped, np.inf, each.peak) for each in outcomes], axis=0)
        for at, peak in enumerate(least.tolist()):
            found.ceilings.setdefault(outcomes[0].scenarios.link_ids(at), Ceiling(peak, selected.cause(at)))
        return found

    @staticmethod
    def total(parts: Iterable["_Results"]) -> "_Results":
        whole = _Results()
        for part in parts:
            whole.tallies = list(map(add, whole.tallies, part.tallies)) or part.tallies
            whole.cuts += part.cuts
            for links, ceiling in part.ceilings.items():
                whole.ceilings.setdefault(links, ceiling)
        return whole


def own_scheme(plan: Plan) -> str:
    return KEPT_ROUTES if plan.keep_routes else plan.model


def compare(
    plan: Plan,
    *,
    time_limit: float | None = None,
    executor: AnyExecutor | None = None,
    progress: OnProgress = silent,
) -> Comparison:
    """The worst utilization and loss of each way to route, and the floor, in the plan's scenarios.

    Beside it are the load at rest and the worst dead vertex. The other plans are made for the same F. All
    together takes about `time_limit` seconds at most, and a status marks whatever was cut short.
    """
    check_plan(plan)
    clock, network, absent = Clock.of(time_limit, DEFAULT_SECONDS), plan.network, plan.scheme.absent
    plans = _plans(plan, clock.share(0.4), progress)
    schemes = {model: made.plan.scheme for model, made in plans.items() if made.plan}
    shortest = Reconverging(network, absent)

    detouring: list[Way] = [*map(DetoursAlone, schemes.values()), shortest]
    rerouting: list[Way] = [*map(Rerouting, schemes.values()), shortest]
    run = partial(sweep, fold=_Results.of, executor=executor, progress=progress)
    planned = UpTo(network, absent, plan.scheme.units, plan.failures)
    vertices = each_one(network, absent, "vertex")
    # With the bridges up every scheme could deliver all traffic, so what it loses is its own fault.
    bridged = partial(run, cuts=Scenarios.with_bridges_up, stage="Comparing scenarios")
    found = _Results.total(bridged(planned, detouring, clock=clock.share(1 / 2)))
    dead = _Results.total(run(vertices, rerouting, clock=clock.share(3 / 4), stage="Failing vertices"))
    tried, tried_dead = found.tallies[0].tried, dead.tallies[0].tried if dead.tallies else 0
    judged = _Results.total([found, dead]) if plan.vertex_failures else found
    # It is the slowest, so it has sweeps of its own, which cannot cut the others short.
    fast, part = [TiLfa(shortest.paths)], clock.share(1 / 3)
    fast_found = _Results.total(bridged(planned, fast, clock=part.share(3 / 4)))
    fast_dead = _Results.total(run(vertices, fast, clock=part, stage="Failing vertices"))
    floor = find_floor(plans["tight"].plan or plan, judged.ceilings, clock, executor, progress)

    rows = {name: dict[str, object](status=made.status) for name, made in plans.items()}
    rows[SHORTEST_PATHS] = {"status": COMPLETE}
    at_rest = [*(each.loads for each in schemes.values()), shortest.paths.loads_at_rest]
    for at, name in enumerate([*schemes, SHORTEST_PATHS]):
        rows[name] |= _figures(judged.tallies[at]) | {"rest_utilization": network.arrays.peak(at_rest[at])}
        rows[name] |= _vertex_figures(dead.tallies[at]) if tried_dead else {}
    fast_judged = _Results.total([fast_found, fast_dead]) if plan.vertex_failures else fast_found
    is_whole = fast_judged.tallies[0].tried == planned.count + vertices.count * plan.vertex_failures
    rows[TI_LFA] = _figures(fast_judged.tallies[0]) | {"rest_utilization": network.arrays.peak(at_rest[-1])}
    rows[TI_LFA]["status"] = COMPLETE if is_whole else TIME_LIMIT
    if fast_dead.tallies and fast_dead.tallies[0].tried == vertices.count:
        rows[TI_LFA] |= _vertex_figures(fast_dead.tallies[0])
    rows["floor"] = _floor_figures(floor, attempt(network, Settings(0), clock, plan.absent, bound_only=True))
    blank = {"scenario": (), "cause": ()}
    table = pd.DataFrame([blank | rows[name] | {"scheme": name} for name in _SCHEMES], columns=_COLUMNS)
    if tried < planned.count or (plan.vertex_failures and tried_dead < vertices.count):
        table["status"] = table["status"].replace(COMPLETE, TIME_LIMIT)
    table = table.astype({"overloaded": "Int64", "lossy": "Int64", "vertex_overloaded": "Int64"})
    return Comparison(
        table, tried, planned.count, found.cuts, shortest.paths.weights, tried_dead, vertices.count
    )


def _plans(plan: Plan, clock: Clock, progress: OnProgress) -> dict[str, Attempt]:
    """The plan itself, and the others for its scenarios. The paper's model has only an F."""
    tight = replace(plan.settings, model="tight", keep_routes=False)
    wanted = {
        "tight": tight,
        KEPT_ROUTES: replace(tight, keep_routes=True),
        "paper": Settings(plan.failures, model="paper"),
    }
    plans = {own_scheme(plan): Attempt.of(plan)}
    for name in [name for name in wanted if name not in plans]:
        progress(Progress(f"Planning the scheme {name}"))
        plans[name] = attempt(
            plan.network, wanted[name], clock.share(1 / (len(wanted) - len(plans))), plan.absent
        )
    return plans


def _figures(tally: Tally) -> dict[str, object]:
    counts = {"overloaded": tally.overloaded, "lossy": tally.lossy, "lost": tally.most_trapped}
    worst = tally.worst
    assert worst  # The scenario with nothing down is tried in any case.
    place = {"kind": worst.kind, "id": worst.id, "scenario": worst.down, "cause": worst.scenario}
    return {"worst_utilization": tally.peak, **place, **counts}


def _vertex_figures(tally: Tally) -> dict[str, object]:
    vertex = tally.worst.scenario[0].removeprefix("vertex:") if tally.worst and tally.peak else None
    return {"vertex_utilization": tally.peak, "vertex": vertex, "vertex_overloaded": tally.overloaded}


def _floor_figures(floor: Floor, at_rest: Attempt) -> dict[str, object]:
    kind, name = floor.resource or (None, None)
    return {
        "worst_utilization": floor.value if floor.value or floor.status == COMPLETE else math.nan,
        "kind": kind,
        "id": name,
        "scenario": floor.scenario,
        "cause": floor.cause,
        "lossy": 0,
        "lost": 0.0,
        "status": floor.status,
        "rest_utilization": at_rest.plan.bound if at_rest.plan and at_rest.status == COMPLETE else math.nan,
    }
