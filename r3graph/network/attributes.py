"""The one table of what vertices, links, groups and SRLGs can have, besides their ids, ends and members.

Validation, native files, DataFrames, NetworkX and the graph all follow it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from r3graph.network.parts import Group, Link, Srlg, Vertex

Part = Vertex | Link | Group | Srlg
# What is wrong with a value, as words that follow its name. None if nothing is.
Check = Callable[[Any], str | None]

# Any ratio of two amounts, and its square, must be a finite number.
SMALLEST, LARGEST = 1e-50, 1e50


def text(value: object) -> str | None:
    if not isinstance(value, str):
        return f"must be text, not {value!r}"
    if not value.isascii() and any("\ud800" <= character <= "\udfff" for character in value):
        return "is not valid Unicode"
    return None if value else "is empty"


def flag(value: object) -> str | None:
    is_flag = isinstance(value, int | np.integer | np.bool_) and value in (0, 1)
    return None if is_flag else f"must be true or false, not {value!r}"


def finite(value: object) -> str | None:
    try:
        if isinstance(value, float | Real) and not isinstance(value, bool) and math.isfinite(value):
            return None
    except OverflowError:
        pass
    return f"must be a finite number, not {value!r}"


def zero_or_more(value: float) -> str | None:
    return _amount(value) or (f"must be zero or more, not {value!r}" if value < 0 else None)


def above_zero(value: float) -> str | None:
    return _amount(value) or (f"must be above zero, not {value!r}" if value <= 0 else None)


def share_of_time(value: float) -> str | None:
    expected = f"must be a share of time above 0 and up to 1, such as 0.999, not {value!r}"
    return finite(value) or (None if 0 < value <= 1 else expected)


def share_of_counter(value: float) -> str | None:
    expected = f"must be a share from 0 to 1, such as 0.05 for 5%, not {value!r}"
    return finite(value) or (None if 0 <= value <= 1 else expected)


def _amount(value: float) -> str | None:
    if fault := finite(value):
        return fault
    if value and not SMALLEST <= abs(value) <= LARGEST:
        return f"must lie between {SMALLEST:g} and {LARGEST:g}, not {value!r}"
    return None


@dataclass(frozen=True)
class Attribute:
    name: str
    type: type[str | float | bool]
    check: Check
    unit: str | None = None  # where the input states one, values are converted to this
    default: bool | None = None
    required: bool = False
    stales_plan: bool = False  # a plan's guarantee depends on it
    steers: bool = False  # shortest paths depend on it, and so does a plan only if it keeps those

    def fault(self, value: object) -> str | None:
        if value is None:
            return f"the {self.name} is missing" if self.required or self.default is not None else None
        cause = self.check(value)
        return cause and f"the {self.name} {cause}"


_CAN_FAIL = Attribute("can_fail", bool, flag, default=True, stales_plan=True)
_AVAILABILITY = Attribute("availability", float, share_of_time)

ATTRIBUTES: dict[type[Part], tuple[Attribute, ...]] = {
    Vertex: (
        Attribute("label", str, text),
        Attribute("x", float, finite),
        Attribute("y", float, finite),
        Attribute("gateway", bool, flag, default=False),
        _CAN_FAIL,
        _AVAILABILITY,
        Attribute("transit", bool, flag, default=True, stales_plan=True),
        Attribute("sent", float, zero_or_more, "Mbit/s"),
        Attribute("received", float, zero_or_more, "Mbit/s"),
    ),
    Link: (
        Attribute("capacity", float, above_zero, "Mbit/s", required=True, stales_plan=True),
        Attribute("circuit", str, text, stales_plan=True),
        Attribute("cost", float, zero_or_more),
        Attribute("metric", float, above_zero, steers=True),
        _CAN_FAIL,
        Attribute("delay", float, zero_or_more, "ms"),
        _AVAILABILITY,
        Attribute("counter", float, zero_or_more, "Mbit/s", stales_plan=True),
    ),
    Group: (
        Attribute("capacity", float, above_zero, "Mbit/s", stales_plan=True),
        Attribute("cost", float, zero_or_more),
        Attribute("fails_both_ways", bool, flag, default=False, stales_plan=True),
    ),
    Srlg: (_AVAILABILITY,),
}


def values_of(part: Part) -> dict[str, Any]:
    """Every attribute as a plain str, float or bool, or None where the part has none."""
    values = ((attribute, getattr(part, attribute.name)) for attribute in ATTRIBUTES[type(part)])
    return {attribute.name: None if value is None else attribute.type(value) for attribute, value in values}
