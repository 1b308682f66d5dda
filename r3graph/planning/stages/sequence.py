"""The stages of a plan, in their order. Each leaves a valid plan, so the clock may stop any of them."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

from r3graph.clock import Clock, Stopped
from r3graph.network.arrays import Bools, Floats
from r3graph.network.model import Network
from r3graph.network.route_lengths import route_lengths
from r3graph.planning.model.index_sets import IndexSets
from r3graph.planning.model.models import Model, Tight
from r3graph.planning.model.scenario_worth import scenario_worth
from r3graph.planning.plan_result import Plan
from r3graph.planning.search.generation import NoPlan, Search
from r3graph.planning.search.seeds import Seed, seed
from r3graph.planning.search.strategy import optimise, resume
from r3graph.planning.search.warm_start import carry_over
from r3graph.planning.settings import Settings
from r3graph.planning.stages.floors import Floors
from r3graph.planning.stages.giving_up import give_up
from r3graph.planning.stages.levelling import level
from r3graph.planning.stages.real_turns import close_in, with_real_turns
from r3graph.planning.stages.tidying import shorten, tidy
from r3graph.progress import OnProgress

# A utilization this close to the limit is within it.
_WITHIN = 1 + 5e-7
# Real turns load links a little more than the relaxation's, so it aims this far below the limit.
_TURN_MARGIN = 0.97
# Levelling is worth this much of a bound that rests on real turns, which is not exact anyway.
_LEVELLING_PRICE = 1.005
# Of the time limit, this share is kept for the stages that follow the least bound, where they matter.
_LATER_SHARE = 0.25


class Stages:
    """`search` has the plan so far, and `proof` the lower bound."""

    def __init__(
        self, network: Network, sets: IndexSets, settings: Settings, absent: Bools, model: Model, clock: Clock
    ) -> None:
        self.network, self.sets, self.settings, self.absent = network, sets, settings, absent
        self.model, self.clock, self.gap = model, clock, settings.chosen_gap
        self.limit = (settings.limit or 1) / model.scale
        self.search: Search | None = None
        self.proof: Search | None = None
        self.was_cut_short = False

    def run(self, start: Plan | None, bound_only: bool, progress: OnProgress) -> None:
        model = self.model
        carried = carry_over(start, model, self.absent) if start else None
        search = self.search = self.proof = Search(model, Seed(carried) if carried else seed(model), progress)
        earlier = start if carried and search.best else None
        if carried and not earlier:
            search.restart(seed(model))
        if not isinstance(model, Tight) or not self.network.links:
            self._minimise(search, earlier, self.clock)
            return
        if earlier and model.tunnels.has_turns:
            self.search = with_real_turns(search)
        try:
            self._leaving_time(lambda clock: self._minimise(search, earlier, clock), search, bound_only)
        except NoPlan:
            if self.settings.limit is None:
                raise
        if self.settings.limit and search.bound > self.limit * _WITHIN:
            search = self._give_up(search)
        if model.tunnels.has_turns:
            self._with_turns(search, bound_only)
        elif not bound_only:
            self._refine(search, self.limit, is_new=earlier is None)

    def _minimise(self, search: Search, earlier: Plan | None, clock: Clock) -> None:
        if earlier:
            resume(search, earlier, self.gap, clock)
        else:
            optimise(search, self.gap, clock)

    def _leaving_time(self, stage: Callable[[Clock], None], search: Search, bound_only: bool) -> None:
        """A last percent off the bound is worth less than levelling, short routes or real bypasses."""

        def has_later_stages() -> bool:
            refines = bool(self.settings.limit) or math.inf > search.bound > self.limit * _WITHIN
            return search.model.tunnels.has_turns or (refines and not bound_only)

        try:
            stage(self.clock.keeping(_LATER_SHARE, has_later_stages))
        except Stopped:
            self.clock.check()
            self.was_cut_short = True

    def _give_up(self, search: Search) -> Search:
        """A search over the scenarios that are kept, at their least bound."""
        assert isinstance(search.model, Tight)
        whole, is_hopeless = search.model.table, self.floors.exceeds_limit(())
        if is_hopeless and search.best:
            return search
        limit = math.inf if is_hopeless else self.limit
        give_up(search, limit, self.floors, self._worth(search.model), self.clock.share(0.6))
        if search.best is None:
            raise NoPlan([])
        self.search = search
        if search.model.table is not whole and search.model.commodities.fixed is None:
            self.proof = search
            self._leaving_time(lambda clock: search.minimise_a_while(self.gap, clock), search, False)
        return search

    def _worth(self, model: Tight) -> Floats:
        return scenario_worth(self.network, model.table, self.settings, self.absent)

    def _refine(self, search: Search, limit: float, *, is_new: bool = True) -> None:
        """A plan that came from an earlier one is not tidied, as that would move traffic."""
        if self.settings.limit and search.bound <= self.limit * _WITHIN:
            shorten(search, limit, route_lengths(self.network)[1], self.clock)
            return
        if search.bound > self.limit * _WITHIN:
            level(search, limit, self.clock)
        if is_new:
            tidy(search, self.clock)

    def _with_turns(self, relaxed: Search, bound_only: bool) -> None:
        model = relaxed.model
        assert isinstance(model, Tight) and self.search
        has_room = bool(self.settings.limit) and relaxed.bound <= self.limit * _WITHIN
        least = max(relaxed.bound, relaxed.lower * (1 + self.gap))
        real = self._close_in(relaxed, self.limit if has_room and not bound_only else least * _WITHIN)
        if bound_only:
            return
        if real.best is None:
            return
        # The base routing is refined in the relaxation. That is kept only if real turns bear it out.
        trial = Search(
            model, Seed(relaxed.best[0] if has_room and relaxed.best else real.best[0]), real.progress
        )
        trial.seed = relaxed.seed
        trial.master.add_rows(relaxed.master.rows)
        self._refine(trial, self.limit * _TURN_MARGIN)
        assert trial.best
        trial.change_model(model, trial.best[0])
        goal = real.bound * _WITHIN
        if has_room:
            goal = max(goal, self.limit)
        price = _LEVELLING_PRICE if real.bound > self.limit * _WITHIN and not has_room else 1
        refined = close_in(trial, goal, self.gap, self.clock)
        if refined.bound <= goal * price:
            real = self.search = refined
        self.clock.check()
        if has_room and real.bound > self.limit * _WITHIN:
            real = self._give_up(real)
            self.proof = None
        self._refine(real, self.limit)

    def _close_in(self, relaxed: Search, goal: float) -> Search:
        assert self.search
        clock = self.clock.share(0.7)
        real = close_in(relaxed, goal, self.gap, clock)
        self.was_cut_short |= clock.spent
        if self.search is relaxed or real.bound < self.search.bound:
            self.search = real
        self.clock.check()
        return self.search

    @cached_property
    def floors(self) -> Floors:
        resting = Tight(self.network, self.sets, Settings(0), self.absent, self.clock)
        return Floors(resting.without_tunnels(), self.model.tunnels, self.settings.limit or 1, self.clock)

    def exceptions(self, *, may_solve: bool) -> dict[tuple[int, ...], bool]:
        """The scenarios that were given up, and whether each is proved to be unavoidable."""
        if not (isinstance(self.model, Tight) and self.search and isinstance(self.search.model, Tight)):
            return {}
        scenarios = self.model.table.missing_from(self.search.model.table)
        with suppress(Stopped, KeyboardInterrupt):
            for scenario in scenarios if may_solve else ():
                self.floors.exceeds_limit(scenario)
        return {scenario: self.floors.is_proved(scenario) for scenario in scenarios}
