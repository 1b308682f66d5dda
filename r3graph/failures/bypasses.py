"""Bypasses: how a link's source gets round the vertex at its other end."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from r3graph.network.arrays import Ints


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
