"""What every search for a purchase keeps: the cheapest so far, and what none can cost less than."""

import math
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

from r3graph.analysis.upgrades.market import Market, Purchase
from r3graph.analysis.upgrades.proposals import Proposer
from r3graph.clock import Clock
from r3graph.network.arrays import Bools
from r3graph.network.model import Network
from r3graph.planning.plan_result import Plan
from r3graph.planning.settings import Settings
from r3graph.progress import OnProgress, Progress
from r3graph.text import number

# With no time limit given, the search for a cheaper answer ends this many seconds after the start, or
# after this many times what the first answer took, if that is later.
_PATIENCE, _TIMES_THE_FIRST = 35.0, 2


@dataclass(frozen=True, eq=False)
class ProvenPurchase:
    purchase: Purchase
    cost: float
    routing: Plan | None  # for its links, and within the target once they are widened


class CheapestSoFar(ABC):
    """`best` and `lower` are true at every moment, so a search can be stopped at any time."""

    def __init__(
        self, market: Market, settings: Settings, target: float, proposer: Proposer, progress: OnProgress
    ) -> None:
        self._market, self._settings, self._target, self._progress = market, settings, target, progress
        self._proposer, self._patience = proposer, math.inf
        self._closed_lower = math.inf  # of the sets of candidates that are proposed no more
        self.best: ProvenPurchase | None = None
        self.bound_before = math.inf  # of the network as it is. Infinite if that has no plan.

    @abstractmethod
    def run(self, started: float, clock: Clock) -> None: ...

    @abstractmethod
    def proved_bound(self, upgraded: Network, clock: Clock) -> float:
        """Of the network that the best purchase makes, worked out afresh."""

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

    def _with_patience(self, started: float, clock: Clock) -> Clock:
        """Once there is a first answer, the clock for the search for a cheaper one."""
        if self.best and self._patience == math.inf and self._settings.time_limit is None:
            self._patience = max(_PATIENCE, _TIMES_THE_FIRST * (time.monotonic() - started))
        return replace(clock, deadline=min(clock.deadline, started + self._patience))

    def _close(self, built: Bools, lower: float) -> None:
        """Propose these candidates no more. No purchase with just them costs less than `lower`."""
        self._closed_lower = min(self._closed_lower, max(lower, self._proposer.lower))
        self._proposer.program.exclude(built)
        if not self._market.candidates:
            self._proposer.lower = math.inf

    def _report(self) -> None:
        so_far = f": {number(self.cost)} so far, and at least {number(self.lower)}" if self.best else ""
        self._progress(Progress(f"Looking for the cheapest upgrade{so_far}"))
