"""The ways of routing that deliver all traffic that still has a path."""

from typing import NamedTuple

import numpy as np

from r3graph.failures.engine.detours_alone import DetoursAlone
from r3graph.failures.engine.outcomes import Outcomes
from r3graph.failures.repair import Repair
from r3graph.failures.routing import Routing
from r3graph.failures.scenarios import Scenarios
from r3graph.failures.scheme import Scheme
from r3graph.failures.shortest_paths import ShortestPaths
from r3graph.network.arrays import Bools
from r3graph.network.model import Network
from r3graph.network.tolerance import exceeds


def rerouting_cost(scheme: Scheme) -> int:
    """The work of `fail` for one scenario, in cells of an array. Small networks pay mostly for the calls."""
    return scheme.routing.splits.size + 50_000


class Rerouting:
    """What `fail` does.

    Where a proof applies and the detours keep within `rough_up_to`, it gives their loads with the loops left
    in. Those are never lower than `fail`'s, and far quicker to find. By default that is the plan's bound.
    """

    def __init__(self, scheme: Scheme, rough_up_to: float = np.inf) -> None:
        self._scheme, self._rough_up_to = scheme, min(rough_up_to, scheme.promise or 0)
        self._detours = DetoursAlone(scheme, exceptions=False)
        self._paths = ShortestPaths(scheme.network, scheme.absent, scheme.routing.destinations, for_many=True)
        self.cost = rerouting_cost(scheme)

    def __call__(self, scenarios: Scenarios) -> Outcomes:
        scheme, count = self._scheme, len(scenarios)
        loads = np.zeros((count, *scheme.loads.shape))
        bound_holds, repairs = np.zeros(count, dtype=bool), dict[int, Repair]()

        def repair(at: int) -> Repair:
            return repairs.get(at) or repairs.setdefault(at, Repair(scheme, scenarios[at], self._paths))

        if self._rough_up_to:
            covered = np.flatnonzero(scenarios.covered & ~scenarios.has_moved)
            planned = covered[[scheme.proofs.is_planned(scenarios.failed[at]) for at in covered]]
            found = self._detours(scenarios.only(planned))
            loads[planned] = found.loads
            bound_holds[planned] = (found.trapped == 0) & ~exceeds(found.peak, self._rough_up_to)
        for at in np.flatnonzero(~bound_holds).tolist():
            rough = repair(at).proved_loads if self._rough_up_to else None
            if rough is None or exceeds(scenarios[at].utilization(rough).max(initial=0), self._rough_up_to):
                loads[at], bound_holds[at] = repair(at).chosen.loads, repair(at).bound_holds
            else:
                loads[at], bound_holds[at] = rough, True
        rerouted = ~bound_holds & scenarios.failed.any(axis=1)
        return Outcomes(scenarios, loads, np.zeros(count), bound_holds, rerouted, repair)


class _Reconverged(NamedTuple):
    routing: Routing
    needs_new_tables: bool = True
    reason: str = "shortest paths promise nothing"


class Reconverging:
    """Shortest paths with equal splits, once the routers have worked them out anew. It needs no plan."""

    def __init__(self, network: Network, absent: Bools) -> None:
        self.paths = ShortestPaths(network, absent, for_many=True)
        self.cost = network.arrays.link_count + self.paths.cells // 20

    def __call__(self, scenarios: Scenarios) -> Outcomes:
        loads = self.paths.loads(scenarios.failed)
        self.paths.add_moved(loads, scenarios)
        return Outcomes(
            scenarios,
            loads,
            trapped=np.zeros(len(scenarios)),
            bound_holds=np.zeros(len(scenarios), dtype=bool),
            rerouted=np.zeros(len(scenarios), dtype=bool),
            details=lambda at: _Reconverged(self.paths.reconverged(scenarios[at].down)[0]),
        )
