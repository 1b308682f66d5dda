"""Which scenarios a sweep goes through."""

import random
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from math import comb
from typing import NamedTuple

import numpy as np

from r3graph.failures.scenarios import Cause, Scenarios
from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.network.failure_units import Units
from r3graph.network.model import Network

_DRAWN_AT_ONCE = 100_000


class Picks(NamedTuple):
    """Some scenarios, in the few bytes that go to a worker. The fields are those of `Scenarios`."""

    chosen: Ints
    weight: Floats | None = None

    @staticmethod
    def of(rows: Sequence[Sequence[int]], weight: Floats | None = None) -> "Picks":
        width = max(map(len, rows), default=0)
        filled = [[*row, *[-1] * (width - len(row))] for row in rows]
        return Picks(np.array(filled, dtype=np.intp).reshape(len(rows), width), weight)

    def split(self, length: int) -> Iterator["Picks"]:
        for first in range(0, len(self.chosen), length):
            part = slice(first, first + length)
            yield Picks(self.chosen[part], None if self.weight is None else self.weight[part])


class Selection(ABC):
    """Sets of `units` that fail, on top of what is `absent`. A new kind only has to pick them."""

    def __init__(self, network: Network, absent: Bools, units: Units, count: int | None) -> None:
        self.arrays, self.absent, self.units, self.count = network.arrays, absent, units, count
        self._failover = network.failover

    @abstractmethod
    def picks(self, length: int) -> Iterable[Picks]:
        """All of them, at most `length` at a time. Which they are does not depend on `length`."""

    def scenarios(self, picks: Picks) -> Scenarios:
        failed = self.units.down(picks.chosen)
        return Scenarios(self.arrays, self.absent, failed, self.units.names, *picks, failover=self._failover)


class UpTo(Selection):
    """From `fewest` to `failures` units, the smallest sets first.

    If there are more, only the `first` so many, or a `sample` of so many.
    """

    count: int

    def __init__(
        self,
        network: Network,
        absent: Bools,
        units: Units,
        failures: int,
        *,
        fewest: int = 0,
        first: int | None = None,
        sample: int | None = None,
        seed: int = 0,
    ) -> None:
        self._sizes, self._seed = range(fewest, min(failures, len(units.names)) + 1), seed
        self._totals = [comb(len(units.names), size) for size in self._sizes]
        self.total = sum(self._totals)
        super().__init__(network, absent, units, min(self.total, sample or first or self.total))
        self.is_sample = sample is not None and self.count < self.total

    def picks(self, length: int) -> Iterator[Picks]:
        if self.is_sample:
            yield from chain.from_iterable(picks.split(length) for picks in self._drawn())
            return
        left = self.count
        for size, total in zip(self._sizes, self._totals, strict=True):
            ranks, left = range(min(total, left)), left - total
            for first in ranks[::length]:
                yield Picks(self.units.choose(size, ranks[first : first + length]))

    def _drawn(self) -> Iterator[Picks]:
        """Uniformly, with replacement."""
        generator, units = random.Random(self._seed), range(len(self.units.names))
        weights = [total / max(self._totals) for total in self._totals]
        for first in range(0, self.count, _DRAWN_AT_ONCE):
            drawn = generator.choices(self._sizes, weights, k=min(_DRAWN_AT_ONCE, self.count - first))
            for size in sorted(set(drawn)):
                yield Picks.of([generator.sample(units, size) for _ in range(drawn.count(size))])


class UpToOrOneVertex(Selection):
    """Those of `up_to`, and then each vertex by itself."""

    def __init__(self, network: Network, up_to: UpTo) -> None:
        own, vertices = up_to.units, Units.of(network, "vertex", up_to.absent)
        units = Units((*own.names, *vertices.names), np.vstack([own.links, vertices.links]))
        super().__init__(network, up_to.absent, units, up_to.count + len(vertices.names))
        self._up_to, self._vertices = up_to, Picks(np.arange(len(own.names), len(units.names))[:, None])

    def picks(self, length: int) -> Iterator[Picks]:
        return chain(self._up_to.picks(length), self._vertices.split(length))


def each_one(network: Network, absent: Bools, *kinds: str) -> UpTo:
    """Each thing of these kinds, such as `vertex`, by itself."""
    return UpTo(network, absent, Units.of_kinds(network, kinds, absent), 1, fewest=1)


class Listed(Selection):
    def __init__(self, network: Network, absent: Bools, causes: Sequence[Cause]) -> None:
        number = {name: at for at, name in enumerate(sorted(set(chain(*causes))))}
        super().__init__(network, absent, Units.named(network, number, absent), len(causes))
        self._picks = Picks.of([[number[name] for name in cause] for cause in causes])

    def picks(self, length: int) -> Iterator[Picks]:
        return self._picks.split(length)
