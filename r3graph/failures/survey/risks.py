"""What a planner would want to be warned of, beside the bound. The work is limited, so `plan` stays quick."""

from dataclasses import dataclass

import numpy as np

from r3graph.failures.engine.detours_alone import DetoursAlone
from r3graph.failures.engine.selections import Listed, UpTo, each_one
from r3graph.failures.engine.sweep import sweep
from r3graph.failures.engine.tally import Tally, tally_of, total
from r3graph.failures.engine.ways import Rerouting, rerouting_cost
from r3graph.failures.repair import repairs_of_exceptions
from r3graph.failures.scenarios import Cause, Scenarios
from r3graph.failures.scheme import Scheme
from r3graph.failures.survey.cuts import CuttingScenarios, SinglePoint, cutting_scenarios, single_points
from r3graph.failures.survey.dead_gateways import DeadGateway, dead_gateway
from r3graph.failures.survey.stretch import Stretch, stretch
from r3graph.network.failure_units import Units
from r3graph.network.tolerance import exceeds

# Work is counted and not timed, so that a plan always gets the same verdict. Each of these is about a second
# at most: scenarios times links for a replay, and `rerouting_cost` for those that are rerouted one by one.
_REPLAYED_CELLS = 20_000_000
_REROUTED_CELLS = 8_000_000
# A cut that a proof covers needs no rerouting, only its loads.
_PROVED_SPEEDUP = 4
_ALWAYS_TRIED = 4


@dataclass(frozen=True)
class DeadVertex:
    id: str
    max_utilization: float
    resource: tuple[str, str] | None  # kind and id
    bound_holds: bool  # else the figure is `fail`'s


@dataclass(frozen=True)
class Failure:
    """With the figures of its row in `verify --each`."""

    cause: Cause
    max_utilization: float
    resource: tuple[str, str] | None  # kind and id

    @staticmethod
    def worst_of(tally: Tally) -> "Failure | None":
        return tally.worst and Failure(tally.worst.scenario, tally.peak, tally.worst.resource)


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
    worst_cut: Failure | None = None  # of those that were replayed to count `overloaded_cuts`
    # Of the SRLGs and groups that are not the plan's unit. If there are too many, of those that carry most.
    worst_unplanned: Failure | None = None
    dead_gateway: DeadGateway | None = None

    @property
    def worst_known(self) -> list[Failure]:
        """Of each kind of failure that the bound may not cover."""
        dead = self.worst_vertex
        vertex = dead and Failure((f"vertex:{dead.id}",), dead.max_utilization, dead.resource)
        return [each for each in (self.worst_cut, self.worst_unplanned, vertex) if each]


def find_risks(scheme: Scheme) -> Risks:
    network, absent = scheme.network, scheme.absent
    vertices, dead = each_one(network, absent, "vertex"), None
    rerouting, affordable = Rerouting(scheme), _REROUTED_CELLS // rerouting_cost(scheme)
    if 0 < vertices.count <= affordable:
        dead = total(sweep(vertices, [rerouting], tally_of))
    overloaded, cuts = _overloads(scheme, rerouting)
    return Risks(
        single_points=tuple(single_points(network, absent, by_link=scheme.unit == "link")),
        scenarios=scheme.units.scenario_count(scheme.failures),
        overloaded=overloaded,
        overloaded_cuts=cuts.overloaded if cuts else None,
        exception_peaks=tuple(repair.chosen.peak for repair in repairs_of_exceptions(scheme)),
        vertices=vertices.count,
        overloaded_vertices=dead.overloaded if dead else None,
        worst_vertex=_worst_vertex(dead) if dead else None,
        stretch=stretch(scheme),
        cutting_scenarios=cutting_scenarios(scheme) if scheme.failures > 1 else None,
        worst_cut=Failure.worst_of(cuts or Tally()),
        worst_unplanned=_worst_unplanned(scheme, rerouting, max(affordable, _ALWAYS_TRIED)),
        dead_gateway=dead_gateway(network, absent, rerouting, max(affordable, _ALWAYS_TRIED)),
    )


def _worst_unplanned(scheme: Scheme, rerouting: Rerouting, most: int) -> Failure | None:
    kinds = [kind for kind in ("srlg", "group") if kind != scheme.unit or not scheme.failures]
    units = Units.of_kinds(scheme.network, kinds, scheme.absent)
    busiest = np.argsort(-(units.links @ scheme.loads.max(axis=0)), kind="stable")[:most]
    listed = Listed(scheme.network, scheme.absent, [(units.names[at],) for at in busiest])
    return Failure.worst_of(total(sweep(listed, [rerouting], tally_of)))


def _worst_vertex(dead: Tally) -> DeadVertex | None:
    row = dead.worst
    return row and DeadVertex(
        row.scenario[0].removeprefix("vertex:"), dead.peak, row.resource, row.bound_holds
    )


def _overloads(scheme: Scheme, rerouting: Rerouting) -> tuple[int | None, Tally | None]:
    """How many covered scenarios overload, and the tally of the cuts."""
    has_proof = scheme.proofs.covers_cuts
    # For the unit `link` the promise may be the paper's, which does not see all of a radio's traffic.
    is_safe = scheme.unit != "link" and not exceeds(scheme.promise or 0) and not scheme.exceptions
    if is_safe and has_proof and scheme.unit == "circuit":
        return 0, Tally()
    planned = UpTo(scheme.network, scheme.absent, scheme.units, scheme.failures)
    if planned.count * scheme.loads.size > _REPLAYED_CELLS:
        return 0 if is_safe else None, None
    covered = total(sweep(planned, [DetoursAlone(scheme)], tally_of, cuts=Scenarios.without_cuts))
    cuts = covered.selected - covered.tried
    if cuts * rerouting_cost(scheme) > _REROUTED_CELLS * (_PROVED_SPEEDUP if has_proof else 1):
        return covered.overloaded, None
    found = sweep(planned, [rerouting], tally_of, cuts=Scenarios.only_cuts) if cuts else ()
    return covered.overloaded, total(found)
