"""Whether any routing at all keeps a scenario within the limit."""

from collections.abc import Mapping

import numpy as np

from r3graph.clock import Clock
from r3graph.errors import SolverError
from r3graph.planning.model.models import Model, Tight
from r3graph.planning.model.rows import LpRow
from r3graph.planning.search.generation import Search
from r3graph.planning.search.plan_draft import PlanDraft
from r3graph.planning.search.pricing import lagrangian_bound
from r3graph.planning.search.seeds import seed
from r3graph.planning.search.strategy import optimise
from r3graph.planning.settings import Settings

_PROOFS_KEPT = 8


class Floors:
    def __init__(self, model: Model, limit: float, clock: Clock) -> None:
        """`model` numbers the causes of the scenarios."""
        clock.check()
        resting = Tight(model.network, model.sets, Settings(0), ~model.tunnels.up, clock)
        self._resting, self._tunnels, self._clock = resting.without_tunnels(), model.tunnels, clock
        self._limit = limit / resting.scale * (1 + 1e-6)
        self._known: dict[tuple[int, ...], bool] = {}
        self._exceeding: list[frozenset[int]] = []
        self._proofs: list[Mapping[LpRow, float]] = []

    def is_proved(self, scenario: tuple[int, ...]) -> bool:
        """Whether it, or a part of it, has been found to exceed the limit."""
        return any(part.issubset(scenario) for part in self._exceeding)

    def exceeds_limit(self, scenario: tuple[int, ...]) -> bool:
        if scenario not in self._known:
            self._known[scenario] = self.is_proved(scenario) or self._decide(scenario)
        return self._known[scenario]

    def _decide(self, scenario: tuple[int, ...]) -> bool:
        self._clock.check()
        model = self._without(scenario)
        # Scenarios often share their bottleneck, and then its prices settle the question at once.
        exceeds = any(self._proves(model, proof) for proof in self._proofs[::-1][:_PROOFS_KEPT])
        if not exceeds:
            draft = PlanDraft.of(model, seed(model, self._clock))
            search = Search(draft, enough=self._limit, hopeless=self._limit)
            try:
                optimise(search, 1e-6, self._clock)
            except SolverError:
                return False
            if exceeds := search.lower_bound > self._limit:
                self._proofs.append(search.draft.proof.duals)
        if exceeds:
            self._exceeding.append(frozenset(scenario))
        return exceeds

    def _proves(self, model: Tight, duals: Mapping[LpRow, float]) -> bool:
        rows = model.row_arrays(list(duals))
        return lagrangian_bound(model, rows, np.array(list(duals.values())), self._clock) > self._limit

    def _without(self, scenario: tuple[int, ...]) -> Tight:
        allowed = self._resting.commodities.allowed.copy()
        allowed[:, self._tunnels.links_of(scenario)] = False
        model = self._resting.carrying(allowed=allowed, known_trees=None)
        distance, _ = model.commodities.trees(np.ones(allowed.shape[1]), self._clock)
        return model.carrying(supply=model.commodities.supply * np.isfinite(distance))
