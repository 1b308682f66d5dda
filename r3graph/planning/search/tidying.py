"""The second stage: among the plans with the least bound, a sensible one."""

import numpy as np

from r3graph.network.arrays import Floats
from r3graph.planning.clock import Clock
from r3graph.planning.lp.glop import InfeasibleProgram, TooMuchWork
from r3graph.planning.lp.objectives import KNEES, tidiness
from r3graph.planning.model.certificate import least_room
from r3graph.planning.model.models import SLACK, Model, Point, Tight
from r3graph.planning.model.rows import Kind, Row
from r3graph.planning.search.generation import Search
from r3graph.planning.search.pricing import add_columns
from r3graph.planning.search.seeds import base_use

_PRICING_ROUNDS = 8
_WORK = 4e6


def tidy(search: Search, clock: Clock) -> None:
    """Replace the best plan by one with fewer hops and fewer busy resources.

    This need not be optimal, so columns are added for a few rounds only. If the work allowed does not suffice
    to meet every row again, the plan stays as the descent left it, which had the same aims.
    """
    model, master = search.model, search.master
    assert search.best
    point, worst = search.best
    bound = search.bound
    ceiling = np.full(len(model.rates), bound * (1 + SLACK))
    kept = bound * (1 + 10 * SLACK)
    easy_peak = float(base_use(model, search.seed.flows).max())
    objective = tidiness(model, bound, easy_peak, float(point.flows.sum()))
    # Between routes of equal hops, the wider one.
    nudge = 1e-6 * model.capacity.min(initial=1) / model.capacity
    master.aim(objective)
    master.stay_near(point, 0)
    master.prune(row_age=1)
    master.resting = Point(
        model.commodities.shortest(1 + nudge), _short_detours(model, point, bound, 1 + nudge)
    )
    master.add_point(master.resting)
    _shorten_free_detours(search, master.resting.protection, kept)
    master.add_rows(worst.rows_above(Kind.USE, KNEES[0][0] * bound))
    rounds, spent = 0, 0
    while True:
        search.report("Tidying the routes")
        try:
            solution = master.solve(clock, _WORK - spent)
        except (TooMuchWork, InfeasibleProgram):
            return
        rounds, spent = rounds + 1, spent + solution.work
        improving = rounds <= _PRICING_ROUNDS and spent < _WORK / 3
        paid_for = objective.free + objective.allowance @ solution.extras + 0.03 * bound
        use, rows = model.survey(
            solution.point, solution.room, np.minimum(paid_for, ceiling) if improving else ceiling
        )
        if improving:
            rows += _busy_at_rest(model, solution.point, 1.05 * solution.extras[-1])
        broken = model.broken(solution.point, solution.room)
        holds = not broken and use.peak <= ceiling[0] and search.offer(solution.point, kept) < kept
        columns, gain = add_columns(master, solution, nudge) if improving else (0, 0.0)
        if not master.add_rows(rows + broken) and (not columns or (holds and gain < 1e-3 * solution.value)):
            return


def _busy_at_rest(model: Model, point: Point, limit: float) -> list[Row]:
    resources, matrices = np.nonzero(model.usage @ model.loads(point).T > limit)
    return [Row(Kind.REST, int(r), (), int(m)) for r, m in zip(resources, matrices, strict=True)]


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
        changed[[link for row in rows for link in row.scenario]] = False
    search.offer(Point(point.flows, np.where(room[:, None] > 0, point.protection, short)), kept)


def _short_detours(model: Model, point: Point, bound: float, lengths: Floats) -> Floats:
    """For each link, idle ones too, a short detour that keeps off links too small for its load."""
    links = np.flatnonzero(model.protected)
    loads = model.loads(point).max(axis=0)
    use = (loads[links, None] + loads) / (model.capacity * (bound or 1))
    crowding = np.where((use > KNEES[0][0]) & (loads[links, None] > 0), np.minimum(use, 10) ** 2, 0)
    protection = np.zeros(model.allowed.shape)
    protection[links] = model.shortest_detours(links, lengths + crowding)[1].toarray()
    return protection
