"""The cheapest purchase for plain shortest paths, whose metrics are pinned.

Widening then moves no traffic, so one replay tells what each link and radio needs. A new circuit does move
traffic, for better or worse, so each set of candidates has a replay of its own. The integer program proposes
the sets that cuts leave possible, the cheapest first, and so gives the lower bound.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from r3graph.analysis.upgrades.cut_needs import CutNeeds
from r3graph.analysis.upgrades.market import Market, Purchase
from r3graph.analysis.upgrades.proposals import Proposer
from r3graph.analysis.upgrades.purchase_program import Need
from r3graph.analysis.upgrades.search_state import CheapestSoFar, ProvenPurchase
from r3graph.analysis.upgrades.survival import Survival
from r3graph.clock import Clock
from r3graph.failures.engine.outcomes import Outcomes
from r3graph.failures.engine.selections import UpTo, UpToOrOneVertex
from r3graph.failures.engine.sweep import Cuts, sweep
from r3graph.failures.engine.ways import Reconverging
from r3graph.failures.scenarios import Scenarios
from r3graph.network.arrays import Bools, Floats
from r3graph.network.failure_units import Units
from r3graph.network.model import Network
from r3graph.planning.settings import Settings
from r3graph.progress import OnProgress, silent

# Of a set of candidates: how far its new links are above the target, the cost, and how many they are.
# The last keeps out a candidate that is free and does no good.
_Score = tuple[float, float, int]
_CUTS_OFF: _Score = math.inf, math.inf, 0


def worst_after_reconvergence(
    network: Network,
    settings: Settings,
    clock: Clock | None,
    progress: OnProgress = silent,
    cuts: Cuts | None = None,
) -> tuple[Floats, bool]:
    """Each resource's highest utilization in the scenarios, and whether there was time for all of them."""
    absent = np.zeros(len(network.links), dtype=bool)
    up_to = UpTo(network, absent, Units.of(network, settings.chosen_unit), settings.failures)
    selection = UpToOrOneVertex(network, up_to) if settings.vertex_failures else up_to
    ways, worst, tried = [Reconverging(network, absent)], np.zeros(network.arrays.usage.shape[0]), 0
    for count, peaks in sweep(selection, ways, _peaks, cuts=cuts, clock=clock, progress=progress):
        worst, tried = np.maximum(worst, peaks), tried + count
    return worst, tried == selection.count


def _peaks(scenarios: Scenarios, outcomes: Sequence[Outcomes]) -> tuple[int, Floats]:
    return len(scenarios), outcomes[0].utilization.max(axis=0, initial=0)


class ReconvergenceSearch(CheapestSoFar):
    def __init__(
        self, market: Market, settings: Settings, target: float, survival: Survival, progress: OnProgress
    ) -> None:
        cuts = CutNeeds(market, _safe_for_cuts(market.whole, settings), target, survival)
        super().__init__(market, settings, target, Proposer(market, cuts, survival), progress)
        self._scores: dict[bytes, _Score] = {}

    def run(self, started: float, clock: Clock) -> None:
        built = self._market.nothing.built
        worst = self._replay(built, clock)
        self.bound_before = float(worst.max(initial=0))
        self._shop(built, worst)
        best = self._descend(built, started, clock)
        while not self._proposer.has_none_below(self.cost):
            clock = self._with_patience(started, clock)
            self._report()
            purchase = self._proposer.cheapest(self.cost, clock)
            if purchase and self._score(purchase.built, clock) < best:
                best = self._descend(purchase.built, started, clock)

    def proved_bound(self, upgraded: Network, clock: Clock) -> float:
        return float(worst_after_reconvergence(upgraded, self._settings, None)[0].max(initial=0))

    def _descend(self, built: Bools, started: float, clock: Clock) -> _Score:
        """Move to a better set nearby while there is one. Cuts know nothing of where metrics send traffic."""
        self._report()
        score = partial(self._score, clock=self._with_patience(started, clock))
        for near in self._neighbours(built) if score(built) < _CUTS_OFF else ():
            if score(best := min(near, key=score, default=built)) < score(built):
                return self._descend(best, started, clock)
        return score(built)

    def _neighbours(self, built: Bools) -> Iterator[Iterator[Bools]]:
        """With one candidate fewer or more, and then with one exchanged."""
        one, prices = np.eye(len(built), dtype=bool), self._market.prices
        exchanges = (out | into for out, into in product(one[built], one[~built]))
        for changes in (one, exchanges):
            near = (built ^ change for change in changes)
            yield (each for each in near if prices @ each <= self.cost and self._proposer.survives(each))

    def _score(self, built: Bools, clock: Clock) -> _Score:
        if built.tobytes() not in self._scores:
            self._shop(built, self._replay(built, clock))
        return self._scores[built.tobytes()]

    def _replay(self, built: Bools, clock: Clock) -> Floats:
        network = self._market.network_with(replace(self._market.nothing, built=built))
        worst, is_complete = worst_after_reconvergence(network, self._settings, clock)
        if not is_complete:
            clock.check()
        return worst

    def _shop(self, built: Bools, worst: Floats) -> None:
        market, catalogue = self._market, self._market.catalogue(built)
        if not self._proposer.survives(built):
            self._scores[built.tobytes()] = _CUTS_OFF
            return
        amounts = catalogue.needed(worst, self._target)
        if amounts is None:
            excess, cost = float(worst[catalogue.item < 0].max() - self._target), math.inf
        else:
            excess, cost = 0.0, market.cost(Purchase(built, amounts))
        score = self._scores[built.tobytes()] = excess, cost, int(built.sum())
        to_beat = self._scores[self.best.purchase.built.tobytes()] if self.best else _CUTS_OFF
        if amounts is not None and score < to_beat:
            self.best = ProvenPurchase(Purchase(built, amounts), cost, None)
        self._close(built, cost)
        if market.has_overlaps:  # Some other widening may then be cheaper, and these needs bound it.
            present = np.flatnonzero(market.resources_present(built))
            for at in np.flatnonzero(worst > self._target).tolist():
                weights = (np.arange(market.arrays.usage.shape[0]) == present[at]).astype(float)
                need = Need(weights, worst[at] / self._target, only_with=built)
                self._proposer.program.require(need, built)


def _safe_for_cuts(whole: Network, settings: Settings) -> Settings:
    """The needs of cuts take bridges to stay up, where shortest paths drop the demands that cross them.

    That makes no difference to one failed link, or to one circuit among two-way ones.
    """
    arrays, circuits = whole.arrays, map(whole.arrays.number_links, whole.circuits.values())
    are_two_way = not arrays.is_barrier.any() and all(
        len(links) == 2 and (arrays.source[links] == arrays.target[links[::-1]]).all() for links in circuits
    )
    if settings.chosen_unit == "link":
        return replace(settings, failures=min(settings.failures, 1))
    return replace(settings, failures=min(settings.failures, int(are_two_way)), unit="circuit")
