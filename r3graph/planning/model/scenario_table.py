"""The sets S that the tight model ranges over: each scenario's repairable failed links, or its vertex."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from r3graph.clock import Clock
from r3graph.errors import InputError
from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.network.failure_units import Units
from r3graph.network.paths import Graph
from r3graph.planning.model.fewest_hops import fewest_hops
from r3graph.planning.model.tunnels import Tunnels
from r3graph.planning.sparse_matrices import BATCH_CELLS, from_dense, stacked

MAX_PLANNED_SCENARIOS = 10_000_000
_MANY_SCENARIOS = 10_000
_CHUNK_CELLS = 250_000


@dataclass(frozen=True, eq=False)
class ScenarioTable:
    """Distinct sets, the smallest first, in chunks of one size each: sets x causes. Dead vertices come last.

    A set's *number* is its place in that order.
    """

    tunnels: Tunnels
    chunks: tuple[Ints, ...]
    singles: sparse.csr_array  # units x links: S when that unit fails alone
    # units x units, from F = 2 on: the two may fail together, and S is then just their two sets side by side
    pairs: Bools
    is_circuit: Bools  # per unit: it is one circuit or link, and no duct or radio
    # Per set: how many times the bound it may reach. Its utilizations count divided by that.
    levels: Floats | None = None

    @cached_property
    def protected(self) -> Bools:
        """The tunnels that are needed: every bypass, and the detours of the links that are in some S."""
        protected = np.arange(self.tunnels.count) >= self.tunnels.link_count
        protected[self.singles.indices] = True
        return protected

    @cached_property
    def starts(self) -> Ints:
        """The number of each chunk's first set, and last the count of all."""
        return np.cumsum([0, *map(len, self.chunks)])

    def __len__(self) -> int:
        return int(self.starts[-1])

    def is_vertex(self, sets: Ints) -> bool:
        return bool(sets.size and sets[0, 0] >= self.tunnels.link_count)

    def scenario(self, number: int) -> tuple[int, ...]:
        chunk = np.searchsorted(self.starts, number, side="right") - 1
        return tuple(self.chunks[chunk][number - self.starts[chunk]].tolist())

    def numbers(self, scenarios: Sequence[tuple[int, ...]]) -> Ints:
        """The number of each of these sets, or -1."""
        keys = np.zeros(len(scenarios), dtype=np.int64)
        owner = np.repeat(np.arange(len(scenarios)), [len(scenario) for scenario in scenarios])
        np.add.at(keys, owner, self._marks[[cause for scenario in scenarios for cause in scenario]])
        return self._find(keys)

    def numbers_of(self, failed: Bools | sparse.csr_array) -> Ints:
        """`numbers`, of sets x links."""
        return self._find(failed @ self._marks[: failed.shape[1]])

    def single_circuits(self) -> Bools:
        """Per set: one circuit fails."""
        numbers = self.numbers_of(self.singles[self.is_circuit].astype(bool))
        return np.isin(np.arange(len(self)), numbers[numbers > 0])

    def missing_from(self, other: "ScenarioTable") -> list[tuple[int, ...]]:
        if len(other) == len(self):
            return []
        keys, order = self._keys
        return [self.scenario(number) for number in np.sort(order[other._find(keys) < 0])]

    @cached_property
    def _marks(self) -> Ints:
        """A set is known by the sum of its causes' random 64-bit marks. A dict would take far more room."""
        return np.random.default_rng(0).integers(-(2**63), 2**63, self.tunnels.cause_count)

    @cached_property
    def _keys(self) -> tuple[Ints, Ints]:
        keys = np.concatenate([self._marks[sets].sum(axis=1) for sets in self.chunks])
        order = np.argsort(keys)
        return keys[order], order

    def _find(self, asked: Ints) -> Ints:
        keys, order = self._keys
        place = np.minimum(np.searchsorted(keys, asked), len(keys) - 1)
        return np.where(keys[place] == asked, order[place], -1)

    def containing(self, scenario: tuple[int, ...]) -> Bools:
        """Per set: all of this one is in it."""
        held = np.zeros(self.tunnels.cause_count, dtype=bool)
        held[list(scenario)] = True
        return np.concatenate([held[sets].sum(axis=1) == len(scenario) for sets in self.chunks])

    def without(self, dropped: Bools) -> "ScenarioTable":
        kept = (
            sets[~gone] for sets, gone in zip(self.chunks, np.split(dropped, self.starts[1:-1]), strict=True)
        )
        return replace(self, chunks=tuple(sets for sets in kept if len(sets)), levels=None)

    @staticmethod
    def of(tunnels: Tunnels, units: Units, failures: int, clock: Clock | None) -> "ScenarioTable":
        if (count := units.scenario_count(failures)) > MAX_PLANNED_SCENARIOS:
            raise InputError(
                f"F = {failures} gives {count:,} scenarios, and the tight model takes up to "
                f"{MAX_PLANNED_SCENARIOS:,}: choose a smaller F, or the model 'paper'"
            )
        graph, absent, width = Graph(tunnels.arrays), ~tunnels.up, max(tunnels.link_count, 1)
        singles, alone = (
            [sparse.csr_array((0, tunnels.link_count))],
            np.zeros(len(units.names), dtype=np.intp),
        )
        pairs = np.zeros((len(units.names) * (failures > 1),) * 2, dtype=bool)
        # With few scenarios it is quicker to search in all.
        known = _first_detours(tunnels, units) if failures > 1 and count >= _MANY_SCENARIOS else None
        by_size: dict[int, list[Ints]] = {}
        for size, ranks in units.batches(max(failures, 1), max(1, 2 * BATCH_CELLS // width)):
            if clock and size > 1:
                clock.check()
            chosen = units.choose(size, ranks)
            repairable = _repairable(graph, units.down(chosen), absent, chosen, known)
            sizes = repairable.sum(axis=1)
            if size == 1:
                singles.append(from_dense(repairable))
                alone[chosen[:, 0]] = sizes
            if size == 2:
                pairs[tuple(chosen.T)] = sizes == alone[chosen].sum(axis=1)
            for length in np.unique(sizes).tolist() if size <= failures else ():
                alike = repairable[sizes == length]
                by_size.setdefault(length, []).append(np.nonzero(alike)[1].reshape(len(alike), length))
        kinds = [_distinct(np.concatenate(by_size[length])) for length in sorted(by_size)]
        kinds.append(tunnels.link_count + np.flatnonzero(tunnels.fallible)[:, None])
        step = max(1, _CHUNK_CELLS // width)
        chunks = tuple(sets[start : start + step] for sets in kinds for start in range(0, len(sets), step))
        is_circuit = np.array([name.startswith(("circuit:", "link:")) for name in units.names], dtype=bool)
        return ScenarioTable(tunnels, chunks, stacked(singles), pairs | pairs.T, is_circuit)


def _first_detours(tunnels: Tunnels, units: Units) -> tuple[Bools, Bools]:
    """The links that have a detour; and units x units, the row's shortest ones touch the column."""
    arrays, links = tunnels.arrays, np.arange(tunnels.link_count)
    paths = fewest_hops(
        arrays, arrays.source, arrays.target, lambda batch: tunnels.up & (links[batch, None] != links)
    )
    members = sparse.csr_array(units.links)
    return np.diff(paths.indptr) > 0, (members @ paths @ members.T > 0).toarray()


def _repairable(
    graph: Graph, down: Bools, absent: Bools, chosen: Ints, known: tuple[Bools, Bools] | None
) -> Bools:
    """A scenario that spares the `known` detours needs no search."""
    if known is None:
        return graph.repairable(down | absent, down)
    has_detour, crosses = known
    repairable, doubtful = down & has_detour, crosses[chosen[:, :, None], chosen[:, None, :]].any(axis=(1, 2))
    repairable[doubtful] = graph.repairable(down[doubtful] | absent, down[doubtful])
    return repairable


def _distinct(sets: Ints) -> Ints:
    if not sets.shape[1]:
        return sets[:1]
    sets = sets[np.lexsort(sets.T[::-1])]
    return sets[np.diff(sets, axis=0, prepend=-1).any(axis=1)]
