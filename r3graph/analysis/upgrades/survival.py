"""Which candidates keep one failure from cutting traffic off."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from r3graph.analysis.upgrades.market import Market
from r3graph.errors import InputError
from r3graph.network.arrays import Bools, Ints
from r3graph.network.failure_units import Units
from r3graph.network.model import Network
from r3graph.network.reach import Reach

KINDS = ("circuit", "srlg", "group", "vertex")


def kinds_of(survive: str | bool | Iterable[str]) -> tuple[str, ...]:
    if isinstance(survive, bool):
        return KINDS if survive else ()
    given = list(survive) if isinstance(survive, Iterable) and not isinstance(survive, str) else [survive]
    for kind in given:
        if kind not in (*KINDS, "all"):
            raise InputError(f"cannot survive {kind!r}: choose from all, {', '.join(KINDS)}")
    return tuple(kind for kind in KINDS if kind in given or "all" in given)


def fallible_things(network: Network, kinds: Iterable[str]) -> Iterator[tuple[Bools, int]]:
    """The links of each thing of these kinds that can fail, and the dead vertex or -1."""
    units = Units.of_kinds(network, kinds)
    for name, down in zip(units.names, units.links, strict=True):
        kind, _, own = name.partition(":")
        yield down, network.arrays.vertex_number[own] if kind == "vertex" else -1


@dataclass(frozen=True, eq=False)
class Separation:
    """A failure, or none, that keeps some pairs apart in the existing network."""

    down: Bools
    dead: int
    reach: Reach
    pairs: Ints  # but for those of the dead vertex, which nothing could save


def separations(market: Market, kinds: Iterable[str]) -> Iterator[Separation]:
    arrays = market.arrays
    at_rest = np.zeros(arrays.link_count, dtype=bool), -1
    for down, dead in (at_rest, *fallible_things(market.whole, kinds)):
        reach = Reach(arrays, ~down & (market.candidate_of < 0))
        apart = ~reach.joins(arrays.origin, arrays.destination)
        if (apart := apart & (arrays.origin != dead) & (arrays.destination != dead)).any():
            yield Separation(down, dead, reach, np.flatnonzero(apart))


class Survival:
    """With any one thing of these kinds down, a demand needs a path if any candidates could give it one."""

    def __init__(self, market: Market, kinds: tuple[str, ...]) -> None:
        self._market, self.kinds, arrays = market, kinds, market.arrays
        self._required: list[tuple[Bools, Ints, Ints]] = []
        for separation in separations(market, kinds) if kinds and market.candidates else ():
            origins, destinations = arrays.origin[separation.pairs], arrays.destination[separation.pairs]
            # One pair stands for all that join the same two parts.
            reach = separation.reach
            parts = reach.part[origins] * len(reach.joined) + reach.arrival[destinations]
            kept = np.unique(parts, return_index=True)[1]
            kept = kept[Reach(arrays, ~separation.down).joins(origins[kept], destinations[kept])]
            self._required.append((separation.down, origins[kept], destinations[kept]))
        reach = Reach(arrays, (market.candidate_of < 0) | bool(kinds))
        # The pairs that have a path under every purchase that will do.
        self.served = reach.joins(arrays.origin, arrays.destination)

    def shortfalls(self, built: Bools) -> Iterator[Bools]:
        """Sets of candidates, one of each of which must be built, and none is."""
        market, arrays = self._market, self._market.arrays
        present, everyone = market.links_present(built), np.arange(arrays.vertex_count)
        for down, origins, destinations in self._required:
            reach = Reach(arrays, present & ~down)
            apart = ~reach.joins(origins, destinations)
            starts, ends = np.unique(origins[apart])[:, None], np.unique(destinations[apart])[:, None]
            # A way on from a vertex without transit is no help, unless the traffic starts or ends there.
            reached, reaching = reach.joins(starts, everyone), reach.joins(everyone, ends)
            ways_out = reached & (arrays.transit | (everyone == starts)), ~reached
            ways_in = ~reaching, reaching & (arrays.transit | (everyone == ends))
            for near, far in (*zip(*ways_out, strict=True), *zip(*ways_in, strict=True)):
                leaving = market.candidate_of[near[arrays.source] & far[arrays.target] & ~down]
                yield np.isin(np.arange(len(built)), leaving)
