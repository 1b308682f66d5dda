"""What counts as one failure, and the scenarios of up to F of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import comb

import numpy as np

from r3graph.errors import InputError
from r3graph.network.arrays import Bools, Ints
from r3graph.network.model import Network

UNITS = ("link", "circuit", "group", "srlg")


@dataclass(frozen=True, eq=False)
class Units:
    """The things that fail as one. Links that are `absent` are gone already, and are in none."""

    names: tuple[str, ...]  # qualified, as `fail` takes them
    links: Bools  # units x links

    @staticmethod
    def of(network: Network, unit: str, absent: Bools | None = None) -> "Units":
        if unit not in UNITS:
            raise InputError(f"unknown unit {unit!r}: choose from {', '.join(UNITS)}")
        members: dict[str, tuple[str, ...]]
        if unit == "link":
            members = {f"link:{link.id}": (link.id,) for link in network.links}
        else:
            members = {f"circuit:{circuit}": links for circuit, links in network.circuits.items()}
        fallible = {link.id for link in network.links if link.can_fail}
        members = {name: links for name, links in members.items() if not fallible.isdisjoint(links)}
        if unit == "group":
            members |= {f"group:{group.id}": group.links for group in network.groups}
        if unit == "srlg":
            members |= {f"srlg:{srlg.id}": srlg.links for srlg in network.srlgs}
        links = np.zeros((len(members), len(network.links)), dtype=bool)
        for row, ids in enumerate(members.values()):
            links[row, network.arrays.number_links(ids)] = True
        if absent is not None:
            links &= ~absent
        kept = links.sum(axis=1) > 0
        return Units(tuple(name for name, keep in zip(members, kept, strict=True) if keep), links[kept])

    def scenario_count(self, failures: int) -> int:
        """How many scenarios have up to `failures` units down, the empty one included."""
        return sum(comb(len(self.names), size) for size in range(min(failures, len(self.names)) + 1))

    def batches(self, failures: int, length: int) -> Iterator[tuple[int, range]]:
        """All scenarios, as their size and a range of ranks for `choose`."""
        for size in range(min(failures, len(self.names)) + 1):
            count = comb(len(self.names), size)
            for start in range(0, count, length):
                yield size, range(start, min(start + length, count))

    def choose(self, size: int, ranks: range) -> Ints:
        """The units of these scenarios, by the combinatorial number system."""
        left = np.arange(ranks.start, ranks.stop)
        chosen = np.empty((len(left), size), dtype=np.intp)
        for place in range(size, 0, -1):
            counts = np.array([min(comb(unit, place), ranks.stop) for unit in range(len(self.names))])
            chosen[:, place - 1] = np.searchsorted(counts, left, side="right") - 1
            left -= counts[chosen[:, place - 1]]
        return chosen

    def down(self, chosen: Ints) -> Bools:
        """scenarios x links: what is down when these units fail."""
        down = np.zeros((len(chosen), self.links.shape[1]), dtype=bool)
        for units in chosen.T:
            down |= self.links[units]
        return down

    def fewest_covering(self, down: Bools, at_most: int) -> int | None:
        """The fewest units that hold all these links, or None if that takes more than `at_most`."""
        links = frozenset(np.flatnonzero(down).tolist())
        return next(
            (count for count in range(min(at_most, len(links)) + 1) if self._covers(links, count)), None
        )

    def _covers(self, links: frozenset[int], count: int) -> bool:
        if not links or not count:
            return not links
        remainders = {links - unit for unit in self._holding.get(min(links), ())}
        return any(
            self._covers(left, count - 1)
            for left in remainders
            if not any(other < left for other in remainders)
        )

    @cached_property
    def _holding(self) -> dict[int, list[frozenset[int]]]:
        holding: dict[int, list[frozenset[int]]] = {}
        for row in self.links:
            unit = frozenset(np.flatnonzero(row).tolist())
            for link in unit:
                holding.setdefault(link, []).append(unit)
        return holding


def check_failures(failures: object) -> int:
    if isinstance(failures, bool) or not isinstance(failures, int | np.integer) or failures < 0:
        raise InputError(f"the number of failures must be a whole number from 0, not {failures!r}")
    return int(failures)
