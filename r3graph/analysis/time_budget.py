"""The time that an analysis may take, and planning within it."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, replace

from r3graph.errors import InfeasibleError, InputError, R3GraphError, SolverError
from r3graph.network.model import Network
from r3graph.planning.plan_result import Plan
from r3graph.planning.settings import Settings

DEFAULT_SECONDS = 120.0
REPORT_SECONDS = 300.0
COMPLETE, TIME_LIMIT = "complete", "time limit"


@dataclass(frozen=True)
class Budget:
    """The deadline is by the wall clock, so that it means the same in a worker."""

    deadline: float

    @staticmethod
    def of(time_limit: float | None, default: float = DEFAULT_SECONDS) -> "Budget":
        seconds = default if time_limit is None else time_limit
        if isinstance(seconds, bool) or not isinstance(seconds, int | float) or not seconds > 0:
            raise InputError(f"the time limit must be a number of seconds above zero, not {time_limit!r}")
        return Budget(time.time() + seconds)

    @property
    def left(self) -> float:
        """Always above zero, so that it can be passed on as a time limit."""
        return max(self.deadline - time.time(), 1e-9)

    @property
    def spent(self) -> bool:
        return time.time() >= self.deadline

    def share(self, fraction: float) -> "Budget":
        """A budget for this part of the time that is left."""
        return Budget(time.time() + fraction * self.left)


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
    budget: Budget,
    down: Iterable[str],
    start: Plan | None = None,
    *,
    bound_only: bool = False,
) -> Attempt:
    """Plan without the links `down`. Unlike in a single solve, Ctrl-C ends the whole analysis."""
    # `r3graph --help` reads this module's defaults, and must not wait for the solver to load.
    from r3graph.planning import planner

    if budget.spent:
        return Attempt(None, TIME_LIMIT)
    try:
        own = replace(settings, time_limit=budget.left, gap=None)
        plan = planner.plan_with(network, own, down=qualified(down), start=start, bound_only=bound_only)
    except InfeasibleError:
        return Attempt(None, "infeasible")
    except InputError:  # All other arguments come from a valid plan.
        return Attempt(None, "too many scenarios")
    except SolverError as error:
        pass_on_interruption(error)
        return Attempt(None, TIME_LIMIT if budget.spent else "solver failed")
    if plan.stopped == "interrupted":
        raise KeyboardInterrupt
    return Attempt.of(plan)


def pass_on_interruption(error: R3GraphError) -> None:
    """The planner answers a Ctrl-C that comes before its first plan with an error."""
    if isinstance(error, SolverError) and "interrupted" in str(error):
        raise KeyboardInterrupt from None


def qualified(links: Iterable[str]) -> list[str]:
    """Link ids as `fail` and `plan` cannot mistake them."""
    return [f"link:{link}" for link in links]


def check_plan(plan: object) -> None:
    if not isinstance(plan, Plan):
        raise InputError(f"expected a Plan, such as r3graph.plan gives, not {type(plan).__name__}")
