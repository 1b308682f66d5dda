"""The search for the cheapest purchase, by Benders' decomposition.

An integer program proposes the cheapest purchase that meets the needs known so far. Planning it either
shows that it will do, and then nothing is cheaper, or yields a need that it does not meet.
"""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from r3graph.analysis.upgrades.cheapest_capacity import LEEWAY, Quote, Shopper
from r3graph.analysis.upgrades.cut_needs import CutNeeds
from r3graph.analysis.upgrades.dual_needs import DualNeeds
from r3graph.analysis.upgrades.market import Market, Purchase
from r3graph.analysis.upgrades.proposals import Proposer
from r3graph.analysis.upgrades.purchase_program import SAVING, Need
from r3graph.analysis.upgrades.survival import Survival
from r3graph.clock import Clock
from r3graph.errors import InfeasibleError, SolverError
from r3graph.network.arrays import Bools
from r3graph.network.model import Network
from r3graph.planning.plan_result import Plan
from r3graph.planning.planner import plan_with
from r3graph.planning.settings import Settings
from r3graph.progress import OnProgress, Progress
from r3graph.text import number

# With no time limit given, the search for a cheaper answer ends this many seconds after the start, or
# after this many times what the first answer took, if that is later.
_PATIENCE, _TIMES_THE_FIRST = 35.0, 2
# From this many links on, the last percents of an LP take most of its time. So a set of candidates first
# gets a rough look: a plan within this gap, and shopping until a few rounds save less than this share.
_LARGE, _ROUGH_GAP, _ROUGH_SAVING = 40, 0.2, 0.01
# A purchase whose bound is this many times the target is far off.
_FAR = 1.03
_NEARLY_FULL = 0.85
_KEPT_SHOPPERS = 8


@dataclass(frozen=True, eq=False)
class ProvenPurchase:
    purchase: Purchase
    cost: float
    routing: Plan  # for its links, and within the target once they are widened


class PurchaseSearch:
    """`best` and `lower` are true at every moment, so it can be stopped at any time."""

    def __init__(
        self, market: Market, settings: Settings, target: float, survival: Survival, progress: OnProgress
    ) -> None:
        self._market, self._settings, self._target, self._progress = market, settings, target, progress
        self._proposer = Proposer(market, CutNeeds(market, settings, target, survival), survival)
        self._program = self._proposer.program
        # With bypasses the rows have another form, and only cuts speak of the candidates not yet tried.
        learns = not settings.vertex_failures and bool(market.candidates or market.has_overlaps)
        self._duals = DualNeeds(market, settings, target, survival.served) if learns else None
        self._is_large = len(market.network.links) >= _LARGE
        self._shoppers: dict[bytes, Shopper] = {}
        self._seen: set[bytes] = set()  # sets of candidates
        self._tried: set[bytes] = set()  # whole purchases
        self._margin = 1.0  # by how much plans have needed more than cuts show
        self._closed_lower = math.inf  # of the sets of candidates that are proposed no more
        self.best: ProvenPurchase | None = None

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else math.inf

    @property
    def lower(self) -> float:
        return min(self._proposer.lower, self._closed_lower, self.cost)

    def sure_lower(self, seconds: float) -> float:
        """`lower`, even if the search had no time for one, or gave some item too little credit."""
        if self.cost == 0 or (self.lower > 0 and not self._market.has_overlaps):
            return self.lower
        return self._proposer.sure_lower(self.cost, Clock.start(seconds))

    def run(self, before: Plan | None, started: float, clock: Clock) -> None:
        """`before` is the plan of the network as it is, if it has one."""
        proposer, nothing = self._proposer, self._market.nothing
        if before is None:
            self._close(nothing.built, math.inf)
        elif proposer.survives(nothing.built):
            self._try(nothing, clock, before)
        is_patient = self._settings.time_limit is None
        while not proposer.has_none_below(self.cost):
            if is_patient and self.best:
                seconds = max(_PATIENCE, _TIMES_THE_FIRST * (time.monotonic() - started))
                clock, is_patient = replace(clock, deadline=min(clock.deadline, started + seconds)), False
            self._report()
            if purchase := proposer.cheapest(self.cost, clock):
                self._try(purchase, clock)
            for _ in range(2):
                if self._margin < _FAR or self.lower * _FAR > self.cost or not self._try_with_caution(clock):
                    break
        self._drop_free_candidates(clock)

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
        """Propose these candidates no more. No purchase with just them costs less than `lower`."""
        self._closed_lower = min(self._closed_lower, max(lower, self._proposer.lower))
        self._shoppers.pop(built.tobytes(), None)
        self._program.exclude(built)
        if not self._market.candidates:
            self._proposer.lower = math.inf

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

    def _report(self) -> None:
        so_far = f": {number(self.cost)} so far, and at least {number(self.lower)}" if self.best else ""
        self._progress(Progress(f"Looking for the cheapest upgrade{so_far}"))


def plan_bound(network: Network, settings: Settings, clock: Clock) -> Plan:
    """A plan with the least bound, in a third of the time that is left."""
    return plan_with(network, replace(settings, time_limit=clock.left / 3), bound_only=True)
