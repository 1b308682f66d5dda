"""Detours and bypasses in one form: to a router, both are tunnels that it uses while a link is down."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from r3graph.failures.bypasses import Bypasses
from r3graph.failures.scheme import Scheme
from r3graph.failures.update import xi
from r3graph.network.arrays import Arrays, Ints
from r3graph.routers.detour_paths import DetourPath, decompose


@dataclass(frozen=True, eq=False)
class RepairTunnels:
    """A row for each link's detour, in the links' order, and after those a row for each bypass."""

    link: Ints  # the link that it stands in for. It starts at that link's source.
    end: Ints  # that link's target, or a bypass's merge vertex
    flows: sparse.csr_array  # rows x links. The row of a link with no detour is empty.

    @staticmethod
    def of(scheme: Scheme) -> "RepairTunnels":
        arrays = scheme.network.arrays
        bypasses = scheme.bypasses or Bypasses.none(arrays.link_count)
        return RepairTunnels(
            np.concatenate([np.arange(arrays.link_count), bypasses.link]),
            np.concatenate([arrays.target, bypasses.merge]),
            sparse.csr_array(sparse.vstack([xi(scheme.protection), bypasses.fractions])),
        )

    def applied_to(self, scheme: Scheme) -> Scheme:
        count = scheme.network.arrays.link_count
        bypasses = scheme.bypasses and Bypasses(self.link[count:], self.end[count:], self.flows[count:])
        return replace(scheme, protection=self.flows[:count], bypasses=bypasses)

    def paths(self, arrays: Arrays, row: int) -> list[DetourPath]:
        entries = slice(*self.flows.indptr[row : row + 2])
        flow = np.zeros(arrays.link_count)
        flow[self.flows.indices[entries]] = self.flows.data[entries]
        return decompose(arrays, int(arrays.source[self.link[row]]), int(self.end[row]), flow)
