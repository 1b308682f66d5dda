"""What a new plan could make of the scenarios that a plan gives up. `fail` does not solve an LP."""

from contextlib import suppress

import numpy as np

from r3graph.errors import SolverError
from r3graph.planning.plan_result import Plan
from r3graph.planning.settings import Settings

WORST_FEW = 8
# Exceptions times the routing's rows times links: about a second.
_MOST_CELLS = 200_000
_SECONDS_EACH = 5


def exception_floors(plan: Plan) -> tuple[float | None, ...]:
    floors: list[float | None] = [None] * len(plan.exceptions)
    count = min(WORST_FEW, _MOST_CELLS // max(plan.scheme.routing.splits.size, 1))
    for at in np.argsort(-np.array(plan.risks.exception_peaks), kind="stable")[:count].tolist():
        # Only a plan with exceptions is worth the wait for the solver's import.
        from r3graph.planning.planner import plan_with

        down = [f"link:{link}" for link in (*plan.absent, *plan.exceptions[at].down)]
        with suppress(SolverError):
            best = plan_with(plan.network, Settings(0, time_limit=_SECONDS_EACH), down=down, bound_only=True)
            floors[at] = best.bound if best.stopped == "optimal" else None
    return tuple(floors)
