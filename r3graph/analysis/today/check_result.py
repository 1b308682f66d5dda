"""What a check of today's routing found."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from r3graph.analysis.today.prospects import Prospect
from r3graph.failures.scenarios import Cause
from r3graph.failures.survey.dead_gateways import DeadGateway
from r3graph.network.assumed_figures import assumptions_of
from r3graph.network.model import Network
from r3graph.network.tolerance import exceeds

if TYPE_CHECKING:
    import pandas as pd

    from r3graph.counters.bracket import Bracket
    from r3graph.formats.changes import Changed

_WORST_OF_A_KIND = 3


@dataclass(frozen=True, slots=True)
class Checked:
    """One scenario, after reconvergence. Figures are of the worst matrix, but `lost` is of the first."""

    scenario: Cause
    down: tuple[str, ...]  # link ids
    max_utilization: float
    kind: str | None
    id: str | None
    lost: float  # as `fail` gives it
    cut_off: float  # the volume that had a path before, and does not start or end at a dead vertex
    share: float  # the same, of all traffic

    @property
    def failure_kind(self) -> str:
        """That of the one thing that is down, or else `rest` or `several`."""
        return (
            self.scenario[0].partition(":")[0]
            if len(self.scenario) == 1
            else "several"
            if self.scenario
            else "rest"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Check:
    """What `check` found. docs/check.md describes the fields."""

    network: Network  # with its changes
    failures: int
    unit: str | None
    limit: float
    absent: tuple[str, ...]  # the links that are down in every scenario
    weights: str
    rows: tuple[Checked, ...]  # the worst first. Not public: `each` has them.
    pathless: float  # the share of the traffic that has no path even at rest, in the worst matrix
    dead_gateway: DeadGateway | None
    bracket: "Bracket | None"
    new_risks: tuple[Checked, ...] | None = None  # with `accept`: overloads and cuts that are new or worse
    accepted_peak: float = 0.0  # Not public.
    prospects: tuple[Prospect, ...] = ()
    each: "pd.DataFrame | None" = None
    before: "Check | None" = None
    changes: "tuple[Changed, ...]" = ()  # Not public.

    def __repr__(self) -> str:
        outcome = "passed" if self.passed else "FAILED"
        return f"<Check of {self.network.name!r}: {outcome}, at worst {self.worst_utilization:.4g}>"

    @property
    def worst(self) -> Checked:
        """The highest peak, with the fewest things down."""
        return max(self.rows, key=lambda row: (round(row.max_utilization, 9), -len(row.down)))

    @property
    def at_rest(self) -> Checked:
        return next(row for row in self.rows if not row.scenario)

    @property
    def scenarios(self) -> int:
        return len(self.rows)

    @property
    def rest_utilization(self) -> float:
        return self.at_rest.max_utilization

    @property
    def worst_utilization(self) -> float:
        return self.worst.max_utilization

    @property
    def worst_scenario(self) -> tuple[str, ...]:
        return self.worst.down

    @property
    def worst_cause(self) -> Cause:
        return self.worst.scenario

    @property
    def above_limit(self) -> int:
        return sum(exceeds(row.max_utilization, self.limit) for row in self.rows)

    @property
    def cutting(self) -> int:
        return sum(row.cut_off > 0 for row in self.rows)

    @property
    def passed(self) -> bool:
        return not (self.above_limit if self.new_risks is None else self.new_risks) and not self.is_refuted

    @property
    def is_refuted(self) -> bool:
        """Whether the counters prove an overload that the demands do not show, and that was not accepted."""
        return exceeds(self.at_least or 0, max(self.limit, self.worst_utilization, self.accepted_peak))

    @property
    def headroom(self) -> float:
        """The factor by which all demand can grow before some scenario passes the limit."""
        return self.limit / self.worst_utilization if self.worst_utilization else np.inf

    @property
    def worst_failures(self) -> tuple[Checked, ...]:
        """The few highest peaks of each kind of failure, the worst kind first."""
        by_kind: dict[str, list[Checked]] = {}
        for row in sorted(self.rows, key=lambda row: -round(row.max_utilization, 9)):
            by_kind.setdefault(row.failure_kind, []).append(row)
        return tuple(
            row for kind, rows in by_kind.items() if kind != "rest" for row in rows[:_WORST_OF_A_KIND]
        )

    @property
    def at_least(self) -> float | None:
        return self.bracket.at_least if self.bracket else None

    @property
    def at_most(self) -> float | None:
        return self.bracket.at_most if self.bracket else None

    @property
    def assumptions(self) -> tuple[str, ...]:
        return assumptions_of(self.network)
