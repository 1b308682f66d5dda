"""What `fail` and shortest paths give for each failure. The page shows these, and reroutes nothing itself."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from r3graph.clock import Clock
from r3graph.execution.sweep import AnyExecutor, sweep
from r3graph.failures.reach import Reach
from r3graph.failures.scheme import Scheme
from r3graph.failures.state import State
from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.network.outage import Outage, resolve
from r3graph.progress import OnProgress, Progress
from r3graph.report.scenario_choice import Scenario

# Routing rows times circuits. Above this, the routes after each failure make the file too large to mail.
_MAX_REROUTED_ROWS = 100_000
# Each job takes the whole plan to its worker, so jobs are few.
_JOBS = 16

Found = TypeVar("Found")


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
class Outcome:
    plan: Loading
    lost: float
    own_lost: float  # the part that starts or ends at a dead vertex
    stranded: Ints  # the live vertices that are cut off from the rest
    reason: str | None
    bound_holds: bool
    detour: Sparse | None  # the failed links' detours, if traffic takes just those
    splits: dict[int, Sparse] | None  # by row of the routing, those that changed, if the file has room
    shortest: Loading | None = None  # None if the time did not reach it

    @property
    def harm(self) -> tuple[float, float, float]:
        """Overloads by their peak, then the loss of others' traffic, then the rest by their peak."""
        peak = round(self.plan.worst_peak, 6)
        return peak if peak > 1 else 0, round(self.lost - self.own_lost, 9), peak


Outcomes = dict[Scenario, Outcome]


def outcomes(
    scheme: Scheme,
    scenarios: Sequence[Scenario],
    clock: Clock,
    executor: AnyExecutor | None,
    progress: OnProgress,
) -> Outcomes:
    """Those that the time reaches, the worst first. Shortest paths get the last quarter of it, at least."""

    def each(
        stage: str, work: Callable[[list[Scenario]], dict[Scenario, Found]], asked: Sequence[Scenario]
    ) -> dict[Scenario, Found]:
        found: dict[Scenario, Found] = {}
        step = len(asked) // _JOBS + 1
        for part in sweep(work, (list(asked[at : at + step]) for at in range(0, len(asked), step)), executor):
            found |= part
            progress(Progress(stage, len(found), len(asked)))
        return found

    failed = each("Trying failures", partial(_fail, scheme, clock.share(3 / 4)), scenarios)
    worst_first = sorted(failed, key=lambda scenario: failed[scenario].harm, reverse=True)
    shortest = each("Trying shortest paths", partial(_reconverge, scheme, clock), worst_first)
    return {scenario: replace(failed[scenario], shortest=shortest.get(scenario)) for scenario in worst_first}


def shortest_at_rest(scheme: Scheme) -> Floats:
    """matrices x links."""
    return scheme.shortest_paths.carry(np.zeros(0, np.intp))[0]


def _outage(scheme: Scheme, scenario: Scenario) -> Outage:
    absent = scheme.network.arrays.name_links(np.flatnonzero(scheme.absent))
    return Outage(frozenset(absent)) | resolve(scheme.network, scenario)


def _fail(scheme: Scheme, clock: Clock, scenarios: list[Scenario]) -> Outcomes:
    has_room = len(scheme.routing.splits) * len(scheme.network.circuits) <= _MAX_REROUTED_ROWS
    return {
        scenario: _outcome(State(scheme, _outage(scheme, scenario)), has_room and len(scenario) == 1)
        for scenario in scenarios
        if not clock.spent
    }


def _outcome(state: State, with_routes: bool) -> Outcome:
    scheme, arrays = state.scheme, state.network.arrays
    dead = arrays.number_vertices(state.outage.vertices)
    is_own = np.isin(arrays.origin, dead) | np.isin(arrays.destination, dead)
    detour = splits = None
    if state.guaranteed and scheme.bypasses is None:
        shares = scheme.detours[state.down_mask & ~scheme.absent].toarray().max(axis=0, initial=0)
        detour = Sparse.of(shares, (shares > 0) & ~state.down_mask)
    if with_routes:
        after = state.routing.splits
        changed = abs(after - scheme.routing.splits) > 1e-9
        changed |= (after > 0) != (scheme.routing.splits > 0)
        rows = np.flatnonzero(changed.any(axis=1)).tolist()
        splits = {row: Sparse.of(after[row], changed[row]) for row in rows}
    return Outcome(
        plan=_loading(scheme, state.link_loads, scheme.loads[0], list(state.matrix_utilization.values())),
        lost=state.lost,
        own_lost=float(arrays.volumes[0, is_own].sum()),
        stranded=np.setdiff1d(_stranded(state), dead),
        reason=state.reason,
        bound_holds=state.bound_holds,
        detour=detour,
        splits=splits,
    )


def _stranded(state: State) -> Ints:
    """Where a connected part falls into pieces, the vertices of all but the largest."""
    arrays = state.network.arrays
    before, after = Reach(arrays, ~state.scheme.absent).part, Reach(arrays, ~state.down_mask).part
    by_size = np.lexsort((after, np.bincount(after)[after]))
    largest = dict(zip(before[by_size].tolist(), after[by_size].tolist(), strict=True))
    return np.flatnonzero(after != [largest[part] for part in before.tolist()])


def _reconverge(scheme: Scheme, clock: Clock, scenarios: list[Scenario]) -> dict[Scenario, Loading]:
    found, at_rest = {}, shortest_at_rest(scheme)[0]
    for scenario in scenarios:
        if not clock.spent:
            down = _outage(scheme, scenario).down_mask(scheme.network)
            loads, _ = scheme.shortest_paths.carry(np.flatnonzero(down))
            # Adding the same flows in another order is no change.
            first = np.where(abs(loads[0] - at_rest) <= 1e-9 * at_rest, at_rest, loads[0])
            others = (scheme.network.arrays.usage @ loads[1:].T).max(axis=0, initial=0)
            found[scenario] = _loading(scheme, first, at_rest, others.tolist())
    return found


def _loading(scheme: Scheme, loads: Floats, at_rest: Floats, other_peaks: list[float]) -> Loading:
    utilization = scheme.network.arrays.usage @ loads
    peak = float(utilization.max(initial=0))
    resource = int(utilization.argmax()) if peak else None
    return Loading(Sparse.of(loads, loads != at_rest), peak, resource, max([peak, *other_peaks]))


def dead_routers(found: Outcomes) -> list[tuple[Scenario, float]]:
    """Each vertex that was tried, with its peak, the highest first."""
    peaks = [(scenario, outcome.plan.worst_peak) for scenario, outcome in found.items() if len(scenario) == 1]
    return sorted((each for each in peaks if each[0][0].startswith("vertex:")), key=lambda each: -each[1])
