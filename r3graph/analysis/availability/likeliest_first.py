"""Every combination of independent failures, in order of probability."""

import heapq
import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from r3graph.failures.engine.selections import Picks, Selection
from r3graph.network.arrays import Bools, Floats
from r3graph.network.failure_probabilities import unavailabilities
from r3graph.network.failure_units import Units
from r3graph.network.model import Network


class LikeliestFirst(Selection):
    """Of all that has an availability below 1. Each scenario's weight is its probability."""

    def __init__(self, network: Network, absent: Bools, count: int | None) -> None:
        known = unavailabilities(network)
        units = Units.named(network, known, absent).with_links()
        super().__init__(network, absent, units, count)
        # One that is never up would have a logarithm of minus infinity.
        self.unavailability: Floats = np.minimum([known[name] for name in units.names], 1 - 1e-15)

    def picks(self, length: int) -> Iterator[Picks]:
        scenarios = islice(likeliest_first(self.unavailability), self.count)
        while batch := list(islice(scenarios, length)):
            chosen, probabilities = zip(*batch, strict=True)
            yield Picks.of(chosen, np.array(probabilities))


def likeliest_first(unavailability: Floats) -> Iterator[tuple[tuple[int, ...], float]]:
    """The things that are down, and the probability that just they are.

    In the likeliest scenario each thing is in its likelier state. Flipping one multiplies the probability by
    its odds, whatever else is flipped. With the things sorted by their odds, a set of flips has two
    successors: its last one replaced by the next, and the next one added. That reaches each set once.
    """
    unlikelier = np.minimum(unavailability, 1 - unavailability)
    order = np.argsort(-unlikelier, kind="stable").tolist()
    odds = (unlikelier / (1 - unlikelier))[order].tolist()
    usually_down = frozenset(np.flatnonzero(unavailability > 0.5).tolist())
    highest = float(np.exp(np.log1p(-unlikelier).sum()))
    waiting: list[tuple[float, tuple[int, ...]]] = [(-highest, ())]
    while waiting:
        negated, flips = heapq.heappop(waiting)
        yield tuple(sorted(usually_down.symmetric_difference(order[flip] for flip in flips))), -negated
        if (following := flips[-1] + 1 if flips else 0) < len(order):
            for successor in {(*flips[:-1], following), (*flips, following)}:
                heapq.heappush(waiting, (-highest * math.prod(odds[flip] for flip in successor), successor))
