"""From the relaxation to routers. In the LP, traffic may turn at a vertex by where it came from.

A router splits all of a destination's traffic alike. So the base routing is fixed, and the bypasses are
planned again for the traffic that it really puts on each turn.
"""

from contextlib import suppress
from dataclasses import replace

from r3graph.clock import Clock, Stopped
from r3graph.planning.lp.glop import TooMuchWork
from r3graph.planning.model.models import Point, Tight
from r3graph.planning.search.generation import Search
from r3graph.planning.search.seeds import Seed
from r3graph.planning.search.strategy import optimise

_PULL = 1e-3
# How far from the last real plan each round may go. It moves on to the next when a round gains little.
_STRIDES = (0.5, 0.2, 0.05)
_GAINING = 1 - 1e-3
_ROUNDS = 12
_WORK = 5e6
_MIN_DESCENT_LINKS = 500  # below that the LP alone is quicker


def with_real_turns(search: Search) -> Search:
    """A search that keeps the best plan's base routing."""
    model = search.model
    assert search.best and isinstance(model, Tight)
    flows = model.tunnels.made_real(search.best[0].flows)
    real = Search(model.with_fixed(flows), Seed(Point(flows, search.best[0].protection)), search.progress)
    real.master.add_rows(search.master.rows)
    return real


def close_in(relaxed: Search, goal: float, gap: float, clock: Clock) -> Search:
    """The best plan with real turns, once one reaches the goal, they stop improving, or the time is up.

    A mix of real flows is nearly real if they are near each other. So each round mixes those near the best.
    """
    model, strides = relaxed.model, list(_STRIDES)
    assert isinstance(model, Tight)
    best = with_real_turns(relaxed)
    try:
        _plan_tunnels(best, goal, gap, clock)
        for _ in range(_ROUNDS):
            if best.bound * _GAINING <= goal or not strides:
                break
            assert best.best
            point = best.best[0]
            near = model.carrying(replace(model.commodities, near=(point.flows, strides[0])))
            relaxed, rows = Search(near, Seed(point), best.progress), relaxed.master.rows
            relaxed.master.add_rows(rows)
            relaxed.enough = goal
            with suppress(TooMuchWork):
                relaxed.minimise(gap, _PULL, clock, _WORK)
            real = with_real_turns(relaxed)
            _plan_tunnels(real, goal, gap, clock)
            if real.bound > best.bound * _GAINING:
                del strides[0]
            best = min(best, real, key=lambda search: search.bound)
    except Stopped:
        pass
    except KeyboardInterrupt:
        clock.stop.set()
    return best


def _plan_tunnels(real: Search, goal: float, gap: float, clock: Clock) -> None:
    real.enough = goal
    real.find_any(clock)
    if len(real.model.capacity) >= _MIN_DESCENT_LINKS:
        optimise(real, gap, clock)
    else:
        real.minimise(gap, 0, clock)
