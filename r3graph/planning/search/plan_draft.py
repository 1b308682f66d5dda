"""What one stage hands to the next: the model, the point, the proof and the warm start."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from r3graph.planning.lp.master import Master
from r3graph.planning.lp.objectives import least_bound
from r3graph.planning.lp.scaling import Scaling
from r3graph.planning.model.certificate import Worst
from r3graph.planning.model.models import Model, Point
from r3graph.planning.model.rows import LpRow
from r3graph.planning.plan_result import Plan
from r3graph.planning.search.seeds import Seed, base_use
from r3graph.planning.sparse_matrices import stacked


@dataclass(frozen=True, eq=False)
class DualProof:
    """No plan of the model is below `lower_bound`, as these duals show."""

    lower_bound: float = 0.0
    duals: Mapping[LpRow, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class WarmStart:
    master: Master  # its columns, rows and basis. Whoever goes on from it takes a copy.
    easy_peak: float  # with nothing down, of the seed
    earlier: Plan | None = None  # the plan that the seed was carried over from

    @staticmethod
    def of(model: Model, seed: Seed, bound: float) -> "WarmStart":
        master = Master(model, least_bound(model), seed.point)
        if seed.trees:
            commodities, tunnels = np.arange(len(model.commodities)), np.flatnonzero(model.protected)
            master.flows.add(stacked(seed.trees), np.tile(commodities, len(seed.trees)))
            master.detours.add(stacked(seed.detours), np.tile(tunnels, len(seed.detours)))
        master.scaling = Scaling.of(model, bound)
        return WarmStart(master, float(base_use(model, seed.point.flows).max(initial=0)))


@dataclass(frozen=True, eq=False)
class PlanDraft:
    model: Model
    point: Point
    worst: Worst | None  # the point's certificate; None while it is no plan
    proof: DualProof
    warm: WarmStart

    @staticmethod
    def of(model: Model, seed: Seed) -> "PlanDraft":
        worst = model.certify(seed.point)
        return PlanDraft(model, seed.point, worst, DualProof(), WarmStart.of(model, seed, _peak(worst)))

    @property
    def bound(self) -> float:
        return _peak(self.worst)

    def branch(self, model: Model, point: Point) -> "PlanDraft":
        """A new draft for a model with the same scenarios. It starts with the rows that have mattered."""
        draft = PlanDraft.of(model, Seed(point))
        draft.warm.master.add_rows(self.warm.master.rows)
        draft.warm.master.largest = self.warm.master.largest
        return draft


def _peak(worst: Worst | None) -> float:
    return worst.peak if worst else math.inf
