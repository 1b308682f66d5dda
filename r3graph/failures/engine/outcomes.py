"""A way of routing, and what it makes of a batch of scenarios."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from r3graph.failures.routing import Routing
from r3graph.failures.scenarios import Scenarios
from r3graph.network.arrays import Bools, Floats
from r3graph.network.tolerance import exceeds


class Details(Protocol):
    @property
    def routing(self) -> Routing: ...

    @property
    def needs_new_tables(self) -> bool: ...

    @property
    def reason(self) -> str | None:
        """Why no guarantee covers the scenario."""


@dataclass(frozen=True, eq=False)
class Outcomes:
    """An entry for each scenario. What has no path is no matter of routing, so `scenarios` has that."""

    scenarios: Scenarios
    loads: Floats  # scenarios x matrices x links
    trapped: Floats  # the volume that has a path and does not arrive, in the worst matrix
    bound_holds: Bools  # a proof keeps it within the plan's bound
    rerouted: Bools  # the figures are `fail`'s, since no proof applies
    # Of one scenario, on request. A way whose loads may hold loops has none.
    details: Callable[[int], Details] | None = None

    @cached_property
    def utilization(self) -> Floats:
        """scenarios x resources, in the worst matrix."""
        by_matrix = self.scenarios.utilization(self.loads)
        return np.asarray(by_matrix[:, 0] if by_matrix.shape[1] == 1 else by_matrix.max(axis=1))

    @cached_property
    def peak(self) -> Floats:
        return np.asarray(self.utilization.max(axis=1, initial=0))

    @property
    def overloaded(self) -> Bools:
        return exceeds(self.peak)

    def busiest(self, at: int) -> tuple[str, str] | None:
        """The kind and id of the resource that has the peak. None if nothing is carried."""
        return (
            self.scenarios.arrays.name_resource(int(self.utilization[at].argmax())) if self.peak[at] else None
        )


class Way(Protocol):
    """It needs a network, and not always a plan. It pickles, and several threads may call it at once."""

    @property
    def cost(self) -> int:
        """The work for one scenario, in cells of an array."""

    def __call__(self, scenarios: Scenarios) -> Outcomes: ...
