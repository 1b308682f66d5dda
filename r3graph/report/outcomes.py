"""What `fail` gives for each circuit. The page shows these figures, and reroutes nothing itself."""

from concurrent.futures import Executor
from functools import partial

import numpy as np

from r3graph.analysis.time_budget import Budget
from r3graph.execution.sweep import sweep
from r3graph.failures.scheme import Scheme
from r3graph.failures.state import State
from r3graph.network.arrays import Bools, Floats
from r3graph.network.outage import Outage
from r3graph.progress import OnProgress, Progress
from r3graph.text import printable

# Routing rows times circuits. Above this, the routes after each failure make the file too large to mail.
_MAX_REROUTED_ROWS = 100_000
# Each job takes the whole plan to its worker, so jobs are few.
_JOBS = 16

Outcome = dict[str, object]


def outcomes(
    scheme: Scheme, budget: Budget, executor: Executor | None, progress: OnProgress
) -> list[Outcome | None]:
    """Per circuit. The busiest are worked out first, and those that the budget does not reach get None."""
    arrays, circuits = scheme.network.arrays, list(scheme.network.circuits.values())
    order = np.argsort(
        [-scheme.loads[0, arrays.number_links(links)].sum() for links in circuits], kind="stable"
    )
    jobs = [part.tolist() for part in np.array_split(order, _JOBS) if len(part)]
    found: dict[int, Outcome] = {}
    for part in sweep(partial(_fail_each, scheme, budget), jobs, executor):
        found |= part
        progress(Progress("Failing each circuit", len(found), len(circuits)))
    return [found.get(circuit) for circuit in range(len(circuits))]


def sparse_vector(values: Floats, kept: Bools) -> tuple[list[int], list[float]]:
    """The places that are kept, and the values there."""
    return np.flatnonzero(kept).tolist(), values[kept].tolist()


def _fail_each(scheme: Scheme, budget: Budget, numbers: list[int]) -> dict[int, Outcome]:
    network, circuits = scheme.network, list(scheme.network.circuits.values())
    absent = frozenset(network.arrays.name_links(np.flatnonzero(scheme.absent)))
    planned = State(scheme, Outage(absent))
    with_routes = len(scheme.routing.splits) * len(circuits) <= _MAX_REROUTED_ROWS
    return {
        number: _outcome(planned, State(scheme, Outage(absent.union(circuits[number]))), with_routes)
        for number in numbers
        if not budget.spent
    }


def _outcome(planned: State, state: State, with_routes: bool) -> Outcome:
    detours = planned.scheme.detours[state.down_mask & ~planned.down_mask].max(axis=0, initial=0)
    splits = None
    if with_routes:
        after = state.routing.splits
        changed = np.flatnonzero((abs(after - planned.routing.splits) > 1e-9).any(axis=1))
        splits = {int(row): sparse_vector(after[row], after[row] > 0) for row in changed}
    return {
        "loads": sparse_vector(state.link_loads, state.link_loads != planned.link_loads),
        "detour": sparse_vector(detours, (detours > 0) & ~state.down_mask),
        "peak": state.max_utilization,
        "lost": state.lost,
        "dropped": len(state.dropped),
        "reason": state.reason and printable(state.reason),
        "splits": splits,
    }
