"""The scales on which mesh daemons rate a link."""

from collections.abc import Sequence

from r3graph.formats.notes_and_faults import Log
from r3graph.formats.values.records import Record

# olsrd computes with ETX times this, and older versions of its plugins write that number.
_FIXED_POINT = 1024
# Its LINK_COST_BROKEN, as an ETX.
BROKEN_ETX = 2**22 / _FIXED_POINT
# It gives a link up below a quality of 0.1, so a usable link's ETX is at most 1 / (0.1 * 0.1). The
# least is 0.1, for a cable.
_WORST_ETX, _BEST_ETX = 100, 0.099


def quality(link: Record, key: str) -> float:
    value = link.number(key, required=True) or 0.0
    if not 0 <= value <= 1:
        link.fault(f"the {key} must be from 0 to 1, not {value:g}")
        return 1.0
    return value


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
