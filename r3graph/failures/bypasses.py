"""Bypasses: how a link's source gets round the vertex at its other end."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from r3graph.network.arrays import Arrays, Bools, Floats, Ints

# What is left of a link's load after a subtraction, as a share of what it was, below which it is rounding.
_RESIDUE = 1e-12


@dataclass(frozen=True, eq=False)
class Bypasses:
    """A row for each link l = (u, v) and next hop w of v, sorted by both: a flow of 1 from u to w without v.

    When l is down, u applies v's own splits to the traffic on l, and tunnels each share to its w. Traffic
    that ends at v, or whose w has no row, takes l's detour.
    """

    link: Ints
    merge: Ints
    fractions: sparse.csr_array  # rows x links

    @staticmethod
    def none(link_count: int) -> "Bypasses":
        return Bypasses(np.zeros(0, np.intp), np.zeros(0, np.intp), sparse.csr_array((0, link_count)))


class Turns:
    """The bypasses as they act on flows. A turn is a link into a vertex and a link on to a merge vertex.

    Tunnelling takes a turn's traffic off both links and puts it on the bypass. That leaves a flow, in which
    failed links hold only what must take their detours: H, and other links' tunnels.
    """

    def __init__(self, arrays: Arrays, bypasses: Bypasses) -> None:
        count = arrays.vertex_count
        leaving: dict[int, list[int]] = {}
        for link, ends in enumerate((arrays.source * count + arrays.target).tolist()):
            leaving.setdefault(ends, []).append(link)
        onward = (arrays.target[bypasses.link] * count + bypasses.merge).tolist()
        turns = [(row, link) for row, ends in enumerate(onward) for link in leaving.get(ends, ())]
        row, self.onward = np.array(turns, dtype=np.intp).reshape(-1, 2).T
        self.into = bypasses.link[row]
        links = sparse.eye_array(arrays.link_count, format="csr")
        # turns x links: what tunnelling one unit changes.
        self.moves = sparse.csr_array(bypasses.fractions[row] - links[self.into] - links[self.onward])

    def volumes(self, splits: Floats, flows: Floats, failed: Bools) -> tuple[Ints, Floats]:
        """The turns that start on a failed link, and commodities x those: the traffic that is tunnelled."""
        turns = np.flatnonzero(failed[self.into])
        into, onward = self.into[turns], self.onward[turns]
        arriving, share = flows[:, into], splits[:, onward]
        volumes = arriving * share
        # Where failed links follow each other, what was tunnelled past the second never reaches it.
        # Routes have no cycles, so each round settles one more link of the chain.
        skips = onward[:, None] == into
        for _ in range(np.count_nonzero(skips.any(axis=0))):
            volumes, before = np.maximum(arriving - volumes @ skips, 0) * share, volumes
            if np.array_equal(volumes, before):
                break
        return turns, volumes

    def tunnel(self, splits: Floats, flows: Floats, failed: Bools) -> Floats:
        """commodities x links: the flows once the failed links' bypasses are in use."""
        turns, volumes = self.volumes(splits, flows, failed)
        return changed_by(flows, volumes @ self.moves[turns])


def changed_by(loads: Floats, change: Floats) -> Floats:
    """The sum, with nothing left on a link whose whole load was taken off."""
    total = loads + change
    total[total <= _RESIDUE * loads] = 0
    return total
