"""Why the bound is what it is, and how much room is left."""

from dataclasses import astuple, dataclass, fields

import pandas as pd

from r3graph.analysis.attempts import DEFAULT_SECONDS, check_plan
from r3graph.analysis.bottlenecks import find_bottlenecks
from r3graph.analysis.bounds_by_failure_count import plan_levels
from r3graph.analysis.contributions import demands_on
from r3graph.clock import Clock
from r3graph.execution.jobs import AnyExecutor
from r3graph.failures.survey.cuts import SinglePoint, single_points
from r3graph.network.arrays import Bools
from r3graph.network.demand_models import pagerank_scale
from r3graph.network.failure_units import check_failures
from r3graph.network.model import Network
from r3graph.planning.plan_result import Plan
from r3graph.progress import OnProgress, Progress, silent


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """What `explain` found. docs/analysis.md describes the columns."""

    headroom: float | None  # the factor by which all demand can grow; None for the model `paper`
    largest_d: float | None  # the D of (19) at which the bound is 1; None for other demands
    limits: pd.DataFrame  # bottleneck, kind, id, scenario, matrix, share
    limits_status: str  # `complete` if widening all limits was seen to lower the bound
    demands: pd.DataFrame  # kind, id, origin, destination, volume, utilization
    bounds: pd.DataFrame  # failures, bound, lower_bound, headroom, status
    utilization: pd.DataFrame  # failures, kind, id, utilization, worst_utilization
    single_points: pd.DataFrame  # kind, id, lost, share, demands

    def __repr__(self) -> str:
        return (
            f"<Explanation: {len(self.limits)} limits, bounds for {len(self.bounds)} values of F, "
            f"{len(self.single_points)} single points of failure>"
        )


def single_point_frame(network: Network, absent: Bools) -> pd.DataFrame:
    rows = list(map(astuple, single_points(network, absent)))
    return pd.DataFrame(rows, columns=[field.name for field in fields(SinglePoint)])


def explain(
    plan: Plan,
    *,
    max_failures: int | None = None,
    time_limit: float | None = None,
    executor: AnyExecutor | None = None,
    progress: OnProgress = silent,
) -> Explanation:
    """What limits the bound, the headroom, the bound for each F, and the single points of failure.

    F runs from 0 to `max_failures`: by default 2, or the plan's own F if that is higher. All planning
    together takes about `time_limit` seconds at most, and a status marks whatever was cut short.
    """
    check_plan(plan)
    last = max(2, plan.failures) if max_failures is None else check_failures(max_failures)
    clock, network = Clock.of(time_limit, DEFAULT_SECONDS), plan.network
    progress(Progress("Finding single points of failure"))
    points = single_point_frame(network, plan.scheme.absent)
    bottlenecks = find_bottlenecks(plan, clock.share(1 / 2), progress)
    matrices = [None, *(matrix.id for matrix in network.matrices)]
    limits = pd.DataFrame(
        [
            (number, limit.kind, limit.id, limit.scenario, matrices[limit.matrix], limit.share)
            for number, bottleneck in enumerate(bottlenecks.found, 1)
            for limit in bottleneck
        ],
        columns=["bottleneck", "kind", "id", "scenario", "matrix", "share"],
    )
    demands = demands_on(plan, [limit for bottleneck in bottlenecks.found for limit in bottleneck])
    bounds, utilization = plan_levels(plan, last, clock, executor, progress)
    scale = pagerank_scale(network)
    return Explanation(
        headroom=plan.headroom,
        largest_d=scale * plan.headroom if scale and plan.headroom else None,
        limits=limits,
        limits_status=bottlenecks.status,
        demands=demands,
        bounds=bounds,
        utilization=utilization,
        single_points=points,
    )
