"""A quick way to a tidy plan near the optimum: quasi-Newton steps on the smooth bound.

The simplex method prices only the bottleneck, and so mends one at a time. The smooth bound prices
everything that is nearly as busy, which gives far better columns where no single cut dominates.
"""

import numpy as np
from scipy import optimize

from r3graph.clock import Clock
from r3graph.network.arrays import Floats
from r3graph.planning.lp.column_pool import ColumnPool
from r3graph.planning.lp.objectives import DETOUR_HOP_COST
from r3graph.planning.model.models import Point, Tight
from r3graph.planning.model.rows import LpRow
from r3graph.planning.search.smoothing import SmoothBound, SmoothValue
from r3graph.planning.sparse_matrices import dense, from_dense, rows_of, summed

# Tidying's cost is weighed by this over the sharpness, so it fades as the bound gets exact.
_TIDINESS = 3


class Descent:
    def __init__(self, model: Tight, start: Point, room: Floats, clock: Clock) -> None:
        self.model, self.point, self.room, self.clock = model, start, room, clock
        self.flows, self.detours = ColumnPool(len(room)), ColumnPool(len(model.capacity))
        self.tunnels = np.flatnonzero(model.protected)
        self.flows.add(from_dense(start.flows), np.arange(len(start.flows)))
        self.detours.add(rows_of(start.protection, self.tunnels), self.tunnels)
        self.flows.amount[:] = self.detours.amount[:] = 1
        # For two failures the exponentials are multiplied, and must not overflow.
        self.max_sharpness = 400 if model.failures > 1 else np.inf

    def step(self, peak: float, sharpness: float, iterations: int, tidiness: float = _TIDINESS) -> float:
        """Move `point` within the columns, and add new ones. Returns the smooth bound that it reached."""
        flows, detours = self.flows, self.detours
        self.clock.check()
        smooth = SmoothBound(self.model, flows, detours, self.room, peak)
        tidiness /= sharpness
        owner = np.concatenate([flows.owner, len(self.point.flows) + detours.owner])
        start = np.concatenate([flows.amount, detours.amount])
        scale = self._curvature(smooth, smooth.evaluate(start, sharpness, tidiness), sharpness)
        scale = np.sqrt(scale + 0.3 * (np.bincount(owner, scale)[owner] / np.bincount(owner)[owner])) + 1e-2

        def shares_of(scaled: Floats) -> tuple[Floats, Floats]:
            # Each owner's columns are normalised, so that only their signs constrain them.
            amounts = scaled / scale
            amounts = np.where(np.bincount(owner, amounts)[owner] > 0, amounts, start)
            total = np.bincount(owner, amounts)[owner]
            return amounts / total, total

        def objective(scaled: Floats) -> tuple[float, Floats]:
            self.clock.check()
            shares, total = shares_of(scaled)
            at = smooth.evaluate(shares, sharpness, tidiness)
            slope = at.gradient - np.bincount(owner, at.gradient * shares)[owner]
            return sharpness * at.value, sharpness * slope / (total * scale)

        result = optimize.minimize(
            objective,
            start * scale,
            jac=True,
            method="L-BFGS-B",
            bounds=optimize.Bounds(0, np.inf),
            options={"maxiter": iterations, "maxfun": 2 * iterations, "ftol": 1e-9, "gtol": 1e-6},
        )
        shares, _ = shares_of(result.x)
        self._last = smooth, shares, sharpness
        at = smooth.evaluate(shares, sharpness, tidiness)
        flows.amount, detours.amount = np.split(shares, [len(flows)])
        for columns in (flows, detours):
            columns.keep(columns.amount > 0)
        size, shape = self.point.flows.shape, self.point.protection.shape
        self.point = Point(dense(*flows.mix(size[0]), size), summed(*detours.mix(shape[0]), shape))
        self.room = at.room
        self._add_columns(smooth, at, tidiness / smooth.hops)
        return at.value * peak

    def tight_rows(self, least: float) -> tuple[list[LpRow], Floats]:
        """The rows that held the last step back, with duals above `least`."""
        smooth, shares, sharpness = self._last
        rows, duals = smooth.true_rows(smooth.evaluate(shares, sharpness, 0), least / smooth.peak)
        return rows, duals * smooth.peak

    def _curvature(self, smooth: SmoothBound, at: SmoothValue, sharpness: float) -> Floats:
        """Roughly the Hessian's diagonal. Scaling by it evens out large and small commodities."""
        commodities, detours = self.model.commodities, self.detours
        duals = np.abs(at.use_duals) * smooth.peak + 0.01 / len(at.use_duals)
        by_detour = (
            smooth.use_detours.power(2).T @ duals
            + smooth.room_detours.power(2).T @ at.room_duals * smooth.peak
        )
        by_room = np.bincount(detours.owner, by_detour * detours.amount**2, len(self.room))
        by_load = smooth.use.loads.power(2).T @ duals + np.tile(by_room, smooth.matrices)
        now = commodities.layers(from_dense(self.point.flows), np.arange(len(commodities)))
        by_flow = (smooth.layers - now[self.flows.owner]).power(2) @ by_load
        by_path = by_detour * at.room[detours.owner] ** 2
        return np.asarray(np.concatenate([by_flow, by_path]) * (sharpness / smooth.peak) ** 2)

    def _add_columns(self, smooth: SmoothBound, at: SmoothValue, hop: float) -> None:
        model, commodities = self.model, self.model.commodities
        prices = smooth.use.loads.T @ at.use_duals + smooth.room.loads.T @ at.room_duals
        lengths = commodities.lengths(prices if model.tunnels.has_turns else np.maximum(prices, 0))
        trees = commodities.cheapest(lengths + model.tunnels.padded(hop), self.clock)
        self.flows.add(from_dense(trees), np.arange(len(trees)))
        if not (model.failures or model.tunnels.fallible.any()):
            return
        untouched = model.usage.T @ at.unfailed.reshape(smooth.matrices, -1).sum(axis=0)

        def lengths_of(batch: slice) -> Floats:
            use = smooth.use.detour_prices(at.use_duals, self.tunnels[batch])
            room = smooth.room.detour_prices(at.room_duals, self.tunnels[batch])
            return np.where(use > 0, use, untouched) + room + hop * DETOUR_HOP_COST

        self.detours.add(model.routes_by(self.tunnels, lengths_of, self.clock), self.tunnels)
