"""What to plan for, and how long to try: one value, from the flag to the stored plan and the watcher."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from r3graph.errors import InputError
from r3graph.network.attributes import above_zero, flag
from r3graph.network.failure_units import UNITS, check_failures

MODELS = ("tight", "paper")
DEFAULT_TIME_LIMIT = 240.0
DEFAULT_GAP = 1e-6


@dataclass(frozen=True)
class Settings:
    """None stands for the default."""

    failures: int = 1
    unit: str | None = None
    model: str = "tight"
    time_limit: float | None = None
    gap: float | None = None
    vertex_failures: bool = False
    limit: float | None = None
    keep_routes: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "failures", check_failures(self.failures))
        if self.model not in MODELS:
            raise InputError(f"unknown model {self.model!r}: choose from {', '.join(MODELS)}")
        if self.chosen_unit not in UNITS:
            raise InputError(f"unknown unit {self.unit!r}: choose from {', '.join(UNITS)}")
        if self.model == "paper" and self.chosen_unit != "link":
            raise InputError(f"the paper's model knows only the unit 'link', not {self.unit!r}")
        if not isinstance(self.seconds, int | float) or math.isnan(self.seconds) or self.seconds <= 0:
            raise InputError(
                f"the time limit must be a number of seconds above zero, not {self.time_limit!r}"
            )
        if self.gap is not None and not (isinstance(self.gap, int | float) and 0 <= self.gap < 1):
            raise InputError(f"the gap must be a share from 0 to below 1, such as 0.01, not {self.gap!r}")
        for name in ("vertex_failures", "keep_routes"):
            if fault := flag(getattr(self, name)):
                raise InputError(f"{name} {fault}")
            object.__setattr__(self, name, bool(getattr(self, name)))
        if self.limit is not None and above_zero(self.limit):
            raise InputError(f"the limit must be a utilization above zero, such as 0.8, not {self.limit!r}")
        if self.model == "paper" and (self.vertex_failures or self.limit):
            raise InputError("the paper's model knows neither vertex failures nor a limit")
        if self.model == "paper" and self.keep_routes:
            raise InputError("the paper's model plans new routes: keeping today's needs the model 'tight'")

    @staticmethod
    def among(values: Mapping[str, Any]) -> "Settings":
        """From parsed flags or stored properties, which have the fields' names. Other keys are ignored."""
        given = {field.name: values.get(field.name) for field in fields(Settings)}
        return Settings(**{name: value for name, value in given.items() if value is not None})

    @property
    def chosen_unit(self) -> str:
        if self.unit is not None:
            return self.unit
        return "link" if self.model == "paper" else "circuit"

    @property
    def shortens_routes(self) -> bool:
        """Whether room below the limit is spent on that."""
        return bool(self.limit) and not self.keep_routes

    @property
    def seconds(self) -> float:
        return DEFAULT_TIME_LIMIT if self.time_limit is None else self.time_limit

    @property
    def chosen_gap(self) -> float:
        # Below the default, GLOP's own tolerances decide.
        return max(self.gap or 0, DEFAULT_GAP)
