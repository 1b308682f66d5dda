"""Check a plan by replaying its scenarios."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from r3graph.errors import InputError
from r3graph.execution.sweep import AnyExecutor, sweep
from r3graph.failures.judge import PlanJudge, scenario_cost
from r3graph.failures.repair import TOLERANCE
from r3graph.failures.replay import Replay
from r3graph.failures.scheme import Scheme
from r3graph.failures.survey.scenario_jobs import Job, Selection, chosen_in
from r3graph.failures.survey.scenario_rows import Row, rows_of, worst_first
from r3graph.failures.vertex_scenarios import vertex_units
from r3graph.network.arrays import Arrays, Bools, Floats, Ints
from r3graph.network.scenarios import UNITS, Units, check_failures
from r3graph.progress import OnProgress, Progress, silent

if TYPE_CHECKING:
    import pandas as pd

VERIFIED_UNITS = (*UNITS, "vertex")
MAX_SCENARIOS = 20_000_000
# For dead vertices and for the table of each scenario, which may have to reroute one at a time.
MAX_ROWS = 200_000
# Scenarios times links: in one array, and in one job for a worker.
_BATCH_CELLS = 500_000
_JOB_CELLS = 5_000_000
_REROUTED_JOB_CELLS = 30_000_000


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

    @property
    def sampled(self) -> bool:
        return self.seed is not None

    @property
    def passed(self) -> bool:
        """No replayed, covered scenario has overload or loss. For a sample, that is no proof."""
        return not self.overloaded and not self.lossy and (self.vertices is None or self.vertices.passed)


@dataclass
class _Tally:
    scenarios: int = 0
    covered: int = 0
    overloaded: int = 0
    lossy: int = 0
    rerouted: int = 0
    worst: float = 0.0
    worst_links: tuple[int, ...] = ()
    worst_resource: int | None = None
    lossy_links: tuple[int, ...] = ()

    @staticmethod
    def of(down: Bools, peak: Floats, resource: Ints) -> "_Tally":
        """Of covered scenarios."""
        tally = _Tally(len(down), len(down), int((peak > 1 + TOLERANCE).sum()))
        if peak.any():
            worst = peak.argmax()
            tally.worst, tally.worst_resource = float(peak[worst]), int(resource[worst])
            tally.worst_links = tuple(np.flatnonzero(down[worst]).tolist())
        return tally

    def add(self, other: "_Tally") -> None:
        self.scenarios += other.scenarios
        self.covered += other.covered
        self.overloaded += other.overloaded
        self.lossy += other.lossy
        self.rerouted += other.rerouted
        self.lossy_links = self.lossy_links or other.lossy_links
        # Among equals the first, and so the smallest, scenario stays.
        if other.worst > self.worst * (1 + 1e-12):
            self.worst, self.worst_links = other.worst, other.worst_links
            self.worst_resource = other.worst_resource


def verify(
    scheme: Scheme,
    failures: int | None,
    unit: str | None,
    sample: int | None,
    seed: int,
    exhaustive: bool,
    executor: AnyExecutor | None,
    progress: OnProgress,
    *,
    each: bool = False,
) -> Verification:
    """With no `unit`: the plan's own, and then each vertex if the plan or the table `each` has those."""
    if unit is not None and unit not in VERIFIED_UNITS:
        raise InputError(f"unknown unit {unit!r}: choose from {', '.join(VERIFIED_UNITS)}")
    if sample is not None and sample < 1:
        raise InputError(f"a sample needs at least one scenario, not {sample}")
    if failures is None:
        failures = 1 if unit == "vertex" else scheme.failures
    ask = partial(_Sweep, scheme, sample, seed, exhaustive, executor, progress, each)
    found, rows = ask(check_failures(failures), unit or scheme.unit).run()
    if unit is None and (each or scheme.bypasses):
        vertices, more = ask(1, "vertex").run()
        rows += [row for row in more if row.scenario]
        found = replace(found, vertices=vertices if scheme.bypasses else None)
    return replace(found, each=worst_first(rows)) if each else found


def replay_all(scheme: Scheme) -> Verification:
    """The scenarios of units that the plan was made for."""
    return verify(scheme, None, scheme.unit, None, 0, True, None, silent)


@dataclass(frozen=True)
class _Sweep:
    scheme: Scheme
    sample: int | None
    seed: int
    exhaustive: bool
    executor: AnyExecutor | None
    progress: OnProgress
    wants_rows: bool
    failures: int
    unit: str

    def run(self) -> tuple[Verification, list[Row]]:
        scheme, arrays, is_vertex = self.scheme, self.scheme.network.arrays, self.unit == "vertex"
        network, absent = scheme.network, scheme.absent
        units = vertex_units(network, absent) if is_vertex else Units.of(network, self.unit, absent)
        selection = Selection(units, self.failures, self.sample, self.seed)
        tally, rows = self._judge(selection) if is_vertex or self.wants_rows else (_Tally(), [])
        if not is_vertex:
            tally = self._replay(selection)
        found = Verification(
            failures=self.failures,
            unit=self.unit,
            scenarios=tally.scenarios,
            total=selection.total,
            covered=tally.covered,
            overloaded=tally.overloaded,
            lossy=tally.lossy,
            worst_utilization=tally.worst,
            worst_scenario=arrays.name_links(tally.worst_links),
            worst_resource=None
            if tally.worst_resource is None
            else arrays.name_resource(tally.worst_resource),
            lossy_scenario=arrays.name_links(tally.lossy_links),
            seed=self.seed if selection.count < selection.total else None,
            rerouted=tally.rerouted,
        )
        return found, rows

    def _replay(self, selection: Selection) -> _Tally:
        work = partial(_replay_job, Replay.of(self.scheme), _exception_figures(self.scheme), selection.units)
        if not self.exhaustive:
            selection.refuse_over(MAX_SCENARIOS, work, 5_000)
        tally, length = _Tally(), max(1, _JOB_CELLS // max(len(self.scheme.absent), 1))
        for part in sweep(work, selection.jobs(length), self.executor):
            tally.add(part)
            self.progress(Progress("Replaying scenarios", tally.scenarios, selection.count))
        return tally

    def _judge(self, selection: Selection) -> tuple[_Tally, list[Row]]:
        work = partial(_judge_job, PlanJudge(self.scheme), self.scheme.network.arrays, selection.units)
        if not self.exhaustive:
            selection.refuse_over(MAX_ROWS, work, 20)
        tally, rows, length = _Tally(), [], max(1, _REROUTED_JOB_CELLS // scenario_cost(self.scheme))
        stage = "Failing vertices" if self.unit == "vertex" else "Judging each scenario"
        for part, more in sweep(work, selection.jobs(length), self.executor):
            tally.add(part)
            rows += more if self.wants_rows else []
            self.progress(Progress(stage, tally.scenarios, selection.count))
        return tally, rows


def _exception_figures(scheme: Scheme) -> dict[bytes, Floats]:
    """The utilizations that `fail` gives each exception, for which the detours were not made."""
    if not scheme.exceptions:
        return {}
    down = np.array([scheme.network.arrays.link_mask(each.down) for each in scheme.exceptions])
    utilization = PlanJudge(scheme)(down, details=True).utilization
    assert utilization is not None
    return {links.tobytes(): figures for links, figures in zip(down, utilization, strict=True)}


def _replay_job(replay: Replay, exceptions: dict[bytes, Floats], units: Units, job: Job) -> _Tally:
    chosen, tally = chosen_in(units, job), _Tally()
    step = max(1, _BATCH_CELLS // max(units.links.shape[1], 1))
    for start in range(0, len(chosen), step):
        asked = units.down(chosen[start : start + step])
        down = asked[replay.covered(asked)]
        utilization, lossy = replay.run(down)
        given_up = (
            [at for at, links in enumerate(down) if links.tobytes() in exceptions] if exceptions else []
        )
        for at in given_up:
            utilization[at], lossy[at] = exceptions[down[at].tobytes()], False
        busiest = utilization.argmax(axis=1) if utilization.size else np.zeros(len(down), np.intp)
        part = _Tally.of(down, utilization.max(axis=1, initial=0), busiest)
        part.scenarios, part.lossy, part.rerouted = len(asked), int(lossy.sum()), len(given_up)
        if lossy.any():
            part.lossy_links = tuple(np.flatnonzero(down[lossy.argmax()]).tolist())
        tally.add(part)
    return tally


def _judge_job(judge: PlanJudge, arrays: Arrays, units: Units, job: Job) -> tuple[_Tally, list[Row]]:
    chosen = chosen_in(units, job)
    down = units.down(chosen)
    judged = judge(down)
    tally = _Tally.of(down, judged.peak, judged.resource)
    tally.rerouted = int((~judged.bound_holds & down.any(axis=1)).sum())
    return tally, rows_of(arrays, units, chosen, down, judged)
