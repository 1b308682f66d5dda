"""The two models, as the search sees them: which rows does a point break, and what is its bound?"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy import sparse

from r3graph.clock import Clock
from r3graph.failures.shortest_paths import ShortestPaths
from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.network.failure_units import Units
from r3graph.network.model import Network
from r3graph.network.virtualization import parallel_links
from r3graph.planning.model.certificate import Worst, certify, excess_rows, loads_of, worst_landing
from r3graph.planning.model.commodities import Commodities
from r3graph.planning.model.fewest_hops import fewest_hops
from r3graph.planning.model.index_sets import IndexSets
from r3graph.planning.model.rows import LpRow, RowArrays, RowBuilder, RowKind
from r3graph.planning.model.scenario_table import ScenarioTable
from r3graph.planning.model.tunnels import Tunnels
from r3graph.planning.settings import Settings
from r3graph.planning.sparse_matrices import DENSE_CELLS, batches, entries, largest_per_column, stacked

# How far a row may be broken, in utilization, and still count as met.
SLACK = 1e-8


@dataclass(frozen=True, eq=False)
class Point:
    """A base routing, as a flow for each commodity, and a protection routing, tunnels x links."""

    flows: Floats
    protection: sparse.csr_array


def _rounded(values: Floats) -> Floats:
    """To 40 bits, so that ties fall the same way in whatever unit the input was."""
    mantissa, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.round(mantissa * 2.0**40), exponent - 40))


class Model(ABC):
    """Holds a network in units in which capacities are about 1. `scale` turns its bounds into true ones."""

    is_paper = False
    table: ScenarioTable  # in the tight model
    protected: Bools  # the tunnels that get a route
    self_protected: Bools  # in the paper's model, the links whose only detour is p_l(l) = 1
    scale = 1.0

    def __init__(
        self, network: Network, tunnels: Tunnels, sets: IndexSets, failures: int, counted: Bools | None
    ) -> None:
        self.network, self.tunnels, self.sets, self.failures = network, tunnels, sets, failures
        self.arrays = arrays = network.arrays
        self.rate_unit = float(np.median(arrays.capacity)) if arrays.link_count else 1.0
        self.usage: sparse.csr_array = arrays.usage.copy()
        self.usage.data = _rounded(self.usage.data * self.rate_unit)
        self.capacity: Floats = 1 / self.usage.diagonal()
        # Per resource: the load that fills it, on average over its links.
        self.rates: Floats = np.diff(self.usage.indptr) / self.usage.sum(axis=1)
        commodities = Commodities.of(tunnels, sets, counted)
        self.commodities = replace(commodities, supply=_rounded(commodities.supply / self.rate_unit))
        is_small = tunnels.count * arrays.link_count <= DENSE_CELLS
        self._allowed = self._find_allowed(np.arange(tunnels.count)) if is_small else None
        self.row_builder = RowBuilder(self.usage, tunnels, len(commodities.weights), self.is_paper)

    @property
    def is_relaxed(self) -> bool:
        """Whether its flows may turn at a vertex as no router would."""
        return self.tunnels.has_turns and self.commodities.fixed is None

    @property
    def is_levelled(self) -> bool:
        return not self.is_paper and self.table.levels is not None

    def allowed(self, tunnels: Ints) -> Bools:
        """these tunnels x links: their semirouting sets."""
        return self._find_allowed(tunnels) if self._allowed is None else self._allowed[tunnels]

    def _find_allowed(self, tunnels: Ints) -> Bools:
        blocks, is_turn = self.sets.blocks, tunnels >= len(self.capacity)
        allowed, into = np.empty((len(tunnels), len(blocks)), dtype=bool), self.tunnels.link[tunnels[is_turn]]
        allowed[~is_turn] = self.sets.detours(self.arrays, tunnels[~is_turn])
        allowed[is_turn] = self.tunnels.avoiding(into) & (blocks[into, None] == blocks)
        return allowed

    def over(self, table: ScenarioTable) -> Self:
        """The same model with fewer scenarios, or with levels of their own."""
        changed = copy.copy(self)
        changed.table = table
        return changed

    def carrying(self, **changes: Any) -> Self:
        """The same model with these fields of its commodities changed."""
        changed = copy.copy(self)
        changed.commodities = replace(self.commodities, **changes)
        return changed

    def loads(self, point: Point) -> Floats:
        return self.commodities.weights @ point.flows

    def resting_use(self, flows: Floats) -> Floats:
        """resources x matrices: the utilization with nothing down."""
        return np.asarray(self.usage @ (self.commodities.weights @ flows[:, : len(self.capacity)]).T)

    def row_arrays(self, rows: Sequence[LpRow]) -> RowArrays:
        return self.row_builder.of(rows)

    def shortest_routes(self, tunnels: Ints, lengths: Floats) -> tuple[Floats, sparse.csr_array]:
        """For one batch of tunnels: the length and the links of each one's shortest path."""
        ends = self.tunnels.source[tunnels], self.tunnels.target[tunnels]
        return self.commodities.graph.paths(*ends, np.where(self.allowed(tunnels), lengths, np.inf))

    def routes_by(self, tunnels: Ints, lengths: Callable[[slice], Floats], clock: Clock) -> sparse.csr_array:
        """`shortest_routes` for any number of tunnels. `lengths` gives those of a batch of them."""
        parts = batches(len(tunnels), len(self.capacity), clock)
        return stacked(self.shortest_routes(tunnels[batch], lengths(batch))[1] for batch in parts)

    def quick_routes(self, tunnels: Ints) -> sparse.csr_array:
        """For when there is no time for `routes_by`."""
        ends = self.tunnels.source[tunnels], self.tunnels.target[tunnels]
        return fewest_hops(self.arrays, *ends, lambda batch: self.allowed(tunnels[batch]))

    @abstractmethod
    def own_traffic(self, loads: Floats) -> Floats:
        """What each tunnel carries at the least."""

    @abstractmethod
    def survey(self, point: Point, room: Floats, limit: Floats) -> tuple[Worst, list[LpRow]]:
        """Each resource's worst utilization, and some of the USE rows that exceed their resource's limit."""

    @abstractmethod
    def broken(self, point: Point, room: Floats) -> list[LpRow]:
        """The worst broken rows among those that have no bound in them."""

    @abstractmethod
    def has_row(self, row: LpRow) -> bool:
        """Whether this row, from elsewhere, is one of the model's."""

    @abstractmethod
    def certify(self, point: Point) -> Worst | None:
        """The utilizations that the model vouches for, or None if the point is not feasible."""


class Tight(Model):
    def __init__(
        self, network: Network, sets: IndexSets, settings: Settings, absent: Bools, clock: Clock
    ) -> None:
        tunnels = Tunnels(network, absent, settings.vertex_failures)
        super().__init__(network, tunnels, sets, settings.failures, None)
        units = Units.of(network, settings.chosen_unit, absent)
        self.table = ScenarioTable.of(tunnels, units, self.failures, clock)
        self.protected = self.table.protected
        if settings.keep_routes:
            routing, _ = ShortestPaths(network, absent).reconverged(absent, self.commodities.routing)
            flows = _rounded(loads_of(network, routing, tunnels, is_kept=True) / self.rate_unit)
            self.commodities = self.commodities.kept(routing, flows)
        else:
            _, trees = self.commodities.trees(1 / self.capacity, None)
            flows = self.commodities.along(trees)
            self.commodities = replace(self.commodities, known_trees=trees)
        # The bound scales with demand, so it can be brought near 1, where tolerances mean something.
        self.scale = float(self.resting_use(flows).max(initial=0)) or 1.0
        fixed = flows / self.scale if settings.keep_routes else None
        self.commodities = replace(self.commodities, supply=self.commodities.supply / self.scale, fixed=fixed)

    def without_tunnels(self) -> "Tight":
        """For F = 0, where only the bound is wanted."""
        changed = self.over(replace(self.table, singles=sparse.csr_array(self.table.singles.shape)))
        changed.protected = changed.table.protected
        return changed

    def row_arrays(self, rows: Sequence[LpRow]) -> RowArrays:
        if self.table.levels is None:
            return self.row_builder.of(rows)
        levels = self.table.levels[self.table.numbers([row.scenario for row in rows])]
        return self.row_builder.of(rows, np.where([row.kind == RowKind.USE for row in rows], 1 / levels, 1))

    def own_traffic(self, loads: Floats) -> Floats:
        return np.where(self.protected, self.tunnels.entering(loads).max(axis=0), 0)

    def survey(self, point: Point, room: Floats, limit: Floats) -> tuple[Worst, list[LpRow]]:
        detoured = self.tunnels.detoured(room, point.protection)
        return excess_rows(self.table, self.usage, self.loads(point), detoured, limit)

    def broken(self, point: Point, room: Floats) -> list[LpRow]:
        landing = worst_landing(self.table, self.loads(point), self.tunnels.detoured(room, point.protection))
        return landing.rows_above(RowKind.ROOM, room * (1 + SLACK))

    def has_row(self, row: LpRow) -> bool:
        if row.kind == RowKind.ROOM and not (self.protected[row.resource] and self.failures):
            return False
        return bool(self.table.numbers([row.scenario])[0] >= 0)

    def certify(self, point: Point) -> Worst | None:
        return certify(self.table, self.usage, self.loads(point), point.protection)


class Paper(Model):
    """WR3LP: (12) with (18). The rows (12b) and (12c) say that any F links' virtual traffic fits.

    The two halves of a virtualized link have equal rows and can protect only themselves.
    So the virtual topology is solved as the real one, with p_l(l) = 1 for each parallel link.
    """

    is_paper = True

    def __init__(self, network: Network, sets: IndexSets, failures: int, absent: Bools) -> None:
        usage, count = network.arrays.usage, network.arrays.link_count
        self.radios = count + np.flatnonzero(np.diff(usage.indptr)[count:] > 1)
        counted = np.zeros(count, dtype=bool)
        counted[usage[self.radios].indices] = True
        self.protected = ~absent
        self.self_protected = self.protected & (parallel_links(network.arrays, ~absent) | ~sets.bypassable)
        super().__init__(network, Tunnels(network, absent, False), sets, failures, counted)

    def _find_allowed(self, tunnels: Ints) -> Bools:
        allowed = self.sets.detours(self.arrays, tunnels) & ~self.self_protected[tunnels, None]
        allowed[np.arange(len(tunnels)), tunnels] = self.protected[tunnels]
        return allowed

    def own_traffic(self, loads: Floats) -> Floats:
        return np.where(self.protected, self.capacity, 0)

    def survey(self, point: Point, room: Floats, limit: Floats) -> tuple[Worst, list[LpRow]]:
        worst = self.use(self.loads(point), room, point.protection)
        return worst, worst.rows_above(RowKind.USE, limit)

    def use(self, loads: Floats, room: Floats, protection: sparse.csr_array) -> Worst:
        """(12b) for each link, with the F largest virtual loads on it."""
        count, (tunnel, link, share) = len(self.capacity), entries(protection)
        detoured = tunnel, link, room[tunnel] * share
        links, virtual = largest_per_column(detoured, min(self.failures, count), count)
        worst = Worst.zero(self.usage.shape[0])
        worst.value[:count] = (loads.max(axis=0) + virtual.sum(axis=0)) / self.capacity
        worst.matrix[:count] = loads.argmax(axis=0)
        ordered = np.sort(np.where(virtual > 0, links, count), axis=0).T.tolist()
        sizes = np.count_nonzero(virtual, axis=0).tolist()
        worst.scenario[:count] = [tuple(failed[:size]) for failed, size in zip(ordered, sizes, strict=True)]
        return worst

    def broken(self, point: Point, room: Floats) -> list[LpRow]:
        """(18): a radio's traffic to its own neighbours fits in it."""
        if not len(self.radios):
            return []
        assert self.commodities.direct is not None
        direct = self.commodities.weights @ (point.flows * self.commodities.direct)
        radio, matrix = np.nonzero(self.usage[self.radios] @ direct.T > 1 + SLACK)
        return [
            LpRow(RowKind.RADIO, int(r), (), int(m)) for r, m in zip(self.radios[radio], matrix, strict=True)
        ]

    def has_row(self, row: LpRow) -> bool:
        if row.kind == RowKind.RADIO:
            return row.resource in self.radios
        return len(row.scenario) <= self.failures and bool(self.protected[list(row.scenario)].all())

    def certify(self, point: Point) -> Worst | None:
        if self.broken(point, self.capacity):
            return None
        return self.use(self.loads(point), self.capacity, point.protection)
