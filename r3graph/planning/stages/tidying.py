"""Among the plans with the least bound a tidy one, or among those within a limit one with short routes."""

import numpy as np
from scipy import sparse

from r3graph.clock import Clock
from r3graph.network.arrays import Bools, Floats
from r3graph.network.route_lengths import route_lengths
from r3graph.planning.lp.glop import InfeasibleProgram, TooMuchWork
from r3graph.planning.lp.objectives import KNEES, Objective, short_routes, tidiness
from r3graph.planning.model.certificate import least_room
from r3graph.planning.model.models import SLACK, Model, Point
from r3graph.planning.model.rows import LpRow, RowKind
from r3graph.planning.search.generation import Search
from r3graph.planning.search.plan_draft import PlanDraft
from r3graph.planning.search.pricing import add_columns
from r3graph.planning.search.seeds import Seed
from r3graph.planning.sparse_matrices import rows_of, with_rows
from r3graph.planning.stages.job import Job

_PRICING_ROUNDS = 8
_WORK = 4e6
# Under a limit short routes are the whole aim, and get more effort.
_SHORTENING_ROUNDS = 60
_SHORTENING_WORK = 1e8


def tidy(draft: PlanDraft, job: Job) -> PlanDraft:
    """Unless it keeps a given limit: a plan with the same levels, fewer hops and fewer busy resources.

    This need not be optimal, so columns are added for a few rounds only. If the work allowed does not suffice
    to meet every row again, the plan stays as the descent left it, which had the same aims.
    """
    if job.has_room(draft):
        return draft
    assert draft.worst
    search, model, point, bound, clock = job.search(draft), draft.model, draft.point, draft.bound, job.clock
    hops = float(point.flows[:, : len(model.capacity)].sum())
    # Between routes of equal hops, the wider one.
    nudge = 1e-6 * model.capacity.min(initial=1) / model.capacity
    short = Point(model.commodities.shortest(1 + nudge, clock), _short_detours(draft, 1 + nudge, clock))
    _aim(search, tidiness(model, bound, draft.warm.easy_peak, hops), short)
    _shorten_free_detours(search, short.protection, bound * (1 + 10 * SLACK), clock)
    search.master.add_rows(draft.worst.rows_above(RowKind.USE, KNEES[0][0] * bound))
    _pursue(search, bound, nudge, _PRICING_ROUNDS, _WORK, clock)
    return search.draft


def tidy_unless_replanned(draft: PlanDraft, job: Job) -> PlanDraft:
    """Tidying would move traffic that can stay where it is."""
    return draft if draft.warm.earlier else tidy(draft, job)


def shorten(draft: PlanDraft, job: Job) -> PlanDraft:
    """Below a given limit: spend the room on short routes. Shortest paths are taken whole where they fit."""
    if not job.has_room(draft):
        return draft
    search, model, clock = job.search(draft), draft.model, job.clock
    _, lengths = route_lengths(model.network)
    limit, lengths = max(job.limit * job.margin * (1 - 20 * SLACK), draft.bound), lengths / lengths.mean()
    nudge = 1e-9 * model.capacity.min(initial=1) / model.capacity
    tunnels = np.flatnonzero(model.protected)
    routes = model.routes_by(tunnels, lambda _: lengths + nudge, clock)
    protection = with_rows(draft.point.protection, tunnels, routes)
    short = Point(model.commodities.shortest(lengths + nudge, clock), protection)
    if search.offer(short, limit) < limit:
        return search.draft
    start = PlanDraft.of(model.carrying(fixed=short.flows), Seed(Point(short.flows, draft.point.protection)))
    if start.worst:
        steered = Search(start, enough=limit, hopeless=limit)
        steered.minimise_a_while(1e-6, clock)
        if search.offer(steered.draft.point, limit) < limit:
            search.restart(start.model, Seed(steered.draft.point))
    _aim(search, short_routes(model, limit, lengths), short)
    assert search.draft.worst
    search.master.add_rows(search.draft.worst.rows_above(RowKind.USE, 0.9 * limit))
    _pursue(search, limit, nudge, _SHORTENING_ROUNDS, _SHORTENING_WORK, clock)
    return search.draft


def _aim(search: Search, objective: Objective, short: Point) -> None:
    master = search.master
    master.aim(objective)
    master.stay_near(search.draft.point, 0)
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
        columns, gain = add_columns(master, solution, clock, nudge) if improving else (0, 0.0)
        if not master.add_rows(rows + broken) and (not columns or (holds and gain < 1e-3 * solution.value)):
            return


def _busy_at_rest(model: Model, point: Point, limit: float) -> list[LpRow]:
    resources, matrices = np.nonzero(model.resting_use(point.flows) > limit)
    return [LpRow(RowKind.REST, int(r), (), int(m)) for r, m in zip(resources, matrices, strict=True)]


def _shorten_free_detours(search: Search, short: sparse.csr_array, kept: float, clock: Clock) -> None:
    """Without the LP: give every link its short detour, but for those that would crowd a resource."""
    model, point, before = search.model, search.draft.point, search.draft.worst
    room = least_room(model.table, model.loads(point), point.protection)
    assert before and room is not None
    limit = np.maximum(before.value, KNEES[0][0] * before.peak) * (1 + SLACK / 10)

    def shortened(changed: Bools) -> Point:
        tunnels = np.flatnonzero(changed)
        return Point(point.flows, with_rows(point.protection, tunnels, rows_of(short, tunnels)))

    changed = short.sum(axis=1) < point.protection.sum(axis=1) - 1e-9
    for _ in range(_PRICING_ROUNDS):
        clock.check()
        trial = shortened(changed)
        rows = model.survey(trial, room, limit)[1] + model.broken(trial, room)
        if not rows:
            search.offer(trial, kept)
            return
        changed[model.tunnels.filled_by([cause for row in rows for cause in row.scenario])] = False
    search.offer(shortened(room <= 0), kept)


def _short_detours(draft: PlanDraft, lengths: Floats, clock: Clock) -> sparse.csr_array:
    """For each link, idle ones too, a short detour that keeps off links too small for its load."""
    model, tunnels = draft.model, np.flatnonzero(draft.model.protected)
    loads = model.loads(draft.point)
    entering = model.tunnels.entering(loads).max(axis=0)[tunnels, None]

    def with_crowding(batch: slice) -> Floats:
        use = (entering[batch] + loads.max(axis=0)[: len(lengths)]) / (model.capacity * (draft.bound or 1))
        return lengths + np.where((use > KNEES[0][0]) & (entering[batch] > 0), np.minimum(use, 10) ** 2, 0)

    return with_rows(draft.point.protection, tunnels, model.routes_by(tunnels, with_crowding, clock))
