"""What `fail` and shortest paths give for each failure. The page shows these, and reroutes nothing itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from r3graph.clock import Clock
from r3graph.execution.jobs import AnyExecutor
from r3graph.failures.engine.outcomes import Outcomes
from r3graph.failures.engine.scenario_rows import harm
from r3graph.failures.engine.selections import Listed
from r3graph.failures.engine.sweep import sweep
from r3graph.failures.engine.ways import Reconverging, Rerouting
from r3graph.failures.scenarios import Cause, Scenario, Scenarios
from r3graph.failures.scheme import Scheme
from r3graph.failures.update import ways_round
from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.network.reach import Reach
from r3graph.progress import OnProgress

# Routing rows times circuits. Above this, the routes after each failure make the file too large to mail.
_MAX_REROUTED_ROWS = 100_000


class Sparse(NamedTuple):
    places: Ints
    values: Floats

    @staticmethod
    def of(values: Floats, kept: Bools) -> "Sparse":
        return Sparse(np.flatnonzero(kept), values[kept])


@dataclass(frozen=True, eq=False)
class Loading:
    """What one way of routing does in one scenario."""

    loads: Sparse  # of the first matrix, where they differ from those at rest
    peak: float  # of the first matrix
    resource: int | None  # where that is
    worst_peak: float  # of any matrix


@dataclass(frozen=True, eq=False)
class MapState:
    plan: Loading
    shortest: Loading
    lost: float
    own_lost: float  # the part that starts or ends at a dead vertex
    stranded: Ints  # the live vertices that are cut off from the rest
    reason: str | None
    bound_holds: bool
    needs_new_tables: bool
    detour: Sparse | None  # the failed links' detours, if traffic takes just those
    splits: dict[int, Sparse] | None  # by row of the routing, those that changed, if the file has room


MapStates = dict[Cause, MapState]


class MapStateFinder:
    def __init__(self, scheme: Scheme, executor: AnyExecutor | None) -> None:
        self._scheme, self._executor = scheme, executor
        self._ways = Rerouting(scheme, rough_up_to=0), Reconverging(scheme.network, scheme.absent)
        self.shortest_at_rest: Floats = self._ways[1].paths.loads_at_rest[0]

    def find(self, causes: Sequence[Cause], clock: Clock, progress: OnProgress) -> MapStates:
        """Those that the time reaches."""
        listed = Listed(self._scheme.network, self._scheme.absent, causes)
        fold = partial(_states, self._scheme, self.shortest_at_rest)
        parts = sweep(
            listed,
            self._ways,
            fold,
            executor=self._executor,
            clock=clock,
            progress=progress,
            stage="Trying failures",
        )
        return {cause: state for part in parts for cause, state in part.items()}


def by_harm(states: MapStates) -> MapStates:
    """A dead vertex's own traffic does not count."""
    harms = {cause: harm(each.plan.worst_peak, each.lost - each.own_lost) for cause, each in states.items()}
    return {cause: states[cause] for cause in sorted(harms, key=harms.__getitem__, reverse=True)}


def dead_routers(states: MapStates) -> list[tuple[Cause, float]]:
    """Each vertex that was tried, with its peak, the highest first."""
    peaks = [(cause, state.plan.worst_peak) for cause, state in states.items() if len(cause) == 1]
    return sorted((each for each in peaks if each[0][0].startswith("vertex:")), key=lambda each: -each[1])


def _states(
    scheme: Scheme, shortest_at_rest: Floats, scenarios: Scenarios, outcomes: Sequence[Outcomes]
) -> MapStates:
    (plan, shortest), volumes, states = outcomes, scenarios.arrays.volumes[0], {}
    has_room = len(scheme.routing.splits) * len(scheme.network.circuits) <= _MAX_REROUTED_ROWS
    parts = Reach(scenarios.arrays, ~scheme.absent).pieces
    assert plan.details
    for at in range(len(scenarios)):
        scenario, cause, details, detour = scenarios[at], scenarios.cause(at), plan.details(at), None
        if details.reason is None and scheme.bypasses is None and not details.needs_new_tables:
            shares = ways_round(scheme.detours, np.flatnonzero(scenario.failed)).max(axis=0, initial=0)
            detour = Sparse.of(shares, (shares > 0) & ~scenario.down)
        cut_off = scenario.cut_off
        states[cause] = MapState(
            plan=_loading(scenario, plan.loads[at], scheme.loads[0]),
            shortest=_loading(scenario, shortest.loads[at], shortest_at_rest),
            lost=float(volumes[cut_off].sum()),
            own_lost=float(volumes[cut_off[scenario.is_own(cut_off)]].sum()),
            stranded=np.setdiff1d(_stranded(parts, scenario.reach.pieces), scenario.dead_vertices),
            reason=details.reason,
            bound_holds=bool(plan.bound_holds[at]),
            needs_new_tables=details.needs_new_tables,
            detour=detour,
            splits=_changes(scheme.routing.splits, details.routing.splits)
            if has_room and len(cause) == 1
            else None,
        )
    return states


def _loading(scenario: Scenario, loads: Floats, at_rest: Floats) -> Loading:
    utilization = scenario.utilization(loads)
    peaks = utilization.max(axis=1, initial=0)
    # Adding the same flows in another order is no change.
    changed = Sparse.of(loads[0], abs(loads[0] - at_rest) > 1e-14 * at_rest)
    return Loading(
        changed, float(peaks[0]), int(utilization[0].argmax()) if peaks[0] else None, float(peaks.max())
    )


def _changes(before: Floats, after: Floats) -> dict[int, Sparse]:
    changed = (abs(after - before) > 1e-9) | ((after > 0) != (before > 0))
    return {row: Sparse.of(after[row], changed[row]) for row in np.flatnonzero(changed.any(axis=1)).tolist()}


def _stranded(before: Ints, after: Ints) -> Ints:
    """Where a connected part falls into pieces, the vertices of all but the largest."""
    by_size = np.lexsort((after, np.bincount(after)[after]))
    largest = dict(zip(before[by_size].tolist(), after[by_size].tolist(), strict=True))
    return np.flatnonzero(after != [largest[part] for part in before.tolist()])
