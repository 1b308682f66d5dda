"""One scenario's outcome under its names, as `verify --each` lists it."""

from collections.abc import Sequence
from typing import NamedTuple

from r3graph.failures.engine.outcomes import Outcomes
from r3graph.failures.scenarios import Cause, Scenarios
from r3graph.network.tolerance import exceeds


class ScenarioRow(NamedTuple):
    scenario: Cause
    down: tuple[str, ...]  # link ids
    max_utilization: float
    kind: str | None
    id: str | None
    lost: float  # of `Network.demands`, as `fail` gives it
    bound_holds: bool  # else the figures are `fail`'s

    @property
    def resource(self) -> tuple[str, str] | None:
        return (self.kind, self.id) if self.kind and self.id is not None else None

    @property
    def harm(self) -> tuple[float, float, float]:
        return harm(self.max_utilization, self.lost)


def harm(peak: float, lost: float) -> tuple[float, float, float]:
    """It ranks overloads by their peak, then losses by their volume, then the rest by their peak."""
    return round(peak, 9) if exceeds(peak) else 0, float(f"{lost:.12g}"), round(peak, 9)


def row_of(outcomes: Outcomes, at: int) -> ScenarioRow:
    scenarios, (kind, name) = outcomes.scenarios, outcomes.busiest(at) or (None, None)
    return ScenarioRow(
        scenarios.cause(at),
        scenarios.link_ids(at),
        float(outcomes.peak[at]),
        kind,
        name,
        float(scenarios.arrays.volumes[0, scenarios.cut_off(at)].sum()),
        bool(outcomes.bound_holds[at]),
    )


def scenario_rows(selected: Scenarios, outcomes: Sequence[Outcomes]) -> list[ScenarioRow]:
    """The fold for a sweep of one way."""
    return [row_of(outcomes[0], at) for at in range(len(outcomes[0].scenarios))]


def worst_first(rows: list[ScenarioRow]) -> list[ScenarioRow]:
    return sorted(rows, key=lambda row: row.harm, reverse=True)
