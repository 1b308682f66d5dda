"""Planning as a step of an analysis: within its time, and with a status in place of an error."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from r3graph.clock import Clock
from r3graph.errors import InfeasibleError, InputError, InterruptedSearchError, SolverError
from r3graph.network.model import Network
from r3graph.planning.plan_result import Plan
from r3graph.planning.settings import Settings

DEFAULT_SECONDS = 120.0
REPORT_SECONDS = 300.0
COMPLETE, TIME_LIMIT = "complete", "time limit"


@dataclass(frozen=True)
class Attempt:
    """`status` is `complete` for a finished plan. Otherwise it says why there is a worse one, or none."""

    plan: Plan | None
    status: str

    @staticmethod
    def of(plan: Plan) -> "Attempt":
        return Attempt(plan, COMPLETE if plan.stopped in ("optimal", "within limit") else plan.stopped)


def attempt(
    network: Network,
    settings: Settings,
    clock: Clock,
    down: Iterable[str],
    start: Plan | None = None,
    *,
    bound_only: bool = False,
) -> Attempt:
    """Plan without the links `down`. Unlike in a single solve, Ctrl-C ends the whole analysis."""
    # `r3graph --help` reads this module's defaults, and must not wait for the solver to load.
    from r3graph.planning import planner

    if clock.spent:
        return Attempt(None, TIME_LIMIT)
    try:
        own = replace(settings, time_limit=clock.left, gap=None)
        plan = planner.plan_with(network, own, down=qualified(down), start=start, bound_only=bound_only)
    except InfeasibleError:
        return Attempt(None, "infeasible")
    except InputError:  # All other arguments come from a valid plan.
        return Attempt(None, "too many scenarios")
    except InterruptedSearchError:
        raise KeyboardInterrupt from None
    except SolverError:
        return Attempt(None, TIME_LIMIT if clock.spent else "solver failed")
    if plan.stopped == "interrupted":
        raise KeyboardInterrupt
    return Attempt.of(plan)


def qualified(links: Iterable[str]) -> list[str]:
    """Link ids as `fail` and `plan` cannot mistake them."""
    return [f"link:{link}" for link in links]


def check_plan(plan: object) -> None:
    if not isinstance(plan, Plan):
        raise InputError(f"expected a Plan, such as r3graph.plan gives, not {type(plan).__name__}")
