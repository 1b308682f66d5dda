"""Plan a network."""

import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from threadpoolctl import ThreadpoolController

from r3graph.errors import InfeasibleError, InputError, SolverError
from r3graph.network.arrays import Bools
from r3graph.network.model import Network
from r3graph.network.outage import resolve
from r3graph.planning.clock import Clock, Stopped
from r3graph.planning.model.index_sets import IndexSets, compute_index_sets
from r3graph.planning.model.models import Model, Paper, Tight
from r3graph.planning.plan_assembly import assemble
from r3graph.planning.plan_result import Plan
from r3graph.planning.search.generation import NoPlan, Search
from r3graph.planning.search.seeds import Seed, seed
from r3graph.planning.search.strategy import optimise, resume
from r3graph.planning.search.tidying import tidy
from r3graph.planning.search.warm_start import carry_over
from r3graph.planning.settings import DEFAULT_GAP, Settings
from r3graph.progress import OnProgress, silent

_BLAS = ThreadpoolController()


@contextmanager
def _one_blas_thread() -> Iterator[None]:
    """The search's dense arrays are small. Further threads only spin, and take the core that GLOP needs."""
    with _BLAS.limit(limits=1):
        yield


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
    down: Iterable[str] = (),
    start: Plan | None = None,
    progress: OnProgress = silent,
) -> Plan:
    """A base routing and detours with the least bound under any `failures` units down. Needs no database.

    `down` is what has failed already. `start` is an earlier plan to start from, even of a changed network.
    At `time_limit` seconds, within `gap` of the optimum, or on Ctrl-C, the best plan so far is returned.
    """
    if not isinstance(network, Network):
        raise InputError(f"plan takes a Network, such as r3graph.read gives, not {type(network).__name__}")
    settings = Settings(failures, unit, model, time_limit, gap, vertex_failures, limit)
    return plan_with(network, settings, down=down, start=start, progress=progress)


def plan_with(
    network: Network,
    settings: Settings,
    *,
    down: Iterable[str] = (),
    start: Plan | None = None,
    progress: OnProgress = silent,
) -> Plan:
    """`plan`, with its options as one value."""
    absent = resolve(network, [down] if isinstance(down, str) else down).down_mask(network)
    started = time.perf_counter()
    sets = compute_index_sets(network, absent)
    seconds = time.perf_counter() - started
    result = solve(network, sets, settings, absent=absent, start=start, progress=progress)
    return replace(result, seconds={**result.seconds, "index_sets": seconds})


@_one_blas_thread()
def solve(
    network: Network,
    sets: IndexSets,
    settings: Settings,
    *,
    absent: Bools | None = None,
    start: Plan | None = None,
    progress: OnProgress = silent,
    stop: threading.Event | None = None,
) -> Plan:
    """`plan`, for index sets that came from elsewhere."""
    started = time.perf_counter()
    absent = np.zeros(len(network.links), dtype=bool) if absent is None else absent
    clock = Clock.start(settings.seconds, stop)
    search, gap = None, settings.chosen_gap
    stopped = "stalled"
    try:
        model = build_model(network, sets, settings, absent, clock)
        carried = carry_over(start, model, absent) if start else None
        search = Search(model, Seed(carried) if carried else seed(model), progress)
        if start and carried and search.best:
            resume(search, start, gap, clock)
        else:
            if carried:
                search.restart(seed(model))
            optimise(search, gap, clock)
            if settings.model == "tight" and network.links:
                tidy(search, clock)
    except NoPlan as error:
        raise InfeasibleError(_explain(network, sets, settings, absent, clock, error)) from None
    except (Stopped, KeyboardInterrupt) as error:
        stopped = str(error) or "interrupted"
    except SolverError:
        # Numerical trouble late in the search does not spoil the certified plan that it has.
        if search is None or search.best is None:
            raise
    if search is None or search.best is None:
        raise SolverError(f"the search ended ({stopped}) before it had a plan that could be certified")
    if stopped == "stalled" and search.is_within(2 * DEFAULT_GAP):
        stopped = "optimal"
    elif stopped == "stalled" and search.is_within(gap + DEFAULT_GAP):
        stopped = "gap"
    result = assemble(network, sets, settings, absent, search, stopped)
    return replace(result, seconds={"index_sets": 0.0, "solve": time.perf_counter() - started})


def build_model(network: Network, sets: IndexSets, settings: Settings, absent: Bools, clock: Clock) -> Model:
    if settings.model == "paper":
        return Paper(network, sets, settings.failures, absent)
    return Tight(network, sets, settings.failures, settings.chosen_unit, absent, clock)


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
        "capacities, some links' detours would have to rely wholly on each other"
    )
    for failures in range(settings.failures - 1, 0, -1):
        try:
            model = build_model(network, sets, replace(settings, failures=failures), absent, clock)
            Search(model, seed(model), silent).find_any(clock)
        except NoPlan:
            continue
        except (Stopped, KeyboardInterrupt):
            return f"{problem}. The search for the largest F that can be certified was stopped at {failures}"
        return f"{problem}. The largest F that can be certified is {failures}"
    return f"{problem}. The largest F that can be certified is 0"
