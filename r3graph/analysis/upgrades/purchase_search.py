"""The search for the cheapest purchase, by Benders' decomposition.

An integer program proposes the cheapest purchase that meets the needs known so far. Planning it either
shows that it will do, and then nothing is cheaper, or yields a need that it does not meet.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from r3graph.analysis.upgrades.cheapest_capacity import LEEWAY, Quote, Shopper
from r3graph.analysis.upgrades.cut_needs import CutNeeds
from r3graph.analysis.upgrades.dual_needs import DualNeeds
from r3graph.analysis.upgrades.market import Market, Purchase
from r3graph.analysis.upgrades.proposals import Proposer
from r3graph.analysis.upgrades.purchase_program import SAVING, Need
from r3graph.analysis.upgrades.search_state import CheapestSoFar, ProvenPurchase
from r3graph.analysis.upgrades.survival import Survival
from r3graph.clock import Clock
from r3graph.errors import InfeasibleError, SolverError
from r3graph.network.arrays import Bools
from r3graph.network.model import Network
from r3graph.planning.plan_result import Plan
from r3graph.planning.planner import plan_with
from r3graph.planning.settings import Settings
from r3graph.progress import OnProgress

# From this many links on, the last percents of an LP take most of its time. So a set of candidates first
# gets a rough look: a plan within this gap, and shopping until a few rounds save less than this share.
_LARGE, _ROUGH_GAP, _ROUGH_SAVING = 40, 0.2, 0.01
# A purchase whose bound is this many times the target is far off.
_FAR = 1.03
_NEARLY_FULL = 0.85
_KEPT_SHOPPERS = 8
_PROOF_SECONDS = 5


class PurchaseSearch(CheapestSoFar):
    def __init__(
        self,
        market: Market,
        settings: Settings,
        target: float,
        survival: Survival,
        progress: OnProgress,
        clock: Clock,
    ) -> None:
        proposer = Proposer(market, CutNeeds(market, settings, target, survival), survival)
        super().__init__(market, settings, target, proposer, progress)
        self._program = self._proposer.program
        # With bypasses the rows have another form, and only cuts speak of the candidates not yet tried.
        learns = not settings.vertex_failures and bool(market.candidates or market.has_overlaps)
        self._duals = DualNeeds(market, settings, target, survival.served) if learns else None
        self._is_large = len(market.network.links) >= _LARGE
        self._shoppers: dict[bytes, Shopper] = {}
        self._seen: set[bytes] = set()  # sets of candidates
        self._tried: set[bytes] = set()  # whole purchases
        self._margin = 1.0  # by how much plans have needed more than cuts show
        self._before: Plan | None = None  # of the network as it is
        try:
            self._before = plan_bound(market.network, settings, clock)
            self.bound_before = self._before.bound
        except InfeasibleError as error:
            if not market.candidates:
                raise InfeasibleError(f"no added capacity reaches the target, because {error}") from None

    def run(self, started: float, clock: Clock) -> None:
        proposer, nothing, before = self._proposer, self._market.nothing, self._before
        if before is None:
            self._close(nothing.built, math.inf)
        elif proposer.survives(nothing.built):
            self._try(nothing, clock, before)
        while not proposer.has_none_below(self.cost):
            clock = self._with_patience(started, clock)
            self._report()
            if purchase := proposer.cheapest(self.cost, clock):
                self._try(purchase, clock)
            for _ in range(2):
                if self._margin < _FAR or self.lower * _FAR > self.cost or not self._try_with_caution(clock):
                    break
        self._drop_free_candidates(clock)

    def proved_bound(self, upgraded: Network, clock: Clock) -> float:
        """The routing that the purchase was made for starts the new plan, so a short search is enough."""
        routing = self.best.routing if self.best else None
        if routing and routing.network == upgraded and routing.stopped != "gap":
            return routing.bound
        seconds = max(_PROOF_SECONDS, 2 * self._before.seconds["solve"] if self._before else 0)
        settings = replace(self._settings, time_limit=max(min(clock.left, seconds), 0.1))
        return plan_with(upgraded, settings, start=routing, bound_only=True, progress=self._progress).bound

    def _try(self, purchase: Purchase, clock: Clock, plan: Plan | None = None) -> None:
        market, built, key = self._market, purchase.built, purchase.built.tobytes()
        is_rough = self._is_large and bool(market.candidates) and key not in self._seen
        self._seen.add(key)
        if not is_rough:
            if (whole_key := key + purchase.amounts.round(9).tobytes()) in self._tried:
                # The LP finds no fault in it, yet it has no plan. That is all there is to learn.
                self._close(built, self._proposer.lower)
                return
            self._tried.add(whole_key)
        # With bypasses, planning may reach a target that the LP's own routing misses.
        if plan or key not in self._shoppers or self._settings.vertex_failures:
            is_start = self._is_large and not self._settings.vertex_failures
            plan = self._plan(purchase, is_rough or is_start, clock, plan)
            if plan is None or self._is_enough(plan):
                return
            if is_rough and built.any():
                self._margin = max(self._margin, self._excess(plan))
                # Its need is all that one so far off is good for, unless the best is dearer by far.
                is_far = plan.lower_bound > self._target * _FAR
                if is_far and self._duals and self.cost < 2 * market.cost(purchase):
                    return
        self._shop(purchase, plan, is_rough, clock)

    def _try_with_caution(self, clock: Clock) -> bool:
        purchase = self._proposer.cautious(self._margin, clock)
        if not purchase or purchase.built.tobytes() in self._seen:
            return False
        if self._market.prices @ purchase.built >= self.cost:
            self._margin **= 0.5
            return False
        self._seen.add(purchase.built.tobytes())
        if plan := self._plan(purchase, True, clock):
            self._margin *= self._excess(plan) ** 0.7
            self._shop(replace(self._market.nothing, built=purchase.built), plan, True, clock)
        return True

    def _plan(
        self, purchase: Purchase, is_rough: bool, clock: Clock, plan: Plan | None = None
    ) -> Plan | None:
        """Its plan, which gives an answer or a need. None if it has none, whatever the capacities."""
        market, built = self._market, purchase.built
        settings = replace(self._settings, gap=_ROUGH_GAP) if is_rough else self._settings
        try:
            plan = plan or plan_bound(market.network_with(purchase), settings, clock)
        except InfeasibleError:
            self._close(built, math.inf)
            return None
        except SolverError:
            clock.check()  # No plan in no time is not the solver's failure.
            raise
        if self._is_enough(plan):
            self._offer(purchase, plan)
        elif self._duals:
            factors = market.factors(built, purchase.amounts, market.gains)
            self._program.require(self._duals.need(plan.limits, built, factors), built)
        if plan.stopped == "interrupted":
            clock.stop.set()
        return plan

    def _excess(self, rough: Plan) -> float:
        """About how many times the target its least bound is."""
        return min(rough.bound * (1 - min(rough.gap, _ROUGH_GAP) * 0.7) / self._target, 2)

    def _is_enough(self, plan: Plan) -> bool:
        return plan.bound <= self._target * (1 + LEEWAY)

    def _shop(self, purchase: Purchase, start: Plan | None, is_rough: bool, clock: Clock) -> None:
        """Find what to widen beside its candidates."""
        market, built, key = self._market, purchase.built, purchase.built.tobytes()
        if key not in self._shoppers:
            assert start
            network = market.network_with(replace(market.nothing, built=built))
            shopper = Shopper(
                network, start, market.catalogue(built), self._target, market.bill, self._report
            )
            self._shoppers = dict([*self._shoppers.items(), (key, shopper)][-_KEPT_SHOPPERS:])
        shopper = self._shoppers[key]
        try:
            self._round_up(shopper, purchase, is_rough, clock)
        finally:
            if shopper.amounts is not None and market.prices @ built + shopper.cost < self.cost:
                self._offer(Purchase(built, shopper.amounts), shopper.routing())

    def _round_up(self, shopper: Shopper, purchase: Purchase, is_rough: bool, clock: Clock) -> None:
        """Solve the LP. With modules, round a few items up at a time and let the others adapt."""
        market, built = self._market, purchase.built
        price, at_least = float(market.prices @ built), purchase.amounts * market.in_modules
        is_from_zero = not at_least.any()
        while (cost := min(self.cost, price + shopper.cost)) > self._proposer.lower * (1 + SAVING):
            if not is_from_zero and price + market.bill(at_least) >= cost:
                return
            patience = _ROUGH_SAVING * (cost if cost < math.inf else price) * is_rough
            quote = shopper.quote(at_least, cost - price, clock, patience)
            self._learn(quote, built)
            if quote.lower is not None and (is_from_zero or quote.lower == math.inf):
                if quote.amounts is None or not market.in_modules:
                    self._close(built, price + quote.lower)
                    return
                if not market.candidates:
                    self._proposer.lower = max(self._proposer.lower, quote.lower)
            if quote.amounts is None:
                return
            sold = market.rounded_up(quote.amounts)
            is_part = sold > np.maximum(quote.amounts, at_least) * (1 + 1e-6)
            if not is_part.any():
                return
            fill = np.divide(quote.amounts, sold, out=np.zeros(len(sold)), where=is_part)
            at_least = np.where(is_part & (fill >= min(fill.max(), _NEARLY_FULL)), sold, at_least)
            is_from_zero, is_rough = False, self._is_large

    def _learn(self, quote: Quote, built: Bools) -> None:
        market, count = self._market, self._market.arrays.usage.shape[0]
        if market.in_modules and quote.lower is not None:
            weights = np.zeros(count)
            weights[market.resources_present(built)] = quote.weights
            self._program.require(Need(weights, quote.least, only_with=built), built)
        if self._duals:
            self._program.require(self._duals.need(quote.limits, built, np.ones(count)), built)

    def _offer(self, purchase: Purchase, routing: Plan) -> None:
        if (cost := self._market.cost(purchase)) < self.cost:
            self.best = ProvenPurchase(purchase, cost, routing)

    def _close(self, built: Bools, lower: float) -> None:
        super()._close(built, lower)
        self._shoppers.pop(built.tobytes(), None)

    def _drop_free_candidates(self, clock: Clock) -> None:
        """Its price does not keep out one that costs nothing and does no good."""
        for free in np.flatnonzero(self._market.prices == 0):
            if not (best := self.best) or not best.purchase.built[free]:
                continue
            fewer = replace(best.purchase, built=best.purchase.built.copy())
            fewer.built[free] = False
            with suppress(InfeasibleError):
                if self._proposer.survives(fewer.built):
                    plan = plan_bound(self._market.network_with(fewer), self._settings, clock)
                    self.best = ProvenPurchase(fewer, best.cost, plan) if self._is_enough(plan) else best


def plan_bound(network: Network, settings: Settings, clock: Clock) -> Plan:
    """A plan with the least bound, in a third of the time that is left."""
    return plan_with(network, replace(settings, time_limit=clock.left / 3), bound_only=True)
