"""Scenarios in portions for a sweep: all of them, or a sample."""

import random
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from math import comb

import numpy as np

from r3graph.errors import InputError
from r3graph.network.arrays import Ints
from r3graph.network.scenarios import Units

# The size of some scenarios and their ranks, or their units.
Job = tuple[int, range] | Ints

_DRAWN_AT_ONCE = 100_000


@dataclass(frozen=True)
class Selection:
    units: Units
    failures: int
    sample: int | None = None
    seed: int = 0

    @property
    def total(self) -> int:
        return self.units.scenario_count(self.failures)

    @property
    def count(self) -> int:
        return min(self.total, self.sample or self.total)

    def jobs(self, length: int) -> Iterable[Job]:
        if self.count < self.total:
            return self._drawn(self.count, self.seed, length)
        return self.units.batches(self.failures, length)

    def refuse_over(self, most: int, work: Callable[[Job], object], trial: int) -> None:
        """The time is estimated from `trial` scenarios."""
        if self.count == self.total > most:
            raise InputError(
                f"there are {self.total:,} scenarios, more than {most:,}; replaying them would take about "
                f"{self._estimate(work, trial)} on one core. Use --exhaustive to replay "
                "them all, or --sample N (with --seed) for a random sample, which is no proof"
            )

    def _drawn(self, count: int, seed: int, length: int) -> Iterator[Ints]:
        """Uniformly, with replacement. The draw does not depend on `length`."""
        generator, unit_count = random.Random(seed), len(self.units.names)
        sizes = range(min(self.failures, unit_count) + 1)
        numbers = [comb(unit_count, size) for size in sizes]
        weights = [number / max(numbers) for number in numbers]
        for start in range(0, count, _DRAWN_AT_ONCE):
            drawn = generator.choices(sizes, weights, k=min(_DRAWN_AT_ONCE, count - start))
            for size in sorted(set(drawn)):
                rows = [generator.sample(range(unit_count), size) for _ in range(drawn.count(size))]
                for first in range(0, len(rows), length):
                    yield np.array(rows[first : first + length], dtype=np.intp)

    def _estimate(self, work: Callable[[Job], object], trial: int) -> str:
        jobs = list(self._drawn(trial, 0, trial))
        started = time.perf_counter()
        for job in jobs:
            work(job)
        microseconds = self.total * round((time.perf_counter() - started) * 1e6) // trial
        for name, seconds in (("years", 31_557_600), ("days", 86_400), ("hours", 3_600), ("minutes", 60)):
            if microseconds >= 2 * seconds * 10**6:
                return f"{microseconds // (seconds * 10**6):,} {name}"
        return f"{microseconds // 10**6} seconds"


def chosen_in(units: Units, job: Job) -> Ints:
    """scenarios x size: the units that fail."""
    return units.choose(*job) if isinstance(job, tuple) else job
