"""What a user may say about how a source is to be read."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from r3graph.errors import InputError
from r3graph.formats.values.header_vocabulary import MEANINGS, squeezed
from r3graph.formats.values.numbers import Notation, Rate, parse_rate
from r3graph.formats.values.units import converted, unit_factor
from r3graph.network.attributes import share_of_counter
from r3graph.network.demand_models import DEMAND_MODELS, check_positive
from r3graph.network.model import Network

PathLike = str | os.PathLike[str]

DIRECTIONS = ("two-way", "one-way", "both-ends")
DECIMAL_MARKS = {"point": ".", "comma": ","}
DEMAND_MODEL_CHOICES = (*DEMAND_MODELS, "none")


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each is also a flag of the command line. docs/formats.md explains them."""

    name: str | None = None
    default_capacity: float | str | None = None
    direction: str | None = None
    vertices: PathLike | None = None
    counters: PathLike | None = None
    counter_tolerance: float | None = None
    sheet: str | None = None
    rate_unit: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    demand_model: str | None = None
    demand_scale: float | None = None
    utilization: float | None = None
    two_way_demands: bool = False
    column: Mapping[str, str | Sequence[str]] | Sequence[str] = ()
    columns: Mapping[str, str | Sequence[str]] | Sequence[str] = ()  # the same, as `gateways` is spelt
    include: Sequence[str] = ()
    exclude: Sequence[str] = ()
    gateways: Sequence[str] = ()
    gateway_failover: bool = False
    uplink_capacity: float | str | Mapping[str, float | str] | Sequence[str] | None = None
    wired_capacity: float | str | None = None
    min_quality: float | None = None
    radio_per_vertex: bool = False
    half_duplex: bool = False
    # No flags: these need the solver, which `r3graph.sources` hands in from above.
    best_utilization: Callable[[Network], float] | None = None
    with_estimate: Callable[[Network], Network] | None = None
    agreement: Callable[[Network], str] | None = None

    def __post_init__(self) -> None:
        for field in ("gateways", "column", "columns", "include", "exclude"):
            if isinstance(value := getattr(self, field) or (), str):
                value = (value,)
            object.__setattr__(self, field, value)
        for field, choices in (
            ("direction", DIRECTIONS),
            ("decimal", tuple(DECIMAL_MARKS)),
            ("demand_model", DEMAND_MODEL_CHOICES),
        ):
            if (value := getattr(self, field)) not in (None, *choices):
                raise InputError(f"{_flag_of(field)} must be one of {', '.join(choices)}, not {value!r}")
        for field in ("demand_scale", "utilization", "min_quality"):
            if (value := getattr(self, field)) is not None:
                check_positive(_flag_of(field), value)
        if self.min_quality and self.min_quality > 1:
            raise InputError(f"--min-quality is a fraction of at most 1, not {self.min_quality!r}")
        if self.counter_tolerance is not None and (fault := share_of_counter(self.counter_tolerance)):
            raise InputError(f"--counter-tolerance {fault}")
        if self.counters and self.demand_model not in (None, "none"):
            raise InputError("give --counters or --demand-model, not both")
        if self.demand_scale and self.utilization:
            raise InputError("give --demand-scale or --utilization, not both")
        if self.uplink_capacity is not None and self.demand_model != "internet":
            raise InputError("--uplink-capacity goes with --demand-model internet")
        # A bad option is refused even if this source would not have needed it.
        _ = self.bare_factor, self.rate("default_capacity"), self.rate("wired_capacity")
        _ = self.stated_columns, self.uplink_rates

    @cached_property
    def stated_columns(self) -> tuple[tuple[str, str], ...]:
        """The meaning and the header of each `--column`."""
        meanings = {squeezed(meaning): meaning for meaning in MEANINGS}
        stated = []
        for name, header in (*_assignments(self.column), *_assignments(self.columns)):
            if squeezed(name) not in meanings or not header.strip():
                raise InputError(
                    f"--column must be MEANING=HEADER, such as capacity=CIR, not {f'{name}={header}'!r}. "
                    f"The meanings are {', '.join(meaning.replace(' ', '-') for meaning in MEANINGS)}"
                )
            stated.append((meanings[squeezed(name)], header.strip()))
        return tuple(dict.fromkeys(stated))

    def includes(self, status: str) -> bool:
        is_named = any(word == "all" or _names(word, status) for word in self.include)
        return is_named and not self.excludes(status)

    def excludes(self, status: str) -> bool:
        return any(_names(word, status) for word in self.exclude)

    @cached_property
    def uplink_rates(self) -> dict[str, Rate]:
        """By the gateway's name, and under "" for the others."""
        given: Any = self.uplink_capacity
        if given is None:
            return {}
        if not isinstance(given, Mapping):
            items = given if isinstance(given, list | tuple) else [given]
            given = dict(item.rpartition("=")[::2] if isinstance(item, str) else ("", item) for item in items)
        return {name: self._rate_of(value, "uplink_capacity") for name, value in given.items()}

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

    def rate(self, field: str) -> Rate | None:
        value = getattr(self, field)
        return None if value is None else self._rate_of(value, field)

    def _rate_of(self, value: float | str, field: str) -> Rate:
        try:
            rate, has_unit = parse_rate(value, self.notation) if isinstance(value, str) else (value, False)
        except ValueError as error:
            raise InputError(f"{_flag_of(field)} {error}") from None
        check_positive(_flag_of(field), rate)
        if not has_unit and self.bare_factor:
            return Rate(converted(rate, self.bare_factor), True)
        return Rate(float(rate), has_unit)


def _assignments(given: Mapping[str, str | Sequence[str]] | Sequence[str]) -> list[tuple[str, str]]:
    if not isinstance(given, Mapping):
        return [str(text).partition("=")[::2] for text in given]
    return [
        (str(meaning), str(header))
        for meaning, headers in given.items()
        for header in (headers if isinstance(headers, list | tuple) else [headers])
    ]


def _names(word: str, status: str) -> bool:
    """`planned` names `Planned` and `Planned for Q3`, and `active` does not name `not active`."""
    wanted, words = (re.findall(r"[^\W_]+", str(text).casefold()) for text in (word, status))
    return word == status or (bool(wanted) and words[: len(wanted)] == wanted)


def _flag_of(field: str) -> str:
    return "--" + field.replace("_", "-")
