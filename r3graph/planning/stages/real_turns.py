"""From the relaxation to routers. In the LP, traffic may turn at a vertex by where it came from.

A router splits all of a destination's traffic alike. So the base routing is fixed, and the bypasses are
planned again for the traffic that it really puts on each turn.
"""

import math
from collections.abc import Iterator

from r3graph.failures.loops import cancel_loops
from r3graph.planning.clock import Clock
from r3graph.planning.lp.objectives import least_bound
from r3graph.planning.model.models import Point, Tight
from r3graph.planning.search.generation import Search
from r3graph.planning.search.seeds import Seed

_PULL = 1e-3
_ROUNDS = 8
_PATIENCE = 3


def with_real_turns(search: Search) -> Search:
    """A search that keeps the best plan's base routing."""
    model = search.model
    assert search.best and isinstance(model, Tight)
    point = search.best[0]
    flows = model.tunnels.with_turns(cancel_loops(model.arrays, point.flows[:, : len(model.capacity)]))
    return Search(model.with_fixed(flows), Seed(Point(flows, point.protection)), search.progress)


def close_in(relaxed: Search, goal: float, gap: float, clock: Clock) -> Iterator[Search]:
    """Ever better plans with real turns, until one reaches the goal or they stop improving.

    Each round moves as little as it can from the last real plan, so ever less of it is unreal.
    """
    best, idle = math.inf, 0
    for _ in range(_ROUNDS):
        real = with_real_turns(relaxed)
        real.enough = goal
        real.master.add_rows(relaxed.master.rows)
        real.find_any(clock)
        real.minimise(gap, 0, clock)
        assert real.best
        idle = 0 if real.bound < best * (1 - 1e-4) else idle + 1
        if real.bound < best:
            best = real.bound
            yield real
        if best <= goal or idle >= _PATIENCE:
            return
        relaxed.master.aim(least_bound(relaxed.model))
        relaxed.best, relaxed.enough = real.best, goal
        relaxed.minimise(gap, _PULL, clock)
