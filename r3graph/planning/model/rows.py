"""The constraints that are generated on demand."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from r3graph.network.arrays import Floats, Ints
from r3graph.planning.sparse_matrices import by_rows, entries_of


class Kind(IntEnum):
    """With x(e) = load(e) + the sum of q_l(e) over the failed links l:"""

    USE = 0  # a resource's utilization under x is at most the bound
    ROOM = 1  # x(e) <= a_e for a failed link e; with no scenario, load(e) <= a_e
    RADIO = 2  # the paper's (18) for a group
    REST = 3  # in the second stage: a resource's utilization with nothing down is at most the last variable


class Row(NamedTuple):
    kind: Kind
    resource: int
    scenario: tuple[int, ...]
    matrix: int


@dataclass(frozen=True, eq=False)
class RowArrays:
    """Rows as matrices. Each is `loads @ load + the sum over failed l of (links @ q_l) - room @ a`."""

    kind: Ints
    resource: Ints
    links: sparse.csr_array  # rows x links
    loads: sparse.csr_array  # rows x (layers * links): `links`, moved to the row's layer
    failed: sparse.csr_array  # rows x links, ones
    room: sparse.csr_array  # rows x links

    def on_detours(self, detours: sparse.csr_array, owner: Ints) -> sparse.csr_array:
        """rows x detours: what a unit of traffic on each detour of link `owner` adds to each row's x."""
        count = detours.shape[1]
        # Both sides meet in the pairs (l, e) of q_l(e) that some detour uses. The rest go to pair 0.
        detour = np.repeat(np.arange(len(owner)), np.diff(detours.indptr))
        used = owner[detour] * count + detours.indices
        pair = np.zeros(count * count, dtype=np.int32)
        pair[used] = np.arange(1, len(used) + 1)
        right = sparse.csr_array((detours.data, (pair[used], detour)), shape=(len(used) + 1, len(owner)))
        row, failed, link, coefficient = self._terms
        left = by_rows(row, pair[failed * count + link], coefficient, (len(self.kind), len(used) + 1))
        return sparse.csr_array(left @ right)

    def detour_prices(self, duals: Floats, links: Ints) -> Floats:
        """these links x all links: what the rows charge for a unit of q_l(e)."""
        row, failed, link, coefficient = self._terms
        count = self.links.shape[1]
        place = np.full(count, len(links))
        place[links] = np.arange(len(links))
        prices = np.bincount(place[failed] * count + link, coefficient * duals[row], (len(links) + 1) * count)
        return prices.reshape(len(links) + 1, count)[:-1].astype(float)

    @cached_property
    def _terms(self) -> tuple[Ints, Ints, Ints, Floats]:
        """Every q_l(e) in every row: the row, l, e and the coefficient."""
        row = np.repeat(np.arange(len(self.kind)), np.diff(self.failed.indptr))
        term, link, coefficient = entries_of(self.links, row)
        return row[term], self.failed.indices[term].astype(np.intp), link, coefficient


def row_arrays(rows: Sequence[Row], usage: sparse.csr_array, matrices: int, paper: bool) -> RowArrays:
    kind, resource, matrix = (np.array([row[field] for row in rows], dtype=np.intp) for field in (0, 1, 3))
    sizes = np.array([0, *(len(row.scenario) for row in rows)]).cumsum()
    members = np.array([link for row in rows for link in row.scenario], dtype=np.intp)
    failed = sparse.csr_array((np.ones(len(members)), members, sizes), shape=(len(rows), usage.shape[1]))
    return build_rows(kind, resource, failed, matrix, usage, matrices, paper)


def build_rows(
    kind: Ints,
    resource: Ints,
    failed: sparse.csr_array,
    matrix: Ints,
    usage: sparse.csr_array,
    matrices: int,
    paper: bool,
) -> RowArrays:
    count = usage.shape[1]
    row, link, value = entries_of(usage, resource)
    room = kind[row] == Kind.ROOM
    if not paper and failed.nnz:
        # A failed link takes none of its radio's time.
        kept = (failed[row, link] == 0) | room
        row, link, value, room = row[kept], link[kept], value[kept], room[kept]
    layer = matrix + matrices * (kind == Kind.RADIO)
    layers = matrices * (2 if paper else 1)
    return RowArrays(
        kind=kind,
        resource=resource,
        links=by_rows(row, link, value, failed.shape),
        loads=by_rows(row, layer[row] * count + link, value, (len(kind), layers * count)),
        failed=failed,
        room=by_rows(row[room], link[room], value[room], failed.shape),
    )
