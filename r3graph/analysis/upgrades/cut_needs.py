"""Needs that take no LP to find: what leaves a set of vertices must fit the links that are left."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from r3graph.analysis.upgrades.market import Market
from r3graph.analysis.upgrades.purchase_program import Need
from r3graph.analysis.upgrades.survival import Survival, fallible_things
from r3graph.network.arrays import Bools, Floats
from r3graph.network.failure_units import Units
from r3graph.network.reach import Reach
from r3graph.planning.settings import Settings

_MAX_CELLS = 2_000_000  # sets of vertices times links, in one round
_ALL_SETS_UP_TO = 9  # vertices
_MOST_NEEDS = 60  # in one round, for units and again for vertices


class CutNeeds:
    def __init__(self, market: Market, settings: Settings, target: float, survival: Survival) -> None:
        self._market, self._target, self._failures = market, target, settings.failures
        arrays = market.arrays
        self._units = Units.of(market.whole, settings.chosen_unit).links
        self._traffic = np.zeros((len(arrays.volumes), arrays.vertex_count, arrays.vertex_count))
        self._traffic[:, arrays.origin, arrays.destination] = arrays.volumes * survival.served
        # With one-way links or barriers a plan may leave a vertex unprotected, and its failure needs nothing.
        is_two_way = bool((arrays.opposite >= 0).all() and not arrays.is_barrier.any()) and all(
            {(link.source, link.target) for link in each.links}
            == {(link.target, link.source) for link in each.links}
            for each in market.candidates
        )
        counted = ["vertex"] if settings.vertex_failures and is_two_way else []
        self._vertices = list(fallible_things(market.whole, counted))
        # The links that are sure to give a demand its path round a dead vertex.
        self._sure = (market.candidate_of < 0) | ("vertex" in survival.kinds)
        self._random = np.random.default_rng(0)
        self._kept = np.zeros((0, arrays.vertex_count), dtype=bool)

    def unmet(self, factors: Floats) -> list[Need]:
        """Some of the needs that these factors fall shortest of."""
        arrays = self._market.arrays
        width = factors[: arrays.link_count] * arrays.capacity
        sides = self._sides(width)
        crossing = sides[:, arrays.source] & ~sides[:, arrays.target]
        found = [
            *self._with_units_down(sides, crossing, width),
            *self._with_vertex_down(sides, crossing, width),
        ]
        # A cut that was narrow once is likely to be so again, under another failure.
        self._kept = np.unique(np.vstack([self._kept, sides[[side for side, _ in found]]]), axis=0)
        return [need for _, need in found]

    def _sides(self, width: Floats) -> Bools:
        """Sets of vertices to try, grown along wide links so that the narrow ones are left on the rim."""
        arrays, count = self._market.arrays, self._market.arrays.vertex_count
        if count <= _ALL_SETS_UP_TO:
            return np.asarray(np.arange(1, 2**count - 1)[:, None] >> np.arange(count) & 1 > 0)
        ties = np.zeros((count, count))
        np.add.at(ties, (arrays.source, arrays.target), width)
        ties += ties.T
        starts = self._random.permutation(np.tile(np.arange(count), 4))
        starts = starts[: max(2, _MAX_CELLS // (2 * count * max(arrays.link_count, count)))]
        rows = np.arange(len(starts))
        noise = self._random.lognormal(0, 0.3, (len(starts), count))
        eagerness = noise / (ties.sum(axis=0) + 1e-300) ** self._random.uniform(0.5, 1, (len(starts), 1))
        inside, pull = np.zeros((len(starts), count), dtype=bool), np.zeros((len(starts), count))
        grown, newest = [np.eye(count, dtype=bool), self._kept], starts
        for _ in range(count - 1):
            inside[rows, newest] = True
            pull += ties[newest]
            grown.append(inside.copy())
            newest = np.where(inside, -1, pull * eagerness).argmax(axis=1)
        sides = np.vstack(grown)
        packed = np.packbits(np.vstack([sides, ~sides]), axis=1)
        distinct = np.unique(packed.view(f"V{packed.shape[1]}")).view(np.uint8).reshape(-1, packed.shape[1])
        return np.unpackbits(distinct, axis=1, count=count).astype(bool)

    def _with_units_down(self, sides: Bools, crossing: Bools, width: Floats) -> Iterator[tuple[int, Need]]:
        """For each cut, its widest units fail, as long as a link is left."""
        leaving = _leaving(sides, self._traffic)
        down, units = np.zeros(crossing.shape, dtype=bool), sparse.csr_array(self._units, dtype=float)
        for _ in range(self._failures if len(self._units) else 0):
            more = down | self._units[(units @ ((crossing & ~down) * width).T).argmax(axis=0)]
            down = np.where(((crossing & ~more) @ width > 0)[:, None], more, down)
        for side in self._shortest(leaving, (crossing & ~down) @ width, _MOST_NEEDS):
            failed = tuple(np.flatnonzero(crossing[side] & down[side]).tolist())
            repairs = ((failed, tuple(np.flatnonzero(down[side]).tolist())),) if failed else ()
            weights = self._weights(crossing[side] & ~down[side])
            yield side, Need(weights, leaving[side] / self._target, repairs, is_cut=True)

    def _with_vertex_down(self, sides: Bools, crossing: Bools, width: Floats) -> Iterator[tuple[int, Need]]:
        arrays = self._market.arrays
        everyone = np.arange(arrays.vertex_count)
        for down, dead in self._vertices:
            near = np.flatnonzero(crossing[:, down].any(axis=1) & ~sides[:, dead])
            left = crossing[near] & ~down
            reach = Reach(arrays, self._sure & ~down).among(everyone)
            leaving = _leaving(sides[near], self._traffic * reach)
            for side in self._shortest(leaving, left @ width, max(4, _MOST_NEEDS // len(self._vertices))):
                yield near[side], Need(self._weights(left[side]), leaving[side] / self._target, is_cut=True)

    def _shortest(self, leaving: Floats, width: Floats, most: int) -> list[int]:
        excess = leaving / np.maximum(width * self._target, 1e-300 + 1e-9 * leaving)
        worst = np.argsort(-excess, kind="stable")[:most]
        return list(worst[excess[worst] > 1 + 1e-6])

    def _weights(self, links: Bools) -> Floats:
        return np.append(links * self._market.arrays.capacity, np.zeros(len(self._market.network.groups)))


def _leaving(sides: Bools, traffic: Floats) -> Floats:
    """Per set of vertices: the traffic from it to the rest, in the worst matrix."""
    return np.asarray(((sides @ traffic) * ~sides).sum(axis=2).max(axis=0))
