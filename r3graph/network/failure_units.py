"""What counts as one failure, and the scenarios of up to F of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from math import comb

import numpy as np

from r3graph.errors import InputError
from r3graph.network.arrays import Bools, Ints
from r3graph.network.model import Network
from r3graph.network.outage import resolve

UNITS = ("link", "circuit", "group", "srlg")


@dataclass(frozen=True, eq=False)
class Units:
    """The things that fail as one. Links that are `absent` are gone already, and are in none."""

    names: tuple[str, ...]  # qualified, as `fail` takes them
    links: Bools  # units x links

    @staticmethod
    def of(network: Network, unit: str, absent: Bools | None = None) -> "Units":
        """For one of `UNITS`, or `vertex`. Groups and SRLGs come on top of the circuits."""
        if unit not in (*UNITS, "vertex"):
            raise InputError(f"unknown unit {unit!r}: choose from {', '.join(UNITS)}")
        return Units.of_kinds(network, ("circuit", unit) if unit in ("group", "srlg") else (unit,), absent)

    @staticmethod
    def of_kinds(network: Network, kinds: Iterable[str], absent: Bools | None = None) -> "Units":
        """All things of these kinds that can fail and still have a link."""
        members = {f"{kind}:{name}": ids for kind in kinds for name, ids in _members(network, kind).items()}
        links = np.zeros((len(members), len(network.links)), dtype=bool)
        for row, ids in enumerate(members.values()):
            links[row, network.arrays.number_links(ids)] = True
        if absent is not None:
            links &= ~absent
        return Units(tuple(members), links).with_links()

    @staticmethod
    def named(network: Network, names: Iterable[str], absent: Bools) -> "Units":
        """By their qualified ids, whether or not they can fail."""
        names = tuple(names)
        links = [resolve(network, [name]).down_mask(network) & ~absent for name in names]
        return Units(names, np.array(links, dtype=bool).reshape(len(names), len(absent)))

    def with_links(self) -> "Units":
        kept = np.asarray(self.links.any(axis=1))
        return Units(tuple(compress(self.names, kept)), self.links[kept])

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
        """scenarios x links: what is down when these units fail. -1 is no unit."""
        down = np.zeros((len(chosen), self.links.shape[1]), dtype=bool)
        for units in chosen.T:
            failing = slice(None) if (units >= 0).all() else units >= 0
            down[failing] |= self.links[units[failing]]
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


def _members(network: Network, kind: str) -> Mapping[str, Sequence[str]]:
    if kind == "group":
        return {group.id: network.links_lost_with(group) for group in network.groups}
    if kind == "srlg":
        return {srlg.id: srlg.links for srlg in network.srlgs}
    if kind == "vertex":
        links: dict[str, list[str]] = {vertex.id: [] for vertex in network.vertices}
        for link in network.links:
            links[link.source].append(link.id)
            links[link.target].append(link.id)
        return {vertex.id: links[vertex.id] for vertex in network.vertices if vertex.can_fail}
    members = network.circuits if kind == "circuit" else {link.id: (link.id,) for link in network.links}
    fallible = {link.id for link in network.links if link.can_fail}
    return {name: ids for name, ids in members.items() if not fallible.isdisjoint(ids)}


def check_failures(failures: object) -> int:
    if isinstance(failures, bool) or not isinstance(failures, int | np.integer) or failures < 0:
        raise InputError(f"the number of failures must be a whole number from 0, not {failures!r}")
    return int(failures)
