"""When a utilization counts as above a limit."""

from typing import overload

from r3graph.network.arrays import Bools, Floats

TOLERANCE = 1e-6


@overload
def exceeds(utilization: float, limit: float = 1.0) -> bool: ...
@overload
def exceeds(utilization: Floats, limit: float = 1.0) -> Bools: ...
def exceeds(utilization: float | Floats, limit: float = 1.0) -> bool | Bools:
    """By more than the solver's rounding. With no `limit`: it is an overload."""
    return utilization > limit * (1 + TOLERANCE)
