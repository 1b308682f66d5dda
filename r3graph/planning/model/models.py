"""The two models, as the search sees them: which rows does a point break, and what is its bound?"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from r3graph.clock import Clock
from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.network.model import Network
from r3graph.network.scenarios import Units
from r3graph.network.virtualization import parallel_links
from r3graph.planning.model.certificate import Worst, certify, excess_rows, worst_landing
from r3graph.planning.model.commodities import Commodities
from r3graph.planning.model.index_sets import IndexSets
from r3graph.planning.model.rows import LpRow, RowArrays, RowBuilder, RowKind
from r3graph.planning.model.scenario_table import ScenarioTable
from r3graph.planning.model.tunnels import Tunnels
from r3graph.planning.settings import Settings

# How far a row may be broken, in utilization, and still count as met.
SLACK = 1e-8


@dataclass(frozen=True, eq=False)
class Point:
    """A base routing, as a flow for each commodity, and a protection routing, tunnels x links."""

    flows: Floats
    protection: Floats


def _rounded(values: Floats) -> Floats:
    """To 40 bits, so that ties fall the same way in whatever unit the input was."""
    mantissa, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.round(mantissa * 2.0**40), exponent - 40))


class Model(ABC):
    """Holds a network in units in which capacities are about 1. `scale` turns its bounds into true ones."""

    is_paper = False
    protected: Bools  # the tunnels that get a route
    self_protected: Bools  # in the paper's model, the links whose only detour is p_l(l) = 1
    scale = 1.0

    def __init__(self, tunnels: Tunnels, sets: IndexSets, failures: int, counted: Bools | None) -> None:
        self.arrays = arrays = tunnels.arrays
        self.tunnels = tunnels
        self.failures = failures
        self.rate_unit = float(np.median(arrays.capacity)) if arrays.link_count else 1.0
        self.usage: sparse.csr_array = arrays.usage.copy()
        self.usage.data = _rounded(self.usage.data * self.rate_unit)
        self.capacity: Floats = 1 / self.usage.diagonal()
        # Per resource: the load that fills it, on average over its links.
        self.rates: Floats = np.diff(self.usage.indptr) / self.usage.sum(axis=1)
        commodities = Commodities.of(tunnels, sets, counted)
        self.commodities = replace(commodities, supply=_rounded(commodities.supply / self.rate_unit))
        self.graph = commodities.graph
        self.allowed = sets.detours(arrays)  # tunnels x links
        if tunnels.has_turns:
            turns = tunnels.link[arrays.link_count :]
            in_block = sets.blocks[turns, None] == sets.blocks
            self.allowed = np.vstack([self.allowed, tunnels.avoiding(turns) & in_block])
        self.row_builder = RowBuilder(self.usage, tunnels, len(commodities.weights), self.is_paper)

    def loads(self, point: Point) -> Floats:
        return self.commodities.weights @ point.flows

    def resting_use(self, flows: Floats) -> Floats:
        """resources x matrices: the utilization with nothing down."""
        return np.asarray(self.usage @ (self.commodities.weights @ flows[:, : len(self.capacity)]).T)

    def row_arrays(self, rows: Sequence[LpRow]) -> RowArrays:
        return self.row_builder.of(rows)

    def shortest_detours(self, tunnels: Ints, lengths: Floats) -> tuple[Floats, sparse.csr_array]:
        lengths = np.where(self.allowed[tunnels], lengths, np.inf)
        return self.graph.paths(self.tunnels.source[tunnels], self.tunnels.target[tunnels], lengths)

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
        super().__init__(Tunnels(network, absent, settings.vertex_failures), sets, settings.failures, None)
        units = Units.of(network, settings.chosen_unit, absent)
        self.table = ScenarioTable.of(self.tunnels, units, self.failures, absent, clock)
        self.protected = self.table.protected
        # The bound scales with demand, so it can be brought near 1, where tolerances mean something.
        self.scale = (
            float(self.resting_use(self.commodities.shortest(1 / self.capacity)).max(initial=0)) or 1.0
        )
        self.commodities = replace(self.commodities, supply=self.commodities.supply / self.scale)

    def over(self, table: ScenarioTable) -> "Tight":
        """The same model with fewer scenarios, or with levels for some."""
        changed = copy.copy(self)
        changed.table = table
        return changed

    def carrying(self, commodities: Commodities) -> "Tight":
        changed = copy.copy(self)
        changed.commodities = commodities
        return changed

    def with_fixed(self, flows: Floats) -> "Tight":
        """The same model with only the tunnels left to plan."""
        return self.carrying(replace(self.commodities, fixed=flows))

    def without_tunnels(self) -> "Tight":
        """For F = 0, where only the bound is wanted."""
        changed = self.over(replace(self.table, singles=self.table.singles & False))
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
        return excess_rows(self.table, self.usage, self.loads(point), room[:, None] * point.protection, limit)

    def broken(self, point: Point, room: Floats) -> list[LpRow]:
        landing = worst_landing(self.table, self.loads(point), room[:, None] * point.protection)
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
        super().__init__(Tunnels(network, absent, False), sets, failures, counted)
        self.protected = ~absent
        self.allowed[parallel_links(self.arrays, self.protected)] = False
        self.self_protected = self.protected & ~(self.allowed.any(axis=1) & sets.bypassable)
        self.allowed[np.diag_indices(count)] = self.protected

    def own_traffic(self, loads: Floats) -> Floats:
        return np.where(self.protected, self.capacity, 0)

    def survey(self, point: Point, room: Floats, limit: Floats) -> tuple[Worst, list[LpRow]]:
        worst = self.use(self.loads(point), room[:, None] * point.protection)
        return worst, worst.rows_above(RowKind.USE, limit)

    def use(self, loads: Floats, detoured: Floats) -> Worst:
        """(12b) for each link, with the F largest virtual loads on it."""
        if self.failures == 1 and len(detoured):
            links = detoured.argmax(axis=0)[None]
        else:
            links = np.argsort(-detoured, axis=0, kind="stable")[: self.failures]
        virtual = np.take_along_axis(detoured, links, axis=0)
        worst = Worst.zero(self.usage.shape[0])
        count = len(self.capacity)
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
        return self.use(self.loads(point), self.capacity[:, None] * point.protection)
