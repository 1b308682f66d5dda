"""What one way of routing comes to over many scenarios."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from r3graph.failures.engine.outcomes import Outcomes
from r3graph.failures.engine.scenario_rows import ScenarioRow, row_of
from r3graph.failures.scenarios import Scenarios

# Among peaks this close the first, and so the smallest, scenario is the worst.
_SAME = 1 + 1e-12


@dataclass(frozen=True)
class Tally:
    """Those of two batches add up."""

    selected: int = 0
    tried: int = 0  # fewer, if cuts are left out
    overloaded: int = 0
    lossy: int = 0
    rerouted: int = 0
    most_trapped: float = 0.0
    worst: ScenarioRow | None = None
    first_lossy: ScenarioRow | None = None

    @staticmethod
    def of(selected: Scenarios, outcomes: Outcomes) -> "Tally":
        peak, lossy = outcomes.peak, np.flatnonzero(outcomes.trapped)
        return Tally(
            selected=len(selected),
            tried=len(peak),
            overloaded=int(outcomes.overloaded.sum()),
            lossy=len(lossy),
            rerouted=int(outcomes.rerouted.sum()),
            most_trapped=float(outcomes.trapped.max(initial=0)),
            worst=row_of(outcomes, int((peak * _SAME >= peak.max()).argmax())) if len(peak) else None,
            first_lossy=row_of(outcomes, int(lossy[0])) if len(lossy) else None,
        )

    @property
    def peak(self) -> float:
        return self.worst.max_utilization if self.worst else 0.0

    def __add__(self, later: "Tally") -> "Tally":
        return Tally(
            selected=self.selected + later.selected,
            tried=self.tried + later.tried,
            overloaded=self.overloaded + later.overloaded,
            lossy=self.lossy + later.lossy,
            rerouted=self.rerouted + later.rerouted,
            most_trapped=max(self.most_trapped, later.most_trapped),
            worst=later.worst if later.peak > self.peak * _SAME or not self.worst else self.worst,
            first_lossy=self.first_lossy or later.first_lossy,
        )


def tally_of(selected: Scenarios, outcomes: Sequence[Outcomes]) -> Tally:
    """The fold for a sweep of one way."""
    return Tally.of(selected, *outcomes)


def total(tallies: Iterable[Tally]) -> Tally:
    return sum(tallies, Tally())
