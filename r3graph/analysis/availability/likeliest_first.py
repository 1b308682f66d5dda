"""Every combination of independent failures, in order of probability."""

import heapq
import math
from collections.abc import Iterator

import numpy as np

from r3graph.network.arrays import Floats

Scenario = tuple[int, ...]


def likeliest_first(unavailability: Floats) -> Iterator[tuple[Scenario, float]]:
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
    waiting: list[tuple[float, Scenario]] = [(-highest, ())]
    while waiting:
        negated, flips = heapq.heappop(waiting)
        yield tuple(sorted(usually_down.symmetric_difference(order[flip] for flip in flips))), -negated
        if (following := flips[-1] + 1 if flips else 0) < len(order):
            for successor in {(*flips[:-1], following), (*flips, following)}:
                heapq.heappush(waiting, (-highest * math.prod(odds[flip] for flip in successor), successor))
