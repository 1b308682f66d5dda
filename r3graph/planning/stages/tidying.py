"""Among the plans with the least bound a tidy one, or among those within a limit one with short routes."""

import numpy as np

from r3graph.clock import Clock
from r3graph.network.arrays import Floats
from r3graph.planning.lp.glop import InfeasibleProgram, TooMuchWork
from r3graph.planning.lp.objectives import KNEES, Objective, short_routes, tidiness
from r3graph.planning.model.certificate import least_room
from r3graph.planning.model.models import SLACK, Model, Point, Tight
from r3graph.planning.model.rows import LpRow, RowKind
from r3graph.planning.search.generation import Search
from r3graph.planning.search.pricing import add_columns
from r3graph.planning.search.seeds import Seed, base_use
from r3graph.progress import silent

_PRICING_ROUNDS = 8
_WORK = 4e6
# Under a limit short routes are the whole aim, and get more effort.
_SHORTENING_ROUNDS = 60
_SHORTENING_WORK = 1e8


def tidy(search: Search, clock: Clock) -> None:
    """Replace the best plan by one with fewer hops and fewer busy resources.

    This need not be optimal, so columns are added for a few rounds only. If the work allowed does not suffice
    to meet every row again, the plan stays as the descent left it, which had the same aims.
    """
    model = search.model
    assert search.best
    (point, worst), bound = search.best, search.bound
    easy_peak = float(base_use(model, search.seed.flows).max())
    objective = tidiness(model, bound, easy_peak, float(point.flows[:, : len(model.capacity)].sum()))
    # Between routes of equal hops, the wider one.
    nudge = 1e-6 * model.capacity.min(initial=1) / model.capacity
    short = Point(model.commodities.shortest(1 + nudge), _short_detours(model, point, bound, 1 + nudge))
    _aim(search, objective, short)
    _shorten_free_detours(search, short.protection, bound * (1 + 10 * SLACK))
    search.master.add_rows(worst.rows_above(RowKind.USE, KNEES[0][0] * bound))
    _pursue(search, bound, nudge, _PRICING_ROUNDS, _WORK, clock)


def shorten(search: Search, limit: float, lengths: Floats, clock: Clock) -> None:
    """Spend the room below the limit on short routes. Shortest paths are taken whole where they fit."""
    model = search.model
    assert search.best and isinstance(model, Tight)
    limit, lengths = max(limit * (1 - 20 * SLACK), search.bound), lengths / lengths.mean()
    nudge = 1e-9 * model.capacity.min(initial=1) / model.capacity
    tunnels, detours = np.flatnonzero(model.protected), np.zeros(model.allowed.shape)
    detours[tunnels] = model.shortest_detours(tunnels, lengths + nudge)[1].toarray()
    short = Point(model.commodities.shortest(lengths + nudge), detours)
    if search.offer(short, limit) < limit:
        return
    steered = Search(
        model.with_fixed(short.flows), Seed(Point(short.flows, search.best[0].protection)), silent
    )
    steered.enough = steered.hopeless = limit
    if steered.best:
        steered.minimise_a_while(1e-6, clock)
    if steered.best and search.offer(steered.best[0], limit) < limit:
        search.model = steered.model
        search.restart(Seed(steered.best[0]))
    _aim(search, short_routes(model, limit, lengths), short)
    search.master.add_rows(search.best[1].rows_above(RowKind.USE, 0.9 * limit))
    _pursue(search, limit, nudge, _SHORTENING_ROUNDS, _SHORTENING_WORK, clock)


def _aim(search: Search, objective: Objective, short: Point) -> None:
    master = search.master
    assert search.best
    master.aim(objective)
    master.stay_near(search.best[0], 0)
    master.prune(row_age=1)
    master.resting = short
    master.add_point(short)


def _pursue(
    search: Search, bound: float, nudge: Floats, pricing_rounds: int, work: float, clock: Clock
) -> None:
    """Solve the master's objective, and keep each solution that is within the bound."""
    model, master, objective = search.model, search.master, search.master.objective
    ceiling, kept = np.full(len(model.rates), bound * (1 + SLACK)), bound * (1 + 10 * SLACK)
    rounds, spent = 0, 0
    while True:
        search.report("Tidying the routes")
        try:
            solution = master.solve(clock, work - spent)
        except (TooMuchWork, InfeasibleProgram):
            return
        rounds, spent = rounds + 1, spent + solution.work
        improving = rounds <= pricing_rounds and spent < work / 3
        paid_for = objective.free + objective.allowance @ solution.extras + 0.03 * bound
        use, rows = model.survey(
            solution.point, solution.room, np.minimum(paid_for, ceiling) if improving else ceiling
        )
        if improving and len(solution.extras):
            rows += _busy_at_rest(model, solution.point, 1.05 * solution.extras[-1])
        broken = model.broken(solution.point, solution.room)
        holds = not broken and use.peak <= ceiling[0] and search.offer(solution.point, kept) < kept
        columns, gain = add_columns(master, solution, nudge) if improving else (0, 0.0)
        if not master.add_rows(rows + broken) and (not columns or (holds and gain < 1e-3 * solution.value)):
            return


def _busy_at_rest(model: Model, point: Point, limit: float) -> list[LpRow]:
    resources, matrices = np.nonzero(model.resting_use(point.flows) > limit)
    return [LpRow(RowKind.REST, int(r), (), int(m)) for r, m in zip(resources, matrices, strict=True)]


def _shorten_free_detours(search: Search, short: Floats, kept: float) -> None:
    """Without the LP: give every link its short detour, but for those that would crowd a resource."""
    model = search.model
    assert search.best and isinstance(model, Tight)
    point, before = search.best
    limit = np.maximum(before.value, KNEES[0][0] * before.peak) * (1 + SLACK / 10)
    loads = model.loads(point)
    room = least_room(model.table, loads, point.protection)
    if room is None:
        return
    changed = short.sum(axis=1) < point.protection.sum(axis=1) - 1e-9
    for _ in range(_PRICING_ROUNDS):
        trial = Point(point.flows, np.where(changed[:, None], short, point.protection))
        rows = model.survey(trial, room, limit)[1] + model.broken(trial, room)
        if not rows:
            search.offer(trial, kept)
            return
        changed[model.tunnels.filled_by([cause for row in rows for cause in row.scenario])] = False
    search.offer(Point(point.flows, np.where(room[:, None] > 0, point.protection, short)), kept)


def _short_detours(model: Model, point: Point, bound: float, lengths: Floats) -> Floats:
    """For each link, idle ones too, a short detour that keeps off links too small for its load."""
    links = np.flatnonzero(model.protected)
    loads = model.loads(point)
    entering = model.tunnels.entering(loads).max(axis=0)[links, None]
    use = (entering + loads.max(axis=0)[: len(model.capacity)]) / (model.capacity * (bound or 1))
    crowding = np.where((use > KNEES[0][0]) & (entering > 0), np.minimum(use, 10) ** 2, 0)
    protection = np.zeros(model.allowed.shape)
    protection[links] = model.shortest_detours(links, lengths + crowding)[1].toarray()
    return protection
