"""What the duals are good for: new columns, and a lower bound."""

import numpy as np

from r3graph.clock import Clock
from r3graph.network.arrays import Floats
from r3graph.planning.lp.master import Master, Solution
from r3graph.planning.model.models import Model
from r3graph.planning.model.rows import RowArrays, RowKind
from r3graph.planning.sparse_matrices import batches, from_dense, rows_of


def add_columns(
    master: Master, solution: Solution, clock: Clock, nudge: Floats | float = 1e-12
) -> tuple[int, float]:
    """Add the shortest trees and detours under the duals, where they would improve the LP.

    `nudge` is added to every length: most links have no price, and it picks well among them.
    Returns how many were added, and about how much they could gain.
    """
    model, objective, rows = master.model, master.objective, solution.arrays
    tolerance = 1e-9 * max(abs(solution.value), 1e-3)
    before = len(master.flows) + len(master.detours)

    padded = model.tunnels.padded
    lengths = model.commodities.lengths(rows.loads.T @ solution.duals) + padded(objective.hop_cost)
    flows = model.commodities.cheapest(lengths + padded(nudge), clock)
    gains = solution.commodity_values - (flows * lengths).sum(axis=1)
    better = np.flatnonzero(gains > tolerance)
    master.flows.add(from_dense(flows[better]), better)
    gain = gains[better].sum()

    priced = np.flatnonzero(solution.detour_values > 0)
    for batch in batches(len(priced), len(model.capacity), clock):
        tunnels = priced[batch]
        lengths = rows.detour_prices(solution.duals, tunnels) + objective.detour_hop_cost
        _, paths = model.shortest_routes(tunnels, lengths + nudge)
        gains = solution.detour_values[tunnels] - (paths.toarray() * lengths).sum(axis=1)
        better = np.flatnonzero(gains * master.scaling.sizes[tunnels] > tolerance)
        master.detours.add(rows_of(paths, better), tunnels[better])
        gain += gains[better] @ solution.room[tunnels[better]]
    return len(master.flows) + len(master.detours) - before, float(gain)


def lagrangian_bound(model: Model, rows: RowArrays, duals: Floats, clock: Clock) -> float:
    """A bound that no plan beats, from any duals from zero up: the Lagrangian of the rows."""
    total = duals[rows.kind == RowKind.USE].sum()
    if total <= 0:
        return 0.0
    if model.is_paper:
        prices = rows.loads.T @ duals
        value = (
            _detour_lengths(model, rows, duals, clock) @ model.capacity
            - duals[rows.kind == RowKind.RADIO].sum()
        )
    else:
        prices, value = _load_prices(model, rows, duals, clock), 0.0
    return float((value + model.commodities.least_cost(model.commodities.lengths(prices), clock)) / total)


def _detour_lengths(model: Model, rows: RowArrays, duals: Floats, clock: Clock) -> Floats:
    priced = np.flatnonzero((rows.failed.T @ duals) * model.protected)
    lengths = np.zeros(model.tunnels.count)
    for batch in batches(len(priced), len(model.capacity), clock):
        tunnels = priced[batch]
        lengths[tunnels], _ = model.shortest_routes(tunnels, rows.detour_prices(duals, tunnels))
    return lengths


def _load_prices(model: Model, rows: RowArrays, duals: Floats, clock: Clock) -> Floats:
    """Room is unbounded, so it must not pay: no link's ROOM duals may exceed its detour's length.

    Those that do are cut back. What a detour costs beyond them is charged to the link's load.
    """
    is_room = rows.kind == RowKind.ROOM
    is_plain = is_room & (np.diff(rows.failed.indptr) == 0)
    link = np.where(is_room, rows.resource, 0)
    given, duals = duals, np.where(is_plain, 0, duals)
    for attempts_left in range(8, -1, -1):
        length, paid = _detour_lengths(model, rows, duals, clock), rows.room.T @ duals
        over = paid > length * (1 + 1e-8) + 1e-12
        if not over.any():
            break
        factor = np.divide(length, paid, out=np.ones(len(paid)), where=over) * (attempts_left > 1)
        duals = np.where(is_room, duals * factor[link], duals)
    # Any matrix may be charged. Follow the duals of load(e) <= a_e where they have a preference.
    shares = np.zeros((len(model.commodities.weights), len(length)))
    shares[rows.matrix[is_plain], rows.resource[is_plain]] = given[is_plain]
    shares[0, ~shares.any(axis=0)] = 1
    charged = shares / shares.sum(axis=0) * np.maximum(length - paid, 0)
    if model.tunnels.has_turns:
        charged = charged @ model.tunnels.feeds
    return np.asarray(rows.loads.T @ duals + charged.ravel())
