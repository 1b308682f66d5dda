"""Which steps the search takes, and how much effort each gets.

Effort is counted in steps and simplex work, never in seconds, so the same input gives the same plan.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from r3graph.clock import Clock
from r3graph.planning.lp.glop import TooMuchWork
from r3graph.planning.model.certificate import least_room
from r3graph.planning.model.models import Tight
from r3graph.planning.model.rows import RowKind
from r3graph.planning.plan_result import Plan
from r3graph.planning.search.generation import Search
from r3graph.planning.search.seeds import seed
from r3graph.planning.search.warm_start import earlier_limits

if TYPE_CHECKING:
    from r3graph.planning.search.descent import Descent


@dataclass(frozen=True)
class Effort:
    sharpest: float  # the descent's last sharpness
    patience: float  # it sharpens once a step gains less than this, in units of bound / sharpness
    iterations: int  # of L-BFGS in a step
    pull: float  # of the LP towards the descent's plan


# A small LP finishes the job sooner than the descent would, and tidying clears up after it.
_BRIEF = Effort(sharpest=40, patience=3, iterations=15, pull=0)
_THOROUGH = Effort(sharpest=1000, patience=0.3, iterations=30, pull=0.01)
_MAX_BRIEF_SIZE = 4000  # commodities times links times F²
_MIN_DESCENT_LINKS = 31
_MIN_LONG_DESCENT_LINKS = 250  # from here on it takes long enough to report lower bounds on the way
# A smaller or sparser network has a few cuts that decide its bound, and the LP finds those sooner.
_MIN_CUT_LINKS, _MIN_CUT_DEGREE = 850, 3
_MAX_CERTIFIED_CELLS = 1e8  # scenarios times links, up to which every step is certified
_FIRST_SHARPNESS = 20
_GENTLE_PULL = 1e-4
_RESUME_WORK = 6e5


def resume(search: Search, earlier: Plan, gap: float, clock: Clock) -> None:
    """Go on from an earlier plan, moving little traffic. If much has changed, the descent takes over."""
    rows, duals = earlier_limits(earlier, search.model)
    search.offer_duals(rows, duals, clock)
    search.master.add_rows(rows)
    with suppress(TooMuchWork):
        search.minimise(gap, _GENTLE_PULL, clock, _RESUME_WORK)
        return
    search.restart(search.model, replace(seed(search.model, clock), point=search.draft.point))
    optimise(search, gap, clock)


def optimise(search: Search, gap: float, clock: Clock) -> None:
    """The least bound, from the search's seed."""
    model = search.model
    search.find_any(clock)
    if not isinstance(model, Tight):
        _bound_by_bridges(search, clock)
        search.minimise(gap, _GENTLE_PULL, clock)
        return
    if _suits_cuts(model) and not search.is_within(gap):
        from r3graph.planning.cuts.cut_search import CutSearch

        CutSearch(search, model, gap, clock).run()
        search.master.add_rows(search.draft.proof.duals)
        search.minimise(gap, _THOROUGH.pull, clock)
        return
    size = model.commodities.allowed.size * max(1, model.failures) ** 2
    effort = _BRIEF if size <= _MAX_BRIEF_SIZE else _THOROUGH
    if len(model.capacity) >= _MIN_DESCENT_LINKS and not search.is_within(gap):
        _descend(search, model, effort, gap, clock)
    search.minimise(gap, effort.pull, clock)


def _suits_cuts(model: Tight) -> bool:
    has_groups = len(model.rates) > len(model.capacity)
    is_plain = model.failures == len(model.commodities.weights) == 1 and not has_groups
    has_only_circuits = model.table.is_circuit.all() and not model.tunnels.fallible.any()
    is_dense = len(model.capacity) >= max(_MIN_CUT_LINKS, _MIN_CUT_DEGREE * model.arrays.vertex_count)
    return bool(is_dense and is_plain and has_only_circuits)


def _bound_by_bridges(search: Search, clock: Clock) -> None:
    """A link that can protect only itself usually decides the paper's μ, and its one row proves that."""
    worst, links = search.draft.worst, np.flatnonzero(search.model.self_protected)
    if worst and len(links) and search.model.failures:
        rows = [worst.row(RowKind.USE, int(links[worst.value[links].argmax()]))]
        search.offer_duals(rows, np.ones(1), clock)
        search.master.add_rows(rows + worst.rows_above(RowKind.USE, search.lower_bound))


def _descend(search: Search, model: Tight, effort: Effort, gap: float, clock: Clock) -> None:
    """Get near the optimum on ever sharper smooth bounds, and hand the columns and tight rows to the LP."""
    # SciPy's optimizers take a while to import, and small networks do without them.
    from r3graph.planning.search.descent import Descent

    clock.check()
    master, start = search.master, search.master.resting
    room = least_room(model.table, model.loads(start), start.protection)
    descent = Descent(model, start, model.own_traffic(model.loads(start)) if room is None else room, clock)
    pools = (descent.flows, master.flows), (descent.detours, master.detours)
    for own, masters in pools:
        own.add(masters.vectors, masters.owner)
    is_huge = len(model.table) * len(model.capacity) > _MAX_CERTIFIED_CELLS
    (_sharpen_by_estimate if is_huge else _sharpen)(search, descent, effort, gap)
    for own, masters in pools:
        masters.keep(np.zeros(len(masters), dtype=bool))
        masters.add(own.vectors, own.owner)
    master.aim(master.objective)
    rows, duals = descent.tight_rows(1e-4)
    most = int((1.5 if is_huge else 4) * len(model.capacity))
    master.add_rows(rows[row] for row in np.argsort(-duals, kind="stable")[:most])
    if is_huge:
        search.bound_by_known_rows(gap, clock)


def _sharpen(search: Search, descent: "Descent", effort: Effort, gap: float) -> None:
    model, last = descent.model, min(effort.sharpest, descent.max_sharpness)
    sharpness, reached = float(_FIRST_SHARPNESS), math.inf
    while True:
        search.report("Minimising the bound")
        descent.step(search.bound, sharpness, effort.iterations)
        before, reached = reached, min(reached, search.offer(descent.point))
        is_gaining = before - reached >= effort.patience * search.bound / sharpness
        if len(model.capacity) >= _MIN_LONG_DESCENT_LINKS and not (is_gaining and search.lower_bound):
            search.offer_duals(*descent.tight_rows(1e-6), descent.clock)
        if search.is_within(gap) or (sharpness >= last and not is_gaining):
            return
        if not is_gaining:
            sharpness = min(last, 2 * sharpness)


def _sharpen_by_estimate(search: Search, descent: "Descent", effort: Effort, gap: float) -> None:
    """With very many scenarios the smooth bound steers: certifying is slow, and early points fail it."""
    peak, last = search.bound, min(effort.sharpest, descent.max_sharpness)
    for sharpness in np.geomspace(2 * _FIRST_SHARPNESS, last, 4).tolist():
        reached: list[float] = []
        # One step says little, as the room of the links takes several to catch up.
        while len(reached) < 6 or reached[-4] - reached[-1] >= effort.patience * peak / sharpness:
            search.report("Minimising the bound")
            reached.append(descent.step(peak, sharpness, effort.iterations))
            peak = min(peak, reached[-1])
        search.offer(descent.point)
        if search.is_within(gap):
            return
