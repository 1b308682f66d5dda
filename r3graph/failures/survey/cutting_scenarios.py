"""How many scenarios of up to F units cut traffic off, whatever the routing."""

from dataclasses import dataclass

import numpy as np

from r3graph.failures.reach import Reach
from r3graph.failures.scheme import Scheme
from r3graph.network.paths import Graph

# About a second each: scenarios times links to find the cuts, and cuts whose traffic is summed.
_SEARCHED_CELLS = 5_000_000
_WEIGHED_CUTS = 1_500
_BATCH = 250


@dataclass(frozen=True)
class CuttingScenarios:
    """Demands that never had a path are left out. Unless `complete`, the figures may be too low."""

    count: int
    share: float  # of all traffic, in the scenario and matrix that lose the largest share
    scenario: tuple[str, ...]  # the units of that one, as `fail` takes them
    complete: bool


def cutting_scenarios(scheme: Scheme) -> CuttingScenarios:
    arrays, units, absent = scheme.network.arrays, scheme.units, scheme.absent
    graph, served = Graph(arrays), Reach(arrays, ~absent).joins(arrays.origin, arrays.destination)
    totals = arrays.volumes.sum(axis=1, keepdims=True)
    shares = arrays.volumes * served / np.where(totals > 0, totals, 1)
    count, worst, searched, weighed = 0, 0.0, 0, 0
    scenario: tuple[str, ...] = ()
    for job in units.batches(scheme.failures, _BATCH) if served.any() else ():
        if searched > _SEARCHED_CELLS or weighed > _WEIGHED_CUTS:
            return CuttingScenarios(count, worst, scenario, complete=False)
        chosen = units.choose(*job)
        down = units.down(chosen)
        cuts = np.flatnonzero((graph.repairable(down | absent, down) != down).any(axis=1))
        searched, weighed = searched + down.size, weighed + len(cuts)
        for at in cuts:
            lost = ~Reach(arrays, ~absent & ~down[at]).joins(arrays.origin, arrays.destination)
            share = float((shares @ lost).max())
            count += share > 0
            # Among equals the first, and so the smallest, scenario stays.
            if share > worst * (1 + 1e-9):
                worst, scenario = share, tuple(units.names[unit] for unit in chosen[at])
    return CuttingScenarios(count, worst, scenario, complete=True)
