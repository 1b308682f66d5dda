"""What a user may say about how a source is to be read."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from r3graph.errors import InputError
from r3graph.formats.values.numbers import Notation, parse_rate
from r3graph.formats.values.units import converted, unit_factor
from r3graph.network.demand_models import MODELS, check_positive
from r3graph.network.model import Network

PathLike = str | os.PathLike[str]

DIRECTIONS = ("two-way", "one-way", "both-ends")
DECIMAL_MARKS = {"point": ".", "comma": ","}
DEMAND_MODELS = (*MODELS, "none")


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each is also a flag of the command line. docs/formats.md explains them."""

    name: str | None = None
    default_capacity: float | str | None = None
    direction: str | None = None
    vertices: PathLike | None = None
    sheet: str | None = None
    rate_unit: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    demand_model: str | None = None
    demand_scale: float | None = None
    utilization: float | None = None
    two_way_demands: bool = False
    include: Sequence[str] = ()
    gateways: Sequence[str] = ()
    wired_capacity: float | str | None = None
    min_quality: float | None = None
    radio_per_vertex: bool = False
    half_duplex: bool = False
    # No flag: `utilization` needs the solver, which `r3graph.sources` hands in from above.
    best_utilization: Callable[[Network], float] | None = None

    def __post_init__(self) -> None:
        if isinstance(self.gateways, str):
            object.__setattr__(self, "gateways", (self.gateways,))
        for field, choices in (
            ("direction", DIRECTIONS),
            ("decimal", tuple(DECIMAL_MARKS)),
            ("demand_model", DEMAND_MODELS),
        ):
            if (value := getattr(self, field)) not in (None, *choices):
                raise InputError(f"{flag(field)} must be one of {', '.join(choices)}, not {value!r}")
        for field in ("demand_scale", "utilization", "min_quality"):
            if (value := getattr(self, field)) is not None:
                check_positive(flag(field), value)
        if self.min_quality and self.min_quality > 1:
            raise InputError(f"--min-quality is a fraction of at most 1, not {self.min_quality!r}")
        if self.demand_scale and self.utilization:
            raise InputError("give --demand-scale or --utilization, not both")
        # A bad option is refused even if this source would not have needed it.
        _ = self.bare_factor, self.rate("default_capacity"), self.rate("wired_capacity")

    @cached_property
    def notation(self) -> Notation:
        return Notation.declared(DECIMAL_MARKS.get(self.decimal or ""))

    @cached_property
    def bare_factor(self) -> float | None:
        """The Mbit/s of a rate of 1 that has no unit, if the user said."""
        if self.rate_unit is None:
            return None
        try:
            factor = unit_factor(self.rate_unit)
        except ValueError as error:
            raise InputError(f"--rate-unit: {error}") from None
        if factor is None:
            raise InputError(f"--rate-unit must be a unit such as Mbit/s or Gbps, not {self.rate_unit!r}")
        return factor

    def rate(self, field: str) -> tuple[float, bool] | None:
        """An option that is a rate, and whether it is known to be in Mbit/s."""
        value = getattr(self, field)
        if value is None:
            return None
        try:
            rate, has_unit = parse_rate(value, self.notation) if isinstance(value, str) else (value, False)
        except ValueError as error:
            raise InputError(f"{flag(field)} {error}") from None
        check_positive(flag(field), rate)
        if not has_unit and self.bare_factor:
            return converted(rate, self.bare_factor), True
        return float(rate), has_unit


def flag(field: str) -> str:
    return "--" + field.replace("_", "-")
