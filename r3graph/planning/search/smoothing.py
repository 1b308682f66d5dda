"""The tight bound as a smooth function of the columns' shares: every maximum becomes a log-sum-exp.

It covers one and two failed units. Two need no row per scenario, as exp(x) is a product of one factor
per unit. It only steers the search: bounds always come from the certificate and from true rows.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from r3graph.network.arrays import Floats, Ints
from r3graph.planning.lp.column_pool import ColumnPool
from r3graph.planning.lp.objectives import DETOUR_HOP_COST, KNEES
from r3graph.planning.model.models import Tight
from r3graph.planning.model.rows import LpRow, RowArrays, RowKind
from r3graph.planning.search.pair_sums import PairSums
from r3graph.planning.sparse_matrices import by_rows, entries, entries_of, rows_of

# `a` is a fixed point. This many steps from its last value stand in for it.
_ROOM_STEPS = 3
_MAX_EXPONENT = 600


@dataclass(frozen=True, eq=False)
class SmoothValue:
    value: float
    gradient: Floats  # by the shares of the flows, and then of the detours
    room: Floats
    use_duals: Floats
    room_duals: Floats
    room_prices: Floats  # per link: what a unit more on its detour costs
    factors: Floats  # per USE row: its unit's factor in exp(x), as a share of all that its gauge adds up to
    unfailed: Floats  # per gauge: the dual that a unit would have if it added nothing


class SmoothBound:
    """A *gauge* is a resource in one matrix. It has a row for no failure, and one per unit that loads it."""

    def __init__(
        self, model: Tight, flows: ColumnPool, detours: ColumnPool, room: Floats, peak: float
    ) -> None:
        self.model, self.start_room, self.peak = model, room, peak
        self.owner, self.flow_count = detours.owner, len(flows)
        self.matrices, self.resources = len(model.commodities.weights), model.usage.shape[0]
        self.gauges = self.matrices * self.resources
        table = model.table
        tunnels, singles = table.tunnels, np.arange(table.singles.shape[0] if model.failures else 0)
        # Unit 0 is "nothing fails". The last ones are the vertices, which fail with nothing else.
        dead = tunnels.link_count + np.flatnonzero(tunnels.fallible)
        self.first_vertex = 1 + len(singles)
        unit, link, _ = entries_of(table.singles, singles)
        unit, cause = np.append(1 + unit, self.first_vertex + np.arange(len(dead))), np.append(link, dead)
        self.units = by_rows(
            unit, cause, np.ones(len(unit)), (self.first_vertex + len(dead), tunnels.cause_count)
        )
        self.pairs = None
        if model.failures > 1:
            pairs = np.pad(table.pairs, (0, len(dead)))
            self.pairs = np.pad(pairs, (1, 0), constant_values=True).astype(float)
        filled = sparse.csr_array(self.units @ tunnels.fills) if len(dead) else self.units
        touched = filled[:, detours.owner] @ detours.vectors
        self.capacity = model.capacity[tunnels.link]
        self.unit, self.gauge, self.use = self._use_rows(touched)
        if self.pairs is not None:
            self.pair_sums = PairSums(self.pairs, self.gauge, self.unit)
        self.room = self._room_rows(touched)
        self.layers = model.commodities.layers(flows.vectors, flows.owner)
        self.use_detours = self.use.on_detours(detours.vectors, detours.owner)
        self.room_detours = self.room.on_detours(detours.vectors, detours.owner)
        self.first_row = np.searchsorted(self.gauge, np.arange(self.gauges))
        self.first_room_row = np.flatnonzero(np.diff(self.room.resource, prepend=-1))
        self.flow_hops: Floats = flows.vectors @ (np.arange(tunnels.count) < tunnels.link_count)
        self.detour_hops: Floats = detours.vectors.sum(axis=1)
        self.hops = float(self.flow_hops @ flows.amount)
        self.gauge_rates = np.tile(model.rates, self.matrices) / self.matrices
        self._back = [
            m.T for m in (self.layers, self.use.loads, self.room.loads, self.use_detours, self.room_detours)
        ]

    def _use_rows(self, touched: sparse.csr_array) -> tuple[Ints, Ints, RowArrays]:
        (unit, resource, _), count = entries(touched @ self.model.usage.T), self.units.shape[0]
        loaded = np.sort(np.append(resource * count + unit, np.arange(self.resources) * count))
        gauge, unit = np.divmod(
            (np.arange(self.matrices)[:, None] * self.resources * count + loaded).ravel(), count
        )
        matrix, resource = np.divmod(gauge, self.resources)
        return unit, gauge, self._rows(RowKind.USE, resource, rows_of(self.units, unit), matrix)

    def _room_rows(self, touched: sparse.csr_array) -> RowArrays:
        """For each link: no failure, and each unit that lands on it, beside a unit of its own if need be."""
        count, own = self.first_vertex, np.zeros(len(self.capacity), dtype=np.intp)
        holder, held, _ = entries_of(self.units, np.arange(count))
        own[held[::-1]] = holder[::-1]
        unit, link, _ = entries_of(touched, np.arange(count))
        landing, holding = link * count + unit, held * count + holder
        kept = np.isin(landing, holding)
        if self.pairs is not None:
            kept |= (self.pairs[own[link], unit] > 0) & (own[link] > 0)
        landing = np.repeat(np.sort(np.append(landing[kept], np.arange(len(own)) * count)), self.matrices)
        link, unit = np.divmod(landing, count)
        beside = np.where(np.isin(landing, holding) | (unit == 0), 0, own[link])
        failed = sparse.csr_array(rows_of(self.units, unit) + rows_of(self.units, beside))
        return self._rows(RowKind.ROOM, link, failed, np.arange(len(link)) % self.matrices)

    def _rows(self, kind: RowKind, resource: Ints, failed: sparse.csr_array, matrix: Ints) -> RowArrays:
        return self.model.row_builder.build(np.full(len(resource), kind), resource, failed, matrix)

    def evaluate(self, shares: Floats, sharpness: float, tidiness: float) -> SmoothValue:
        """The smooth bound plus `tidiness` times tidying's cost, both as shares of the peak."""
        to_loads, from_use, from_room, from_use_detours, from_room_detours = self._back
        beta, capacity, link = sharpness / self.peak, self.capacity, self.room.resource
        weights, paths = shares[: self.flow_count], shares[self.flow_count :]
        loads = to_loads @ weights
        room, steps, resting = self.start_room, [], self.room.loads @ loads
        for _ in range(_ROOM_STEPS if self.room_detours.nnz else 1):
            landing = resting + self.room_detours @ (room[self.owner] * paths)
            most, split = _soft_maxima(landing, link, self.first_room_row, 2 * beta)
            steps.append((room, split))
            room = most * capacity
        detoured = room[self.owner] * paths
        use = self.use.loads @ loads + self.use_detours @ detoured
        worst, within, factors, unfailed = self._worst(use, beta)
        top = worst.max()
        blame = np.exp(np.maximum(beta * (worst - top), -60))
        value = (top + np.log(blame.sum()) / beta) / self.peak
        blame /= blame.sum() * self.peak

        hop = tidiness / self.hops
        knee, slope = KNEES[0][0], KNEES[-1][1]
        excess = np.maximum(worst / self.peak - knee, 0) / (1 - knee)
        value += hop * (self.flow_hops @ weights + DETOUR_HOP_COST * self.detour_hops @ detoured)
        value += hop * slope * self.peak * (1 - knee) / 2 * (self.gauge_rates @ excess**2)
        blame += hop * slope * self.gauge_rates * excess

        use_duals = within * blame[self.gauge]
        by_detoured = from_use_detours @ use_duals + hop * DETOUR_HOP_COST * self.detour_hops
        by_paths = by_detoured * room[self.owner]
        room_duals, room_prices = np.zeros(len(link)), np.zeros(len(room))
        for before, split in reversed(steps):
            prices = np.bincount(self.owner, by_detoured * paths, len(room))
            duals = split * (prices * capacity)[link]
            room_duals += duals
            room_prices += prices
            by_detoured = from_room_detours @ duals
            by_paths += by_detoured * before[self.owner]
        by_weights = self.layers @ (from_use @ use_duals + from_room @ room_duals) + hop * self.flow_hops
        gradient = np.concatenate([by_weights, by_paths])
        return SmoothValue(
            value, gradient, room, use_duals, room_duals, room_prices, factors, unfailed * blame
        )

    def _worst(self, use: Floats, beta: float) -> tuple[Floats, Floats, Floats, Floats]:
        """Per gauge the smooth worst; its derivative by each row; and two fields of `SmoothValue`."""
        if self.pairs is None:
            worst, within = _soft_maxima(use, self.gauge, self.first_row, beta)
            return worst, within, within, within[self.first_row]
        base = use[self.first_row]
        added = np.clip(beta * (use - base[self.gauge]), -30, _MAX_EXPONENT)
        shift = np.maximum.reduceat(added, self.first_row) / 2
        factors = np.exp(added - shift[self.gauge])
        within = factors * self.pair_sums(factors)
        total = np.add.reduceat(within, self.first_row)
        within *= 2 / total[self.gauge]
        unfailed = within[self.first_row]
        # Both units' rows count the base load, so its own row takes one count away.
        within[self.first_row] -= 1
        return (
            base + (2 * shift + np.log(total / 2)) / beta,
            within,
            factors / np.sqrt(total)[self.gauge],
            unfailed,
        )

    def true_rows(self, at: SmoothValue, least: float) -> tuple[list[LpRow], Floats]:
        """The model's own rows that stand behind an evaluation with no tidiness, with duals above `least`."""
        duals: dict[LpRow, float] = {}
        sets = [tuple(links.tolist()) for links in np.split(self.units.indices, self.units.indptr[1:-1])]
        blame = np.add.reduceat(at.use_duals, self.first_row)

        def add(gauge: int, scenario: tuple[int, ...], dual: float) -> None:
            row = LpRow(RowKind.USE, gauge % self.resources, scenario, gauge // self.resources)
            duals[row] = duals.get(row, 0) + dual

        strong = (at.use_duals > least) | ((self.unit == 0) & (at.unfailed > least)[self.gauge])
        rows = np.flatnonzero(strong)
        if self.pairs is None:
            for gauge, unit, dual in zip(
                self.gauge[rows].tolist(), self.unit[rows].tolist(), at.use_duals[rows].tolist(), strict=True
            ):
                add(gauge, sets[unit], dual)
        else:
            for part in np.split(rows, np.flatnonzero(np.diff(self.gauge[rows])) + 1) if len(rows) else ():
                gauge, units = int(self.gauge[part[0]]), self.unit[part]
                both = (
                    np.outer(at.factors[part], at.factors[part])
                    * self.pairs[np.ix_(units, units)]
                    * blame[gauge]
                )
                both = np.triu(both) + np.triu(both, 1)
                one, other = np.nonzero(both > least)
                for u, v, dual in zip(
                    units[one].tolist(), units[other].tolist(), both[one, other].tolist(), strict=True
                ):
                    add(gauge, tuple(sorted(sets[u] + sets[v])), dual)
        failed = self.room.failed
        for row in np.flatnonzero(at.room_duals > least).tolist():
            filled = failed.indices[failed.indptr[row] : failed.indptr[row + 1]]
            scenario = tuple(sorted(filled[filled < len(self.model.capacity)].tolist()))
            if self.model.protected[link := int(self.room.resource[row])]:
                duals[LpRow(RowKind.ROOM, link, scenario, row % self.matrices)] = at.room_duals[row]
        return list(duals), np.array(list(duals.values()))


def _soft_maxima(values: Floats, owner: Ints, first: Ints, beta: float) -> tuple[Floats, Floats]:
    """For each run of values with one owner, their log-sum-exp; and each value's weight in it."""
    if len(first) == len(values):
        return values, np.ones(len(values))
    top = np.maximum.reduceat(values, first)
    weights = np.exp(np.maximum(beta * (values - top[owner]), -60))
    total = np.add.reduceat(weights, first)
    return top + np.log(total) / beta, weights / total[owner]
