"""The update (2) to (4), for a set of failed links at once.

Link by link it equals one solve. The traffic z that enters the detours of the failed links S is their own
load and what the other detours put on them: z = load[S] + z ξ[S, S]. So order cannot matter.
"""

import numpy as np
from scipy import sparse

from r3graph.network.arrays import Arrays, Bools, Floats
from r3graph.network.paths import Graph

# Traffic that would enter detours more often than this is going round in circles.
MAX_PASSES = 1e8


def xi(protection: sparse.csr_array) -> sparse.csr_array:
    """(4): each link's detour without the link itself. It is empty where p_l(l) = 1."""
    own = protection.diagonal()
    scale = np.divide(1, 1 - own, out=np.zeros(len(own)), where=own < 1 - 1 / MAX_PASSES)
    detours = protection.copy()
    link = np.repeat(np.arange(len(own)), np.diff(detours.indptr))
    detours.data = detours.data * scale[link] * (detours.indices != link)
    detours.eliminate_zeros()
    return detours


def passes(crossing: Floats, loaded: Bools) -> Floats | None:
    """How often traffic for each failed link enters each detour, or None if it never gets out.

    `crossing` is ξ[S, S]. Idle links are left out: they may rely wholly on each other, harmlessly.
    """
    active = loaded
    while (wider := active | crossing[active].any(axis=0)).sum() > active.sum():
        active = wider
    among = np.ix_(active, active)
    try:
        inverse = np.linalg.inv(np.eye(active.sum()) - crossing[among])
    except np.linalg.LinAlgError:
        return None
    # The inverse is the sum of the powers of `crossing` exactly when its row sums are positive.
    total = inverse.sum(axis=1)
    if not ((total > 0.5) & (total < MAX_PASSES)).all():
        return None
    counts = np.zeros(crossing.shape)
    counts[among] = np.where(inverse > 1e-14, inverse, 0)
    return counts


def detour(detours: sparse.csr_array, flows: Floats, down: Bools) -> Floats | None:
    """(2) and (3): the flows with `down` detoured, or None unless the detours carry it all."""
    failed = np.flatnonzero(down)
    ways, stranded = detours[failed].toarray(), flows[:, failed]
    counts = passes(ways[:, failed], stranded.sum(axis=0) > 0)
    if counts is None or not ways[counts.any(axis=0)].any(axis=1).all():
        return None
    flows = flows + stranded @ (counts @ ways)
    flows[:, failed] = 0
    return np.asarray(flows)


def reconfigure(arrays: Arrays, detours: sparse.csr_array, flows: Floats, down: Bools) -> tuple[Floats, bool]:
    """`detour` that always has an answer, and whether the planned detours carried it all.

    Where they do not, a failed link takes a shortest surviving path. With none, its flow just ends.
    """
    if (detoured := detour(detours, flows, down)) is not None:
        return detoured, True
    failed = np.flatnonzero(down)
    ways, stranded = detours[failed].toarray(), flows[:, failed]
    length, shortest = Graph(arrays).detours(failed, np.where(down, np.inf, 1 / arrays.capacity))
    planned = np.isfinite(length) & ways.any(axis=1)
    ways = np.where(planned[:, None], ways, shortest.toarray())
    counts = passes(ways[:, failed], stranded.sum(axis=0) > 0)
    if counts is None:
        ways, counts = shortest.toarray(), np.eye(len(failed))
    flows = flows + stranded @ (counts @ ways)
    flows[:, failed] = 0
    return flows, False
