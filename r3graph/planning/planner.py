"""Plan a network."""

import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from threadpoolctl import ThreadpoolController

from r3graph.clock import Clock, Stopped
from r3graph.errors import InfeasibleError, InputError, InterruptedSearchError, SolverError
from r3graph.network.arrays import Bools
from r3graph.network.model import Network
from r3graph.network.outage import resolve
from r3graph.network.tolerance import exceeds
from r3graph.planning.model.index_sets import IndexSets, compute_index_sets
from r3graph.planning.model.models import Model, Paper, Tight
from r3graph.planning.plan_assembly import assemble
from r3graph.planning.plan_result import Plan
from r3graph.planning.search.generation import NoPlan, Search
from r3graph.planning.search.plan_draft import PlanDraft
from r3graph.planning.search.seeds import seed
from r3graph.planning.settings import DEFAULT_GAP, Settings
from r3graph.planning.size_limit import check_size
from r3graph.planning.stages.giving_up import exceptions_of
from r3graph.planning.stages.job import Job, through
from r3graph.planning.stages.pipeline import first_draft, stages_of
from r3graph.progress import OnProgress, silent

_BLAS = ThreadpoolController()


@contextmanager
def _planning(network: Network, settings: Settings, stop: threading.Event | None) -> Iterator[Clock]:
    """Starts the clock, and puts the lack of memory into words."""
    check_size(network, settings)
    try:
        # The search's dense arrays are small. Further threads only spin, and take the core that GLOP needs.
        with _BLAS.limit(limits=1):
            yield Clock.start(settings.seconds, stop)
    except MemoryError:
        size = f"{len(network.vertices):,} vertices and {len(network.links):,} links"
        raise SolverError(f"there is not enough memory to plan {network.name!r}, with its {size}") from None


def plan(
    network: Network,
    failures: int = 1,
    unit: str | None = None,
    model: str = "tight",
    *,
    time_limit: float | None = None,
    gap: float | None = None,
    vertex_failures: bool = False,
    limit: float | None = None,
    keep_routes: bool = False,
    down: Iterable[str] = (),
    start: Plan | None = None,
    progress: OnProgress = silent,
) -> Plan:
    """A base routing and detours with the least bound under any `failures` units down. Needs no database.

    With `vertex_failures` it also holds with any one vertex down. Scenarios that cannot keep `limit` are
    given up, and the room below it is spent on short routes. With `keep_routes` the base routing is today's
    shortest paths, and only detours are planned.
    `down` is what has failed already. `start` is an earlier plan to start from, even of a changed network.
    At `time_limit` seconds, within `gap` of the optimum, or on Ctrl-C, the best plan so far is returned.
    """
    if not isinstance(network, Network):
        raise InputError(f"plan takes a Network, such as r3graph.read gives, not {type(network).__name__}")
    settings = Settings(failures, unit, model, time_limit, gap, vertex_failures, limit, keep_routes)
    return plan_with(network, settings, down=down, start=start, progress=progress)


def plan_with(
    network: Network,
    settings: Settings,
    *,
    down: Iterable[str] = (),
    start: Plan | None = None,
    bound_only: bool = False,
    progress: OnProgress = silent,
) -> Plan:
    """`plan`, with its options as one value. `bound_only` leaves out levelling, short routes and tidying."""
    with _planning(network, settings, None) as clock:
        absent = resolve(network, [down] if isinstance(down, str) else down).down_mask(network)
        started = time.perf_counter()
        sets = compute_index_sets(network, absent)
        seconds = time.perf_counter() - started
        result = _solve(network, sets, settings, absent, start, bound_only, clock, progress)
    return replace(result, seconds={**result.seconds, "index_sets": seconds})


def solve(
    network: Network,
    sets: IndexSets,
    settings: Settings,
    *,
    absent: Bools | None = None,
    start: Plan | None = None,
    progress: OnProgress = silent,
    stop: threading.Event | None = None,
    bound_only: bool = False,
) -> Plan:
    """`plan`, for index sets that came from elsewhere."""
    absent = np.zeros(len(network.links), dtype=bool) if absent is None else absent
    with _planning(network, settings, stop) as clock:
        return _solve(network, sets, settings, absent, start, bound_only, clock, progress)


def _solve(
    network: Network,
    sets: IndexSets,
    settings: Settings,
    absent: Bools,
    start: Plan | None,
    bound_only: bool,
    clock: Clock,
    progress: OnProgress,
) -> Plan:
    started, job, stopped, is_interrupted = time.perf_counter(), None, None, False
    try:
        model = build_model(network, sets, settings, absent, clock)
        # Certifying and assembling a plan take about twice as long as building its model did.
        early = replace(clock, deadline=clock.deadline - 2 * (time.perf_counter() - started))
        first = first_draft(model, start, early)
        bound_only = bound_only or model.is_paper or not network.links
        job = Job(model, settings, bound_only, early if first.worst else clock, progress)
        through(stages_of(job), first, job)
    except NoPlan as error:
        raise InfeasibleError(_explain(network, sets, settings, absent, clock, error)) from None
    except (Stopped, KeyboardInterrupt) as error:
        is_interrupted = isinstance(error, KeyboardInterrupt) or clock.stop.is_set()
        stopped = "interrupted" if is_interrupted else "time limit"
    except SolverError:
        # Numerical trouble late in the search does not spoil the certified plan that it has.
        if not (job and job.incumbent.draft):
            raise
    if not (job and (draft := job.incumbent.draft)):
        kind = InterruptedSearchError if is_interrupted else SolverError
        raise kind(f"the search ended ({stopped}) before it had a plan that could be certified")
    exceptions = exceptions_of(draft, job, may_solve=stopped is None)
    result = assemble(draft, settings, exceptions, "stalled", clock)
    stopped = stopped or _why_stopped(result, job.incumbent.was_cut_short)
    seconds = {"index_sets": 0.0, "solve": time.perf_counter() - started}
    return replace(result, stopped=stopped, seconds=seconds)


def _why_stopped(plan: Plan, was_cut_short: bool) -> str:
    if plan.gap <= 2 * DEFAULT_GAP:
        return "optimal"
    if plan.settings.shortens_routes and not exceeds(plan.bound, plan.limit or 0):
        return "within limit"
    if plan.gap <= plan.settings.chosen_gap + DEFAULT_GAP:
        return "gap"
    return "time limit" if was_cut_short else "stalled"


def build_model(network: Network, sets: IndexSets, settings: Settings, absent: Bools, clock: Clock) -> Model:
    if settings.model == "paper":
        return Paper(network, sets, settings.failures, absent)
    return Tight(network, sets, settings, absent, clock)


def _explain(
    network: Network, sets: IndexSets, settings: Settings, absent: Bools, clock: Clock, error: NoPlan
) -> str:
    if settings.model == "paper":
        groups = dict.fromkeys(repr(network.arrays.name_resource(row.resource)[1]) for row in error.rows)
        return (
            f"the paper's model is infeasible: its radio constraint (18) cannot be met for group "
            f"{', '.join(groups)}. The default model gives a bound instead"
        )
    problem = (
        f"the LP is infeasible for F = {settings.failures} (unit {settings.chosen_unit}): whatever the "
        "capacities, some links' detours would have to rely wholly on each other "
        "(--limit gives those scenarios up)"
    )
    for failures in range(settings.failures - 1, 0, -1):
        try:
            model = build_model(network, sets, replace(settings, failures=failures), absent, clock)
            Search(PlanDraft.of(model, seed(model, clock))).find_any(clock)
        except NoPlan:
            continue
        except (Stopped, KeyboardInterrupt):
            return f"{problem}. The search for the largest F that can be certified was stopped at {failures}"
        return f"{problem}. The largest F that can be certified is {failures}"
    return f"{problem}. The largest F that can be certified is 0"
