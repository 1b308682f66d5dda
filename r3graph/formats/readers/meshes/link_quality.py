"""The scales on which mesh daemons rate a link, and how they route by them."""

import math
from collections.abc import Sequence

from r3graph.formats.draft import Edge
from r3graph.formats.notes_and_faults import Log
from r3graph.formats.values.records import Record

# olsrd computes with ETX times this, and older versions of its plugins write that number.
_FIXED_POINT = 1024
# Its LINK_COST_BROKEN, as an ETX.
BROKEN_ETX = 2**22 / _FIXED_POINT
# It gives a link up below a quality of 0.1, so a usable link's ETX is at most 1 / (0.1 * 0.1). The
# least is 0.1, for a cable.
_WORST_ETX, _BEST_ETX = 100, 0.099
# LQ and NLQ are printed rounded, so their product is this far from 1 / ETX at most.
_ROUNDING = 1.05
# batman-adv takes this much of 255 off a path's quality at each hop, by default.
_HOP_PENALTY = 30
# If even the best link costs this much, the costs are hardly 255 / TQ.
WORST_BEST_TQ_COST = 2


def quality(link: Record, key: str) -> float:
    value = link.number(key, required=True) or 0.0
    if not 0 <= value <= 1:
        link.fault(f"the {key} must be from 0 to 1, not {value:g}")
        return 1.0
    return value


def rate_by_etx(edge: Edge) -> None:
    """A frame counts once it is acknowledged, so either direction has 1 / ETX, or LQ times NLQ, of its rate.

    The cost decides, since every form of output has it, unless the edge's two qualities are clearly worse.
    """
    share = math.prod(edge.quality or ())
    if edge.metric and edge.metric > 0 and (by_cost := min(1, 1 / edge.metric)) <= share * _ROUNDING:
        share = by_cost
    edge.quality = share, share


def route_by_tq(edges: Sequence[Edge], log: Log) -> None:
    """B.A.T.M.A.N. IV multiplies qualities along a path, so logarithms add up. A perfect link costs 1."""
    hop = math.log(1 - _HOP_PENALTY / 255)
    for edge in edges:
        if edge.quality:
            edge.metric, edge.reverse_metric = (1 + math.log(tq) / hop if tq else None for tq in edge.quality)
    log.assume(f"Metrics follow B.A.T.M.A.N. IV, with its default hop penalty of {_HOP_PENALTY}.")
    assume_one_path("batman-adv", log)


def assume_one_path(daemon: str, log: Log) -> None:
    log.assume(f"Shortest paths split traffic where they tie, but {daemon} uses one, which may be fuller.")


def etx_scale(costs: Sequence[float], log: Log) -> float:
    """What these costs must be divided by to be ETX. The best link tells, since the scales do not overlap."""
    best = min((cost for cost in costs if 0 < cost < 2**22 and cost != BROKEN_ETX), default=1)
    if best > _WORST_ETX:
        log.note(f"The costs are ETX times {_FIXED_POINT}, and were divided by that.")
        return _FIXED_POINT
    if best < _BEST_ETX:
        # A converter that expects the old scale has divided the new one.
        log.note(f"The costs are ETX divided by {_FIXED_POINT}, and were multiplied by that.")
        return 1 / _FIXED_POINT
    return 1
