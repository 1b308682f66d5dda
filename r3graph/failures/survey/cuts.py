"""What cuts traffic off, whatever the routing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from r3graph.failures.engine.outcomes import Outcomes
from r3graph.failures.engine.selections import Selection, UpTo, each_one
from r3graph.failures.engine.sweep import sweep
from r3graph.failures.scenarios import Cause, Scenarios
from r3graph.failures.scheme import Scheme
from r3graph.network.arrays import Bools, Ints
from r3graph.network.model import Network

# About a second each: scenarios times links to find the cuts, and cuts whose traffic is summed.
_SEARCHED_CELLS = 5_000_000
_WEIGHED_CUTS = 1_500


class Cut(NamedTuple):
    cause: Cause
    pairs: Ints  # of `Arrays`: those that had a path, and now have none
    is_own: Bools  # for each of them: it starts or ends at a dead vertex


def find_cuts(selection: Selection) -> Iterator[Cut]:
    """Each is worked out only when it is asked for."""
    return chain.from_iterable(sweep(selection, (), _cuts_in))


def _cuts_in(scenarios: Scenarios, _: Sequence[Outcomes]) -> Iterator[Cut]:
    for at in np.flatnonzero(~scenarios.covered).tolist():
        pairs = np.setdiff1d(scenarios.cut_off(at), scenarios.never_joined, assume_unique=True)
        yield Cut(scenarios.cause(at), pairs, scenarios[at].is_own(pairs))


@dataclass(frozen=True)
class SinglePoint:
    """The figures are of the matrix that loses most. A vertex is charged only with the traffic of others."""

    kind: str  # `link`, `circuit`, `group`, `srlg` or `vertex`
    id: str
    lost: float
    share: float  # of all traffic
    demands: int


def single_points(network: Network, absent: Bools, *, by_link: bool = False) -> list[SinglePoint]:
    """The circuits (or links), groups, SRLGs and vertices that cut demands off, the worst first."""
    totals, points = network.arrays.volumes.sum(axis=1), []
    kinds = "link" if by_link else "circuit", "group", "srlg", "vertex"
    for (name,), pairs, is_own in find_cuts(each_one(network, absent, *kinds)):
        volumes = network.arrays.volumes[:, pairs[~is_own]]
        if volumes.size:
            kind, _, own = name.partition(":")
            matrix = volumes.sum(axis=1).argmax()
            lost, demands = float(volumes[matrix].sum()), int(np.count_nonzero(volumes[matrix]))
            points.append(SinglePoint(kind, own, lost, float(lost / totals[matrix]), demands))
    return sorted(points, key=lambda point: -point.lost)


@dataclass(frozen=True)
class CuttingScenarios:
    """Demands that never had a path are left out. Unless `complete`, the figures may be too low."""

    count: int
    share: float  # of all traffic, in the scenario and matrix that lose the largest share
    scenario: Cause
    complete: bool


def cutting_scenarios(scheme: Scheme) -> CuttingScenarios:
    """Among those of up to F units."""
    arrays = scheme.network.arrays
    shares = arrays.volumes / arrays.totals[:, None]
    most = _SEARCHED_CELLS // max(len(scheme.absent), 1)
    planned = UpTo(scheme.network, scheme.absent, scheme.units, scheme.failures, first=most)
    found = find_cuts(planned)
    count, worst, scenario = 0, 0.0, Cause()
    for cause, pairs, _ in islice(found, _WEIGHED_CUTS):
        share = float(shares[:, pairs].sum(axis=1).max())
        count += share > 0
        # Among equals the first, and so the smallest, scenario stays.
        if share > worst * (1 + 1e-9):
            worst, scenario = share, cause
    return CuttingScenarios(count, worst, scenario, planned.count == planned.total and not any(found))
