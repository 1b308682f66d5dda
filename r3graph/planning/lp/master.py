"""The restricted LP: the columns and rows generated so far, and the basis that GLOP last ended on.

Only what the rows mention is in it. A link's load is a variable only if a row needs it, and its
detours are only if it fails in a row. Every other link keeps the detour of `resting`.
"""

import copy
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from r3graph.clock import Clock
from r3graph.network.arrays import Floats, Ints
from r3graph.planning.lp.column_pool import ColumnPool
from r3graph.planning.lp.glop import AT_LOWER, BASIC, FIXED, Basis, Program, solve_program
from r3graph.planning.lp.objectives import DETOUR_HOP_COST, Objective
from r3graph.planning.lp.scaling import Scaling
from r3graph.planning.model.models import Model, Point
from r3graph.planning.model.rows import LpRow, RowArrays, RowKind
from r3graph.planning.sparse_matrices import (
    dense,
    dense_if_small,
    entries,
    entries_in,
    entries_of,
    from_dense,
    joined,
    rows_of,
    summed,
    where,
)

_IDLE_ROUNDS = 5


@dataclass(frozen=True, eq=False)
class Solution:
    value: float
    extras: Floats  # the objective's own variables
    point: Point
    room: Floats
    rows: list[LpRow]
    arrays: RowArrays
    duals: Floats  # per row, from zero up
    commodity_values: Floats  # a cheaper flow improves the LP
    detour_values: Floats  # and so does a cheaper detour
    work: int  # simplex iterations times rows: a measure of effort that is the same on every machine


class Master:
    def __init__(self, model: Model, objective: Objective, resting: Point) -> None:
        self.model, self.resting = model, resting
        count = model.tunnels.count
        self.flows, self.detours = ColumnPool(count), ColumnPool(model.arrays.link_count)
        self.rows: dict[LpRow, int] = {}  # with their basis status
        self._row_idle: dict[LpRow, int] = {}
        self.largest = (0, 0)
        self.pull = 0.0
        self.scaling = Scaling.of(model, math.inf)
        self._moving_costs = np.zeros(len(resting.flows)), np.zeros(count)
        self.aim(objective)
        self.add_point(resting)

    def copy(self) -> "Master":
        twin = copy.copy(self)
        twin.flows, twin.detours, twin.rows = self.flows.copy(), self.detours.copy(), self.rows.copy()
        twin._row_idle, twin._sum_status = self._row_idle.copy(), self._sum_status.copy()
        return twin

    def aim(self, objective: Objective) -> None:
        """Change the objective. Columns and rows stay, and the basis is built anew."""
        self.objective = objective
        self._warm = False
        self.rows = {row: status for row, status in self.rows.items() if row.kind != RowKind.REST}
        self._extra_status = np.full(len(objective.cost), AT_LOWER, dtype=np.int8)
        self._sum_status = np.full(
            len(self.model.commodities) + len(self.model.capacity), BASIC, dtype=np.int8
        )

    def add_point(self, point: Point) -> tuple[Ints, Ints]:
        links = np.flatnonzero(self.model.protected)
        return (
            self.flows.add(from_dense(point.flows), np.arange(len(point.flows))),
            self.detours.add(rows_of(point.protection, links), links),
        )

    def stay_near(self, point: Point, pull: float) -> None:
        """Charge `pull` for moving all the traffic away from this point, and for a part in proportion.

        Then only what must move does, so few rows break, the LP stays small and the plan stays tidy.
        """
        for columns, places in zip((self.flows, self.detours), self.add_point(point), strict=True):
            columns.anchor[:] = False
            columns.anchor[places] = True
        hops = point.flows.sum() or 1.0
        detour_hops = dense_if_small(*entries(point.protection), point.protection.shape).sum(axis=1)
        self._moving_costs = point.flows.sum(axis=1) / hops, np.asarray(detour_hops) / hops * DETOUR_HOP_COST
        self.resting, self.pull = point, pull

    def add_rows(self, rows: Iterable[LpRow]) -> int:
        before = len(self.rows)
        for row in rows:
            self.rows.setdefault(row, BASIC)
        if not self.model.is_paper:
            failing = self.model.tunnels.filled_by(
                sorted({cause for row in self.rows for cause in row.scenario})
            )
            for matrix in range(len(self.model.commodities.weights)):
                for tunnel in filter(self.model.protected.__getitem__, failing):
                    self.rows.setdefault(LpRow(RowKind.ROOM, tunnel, (), matrix), BASIC)
        return len(self.rows) - before

    def prune(self, row_age: int = _IDLE_ROUNDS) -> None:
        """Drop what has long been out of the basis. The anchor stays, so the LP stays feasible."""
        for columns in (self.flows, self.detours):
            columns.keep((columns.idle <= _IDLE_ROUNDS) | columns.anchor)
        for row in [row for row in self.rows if self._row_idle.get(row, 0) > row_age]:
            del self.rows[row], self._row_idle[row]
        self.add_rows(())

    def solve(self, clock: Clock, work: float = math.inf) -> Solution:
        model, rows = self.model, self.model.row_arrays(list(self.rows))
        failing = np.unique(np.concatenate([rows.failed.indices, rows.room.indices])).astype(np.intp)
        used = np.flatnonzero(np.isin(self.detours.owner, failing))
        watched = np.unique(rows.loads.indices).astype(np.intp)
        fixed = failing if model.is_paper else failing[:0]
        program = self._program(rows, used, watched, fixed)
        self.largest = max(self.largest, program.matrix.shape[::-1])
        sums = np.concatenate([np.arange(len(model.commodities)), len(model.commodities) + fixed])
        new_extras = len(self.objective.cost) - len(self._extra_status)
        self._extra_status = np.append(self._extra_status, np.full(new_extras, AT_LOWER, dtype=np.int8))
        basis = Basis(
            np.concatenate(
                [
                    self._extra_status,
                    np.full(len(watched), BASIC),
                    self.flows.status,
                    self.detours.status[used],
                ]
            ),
            np.concatenate(
                [list(self.rows.values()), np.full(len(watched), FIXED), self._sum_status[sums]]
            ).astype(np.int8),
        )
        is_whole = (basis.variables == BASIC).sum() + (basis.rows == BASIC).sum() == len(basis.rows)
        optimum = solve_program(
            program, clock, basis if self._warm and is_whole else None, work / max(len(basis.rows), 1)
        )
        self._warm = not self.objective.elastic

        cuts = np.cumsum([len(self.objective.cost), len(watched), len(self.flows), len(used)])
        extras, _, self.flows.amount, amounts, _ = np.split(np.maximum(optimum.x, 0), cuts)
        self._extra_status, _, self.flows.status, self.detours.status[used], _ = np.split(
            optimum.basis.variables, cuts
        )
        self.detours.amount[:] = 0
        self.detours.amount[used] = amounts * self.scaling.sizes[self.detours.owner[used]]
        self.flows.idle = np.where(self.flows.status == BASIC, 0, self.flows.idle + 1)
        self.detours.idle[used] = np.where(self.detours.status[used] == BASIC, 0, self.detours.idle[used] + 1)
        first_sum = len(self.rows) + len(watched)
        self._sum_status[sums] = optimum.basis.rows[first_sum:]
        for row, status in zip(list(self.rows), optimum.basis.rows.tolist(), strict=False):
            self.rows[row] = status
            self._row_idle[row] = self._row_idle.get(row, 0) + 1 if status == BASIC else 0

        unit = self._unit
        duals = np.maximum(-optimum.duals[: len(self.rows)], 0) * self.scaling.row_factors(model, rows) * unit
        commodity_values, fixed_values = np.split(optimum.duals[first_sum:] * unit, [len(model.commodities)])
        detour_values = rows.room.T @ duals
        detour_values[fixed] = fixed_values / model.capacity[fixed]
        point, room = self.point()
        return Solution(
            optimum.value * unit,
            extras * unit,
            point,
            room,
            list(self.rows),
            rows,
            duals,
            commodity_values - self.pull * self._moving_costs[0],
            detour_values - self.pull * self._moving_costs[1],
            (optimum.iterations + 50) * len(program.row_lower),
        )

    def point(self) -> tuple[Point, Floats]:
        """What the columns' amounts add up to, and the room that it reserves for each tunnel."""
        model = self.model
        room = self.detours.totals(model.tunnels.count)
        resting, count = entries(self.resting.protection), len(model.commodities)
        routes = joined([self.detours.mix(len(room)), where(room[resting[0]] <= 0, resting)])
        point = Point(
            dense(*self.flows.mix(count), (count, len(room))), summed(*routes, self.resting.protection.shape)
        )
        return point, np.maximum(room, model.own_traffic(model.loads(point)))

    @property
    def _unit(self) -> float:
        """Of the objective's value and its own variables."""
        return self.scaling.level if self.objective.in_utilization else 1.0

    def _program(self, rows: RowArrays, used: Ints, watched: Ints, fixed: Ints) -> Program:
        """Variables: the objective's, loads, flows, detours, slacks. Rows: generated, loads, sums to 1.

        All are in the units of `scaling`.
        """
        model, objective, flows = self.model, self.objective, self.flows
        detours, owner = rows_of(self.detours.vectors, used), self.detours.owner[used]
        is_use = rows.kind == RowKind.USE
        sizes, unit, factors = self.scaling.sizes, self._unit, self.scaling.row_factors(model, rows)
        rate = sizes[watched % len(sizes)]
        layers = model.commodities.layers(flows.vectors, flows.owner)
        soft = np.flatnonzero(
            ~is_use & objective.elastic & ((rows.kind == RowKind.RADIO) | (np.diff(rows.failed.indptr) > 0))
        )
        on_detours = (rows.on_detours(detours, owner) - rows.room[:, owner]).tocoo()
        resting = np.flatnonzero(rows.kind == RowKind.REST)
        of_fixed = np.flatnonzero(np.isin(owner, fixed))

        load_at, flow_at, detour_at, slack_at, width = np.cumsum(
            [len(objective.cost), len(watched), len(flows), len(used), len(soft)]
        )
        define_at, sum_at, fix_at, height = np.cumsum(
            [len(rows.kind), len(watched), len(model.commodities), len(fixed)]
        )
        loads = np.arange(len(watched))
        limited = np.arange(len(is_use)) if objective.by_row else rows.resource * is_use
        row, extra, value = entries_of(objective.allowance, limited)
        allowances = row, extra, -value * ((is_use | objective.by_row) * factors * unit)[row]
        row, load, value = entries_in(rows.loads, watched)
        on_loads = row, load_at + load, value * rate[load] * factors[row]
        flow, load, value = entries_in(layers, watched)
        carried = define_at + load, flow_at + flow, value / rate[load]
        row, detour, value = on_detours.row, on_detours.col, on_detours.data
        detoured = row, detour_at + detour, value * sizes[owner[detour]] * factors[row]
        blocks = [
            allowances,
            (resting, np.full(len(resting), load_at - 1), -factors[resting]),
            on_loads,
            carried,
            detoured,
            (soft, slack_at + np.arange(len(soft)), -np.ones(len(soft))),
            (define_at + loads, load_at + loads, -np.ones(len(loads))),
            (sum_at + flows.owner, flow_at + np.arange(len(flows)), np.ones(len(flows))),
            (fix_at + np.searchsorted(fixed, owner[of_fixed]), detour_at + of_fixed, np.ones(len(of_fixed))),
        ]
        row, column, value = joined(blocks)
        matrix = sparse.csr_array((value, (row, column)), shape=(height, width))
        matrix.eliminate_zeros()

        cost, lower, upper = np.zeros(width), np.zeros(width), np.full(width, np.inf)
        cost[:load_at] = objective.cost
        lower[:load_at], upper[:load_at] = objective.lower / unit, objective.upper / unit
        lower[load_at:flow_at] = -np.inf
        cost[flow_at:detour_at] = flows.vectors @ np.broadcast_to(
            model.tunnels.padded(objective.hop_cost), len(sizes)
        )
        cost[detour_at:slack_at] = (
            detours @ np.broadcast_to(objective.detour_hop_cost, len(model.capacity)) * sizes[owner]
        )
        cost[flow_at:detour_at] += self.pull * self._moving_costs[0][flows.owner] * ~flows.anchor
        cost[detour_at:slack_at] += (
            self.pull * (self._moving_costs[1] * sizes)[owner] * ~self.detours.anchor[used]
        )
        cost[load_at:] /= unit
        cost[slack_at:] = 1
        row_lower = np.repeat([-np.inf, 0, 1], [define_at, len(watched), height - sum_at])
        row_upper = row_lower.copy()
        row_upper[:define_at] = np.where(
            is_use, objective.free[limited] * factors, rows.kind == RowKind.RADIO
        )
        return Program(cost, lower, upper, matrix, row_lower, row_upper)
