"""What a planner would want to be warned of, beside the bound. The work is limited, so `plan` stays quick."""

from dataclasses import dataclass

import numpy as np

from r3graph.failures.judge import PlanJudge, scenario_cost
from r3graph.failures.proofs import Proofs
from r3graph.failures.repair import TOLERANCE
from r3graph.failures.replay import Replay
from r3graph.failures.scheme import Scheme
from r3graph.failures.survey.cutting_failures import SinglePoint, cutting_failures
from r3graph.failures.survey.cutting_scenarios import CuttingScenarios, cutting_scenarios
from r3graph.failures.survey.stretch import Stretch, stretch
from r3graph.failures.verification import replay_all
from r3graph.failures.vertex_scenarios import vertex_units

# Work is counted and not timed, so that a plan always gets the same verdict. Each of these is about a second
# at most: scenarios times links for a replay, and `scenario_cost` for scenarios that are rerouted one by one.
_REPLAYED_CELLS = 20_000_000
_REROUTED_CELLS = 8_000_000
# A cut that a proof covers needs no rerouting, only its loads.
_PROVED_SPEEDUP = 4


@dataclass(frozen=True)
class DeadVertex:
    id: str
    max_utilization: float
    resource: tuple[str, str] | None  # kind and id
    bound_holds: bool  # else the figure is `fail`'s, and routers need new tables to reach it


@dataclass(frozen=True)
class Risks:
    """None marks what was too much work here. `verify` and `verify --each` give it."""

    single_points: tuple[SinglePoint, ...]  # of every kind, planned for or not
    scenarios: int  # of up to F units, the empty one included
    overloaded: int | None  # covered scenarios, exceptions included
    overloaded_cuts: int | None
    exception_peaks: tuple[float, ...]  # as `fail` gives them
    vertices: int  # those that can fail
    overloaded_vertices: int | None
    worst_vertex: DeadVertex | None
    stretch: Stretch | None
    cutting_scenarios: CuttingScenarios | None  # None for an F below 2, where `single_points` tells all


def find_risks(scheme: Scheme) -> Risks:
    network, judge = scheme.network, PlanJudge(scheme)
    arrays, vertices = network.arrays, vertex_units(network, scheme.absent)
    given_up = [arrays.link_mask(each.down) for each in scheme.exceptions]
    overloaded_vertices = worst_vertex = None
    if vertices.names and len(vertices.names) * scenario_cost(scheme) <= _REROUTED_CELLS:
        dead = judge(vertices.links)
        at, overloaded_vertices = int(dead.peak.argmax()), int(dead.overloaded.sum())
        place = arrays.name_resource(dead.resource[at]) if dead.peak[at] else None
        name = vertices.names[at].partition(":")[2]
        worst_vertex = DeadVertex(name, float(dead.peak[at]), place, bool(dead.bound_holds[at]))
    overloaded, overloaded_cuts = _overloads(scheme, judge)
    return Risks(
        single_points=tuple(cutting_failures(network, scheme.absent, by_link=scheme.unit == "link")),
        scenarios=scheme.units.scenario_count(scheme.failures),
        overloaded=overloaded,
        overloaded_cuts=overloaded_cuts,
        exception_peaks=tuple(judge(np.array(given_up)).peak.tolist()) if given_up else (),
        vertices=len(vertices.names),
        overloaded_vertices=overloaded_vertices,
        worst_vertex=worst_vertex,
        stretch=stretch(scheme),
        cutting_scenarios=cutting_scenarios(scheme) if scheme.failures > 1 else None,
    )


def _overloads(scheme: Scheme, judge: PlanJudge) -> tuple[int | None, int | None]:
    """How many covered scenarios overload, and how many cuts."""
    units, has_proof = scheme.units, Proofs(scheme).covers_cuts
    # For the unit `link` the promise may be the paper's, which does not see all of a radio's traffic.
    is_safe = scheme.unit != "link" and (scheme.promise or 0) <= 1 + TOLERANCE and not scheme.exceptions
    if is_safe and has_proof and scheme.unit == "circuit":
        return 0, 0
    total = units.scenario_count(scheme.failures)
    if total * len(scheme.absent) * len(scheme.loads) > _REPLAYED_CELLS:
        return 0 if is_safe else None, None
    found = replay_all(scheme)
    if (total - found.covered) * scenario_cost(scheme) > _REROUTED_CELLS * (
        _PROVED_SPEEDUP if has_proof else 1
    ):
        return found.overloaded, None
    replay, overloaded_cuts = Replay.of(scheme), 0
    for job in units.batches(scheme.failures, 1000) if found.covered < total else ():
        down = units.down(units.choose(*job))
        overloaded_cuts += int(judge(down[~replay.covered(down)]).overloaded.sum())
    return found.overloaded, overloaded_cuts
