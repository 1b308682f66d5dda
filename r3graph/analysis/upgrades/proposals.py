"""Purchases worth planning: the cheapest in which the quick checks find no fault."""

import math
from dataclasses import replace

from r3graph.analysis.upgrades.cut_needs import CutNeeds
from r3graph.analysis.upgrades.market import Market, Purchase
from r3graph.analysis.upgrades.purchase_program import SAVING, Proposal, PurchaseProgram
from r3graph.analysis.upgrades.survival import Survival
from r3graph.clock import Clock
from r3graph.network.arrays import Bools

_CUT_ROUNDS = 8


class Proposer:
    def __init__(self, market: Market, cuts: CutNeeds, survival: Survival) -> None:
        self._market, self._cuts, self._survival = market, cuts, survival
        self.program = PurchaseProgram(market, market.gains)
        self.lower = 0.0  # no purchase that can still be proposed costs less
        self._is_new = True
        self._share = 1 / 8  # of the time that is left, for one solve

    def has_none_below(self, cost: float) -> bool:
        return self.lower >= cost * (1 - 2 * SAVING)

    def survives(self, built: Bools) -> bool:
        """If these candidates leave a single point that others could cure, they are not proposed again."""
        shortfalls = list(self._survival.shortfalls(built))
        for candidates in shortfalls:
            self.program.require_one_of(candidates)
        return not shortfalls

    def cheapest(self, below: float, clock: Clock) -> Purchase | None:
        """None if there is none, or if this attempt only added needs."""
        # The first cuts are found much sooner where parts of things can be bought.
        for relaxed in (True, False) if self._is_new else (False,):
            self._is_new = False
            for rounds_left in range(_CUT_ROUNDS * (3 if relaxed else 1), -1, -1):
                clock.check()
                lower, proposal = self.program.propose(below, clock.left * self._share, relaxed=relaxed)
                self.lower = max(self.lower, lower)
                if self.has_none_below(below):
                    return None
                if proposal is None:
                    self._share = min(2 * self._share, 1)
                    return None
                if not rounds_left or not self._find_faults(self.program, proposal):
                    break
        return self._if_it_survives(proposal)

    def cautious(self, margin: float, clock: Clock) -> Purchase | None:
        """One whose cuts are `margin` times as wide as their traffic needs.

        On a large network that gives good answers long before the needs can describe them.
        """
        program = PurchaseProgram(self._market, self._market.gains)
        for need, built in self.program.needs:
            program.require(replace(need, least=need.least * margin) if need.is_cut else need, built)
        for candidates in self.program.alternatives:
            program.require_one_of(candidates)
        for rounds_left in range(_CUT_ROUNDS // 2, -1, -1):
            clock.check()
            _, proposal = program.propose(math.inf, clock.left / 30, gap=0.03)
            if proposal is None:
                return None
            if not rounds_left or not self._find_faults(program, proposal, margin):
                break
        return self._if_it_survives(proposal)

    def sure_lower(self, cost: float, clock: Clock) -> float:
        """A lower bound on all purchases, which credits each item with the utmost that it could do."""
        program, lower = PurchaseProgram(self._market, self._market.utmost_gains), 0.0
        for need, built in self.program.needs:
            program.require(need, built)
        for done in range(_CUT_ROUNDS):
            least, proposal = program.propose(cost, clock.left)
            lower = max(lower, least)
            # One round of cuts is worth it even when time is up: without any, the bound is zero.
            is_late = done > 0 and clock.spent
            if proposal is None or is_late or not self._find_faults(program, proposal):
                break
        return min(lower, cost)

    def _if_it_survives(self, proposal: Proposal | None) -> Purchase | None:
        return proposal.purchase if proposal and self.survives(proposal.purchase.built) else None

    def _find_faults(self, program: PurchaseProgram, proposal: Proposal, margin: float = 1) -> bool:
        known, built = program.size, proposal.purchase.built
        for candidates in self._survival.shortfalls(built):
            program.require_one_of(candidates)
        factors = self._market.factors(proposal.shares, proposal.amounts, program.gains)
        for need in self._cuts.unmet(factors / margin):
            program.require(replace(need, least=need.least * margin), built)
        return program.size > known
