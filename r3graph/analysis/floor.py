"""The floor: the worst scenario when each may be routed optimally from scratch. No scheme beats it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from r3graph.analysis.attempts import COMPLETE, TIME_LIMIT, attempt
from r3graph.clock import Clock
from r3graph.execution.jobs import AnyExecutor, run_jobs
from r3graph.failures.scenarios import Cause
from r3graph.network.model import Network
from r3graph.planning.plan_result import Plan
from r3graph.planning.settings import Settings
from r3graph.progress import OnProgress, Progress

# Ten times the solver's gap: a ceiling this close to the floor cannot raise it.
_SAME = 1 + 1e-5

Links = tuple[str, ...]


class Ceiling(NamedTuple):
    """The least peak of a scheme that loses nothing in a scenario. The optimum is no higher."""

    peak: float
    cause: Cause


@dataclass
class Floor:
    """Unless the status is `complete`, the floor is at least `value`."""

    value: float = 0.0
    resource: tuple[str, str] | None = None
    scenario: tuple[str, ...] = ()
    status: str = COMPLETE
    cause: Cause = ()


def find_floor(
    plan: Plan,
    ceilings: Mapping[Links, Ceiling],
    clock: Clock,
    executor: AnyExecutor | None,
    progress: OnProgress,
) -> Floor:
    """Solve only the scenarios whose ceiling is above the floor so far, the most likely first."""
    floor, blamed = Floor(), {frozenset(limit.scenario) for limit in plan.limits}
    # Ceilings often tie at the plan's bound. The dual values know best which of those are the hard ones.
    order = sorted(
        ceilings, key=lambda links: (frozenset(links) not in blamed, -ceilings[links].peak, len(links))
    )
    unsettled: dict[Links, str] = dict.fromkeys(order, TIME_LIMIT)

    def open_scenarios() -> Iterator[Links]:
        return (links for links in order if ceilings[links].peak > floor.value * _SAME and not clock.spent)

    # One solve here first, so that workers are not sent all that it rules out.
    work = partial(_solve, plan.network, plan.absent, clock)
    scenarios = open_scenarios()
    for runner in (None, executor):
        for links, found in run_jobs(work, scenarios, runner):
            if found.value > floor.value * _SAME:
                floor = replace(found, cause=ceilings[links].cause)
            unsettled[links] = found.status
            progress(Progress("Finding the floor", lower_bound=floor.value))
            if runner is not executor:
                break
    statuses = (status for links, status in unsettled.items() if ceilings[links].peak > floor.value * _SAME)
    floor.status = next((status for status in statuses if status != COMPLETE), COMPLETE)
    return floor


def _solve(network: Network, absent: tuple[str, ...], clock: Clock, links: Links) -> tuple[Links, Floor]:
    made = attempt(network, Settings(0), clock, absent + links, bound_only=True)
    if made.plan is None:
        return links, Floor(status=made.status)
    value = made.plan.bound if made.status == COMPLETE else made.plan.lower_bound
    return links, Floor(value, made.plan.bottleneck, links, made.status)
