"""Check a plan by replaying its scenarios."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

from r3graph.errors import InputError
from r3graph.execution.jobs import AnyExecutor
from r3graph.failures.engine.detours_alone import DetoursAlone
from r3graph.failures.engine.outcomes import Outcomes
from r3graph.failures.engine.scenario_rows import ScenarioRow, scenario_rows, worst_first
from r3graph.failures.engine.selections import UpTo
from r3graph.failures.engine.sweep import sweep
from r3graph.failures.engine.tally import Tally, tally_of, total
from r3graph.failures.engine.ways import Rerouting
from r3graph.failures.scenarios import Cause, Scenarios
from r3graph.failures.scheme import Scheme
from r3graph.network.failure_units import UNITS, Units, check_failures
from r3graph.progress import OnProgress, silent

if TYPE_CHECKING:
    import pandas as pd

VERIFIED_UNITS = (*UNITS, "vertex")
MAX_SCENARIOS = 20_000_000
# For dead vertices and for the table of each scenario, which may have to reroute one at a time.
MAX_ROWS = 200_000


@dataclass(frozen=True)
class Verification:
    """What a replay found. Cuts of links are counted, and judged only in `each`.

    Dead vertices all count as covered: what still has a path is judged.
    """

    failures: int
    unit: str
    scenarios: int  # replayed, the empty one included
    total: int  # all that there are
    covered: int
    overloaded: int  # covered scenarios with a link or group above 1
    lossy: int  # covered scenarios whose detours lose traffic
    worst_utilization: float
    worst_scenario: tuple[str, ...]  # link ids
    worst_resource: tuple[str, str] | None  # kind and id
    lossy_scenario: tuple[str, ...]  # the first that loses traffic
    seed: int | None  # None unless this is a sample
    rerouted: int = 0  # exceptions and dead vertices that no proof covers: their figures are `fail`'s
    vertices: "Verification | None" = None  # each vertex dead, if the plan is for that and no unit was asked
    each: "pd.DataFrame | None" = field(default=None, compare=False, repr=False)  # if asked for
    worst_cause: Cause = ()  # what fails in `worst_scenario`
    lossy_cause: Cause = ()

    @property
    def sampled(self) -> bool:
        return self.seed is not None

    @property
    def passed(self) -> bool:
        """No replayed, covered scenario has overload or loss. For a sample, that is no proof."""
        return not self.overloaded and not self.lossy and (self.vertices is None or self.vertices.passed)


def verify(
    scheme: Scheme,
    failures: int | None = None,
    unit: str | None = None,
    *,
    sample: int | None = None,
    seed: int = 0,
    exhaustive: bool = False,
    each: bool = False,
    executor: AnyExecutor | None = None,
    progress: OnProgress = silent,
) -> Verification:
    """With no `unit`: the plan's own, and then each vertex if the plan or the table `each` has those."""
    if unit is not None and unit not in VERIFIED_UNITS:
        raise InputError(f"unknown unit {unit!r}: choose from {', '.join(VERIFIED_UNITS)}")
    if sample is not None and sample < 1:
        raise InputError(f"a sample needs at least one scenario, not {sample}")
    if failures is None:
        failures = 1 if unit == "vertex" else scheme.failures

    def replay(failures: int, unit: str) -> tuple[Verification, list[ScenarioRow]]:
        network, absent, tally, rows = scheme.network, scheme.absent, Tally(), []
        up_to = partial(UpTo, network, absent, Units.of(network, unit, absent), failures)
        selection = up_to(sample=sample, seed=seed)
        is_checked = not exhaustive and not selection.is_sample
        if unit == "vertex" or each:
            rerouted = partial(sweep, ways=[Rerouting(scheme)], fold=partial(_tally_and_rows, each))
            if is_checked and selection.count > MAX_ROWS:
                raise _too_many(MAX_ROWS, up_to(sample=20), rerouted)
            stage = "Failing vertices" if unit == "vertex" else "Judging each scenario"
            for part, more in rerouted(selection, executor=executor, progress=progress, stage=stage):
                tally += part
                rows += more
        if unit != "vertex":
            detoured = partial(sweep, ways=[DetoursAlone(scheme)], fold=tally_of, cuts=Scenarios.without_cuts)
            if is_checked and selection.count > MAX_SCENARIOS:
                raise _too_many(MAX_SCENARIOS, up_to(sample=5_000), detoured)
            tally = total(
                detoured(selection, executor=executor, progress=progress, stage="Replaying scenarios")
            )
        return _verification(
            failures, unit, selection.total, seed if selection.is_sample else None, tally
        ), rows

    found, rows = replay(check_failures(failures), unit or scheme.unit)
    if unit is None and (each or scheme.bypasses):
        vertices, more = replay(1, "vertex")
        rows += [row for row in more if row.scenario]
        found = replace(found, vertices=vertices if scheme.bypasses else None)
    if not each:
        return found
    import pandas as pd

    return replace(found, each=pd.DataFrame(worst_first(rows), columns=list(ScenarioRow._fields)))


def _tally_and_rows(
    wants_rows: bool, selected: Scenarios, outcomes: Sequence[Outcomes]
) -> tuple[Tally, list[ScenarioRow]]:
    return tally_of(selected, outcomes), scenario_rows(selected, outcomes) if wants_rows else []


def _verification(failures: int, unit: str, count: int, seed: int | None, tally: Tally) -> Verification:
    worst, lossy = tally.worst if tally.peak else None, tally.first_lossy
    return Verification(
        failures=failures,
        unit=unit,
        scenarios=tally.selected,
        total=count,
        covered=tally.tried,
        overloaded=tally.overloaded,
        lossy=tally.lossy,
        worst_utilization=tally.peak,
        worst_scenario=worst.down if worst else (),
        worst_resource=worst.resource if worst else None,
        lossy_scenario=lossy.down if lossy else (),
        seed=seed,
        rerouted=tally.rerouted,
        worst_cause=worst.scenario if worst else (),
        lossy_cause=lossy.scenario if lossy else (),
    )


def _too_many(most: int, trial: UpTo, run: Callable[[UpTo], Iterator[object]]) -> InputError:
    """The time that all would take is estimated from a sample."""
    started = time.perf_counter()
    list(run(trial))
    seconds = trial.total * round((time.perf_counter() - started) * 1e6) // (trial.count * 10**6)
    spans = ("years", 31_557_600), ("days", 86_400), ("hours", 3_600), ("minutes", 60)
    name, span = next((each for each in spans if seconds >= 2 * each[1]), ("seconds", 1))
    return InputError(
        f"there are {trial.total:,} scenarios, more than {most:,}; replaying them would take about "
        f"{seconds // span:,} {name} on one core. Use --exhaustive to replay "
        "them all, or --sample N (with --seed) for a random sample, which is no proof"
    )
