"""What a planner would want to be warned of, beside the bound. The work is limited, so `plan` stays quick."""

from dataclasses import dataclass

from r3graph.failures.engine.detours_alone import DetoursAlone
from r3graph.failures.engine.selections import UpTo, each_one
from r3graph.failures.engine.sweep import sweep
from r3graph.failures.engine.tally import Tally, tally_of, total
from r3graph.failures.engine.ways import Rerouting, rerouting_cost
from r3graph.failures.repair import repairs_of_exceptions
from r3graph.failures.scenarios import Scenarios
from r3graph.failures.scheme import Scheme
from r3graph.failures.survey.cuts import CuttingScenarios, SinglePoint, cutting_scenarios, single_points
from r3graph.failures.survey.stretch import Stretch, stretch
from r3graph.network.tolerance import exceeds

# Work is counted and not timed, so that a plan always gets the same verdict. Each of these is about a second
# at most: scenarios times links for a replay, and `rerouting_cost` for those that are rerouted one by one.
_REPLAYED_CELLS = 20_000_000
_REROUTED_CELLS = 8_000_000
# A cut that a proof covers needs no rerouting, only its loads.
_PROVED_SPEEDUP = 4


@dataclass(frozen=True)
class DeadVertex:
    id: str
    max_utilization: float
    resource: tuple[str, str] | None  # kind and id
    bound_holds: bool  # else the figure is `fail`'s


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
    network, absent = scheme.network, scheme.absent
    vertices, dead = each_one(network, absent, "vertex"), None
    if 0 < vertices.count * rerouting_cost(scheme) <= _REROUTED_CELLS:
        dead = total(sweep(vertices, [Rerouting(scheme)], tally_of))
    overloaded, overloaded_cuts = _overloads(scheme)
    return Risks(
        single_points=tuple(single_points(network, absent, by_link=scheme.unit == "link")),
        scenarios=scheme.units.scenario_count(scheme.failures),
        overloaded=overloaded,
        overloaded_cuts=overloaded_cuts,
        exception_peaks=tuple(repair.chosen.peak for repair in repairs_of_exceptions(scheme)),
        vertices=vertices.count,
        overloaded_vertices=dead.overloaded if dead else None,
        worst_vertex=_worst_vertex(dead) if dead else None,
        stretch=stretch(scheme),
        cutting_scenarios=cutting_scenarios(scheme) if scheme.failures > 1 else None,
    )


def _worst_vertex(dead: Tally) -> DeadVertex | None:
    row = dead.worst
    return row and DeadVertex(
        row.scenario[0].removeprefix("vertex:"), dead.peak, row.resource, row.bound_holds
    )


def _overloads(scheme: Scheme) -> tuple[int | None, int | None]:
    """How many covered scenarios overload, and how many cuts."""
    has_proof = scheme.proofs.covers_cuts
    # For the unit `link` the promise may be the paper's, which does not see all of a radio's traffic.
    is_safe = scheme.unit != "link" and not exceeds(scheme.promise or 0) and not scheme.exceptions
    if is_safe and has_proof and scheme.unit == "circuit":
        return 0, 0
    planned = UpTo(scheme.network, scheme.absent, scheme.units, scheme.failures)
    if planned.count * scheme.loads.size > _REPLAYED_CELLS:
        return 0 if is_safe else None, None
    covered = total(sweep(planned, [DetoursAlone(scheme)], tally_of, cuts=Scenarios.without_cuts))
    cuts = covered.selected - covered.tried
    if cuts * rerouting_cost(scheme) > _REROUTED_CELLS * (_PROVED_SPEEDUP if has_proof else 1):
        return covered.overloaded, None
    found = sweep(planned, [Rerouting(scheme)], tally_of, cuts=Scenarios.only_cuts) if cuts else ()
    return covered.overloaded, total(found).overloaded
