"""When new capacities or demands are worth a replan. A radio's rate can change every few seconds."""

import math
import time

from r3graph.network.model import Network
from r3graph.network.tolerance import exceeds
from r3graph.store.edits import edits_between
from r3graph.store.inspection import Inspection
from r3graph.store.standing import Standing, standing_under

# For so long after a replan for new rates, or one that was overtaken, more changes are expected.
RESTLESS_SECONDS = 300
QUIET_SECONDS = 10
WORSE = 1.1


class ChangingRates:
    def __init__(self) -> None:
        self._restless_until = self._changed_at = -math.inf
        self._last: Network | None = None
        self._judged: Inspection | None = None
        self.standing = Standing()

    @property
    def are_restless(self) -> bool:
        """Then a solve is seen through, whatever the rates do meanwhile. Otherwise none would ever be."""
        return time.monotonic() < self._restless_until

    def expect_more(self) -> None:
        self._restless_until = time.monotonic() + RESTLESS_SECONDS

    def take(self, task: Inspection, current: Network) -> bool:
        """Judge the stored plan, which `current` must fit but for its rates. Returns whether they are new."""
        is_new = self._last is None or bool(edits_between(self._last, current).count)
        old = self._judged
        if is_new or old is None or (old.node.plan, old.flags) != (task.node.plan, task.flags):
            assert task.state
            self.standing = standing_under(task.state, current)
        self._last, self._judged = current, task
        if is_new:
            self._changed_at = time.monotonic()
        return is_new

    def forget(self) -> None:
        self._last = None

    def are_worth_a_replan(self, task: Inspection) -> bool:
        """Of the rates last taken: if they are a single change, have come to rest, or do harm."""
        plan, found = task.plan, self.standing
        assert plan
        if not self.are_restless or time.monotonic() - self._changed_at > QUIET_SECONDS:
            return True
        accepted = plan.limit or 1
        tolerated = max(WORSE * plan.bound, plan.limit or 0)
        if not exceeds(plan.bound, accepted):
            tolerated = min(tolerated, accepted)
        worst = found.standing_max_utilization if found.standing_bound is None else found.standing_bound
        lacks_routes = (plan.scheme.routing.rows_of_pairs(task.network.arrays) < 0).any()
        return bool(lacks_routes) or exceeds(worst or 0, tolerated)
