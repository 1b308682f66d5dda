"""What the master LP minimises."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from r3graph.network.arrays import Floats
from r3graph.planning.model.models import Model


@dataclass(frozen=True, eq=False)
class Objective:
    """Each resource may reach `free + allowance @ v`, for variables `lower <= v <= upper` at `cost`."""

    free: Floats
    allowance: sparse.csr_array
    cost: Floats
    lower: Floats
    upper: Floats
    hop_cost: Floats | float = 0.0  # of a unit of traffic on each link
    detour_hop_cost: Floats | float = 0.0
    in_utilization: bool = False  # its variables and its value are utilizations
    elastic: bool = False  # rows with no bound in them may be broken, at a cost of 1
    by_row: bool = False  # `free` and `allowance` are for each of the LP's rows, and not for each resource


def least_bound(model: Model) -> Objective:
    """U, or the paper's μ."""
    count = model.usage.shape[0]
    everywhere = sparse.csr_array(np.ones((count, 1)))
    return Objective(
        np.zeros(count), everywhere, np.ones(1), np.zeros(1), np.full(1, np.inf), in_utilization=True
    )


def feasibility(model: Model) -> Objective:
    """Any plan at all, whatever its bound."""
    count, none = model.usage.shape[0], np.zeros(0)
    return Objective(np.full(count, np.inf), sparse.csr_array((count, 0)), none, none, none, elastic=True)


# From this share of the bound on, a resource's worst load costs as much as so many more hops.
KNEES = ((0.7, 1.5), (0.9, 6.0))
# A hop of a detour counts for less than one that is always taken.
DETOUR_HOP_COST = 0.1
# Twice the easy peak with nothing down costs as much as this share of all hops.
_RESTING_COST = 0.03


def short_routes(model: Model, limit: float, lengths: Floats) -> Objective:
    """Under a limit that none may pass: the shortest routes, and among those the shortest detours."""
    count, none = model.usage.shape[0], np.zeros(0)
    return Objective(
        np.full(count, limit), sparse.csr_array((count, 0)), none, none, none, lengths, 1e-3 * lengths
    )


def tidiness(model: Model, bound: float, easy_peak: float, hops: float) -> Objective:
    """Few hops, and few resources near the bound, which none may pass.

    The last variable is the peak with nothing down. It is charged above `easy_peak`, which a plain
    spread of the traffic reaches, and so lightly that it does little more than break ties.
    """
    count = model.usage.shape[0]
    starts, slopes = np.array(KNEES).T
    widths = np.diff([*starts, 1]) * bound
    knees = [sparse.eye_array(count)] * len(KNEES)
    return Objective(
        free=np.full(count, starts[0] * bound),
        allowance=sparse.csr_array(sparse.hstack([*knees, sparse.csr_array((count, 1))])),
        cost=np.append(np.outer(slopes, model.rates), _RESTING_COST * hops / (easy_peak or 1)),
        lower=np.append(np.zeros(count * len(KNEES)), easy_peak),
        upper=np.append(np.repeat(widths, count), np.inf),
        hop_cost=1.0,
        detour_hop_cost=DETOUR_HOP_COST,
    )
