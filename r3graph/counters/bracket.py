"""The least and the most that the worst scenario can be, over all matrices that fit the counters."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from r3graph.clock import Clock
from r3graph.counters.extremes import Extremes, Peaks
from r3graph.counters.fit import Fit, Misfit
from r3graph.counters.scenario_shares import ScenarioShares, Shift
from r3graph.failures.engine.selections import Picks, Selection
from r3graph.failures.scenarios import Cause
from r3graph.network.arrays import Bools, Floats
from r3graph.network.model import Network
from r3graph.network.parts import Demand
from r3graph.network.tolerance import exceeds
from r3graph.progress import OnProgress, Progress, silent

_PICKS_AT_ONCE = 2_000
# Scenarios are gathered until their shares take this many cells.
_BATCH_CELLS = 5_000_000


class Reached(NamedTuple):
    """A resource's utilization in a scenario."""

    resource: tuple[str, str]  # `link` or `group`, and the id
    cause: Cause
    utilization: float


@dataclass(frozen=True)
class Bracket:
    """Under shortest paths. A link with no counter is taken to have carried at most its capacity.

    Unless it is `complete`, the clock cut it short: it is wider than need be, and still true.
    """

    at_least: float  # every matrix that fits loads `least_resource` so much, with `least_cause` down
    at_most: float  # and none loads anything more
    least_cause: Cause
    least_resource: tuple[str, str] | None  # None if the figure is zero
    most_cause: Cause
    most_resource: tuple[str, str] | None
    witness: tuple[Demand, ...] | None  # a matrix that fits, and attains `at_most`
    in_doubt: tuple[Reached, ...]  # what can pass the limit and need not, with its most; the worst first
    overloaded: tuple[Reached, ...]  # what passes it under every matrix, with a figure that all reach
    tolerance: float
    worst_fitting: tuple[Misfit, ...]
    unknown: tuple[str, ...]  # the links with no counter
    complete: bool


def bracket(
    measured: Network,
    network: Network,
    selection: Selection,
    *,
    limit: float,
    clock: Clock,
    progress: OnProgress = silent,
) -> Bracket:
    """The counters were taken on `measured`. What is judged is `network`, which `selection` is of."""
    progress(Progress("Fitting the counters"))
    fit = Fit(measured, clock.with_grace())
    shares = ScenarioShares(fit, network, selection.absent)
    found, done = Extremes(fit, shares.at_rest, limit, clock), 0

    def report() -> None:
        progress(Progress("Bounding over all matrices", done, selection.count))

    shifts: list[Shift] = []
    causes: list[Cause] = []
    cells, picks = 0, iter(selection.picks(_PICKS_AT_ONCE))
    for shift, cause, left in _each_scenario(selection, picks, shares):
        shifts.append(shift)
        causes.append(cause)
        cells, done = cells + shift.change.nnz + 4 * len(shift.floor), done + 1
        report()
        if clock.spent or clock.stop.is_set():
            for untried in chain([left], picks):
                _bound_untried(selection, untried, shares.most_loads, found)
            break
        if cells > _BATCH_CELLS:
            found.take(shifts, causes, report)
            shifts, causes, cells = [], [], 0
    if shifts:
        found.take(shifts, causes, report)
    return _bracket_of(found, fit, network, limit)


def _each_scenario(
    selection: Selection, picks: Iterator[Picks], shares: ScenarioShares
) -> Iterator[tuple[Shift, Cause, Picks]]:
    """With what is left of its picks."""
    for some in picks:
        scenarios = selection.scenarios(some)
        for at, shift in enumerate(shares.shifts(scenarios)):
            yield shift, scenarios.cause(at), Picks(some.chosen[at + 1 :])


def _bound_untried(selection: Selection, picks: Picks, most_loads: Floats, found: Extremes) -> None:
    """No link gains more than the failed links carried."""
    if len(picks.chosen):
        lost = np.append(selection.units.links @ most_loads, 0)[picks.chosen].sum(axis=1)
        worst = selection.scenarios(Picks(picks.chosen[[lost.argmax()]]))
        ceiling = selection.arrays.utilization((most_loads + lost.max()) * ~selection.absent)
        found.leave_unsettled(ceiling[None], [worst.cause(0)])


def _bracket_of(found: Extremes, fit: Fit, network: Network, limit: float) -> Bracket:
    least, most = found.least, found.most
    for resource in np.flatnonzero(found.unsettled.values > most.values).tolist():
        most.values[resource] = found.unsettled.values[resource]
        most.causes[resource] = found.unsettled.causes[resource]

    def ranked(peaks: Peaks, wanted: Bools) -> tuple[Reached, ...]:
        return tuple(
            Reached(network.arrays.name_resource(at), peaks.causes[at], float(peaks.values[at]))
            for at in np.argsort(-peaks.values, kind="stable").tolist()
            if wanted[at]
        )

    (least_resource, least_cause, _), (most_resource, most_cause, _) = (
        next(iter(ranked(peaks, peaks.values > 0)), (None, (), 0)) for peaks in (least, most)
    )
    is_certain = exceeds(least.values, limit)
    return Bracket(
        at_least=min(least.top, most.top),
        at_most=most.top,
        least_cause=least_cause,
        least_resource=least_resource,
        most_cause=most_cause,
        most_resource=most_resource,
        witness=tuple(fit.rows.demands(found.witness)) if found.complete else None,
        in_doubt=ranked(most, exceeds(most.values, limit) & ~is_certain),
        overloaded=ranked(least, is_certain),
        tolerance=fit.tolerance,
        worst_fitting=fit.misfits,
        unknown=tuple(link.id for link in fit.rows.network.links if link.counter is None),
        complete=found.complete,
    )
