"""The update (2) to (4), for a set of failed links at once.

Link by link it equals one solve. The traffic z that enters the detours of the failed links S is their own
load and what the other detours put on them: z = load[S] + z ξ[S, S]. So order cannot matter.
"""

import numpy as np
from scipy import sparse

from r3graph.network.arrays import Arrays, Bools, Floats, Ints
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


def ways_round(detours: sparse.csr_array, links: Ints) -> Floats:
    """`detours[links].toarray()`, which for a few links takes SciPy far longer."""
    ways = np.zeros((len(links), detours.shape[1]))
    for way, start, end in zip(ways, detours.indptr[links], detours.indptr[links + 1], strict=True):
        way[detours.indices[start:end]] = detours.data[start:end]
    return ways


def passes(crossing: Floats, loaded: Bools) -> tuple[Floats, Bools]:
    """Per scenario: how often traffic for each failed link enters each detour, and whether it never gets out.

    `crossing` is ξ[S, S] for each scenario. Idle links are left out: they may rely wholly on each other,
    harmlessly. That makes z the least solution.
    """
    active = loaded
    while not active.all():
        wider = active | (active[:, :, None] & (crossing > 0)).any(axis=1)
        if np.array_equal(wider, active):
            break
        active = wider
    identity = np.eye(loaded.shape[1])
    system = identity - crossing * active[:, :, None]
    is_endless = np.linalg.det(system) <= 0
    system[is_endless] = identity
    inverse = np.linalg.inv(system)
    # The inverse is the sum of the powers of `crossing` exactly when its row sums are positive.
    total = inverse @ np.ones(len(identity))
    is_endless |= ~((total > 0.5) & (total < MAX_PASSES)).all(axis=1)
    inverse[inverse < 1e-14] = 0
    return inverse * active[:, :, None], is_endless


def trapping(crossing: Floats) -> Bools:
    """scenarios x S: the failed links whose detours send traffic round among them for ever."""
    size = crossing.shape[1]
    leads = (crossing > 0) | np.eye(size, dtype=bool)
    for _ in range(size.bit_length()):
        leads = leads @ leads
    rings = (leads & leads.transpose(0, 2, 1)).transpose(1, 0, 2)
    return np.column_stack([passes(crossing * ring[:, None], ring)[1] for ring in rings])


def detour(detours: sparse.csr_array, flows: Floats, down: Bools) -> Floats | None:
    """(2) and (3): the flows with `down` detoured, or None unless the detours carry it all."""
    failed = np.flatnonzero(down)
    return _on_ways(ways_round(detours, failed), flows, failed, may_end=False)


def reconfigure(arrays: Arrays, detours: sparse.csr_array, flows: Floats, down: Bools) -> tuple[Floats, bool]:
    """`detour` that always has an answer, and whether the planned detours carried it all.

    Where they do not, a failed link takes a shortest surviving path. With none, its flow just ends.
    """
    if (detoured := detour(detours, flows, down)) is not None:
        return detoured, True
    failed = np.flatnonzero(down)
    planned = ways_round(detours, failed)
    length, paths = Graph(arrays).detours(failed, np.where(down, np.inf, 1 / arrays.capacity))
    shortest, is_usable = paths.toarray(), np.isfinite(length) & planned.any(axis=1)
    choices = np.where(is_usable[:, None], planned, shortest), shortest
    tried = (_on_ways(ways, flows, failed, may_end=True) for ways in choices)
    return next(each for each in tried if each is not None), False


def _on_ways(ways: Floats, flows: Floats, failed: Ints, *, may_end: bool) -> Floats | None:
    stranded = flows[:, failed]
    (counts,), (is_endless,) = passes(ways[None, :, failed], np.atleast_2d(stranded.any(axis=0)))
    if is_endless or not (may_end or ways[counts.any(axis=0)].any(axis=1).all()):
        return None
    flows, used = flows.copy(), np.flatnonzero(ways.any(axis=0))
    flows[:, used] += stranded @ (counts @ ways[:, used])
    flows[:, failed] = 0
    return flows
