"""The stages of a plan, in their order.

A stage takes a draft and returns one: the same, if it has nothing to do. It offers each better plan to the
incumbent as it goes, so the clock or Ctrl-C may stop any of them.
"""

from dataclasses import replace

from r3graph.clock import Clock
from r3graph.planning.model.models import Model
from r3graph.planning.plan_result import Plan
from r3graph.planning.search.generation import NoPlan
from r3graph.planning.search.plan_draft import PlanDraft
from r3graph.planning.search.seeds import Seed, seed
from r3graph.planning.search.strategy import optimise, resume
from r3graph.planning.search.warm_start import carry_over
from r3graph.planning.stages.giving_up import give_up
from r3graph.planning.stages.job import Job, Stage
from r3graph.planning.stages.levelling import level
from r3graph.planning.stages.real_turns import offer_earlier_plan, offer_real_turns, refine_base_routing
from r3graph.planning.stages.tidying import shorten, tidy, tidy_unless_replanned


def minimise(draft: PlanDraft, job: Job) -> PlanDraft:
    """The least bound. If there is no plan at all, only giving scenarios up can help."""
    search, gap = job.search(draft), job.settings.chosen_gap
    try:
        with job.leaving_time(search) as clock:
            if draft.warm.earlier:
                resume(search, draft.warm.earlier, gap, clock)
            else:
                optimise(search, gap, clock)
    except NoPlan:
        if job.settings.limit is None:
            raise
    return search.draft


PLAIN: tuple[Stage, ...] = (
    minimise,
    give_up,
    # An analysis that wants only the bound ends here.
    shorten,
    level,
    tidy_unless_replanned,
)
WITH_TURNS: tuple[Stage, ...] = (
    offer_earlier_plan,
    minimise,
    give_up,
    offer_real_turns,
    # An analysis that wants only the bound ends here.
    refine_base_routing,
    # The draft has been the relaxation's. From here on it has real turns, and its base routing is fixed.
    give_up,
    shorten,
    level,
    tidy,
)


def first_draft(model: Model, start: Plan | None, clock: Clock) -> PlanDraft:
    """The earlier plan if it can be carried over, and else a seed."""
    carried = carry_over(start, model, clock) if start else None
    if carried and (draft := PlanDraft.of(model, Seed(carried))).worst:
        return replace(draft, warm=replace(draft.warm, earlier=start))
    return PlanDraft.of(model, seed(model, clock))


def stages_of(job: Job) -> tuple[Stage, ...]:
    stages, refining = (WITH_TURNS, refine_base_routing) if job.model.is_relaxed else (PLAIN, shorten)
    return stages[: stages.index(refining)] if job.bound_only else stages
