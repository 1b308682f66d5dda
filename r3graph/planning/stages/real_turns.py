"""From the relaxation to routers. In the LP, traffic may turn at a vertex by where it came from.

A router splits all of a destination's traffic alike. So the base routing is fixed, and the bypasses are
planned again for the traffic that it really puts on each turn.
"""

from contextlib import suppress
from dataclasses import replace

from r3graph.clock import Clock, Stopped
from r3graph.planning.lp.glop import TooMuchWork
from r3graph.planning.model.models import Point
from r3graph.planning.search.generation import Search
from r3graph.planning.search.plan_draft import PlanDraft
from r3graph.planning.search.strategy import optimise
from r3graph.planning.stages.job import WITHIN, Incumbent, Job, through
from r3graph.planning.stages.levelling import level
from r3graph.planning.stages.tidying import shorten, tidy

_PULL = 1e-3
# How far from the last real plan each round may go. It moves on to the next when a round gains little.
_STRIDES = (0.5, 0.2, 0.05)
_GAINING = 1 - 1e-3
_ROUNDS = 12
_WORK = 5e6
_MIN_DESCENT_LINKS = 500  # below that the LP alone is quicker
# Real turns load links a little more than the relaxation's, so it aims this far below the limit.
_MARGIN = 0.97
# Levelling is worth this much of a bound that rests on real turns, which is not exact anyway.
_LEVELLING_PRICE = 1.005


def offer_earlier_plan(relaxed: PlanDraft, job: Job) -> PlanDraft:
    """A replan is no worse than the plan that it starts from."""
    if relaxed.warm.earlier:
        job.incumbent.offer(with_real_turns(relaxed))
    return relaxed


def offer_real_turns(relaxed: PlanDraft, job: Job) -> PlanDraft:
    """The incumbent gets a real plan that is near the relaxation's bound, or else within the limit."""
    least = max(relaxed.bound, relaxed.proof.lower_bound * (1 + job.settings.chosen_gap))
    goal = job.limit if job.has_room(relaxed) and not job.bound_only else least * WITHIN
    clock, held = job.clock.share(0.7), job.incumbent.draft
    real = _close_in(relaxed, goal, job, clock)
    job.incumbent.was_cut_short |= clock.spent
    if not held or held.model.is_relaxed or real.bound < held.bound:
        job.incumbent.offer(real)
    job.clock.check()
    return relaxed


def refine_base_routing(relaxed: PlanDraft, job: Job) -> PlanDraft:
    """The real plan. Its base routing is refined in the relaxation, and kept if real turns bear that out."""
    real, has_room = job.incumbent.draft, job.has_room(relaxed)
    assert real
    trial = relaxed.branch(relaxed.model, (relaxed if has_room else real).point)
    trial = replace(trial, warm=replace(trial.warm, easy_peak=relaxed.warm.easy_peak))
    aside = replace(job, incumbent=Incumbent(), margin=_MARGIN)
    search = Search(through((shorten, level, tidy), trial, aside))
    search.change_model(relaxed.model, search.draft.point)
    goal = max(real.bound * WITHIN, job.limit if has_room else 0)
    price = _LEVELLING_PRICE if job.exceeds_limit(real) and not has_room else 1
    refined = _close_in(replace(search.draft, proof=relaxed.proof), goal, job, job.clock)
    if refined.worst and (real.model.is_relaxed or refined.bound <= goal * price):
        real = refined
        job.incumbent.offer(real)
    job.clock.check()
    return real


def with_real_turns(relaxed: PlanDraft) -> PlanDraft:
    """A draft that must keep this one's base routing."""
    flows = relaxed.model.tunnels.made_real(relaxed.point.flows)
    return relaxed.branch(relaxed.model.carrying(fixed=flows), Point(flows, relaxed.point.protection))


def _close_in(relaxed: PlanDraft, goal: float, job: Job, clock: Clock) -> PlanDraft:
    """The best plan with real turns, once one reaches the goal, they stop improving, or the time is up.

    A mix of real flows is nearly real if they are near each other. So each round mixes those near the best.
    """
    model, proof, gap, strides = relaxed.model, relaxed.proof, job.settings.chosen_gap, list(_STRIDES)
    best = Search(with_real_turns(relaxed), job.progress, enough=goal)
    try:
        _plan_tunnels(best, gap, clock)
        for _ in range(_ROUNDS):
            if best.bound * _GAINING <= goal or not strides:
                break
            point = best.draft.point
            nearby = model.carrying(near=(point.flows, strides[0]))
            mixing = Search(relaxed.branch(nearby, point), job.progress, enough=goal)
            with suppress(TooMuchWork):
                mixing.minimise(gap, _PULL, clock, _WORK)
            relaxed = mixing.draft
            real = Search(with_real_turns(relaxed), job.progress, enough=goal)
            _plan_tunnels(real, gap, clock)
            if real.bound > best.bound * _GAINING:
                del strides[0]
            best = min(best, real, key=lambda search: search.bound)
    except Stopped:
        pass
    except KeyboardInterrupt:
        clock.stop.set()
    # What a search with a fixed base routing proves holds for that routing only.
    return replace(best.draft, proof=proof)


def _plan_tunnels(real: Search, gap: float, clock: Clock) -> None:
    real.find_any(clock)
    if len(real.model.capacity) >= _MIN_DESCENT_LINKS:
        optimise(real, gap, clock)
    else:
        real.minimise(gap, 0, clock)
