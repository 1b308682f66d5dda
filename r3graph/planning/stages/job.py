"""What all stages of one plan share: what was asked, the clock, and the incumbent."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property

from r3graph.clock import Clock, Stopped
from r3graph.planning.model.models import Model
from r3graph.planning.search.generation import Search
from r3graph.planning.search.plan_draft import PlanDraft
from r3graph.planning.settings import Settings
from r3graph.planning.stages.floors import Floors
from r3graph.progress import OnProgress

# A utilization this close to the limit is within it.
WITHIN = 1 + 5e-7
# Of the time limit, this share is kept for the stages that follow the least bound, where they matter.
_LATER_SHARE = 0.25


@dataclass(eq=False)
class Incumbent:
    """The plan that stands if the work ends now."""

    draft: PlanDraft | None = None
    was_cut_short: bool = False  # a stage gave way to the later ones before it was done

    def offer(self, draft: PlanDraft) -> None:
        """Each stage has its own measure of better, so the latest plan stands.

        But a relaxed one gives only its proof, once there is a real one for the same scenarios.
        """
        held, model = self.draft, draft.model
        if held and model.is_relaxed and not held.model.is_relaxed and held.model.table is model.table:
            self.draft = replace(held, proof=draft.proof)
        elif draft.worst:
            self.draft = draft


@dataclass(frozen=True, eq=False)
class Job:
    model: Model  # with all its scenarios
    settings: Settings
    bound_only: bool
    clock: Clock
    progress: OnProgress
    incumbent: Incumbent = field(default_factory=Incumbent)
    margin: float = 1.0  # levelling and short routes aim at this share of the limit

    @property
    def limit(self) -> float:
        """In the model's units. Without a given one, levelling aims at 100%."""
        return (self.settings.limit or 1) / self.model.scale

    @cached_property
    def floors(self) -> Floors:
        return Floors(self.model, self.settings.limit or 1, self.clock)

    def exceeds_limit(self, draft: PlanDraft) -> bool:
        return draft.bound > self.limit * WITHIN

    def has_room(self, draft: PlanDraft) -> bool:
        """Whether the plan keeps a limit that was given, and has routes of its own to spend the room on."""
        return self.settings.shortens_routes and not draft.model.is_levelled and not self.exceeds_limit(draft)

    def search(self, draft: PlanDraft) -> Search:
        """One whose every better plan goes to the incumbent."""
        return Search(draft, self.progress, self.incumbent.offer)

    @contextmanager
    def leaving_time(self, search: Search) -> Iterator[Clock]:
        """A last percent off the bound is worth less than levelling, short routes or real bypasses."""

        def has_later_stages() -> bool:
            if not search.draft.worst:
                return bool(self.settings.limit)
            refines = bool(self.settings.limit) or self.exceeds_limit(search.draft)
            return self.model.is_relaxed or (refines and not self.bound_only)

        try:
            yield self.clock.keeping(_LATER_SHARE, has_later_stages)
        except Stopped:
            self.clock.check()
            self.incumbent.was_cut_short = True


Stage = Callable[[PlanDraft, Job], PlanDraft]


def through(stages: tuple[Stage, ...], draft: PlanDraft, job: Job) -> PlanDraft:
    """However this ends, the incumbent has the plan."""
    job.incumbent.offer(draft)
    for stage in stages:
        draft = stage(draft, job)
        job.incumbent.offer(draft)
    return draft
