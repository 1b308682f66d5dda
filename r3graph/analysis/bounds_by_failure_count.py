"""The bound and the utilizations for F = 0, 1, 2, ...: the paper's Figures 5 and 6."""

import math
from dataclasses import replace
from functools import partial

import pandas as pd

from r3graph.analysis.attempts import Attempt, attempt
from r3graph.clock import Clock
from r3graph.execution.jobs import AnyExecutor, run_jobs
from r3graph.planning.plan_result import Plan
from r3graph.progress import OnProgress, Progress


def plan_levels(
    plan: Plan, max_failures: int, clock: Clock, executor: AnyExecutor | None, progress: OnProgress
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row per F, and a row per F and resource. Each F has a plan of its own, with no limit.

    A limit would be the bound of every F that can keep it, and so would hide how much room there is.
    """
    # No scenario has more units down than there are.
    last = min(max_failures, max(len(plan.scheme.units.names), plan.failures))
    attempts = {} if plan.limit else {plan.failures: Attempt.of(plan)}
    others = [failures for failures in sorted({*range(last + 1), plan.failures}) if failures not in attempts]
    progress(Progress("Planning for each F", 0, len(others)))
    work = partial(_level, plan, max(last, plan.failures) if plan.limit else last, clock)
    for done, (failures, made) in enumerate(zip(others, run_jobs(work, others, executor), strict=True), 1):
        attempts[failures] = made
        progress(Progress("Planning for each F", done, len(others)))
    attempts = dict(sorted(attempts.items()))
    bounds = pd.DataFrame([_bounds(failures, made) for failures, made in attempts.items()])
    # More failures never lower the optimum, which helps where a search was cut short.
    bounds["lower_bound"] = bounds["lower_bound"].cummax().clip(upper=bounds["bound"])
    frames = {failures: made.plan.utilization for failures, made in attempts.items() if made.plan}
    frames = frames or {plan.failures: plan.utilization.head(0)}  # The time may have allowed no plan.
    return bounds, pd.concat(frames, names=["failures"]).reset_index(level=0).reset_index(drop=True)


def _level(plan: Plan, last: int, clock: Clock, failures: int) -> Attempt:
    own = clock if failures == last else clock.share(1 / 2)
    return attempt(plan.network, replace(plan.settings, failures=failures, limit=None), own, plan.absent)


def _bounds(failures: int, made: Attempt) -> dict[str, object]:
    plan = made.plan
    return {
        "failures": failures,
        "bound": plan.bound if plan else math.nan,
        "lower_bound": plan.lower_bound if plan else math.nan,
        "headroom": (plan and plan.headroom) or math.nan,
        "status": made.status,
    }
