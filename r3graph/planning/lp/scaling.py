"""The units of the master LP. GLOP's tolerances are absolute, so what matters must be near 1 in them.

Capacity alone is no such unit: a wide link whose only detour is narrow carries a tiny share of its own.
"""

import math
from dataclasses import dataclass

import numpy as np

from r3graph.network.arrays import Floats
from r3graph.planning.model.models import Model
from r3graph.planning.model.rows import RowArrays, RowKind


@dataclass(frozen=True, eq=False)
class Scaling:
    level: float  # the utilization that counts as 1
    sizes: Floats  # per tunnel, and so per place of a flow: the load that counts as 1

    @staticmethod
    def of(model: Model, bound: float) -> "Scaling":
        """For plans near this bound, which is infinite until there is a plan."""
        commodities = model.commodities
        traffic = (commodities.weights @ commodities.supply.sum(axis=1)).max()
        capacity = model.capacity[model.tunnels.link]
        if model.is_paper or not traffic:
            return Scaling(1.0, capacity)
        level = max(1.0, bound)
        return Scaling(level if level < math.inf else 1.0, np.minimum(capacity * level, traffic))

    def row_factors(self, model: Model, rows: RowArrays) -> Floats:
        """What each row is multiplied by. As generated, all are in utilization."""
        factors, is_room = np.full(len(rows.kind), 1 / self.level), rows.kind == RowKind.ROOM
        factors[is_room] = (model.capacity[model.tunnels.link] / self.sizes)[rows.resource[is_room]]
        return factors
