"""Levelling: keep the bound, and bring every other scenario down to the limit, or as near as it goes.

Fewer failures come strictly first: nothing down, then single circuits, then the rest.
"""

from dataclasses import replace

import numpy as np

from r3graph.network.arrays import Bools, Floats
from r3graph.planning.model.certificate import least_room
from r3graph.planning.model.models import SLACK
from r3graph.planning.model.scenario_table import ScenarioTable
from r3graph.planning.search.plan_draft import PlanDraft
from r3graph.planning.stages.job import Job
from r3graph.planning.stages.relief import Aims, Relief, ReliefRound, favouring_small

_WORK = 6e7
_REWEIGHTINGS = 3


def level(draft: PlanDraft, job: Job) -> PlanDraft:
    """Above the limit: a model that holds each scenario at the level that it has been brought down to."""
    if not job.exceeds_limit(draft):
        return draft
    job.clock.check()
    search, limit = job.search(draft), job.limit * job.margin
    relief = Relief(search, limit, _WORK, "Levelling the scenarios", job.clock)
    model, table, point = relief.model, relief.table, draft.point
    room = least_room(table, model.loads(point), point.protection)
    assert room is not None
    ceiling, ones = np.full(len(table), search.bound), np.ones(len(table))
    best = relief.survey(point, room, Aims(ceiling, ceiling, ones), 0 * ones)[0]
    empty, circuits = np.arange(len(table)) == 0, table.single_circuits()
    rest = ~(empty | circuits)
    for members, share in ((empty, 0.2), (circuits, 0.3), (rest, 0.5)):
        target = np.where(
            members, np.clip(_inherited(table, ceiling, circuits, members), limit, ceiling), ceiling
        )
        if members is not rest:
            best = _lower(relief, best, Aims(target, ceiling, ones, together=True), share)
            highest = best.peaks.max(where=members, initial=0)
            ceiling = np.where(members, np.maximum(target, highest), ceiling)
        if members is not empty:
            best = _lower(relief, best, Aims(target, ceiling, ones), share)
        ceiling = np.where(members, np.maximum(target, best.peaks), ceiling)
    search.change_model(model.over(replace(table, levels=ceiling / limit)), best.point)
    return search.draft


def _inherited(table: ScenarioTable, ceiling: Floats, circuits: Bools, members: Bools) -> Floats:
    """The level of each scenario's parts in the earlier classes. More failures will not mend those."""
    by_cause = np.zeros(table.tunnels.cause_count)
    for number in np.flatnonzero(circuits & ~members).tolist() if not members[0] else ():
        by_cause[list(table.scenario(number))] = ceiling[number]
    at_rest = 0.0 if members[0] else ceiling[0]
    return np.concatenate([by_cause[sets].max(axis=1, initial=at_rest) for sets in table.chunks])


def _lower(relief: Relief, best: ReliefRound, aims: Aims, share: float) -> ReliefRound:
    def score(step: ReliefRound) -> tuple[float, float]:
        excess = step.excess(aims.target)
        return float(excess.max() if aims.together else np.count_nonzero(excess)), float(excess.sum())

    if not score(best)[0]:
        return best
    search = relief.search
    relief.start(best.point)
    for _ in range(1 if aims.together else 1 + _REWEIGHTINGS):
        before = score(best)[0]
        for step in relief.rounds(aims, share):
            kept = search.bound * (1 + 10 * SLACK)
            if step.holds and score(step) < score(best) and search.offer(step.point, kept) < kept:
                best = step
        if score(best)[0] in (0, before) and aims.weight.min() < 1:
            break
        aims = replace(aims, weight=favouring_small(best.excess(aims.target), relief.limit))
    return best
