"""The share of time that all traffic arrives with nothing overloaded, if failures are independent."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from r3graph.analysis.attempts import COMPLETE, TIME_LIMIT, check_plan
from r3graph.analysis.availability import AVAILABILITY_SECONDS
from r3graph.analysis.availability.charges import Charges
from r3graph.analysis.availability.default_figures import DefaultFigures
from r3graph.analysis.availability.downtime import Downtime, SureCuts
from r3graph.analysis.availability.likeliest_first import LikeliestFirst
from r3graph.clock import Clock
from r3graph.errors import InputError
from r3graph.execution.jobs import AnyExecutor
from r3graph.failures.engine.sweep import sweep
from r3graph.failures.engine.ways import Reconverging, Rerouting
from r3graph.network.arrays import Floats
from r3graph.network.assumed_figures import assumptions_of
from r3graph.network.model import Network
from r3graph.planning import planner
from r3graph.planning.plan_result import Plan
from r3graph.progress import OnProgress, silent

MINUTES_PER_YEAR = 365.25 * 24 * 60
INDEPENDENCE = "Failures are taken as independent. What fails together must be one circuit, SRLG or vertex."
# The replay ends once less than this share of the time is unknown: 0.03 seconds a year.
_NEGLIGIBLE = 1e-9
# After this many scenarios it also ends once the unknown is less than this share of the downtime.
_AT_LEAST, _PRECISION = 2048, 0.01
_ALL_UP_TO = 10  # things that can fail


@dataclass(frozen=True)
class Uptime:
    """Bounds on the share of time that it is up, and on the minutes a year that it is down."""

    lower: float
    upper: float
    minutes_lower: float
    minutes_upper: float


@dataclass(frozen=True, eq=False)
class Availability:
    """Of the plan, with fields as in `Uptime`."""

    lower: float
    upper: float
    minutes_lower: float
    minutes_upper: float
    cut_minutes: float  # of `minutes_lower`, those in which some demand has no path, whatever the routing
    shortest_paths: Uptime
    # The worst first: `origin`, `destination`, `volume`, the five fields above, the minutes again with
    # `shortest_paths_` before them, and as `cause` the likeliest failure in which it is down
    demands: pd.DataFrame
    # The worst first: `cause` (ids as `fail` takes them), `down` (link ids), `minutes`, `lost`,
    # `max_utilization` and `shortest_paths_utilization`
    costliest: pd.DataFrame
    fallible: int  # how many circuits, SRLGs and vertices have an availability below 1
    scenarios: int  # replayed
    status: str  # `complete` (all were), `precise`, `scenario limit`, `time limit` or `interrupted`
    assumptions: tuple[str, ...]


def availability(
    plan: Plan | Network,
    *,
    circuit_availability: float | None = None,
    availability_per_km: float | None = None,
    srlg_availability: float | None = None,
    vertex_availability: float | None = None,
    scenarios: int | None = None,
    time_limit: float | None = None,
    executor: AnyExecutor | None = None,
    progress: OnProgress = silent,
) -> Availability:
    """Replay the likeliest scenarios, and bound the rest. A Network is first planned with the defaults.

    What has no `availability` never fails, unless a keyword gives it one. `scenarios` is how many to replay,
    in place of going on until the result is precise. The bounds are true wherever it stops.
    """
    defaults = DefaultFigures(
        circuit_availability, availability_per_km, srlg_availability, vertex_availability
    )
    if scenarios is not None and (
        isinstance(scenarios, bool) or not isinstance(scenarios, int) or scenarios < 1
    ):
        raise InputError(f"scenarios must be a whole number from 1, not {scenarios!r}")
    if isinstance(plan, Network):
        plan = planner.plan(plan, time_limit=time_limit, progress=progress)
    check_plan(plan)
    clock, network = Clock.of(time_limit, AVAILABILITY_SECONDS), plan.network
    filled, assumed = defaults.filled_in(network)
    selection = LikeliestFirst(filled, plan.scheme.absent, scenarios)
    names, unavailability, cuts = (
        selection.units.names,
        selection.unavailability,
        SureCuts(network, selection),
    )
    downtime, charges = Downtime.before_replay(cuts, unavailability), Charges(cuts, unavailability)
    # Loops that are left in can only matter where they overload.
    ways = Rerouting(plan.scheme, rough_up_to=1), Reconverging(network, plan.scheme.absent)
    stage = "Replaying the likeliest scenarios"
    status, may_end_early = "scenario limit", scenarios is None and len(names) > _ALL_UP_TO
    try:
        for replayed in sweep(
            selection, ways, cuts.replayed, executor=executor, progress=progress, stage=stage
        ):
            charges.add(replayed)
            downtime = downtime.after(replayed)
            if clock.spent or (may_end_early and _is_precise(downtime)):
                status = TIME_LIMIT if clock.spent else "precise"
                break
    except KeyboardInterrupt:
        status = "interrupted"
    if downtime.scenarios == 2 ** len(names):
        downtime, status = downtime.completed(), COMPLETE
    if plan.absent:
        assumed.append("The links that were down when this was planned are taken to stay down.")
    return Availability(
        **vars(_uptime(downtime.plan, downtime.unknown)),
        cut_minutes=float(downtime.cut_off[-1]) * MINUTES_PER_YEAR,
        shortest_paths=_uptime(downtime.shortest_paths, downtime.unknown),
        demands=_demands(network, downtime, [tuple(names[each] for each in s) for s in charges.scenarios]),
        costliest=charges.frame(network.arrays, selection.units, MINUTES_PER_YEAR),
        fallible=len(names),
        scenarios=downtime.scenarios,
        status=status,
        assumptions=(INDEPENDENCE, *assumed, *assumptions_of(network)),
    )


def _is_precise(downtime: Downtime) -> bool:
    least = min(downtime.plan[-1], downtime.shortest_paths[-1])
    is_near = downtime.scenarios >= _AT_LEAST and downtime.unknown[-1] <= _PRECISION * least
    return bool(is_near or downtime.unknown.max() <= _NEGLIGIBLE)


def _uptime(down: Floats, unknown: Floats) -> Uptime:
    least, most = float(down[-1]), min(float(down[-1] + unknown[-1]), 1.0)
    return Uptime(1 - most, 1 - least, least * MINUTES_PER_YEAR, most * MINUTES_PER_YEAR)


def _demands(network: Network, downtime: Downtime, scenarios: list[tuple[str, ...]]) -> pd.DataFrame:
    arrays, unknown = network.arrays, downtime.unknown[:-1]
    plan, paths = downtime.plan[:-1], downtime.shortest_paths[:-1]
    ids, most = np.array(arrays.vertex_ids, dtype=object), np.minimum(plan + unknown, 1)
    columns = {
        "origin": ids[arrays.origin],
        "destination": ids[arrays.destination],
        "volume": arrays.volumes.max(axis=0),
        "lower": 1 - most,
        "upper": 1 - plan,
        "minutes_lower": plan * MINUTES_PER_YEAR,
        "minutes_upper": most * MINUTES_PER_YEAR,
        "cut_minutes": downtime.cut_off[:-1] * MINUTES_PER_YEAR,
        "shortest_paths_minutes_lower": paths * MINUTES_PER_YEAR,
        "shortest_paths_minutes_upper": np.minimum(paths + unknown, 1) * MINUTES_PER_YEAR,
        "cause": [scenarios[first] if first >= 0 else None for first in downtime.first[:-1]],
    }
    # Rounded, so that among equals the largest demand comes first.
    order = np.lexsort((-arrays.volumes.max(axis=0), -plan.astype(np.float32)))
    return pd.DataFrame(columns).iloc[order].reset_index(drop=True)
