"""The bound and the utilizations for F = 0, 1, 2, ...: the paper's Figures 5 and 6."""

import math
from dataclasses import replace
from functools import partial

import pandas as pd

from r3graph.analysis.time_budget import Attempt, Budget, attempt
from r3graph.execution.sweep import AnyExecutor, sweep
from r3graph.planning.plan_result import Plan
from r3graph.progress import OnProgress, Progress


def plan_levels(
    plan: Plan, max_failures: int, budget: Budget, executor: AnyExecutor | None, progress: OnProgress
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row per F, and a row per F and resource. Each F has a plan of its own."""
    # No scenario has more units down than there are.
    last = min(max_failures, max(len(plan.scheme.units.names), plan.failures))
    others = [failures for failures in range(last + 1) if failures != plan.failures]
    attempts = {plan.failures: Attempt.of(plan)}
    progress(Progress("Planning for each F", 0, len(others)))
    for failures, made in zip(
        others, sweep(partial(_level, plan, last, budget), others, executor), strict=True
    ):
        attempts[failures] = made
        progress(Progress("Planning for each F", len(attempts) - 1, len(others)))
    attempts = dict(sorted(attempts.items()))
    bounds = pd.DataFrame([_bounds(failures, made) for failures, made in attempts.items()])
    # More failures never lower the optimum, which helps where a search was cut short. Giving scenarios
    # up does.
    if not bounds["exceptions"].any():
        bounds["lower_bound"] = bounds["lower_bound"].cummax().clip(upper=bounds["bound"])
    frames = {failures: made.plan.utilization for failures, made in attempts.items() if made.plan}
    return bounds, pd.concat(frames, names=["failures"]).reset_index(level=0).reset_index(drop=True)


def _level(plan: Plan, last: int, budget: Budget, failures: int) -> Attempt:
    own = budget if failures == last else budget.share(1 / 2)
    return attempt(plan.network, replace(plan.settings, failures=failures), own, plan.absent)


def _bounds(failures: int, made: Attempt) -> dict[str, object]:
    plan = made.plan
    return {
        "failures": failures,
        "bound": plan.bound if plan else math.nan,
        "lower_bound": plan.lower_bound if plan else math.nan,
        "headroom": (plan and plan.headroom) or math.nan,
        "status": made.status,
        "exceptions": len(plan.exceptions) if plan else 0,
    }
