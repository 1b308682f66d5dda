"""Check a plan by replaying its scenarios."""

import random
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from math import comb

import numpy as np

from r3graph.errors import InputError
from r3graph.execution.sweep import sweep
from r3graph.failures.replay import Replay
from r3graph.failures.scheme import Scheme
from r3graph.failures.state import TOLERANCE
from r3graph.network.arrays import Ints
from r3graph.network.scenarios import Units, check_failures
from r3graph.progress import OnProgress, Progress

MAX_SCENARIOS = 20_000_000
# Scenarios times links: in one array, and in one job for a worker.
_BATCH_CELLS = 500_000
_JOB_CELLS = 5_000_000

Job = tuple[int, range] | Ints


@dataclass(frozen=True)
class Verification:
    """What a replay found. Cuts are counted, and judged no further."""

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

    @property
    def sampled(self) -> bool:
        return self.seed is not None

    @property
    def passed(self) -> bool:
        """No replayed, covered scenario has overload or loss. For a sample, that is no proof."""
        return not self.overloaded and not self.lossy


@dataclass
class _Tally:
    scenarios: int = 0
    covered: int = 0
    overloaded: int = 0
    lossy: int = 0
    worst: float = 0.0
    worst_links: tuple[int, ...] = ()
    worst_resource: int | None = None
    lossy_links: tuple[int, ...] = ()

    def add(self, other: "_Tally") -> None:
        self.scenarios += other.scenarios
        self.covered += other.covered
        self.overloaded += other.overloaded
        self.lossy += other.lossy
        self.lossy_links = self.lossy_links or other.lossy_links
        # Among equals the first, and so the smallest, scenario stays.
        if other.worst > self.worst * (1 + 1e-12):
            self.worst, self.worst_links = other.worst, other.worst_links
            self.worst_resource = other.worst_resource


def verify(
    scheme: Scheme,
    failures: int,
    unit: str,
    sample: int | None,
    seed: int,
    exhaustive: bool,
    executor: Executor | None,
    progress: OnProgress,
) -> Verification:
    arrays = scheme.network.arrays
    units = Units.of(scheme.network, unit, scheme.absent)
    failures = check_failures(failures)
    total = units.scenario_count(failures)
    if sample is not None and sample < 1:
        raise InputError(f"a sample needs at least one scenario, not {sample}")
    work = partial(_replay_job, Replay.of(scheme), units)
    length = max(1, _JOB_CELLS // max(arrays.link_count, 1))
    count = min(total, sample or total)
    jobs: Iterable[Job] = units.batches(failures, length)
    if count < total:
        jobs = _sample(len(units.names), failures, count, seed, length)
    elif total > MAX_SCENARIOS and not exhaustive:
        raise InputError(
            f"there are {total:,} scenarios, more than {MAX_SCENARIOS:,}; replaying them would take about "
            f"{_estimate(work, len(units.names), failures, total)} on one core. Use --exhaustive to replay "
            "them all, or --sample N (with --seed) for a random sample, which is no proof"
        )
    tally = _Tally()
    for part in sweep(work, jobs, executor):
        tally.add(part)
        progress(Progress("Replaying scenarios", tally.scenarios, count))
    return Verification(
        failures=failures,
        unit=unit,
        scenarios=tally.scenarios,
        total=total,
        covered=tally.covered,
        overloaded=tally.overloaded,
        lossy=tally.lossy,
        worst_utilization=tally.worst,
        worst_scenario=arrays.name_links(tally.worst_links),
        worst_resource=None if tally.worst_resource is None else arrays.name_resource(tally.worst_resource),
        lossy_scenario=arrays.name_links(tally.lossy_links),
        seed=seed if count < total else None,
    )


def _replay_job(replay: Replay, units: Units, job: Job) -> _Tally:
    chosen = units.choose(*job) if isinstance(job, tuple) else job
    tally = _Tally()
    step = max(1, _BATCH_CELLS // max(units.links.shape[1], 1))
    for start in range(0, len(chosen), step):
        down = units.down(chosen[start : start + step])
        part = _Tally(scenarios=len(down))
        down = down[replay.covered(down)]
        utilization, lossy = replay.run(down)
        peak = utilization.max(axis=1, initial=0)
        part.covered, part.lossy = len(down), int(lossy.sum())
        part.overloaded = int((peak > 1 + TOLERANCE).sum())
        if peak.any():
            worst = peak.argmax()
            part.worst, part.worst_resource = float(peak[worst]), int(utilization[worst].argmax())
            part.worst_links = tuple(np.flatnonzero(down[worst]).tolist())
        if lossy.any():
            part.lossy_links = tuple(np.flatnonzero(down[lossy.argmax()]).tolist())
        tally.add(part)
    return tally


def _sample(unit_count: int, failures: int, count: int, seed: int, length: int) -> Iterator[Ints]:
    """Scenarios drawn uniformly, with replacement."""
    generator = random.Random(seed)
    sizes = range(min(failures, unit_count) + 1)
    numbers = [comb(unit_count, size) for size in sizes]
    weights = [number / max(numbers) for number in numbers]
    for start in range(0, count, length):
        drawn = generator.choices(sizes, weights, k=min(length, count - start))
        for size in sorted(set(drawn)):
            rows = [generator.sample(range(unit_count), size) for _ in range(drawn.count(size))]
            yield np.array(rows, dtype=np.intp)


def _estimate(work: "partial[_Tally]", unit_count: int, failures: int, total: int) -> str:
    trial = 5_000
    jobs = list(_sample(unit_count, failures, trial, 0, trial))
    started = time.perf_counter()
    for job in jobs:
        work(job)
    microseconds = total * round((time.perf_counter() - started) * 1e6) // trial
    for name, seconds in (("years", 31_557_600), ("days", 86_400), ("hours", 3_600), ("minutes", 60)):
        if microseconds >= 2 * seconds * 10**6:
            return f"{microseconds // (seconds * 10**6):,} {name}"
    return f"{microseconds // 10**6} seconds"
