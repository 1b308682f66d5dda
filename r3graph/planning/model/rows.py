"""The constraints that are generated on demand."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from r3graph.network.arrays import Floats, Ints
from r3graph.planning.model.tunnels import Tunnels
from r3graph.planning.sparse_matrices import by_rows, dense, dense_if_small, entries, entries_of, values_at


class RowKind(IntEnum):
    """With x(e) = load(e) + the sum of q_t(e) over the tunnels t that the scenario fills:"""

    USE = 0  # a resource's utilization under x is at most the bound
    ROOM = 1  # what enters tunnel e, with all that lands on its failed link, is at most a_e
    RADIO = 2  # the paper's (18) for a group
    REST = 3  # in tidying: a resource's utilization with nothing down is at most the last variable


class LpRow(NamedTuple):
    kind: RowKind
    resource: int
    scenario: tuple[int, ...]  # causes
    matrix: int


@dataclass(frozen=True, eq=False)
class RowArrays:
    """Rows as matrices. Each is `loads @ load + the sum over filled t of (links @ q_t) - room @ a`."""

    kind: Ints
    resource: Ints
    matrix: Ints
    links: sparse.csr_array  # rows x links
    loads: sparse.csr_array  # rows x (layers * a flow's width)
    failed: sparse.csr_array  # rows x tunnels: ones for those that are filled
    room: sparse.csr_array  # rows x tunnels

    def on_detours(self, detours: sparse.csr_array, owner: Ints) -> sparse.csr_array:
        """rows x detours: what a unit of traffic on each path of tunnel `owner` adds to each row's x."""
        count = detours.shape[1]
        # Both sides meet in the pairs (l, e) of q_l(e) that some detour uses. The rest go to pair 0.
        detour, link, share = entries(detours)
        cells, pair = np.unique(owner[detour] * count + link, return_inverse=True)
        shape, size = (self.failed.shape[1], count), len(cells) + 1
        pairs = dense_if_small(*np.divmod(cells, max(count, 1)), np.arange(1.0, size), shape)
        right = sparse.csr_array((share, (pair + 1, detour)), shape=(size, len(owner)))
        row, failed, link, value = self._terms
        left = by_rows(row, values_at(pairs, failed, link).astype(np.intp), value, (len(self.kind), size))
        return sparse.csr_array(left @ right)

    def detour_prices(self, duals: Floats, tunnels: Ints) -> Floats:
        """these tunnels x all links: what the rows charge for a unit of q_l(e)."""
        row, failed, link, coefficient = self._terms
        place = np.full(self.failed.shape[1], len(tunnels))
        place[tunnels] = np.arange(len(tunnels))
        shape = len(tunnels) + 1, self.links.shape[1]
        return dense(place[failed], link, coefficient * duals[row], shape)[:-1]

    @cached_property
    def _terms(self) -> tuple[Ints, Ints, Ints, Floats]:
        """Every q_l(e) in every row: the row, l, e and the coefficient."""
        row, failed, _ = entries(self.failed)
        term, link, coefficient = entries_of(self.links, row)
        return row[term], failed[term], link, coefficient


@dataclass(frozen=True, eq=False)
class RowBuilder:
    usage: sparse.csr_array
    tunnels: Tunnels
    matrices: int
    paper: bool

    def of(self, rows: Sequence[LpRow], weights: Floats | None = None) -> RowArrays:
        kind, resource, matrix = (np.array([row[part] for row in rows], dtype=np.intp) for part in (0, 1, 3))
        sizes = np.array([0, *(len(row.scenario) for row in rows)]).cumsum()
        members = np.array([cause for row in rows for cause in row.scenario], dtype=np.intp)
        shape = len(rows), self.tunnels.cause_count
        causes = sparse.csr_array((np.ones(len(members)), members, sizes), shape=shape)
        return self.build(kind, resource, causes, matrix, weights)

    def build(
        self,
        kind: Ints,
        resource: Ints,
        causes: sparse.csr_array,
        matrix: Ints,
        weights: Floats | None = None,
    ) -> RowArrays:
        """`weights` multiply the rows."""
        tunnels, count, width = self.tunnels, self.tunnels.link_count, self.tunnels.count
        failed = removed = causes
        measured, is_room = resource, kind == RowKind.ROOM
        if tunnels.fallible.any():
            failed, removed = sparse.csr_array(causes @ tunnels.fills), causes @ tunnels.removes
            measured = np.where(is_room, tunnels.link[resource * is_room], resource)
        row, link, value = entries_of(self.usage, measured)
        if weights is not None:
            value = value * weights[row]
        if not self.paper and removed.nnz:
            # A failed link takes none of its radio's time.
            kept = (removed[row, link] == 0) | is_room[row]
            row, link, value = row[kept], link[kept], value[kept]
        # Nothing lands on a turn: a bypass takes only traffic that is on its base route.
        room, column = is_room[row], np.where(is_room[row], resource[row], link)
        lands = column < count
        links = by_rows(row[lands], link[lands], value[lands], (len(kind), count))
        rooms = by_rows(row[room], column[room], value[room], failed.shape)
        if tunnels.has_turns:
            used = by_rows(row[~room], link[~room], value[~room], failed.shape)
            row, link, value = entries(sparse.csr_array(used + rooms @ tunnels.feeds))
        layer = matrix + self.matrices * (kind == RowKind.RADIO)
        layers = self.matrices * (2 if self.paper else 1)
        loads = by_rows(row, layer[row] * width + link, value, (len(kind), layers * width))
        return RowArrays(kind, resource, matrix, links, loads, failed, rooms)
