"""The sets S that the tight model ranges over: each scenario's repairable failed links."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from r3graph.errors import InputError
from r3graph.network.arrays import Arrays, Bools, Ints
from r3graph.network.paths import Graph
from r3graph.network.scenarios import Units
from r3graph.planning.clock import Clock

MAX_PLANNED_SCENARIOS = 10_000_000
_BATCH_CELLS = 2_000_000
_CHUNK_CELLS = 250_000


@dataclass(frozen=True, eq=False)
class ScenarioTable:
    """Distinct sets, the smallest first, in chunks of one size each: sets x links."""

    chunks: tuple[Ints, ...]
    singles: Bools  # units x links: S when that unit fails alone
    # units x units: the two may fail together, and S is then just their two sets side by side
    pairs: Bools

    @cached_property
    def protected(self) -> Bools:
        """The links that are in some S."""
        return np.asarray(self.singles.any(axis=0))

    @staticmethod
    def of(
        arrays: Arrays, units: Units, failures: int, absent: Bools, clock: Clock | None
    ) -> "ScenarioTable":
        if (count := units.scenario_count(failures)) > MAX_PLANNED_SCENARIOS:
            raise InputError(
                f"F = {failures} gives {count:,} scenarios, and the tight model takes up to "
                f"{MAX_PLANNED_SCENARIOS:,}: choose a smaller F, or the model 'paper'"
            )
        graph, width = Graph(arrays), max(arrays.link_count, 1)
        singles = np.zeros(units.links.shape, dtype=bool)
        pairs = np.zeros((len(singles), len(singles)), dtype=bool)
        by_size: dict[int, list[Ints]] = {}
        for size, ranks in units.batches(max(failures, 1), max(1, _BATCH_CELLS // width)):
            if clock and size > 1:
                clock.check()
            chosen = units.choose(size, ranks)
            down = units.down(chosen)
            repairable = graph.repairable(down | absent, down)
            sizes = repairable.sum(axis=1)
            if size == 1:
                singles[chosen[:, 0]] = repairable
            if size == 2:
                pairs[tuple(chosen.T)] = sizes == singles.sum(axis=1)[chosen].sum(axis=1)
            for length in np.unique(sizes).tolist() if size <= failures else ():
                alike = repairable[sizes == length]
                by_size.setdefault(length, []).append(np.nonzero(alike)[1].reshape(len(alike), length))
        chunks, step = [], max(1, _CHUNK_CELLS // width)
        for length in sorted(by_size):
            sets = _distinct(np.concatenate(by_size[length]))
            chunks += [sets[start : start + step] for start in range(0, len(sets), step)]
        return ScenarioTable(tuple(chunks), singles, pairs | pairs.T)


def _distinct(sets: Ints) -> Ints:
    if not sets.shape[1]:
        return sets[:1]
    sets = sets[np.lexsort(sets.T[::-1])]
    return sets[np.diff(sets, axis=0, prepend=-1).any(axis=1)]
