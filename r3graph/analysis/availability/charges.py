"""Which failures the network's downtime is charged to. Their shares add up to its lower bound."""

import math

import numpy as np
import pandas as pd

from r3graph.analysis.availability.downtime import Replayed, SureCuts
from r3graph.network.arrays import Arrays, Floats
from r3graph.network.failure_units import Units

# The things that are down, by their numbers.
Things = tuple[int, ...]


class Charges:
    """What cuts traffic off by itself is charged without a replay, and shares the time that several are down.

    Any other scenario with downtime is charged to the likeliest part of it that has downtime too.
    """

    def __init__(self, cuts: SureCuts, unavailability: Floats) -> None:
        self.scenarios: list[Things] = []  # all that were replayed
        self._shares: dict[Things, float] = {(): 1.0}
        self._is_always_down = bool(cuts.never_joined[-1])
        if not self._is_always_down:
            cutters = cuts.cutters[:, [-1]].nonzero()[0]
            hazards = -np.log1p(-unavailability[cutters])
            shares = -np.expm1(-hazards.sum()) * hazards / (hazards.sum() or 1)
            self._shares = {(thing,): share for thing, share in zip(cutters.tolist(), shares, strict=True)}
        self._charged_to: dict[Things, tuple[int, Things]] = {}  # with the cause's place in the replay
        self._figures: dict[Things, list[float]] = {}  # the volume lost, and both peaks

    def add(self, replayed: Replayed) -> None:
        is_doomed = replayed.doomed[:, [-1]].toarray().ravel() | self._is_always_down
        for row in replayed.plan[:, [-1]].nonzero()[0].tolist():
            scenario, probability = replayed.things[row], replayed.probability[row]
            if not is_doomed[row]:
                own = len(self.scenarios) + row, scenario
                parts = (scenario[:gap] + scenario[gap + 1 :] for gap in range(len(scenario)))
                self._charged_to[scenario] = min(
                    (self._charged_to.get(part, own) for part in parts), default=own
                )
                cause = self._charged_to[scenario][1]
                self._shares[cause] = self._shares.get(cause, 0) + probability
            if scenario in self._shares:
                self._figures[scenario] = [replayed.lost[row], *replayed.peaks[row]]
        self.scenarios += replayed.things

    def frame(self, arrays: Arrays, units: Units, minutes: float) -> pd.DataFrame:
        """`minutes` is what all of the time comes to."""
        rows = [
            (
                tuple(units.names[thing] for thing in scenario),
                arrays.name_links(np.flatnonzero(units.links[list(scenario)].any(axis=0))),
                share * minutes,
                *self._figures.get(scenario, [math.nan] * 3),
            )
            for scenario, share in self._shares.items()
        ]
        columns = ["cause", "down", "minutes", "lost", "max_utilization", "shortest_paths_utilization"]
        frame = pd.DataFrame(rows, columns=columns)
        return frame.sort_values(["minutes", "lost"], ascending=False, kind="stable", ignore_index=True)
