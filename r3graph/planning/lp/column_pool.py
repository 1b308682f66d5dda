"""A pool of generated columns: flows of commodities, or detours of links."""

import copy

import numpy as np
from scipy import sparse

from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.planning.lp.glop import AT_LOWER, Statuses
from r3graph.planning.sparse_matrices import Entries, entries_of, rows_of, stacked


class ColumnPool:
    def __init__(self, link_count: int) -> None:
        self.vectors = sparse.csr_array((0, link_count))
        self.owner: Ints = np.zeros(0, dtype=np.intp)
        self.status: Statuses = np.zeros(0, dtype=np.int8)
        self.idle: Ints = np.zeros(0, dtype=np.intp)  # rounds since it was last in the basis
        self.amount: Floats = np.zeros(0)
        self.anchor: Bools = np.zeros(0, dtype=bool)  # it is of the plan that the LP stays near
        self._keys: list[tuple[int, float]] = []
        self._probe = np.random.default_rng(0).random(link_count)

    def __len__(self) -> int:
        return len(self.owner)

    def copy(self) -> "ColumnPool":
        twin = copy.copy(self)
        twin.status, twin.idle, twin.amount = self.status.copy(), self.idle.copy(), self.amount.copy()
        twin.anchor, twin._keys = self.anchor.copy(), self._keys.copy()
        return twin

    def add(self, vectors: sparse.csr_array, owner: Ints) -> Ints:
        """Add those that are new. Returns the place of each in the pool."""
        vectors.sort_indices()
        known = {key: place for place, key in enumerate(self._keys)}
        places, new = [], []
        for number, key in enumerate(zip(owner.tolist(), (vectors @ self._probe).tolist(), strict=True)):
            if key not in known:
                known[key] = len(self._keys)
                self._keys.append(key)
                new.append(number)
            places.append(known[key])
        if new:
            self.vectors = stacked([self.vectors, rows_of(vectors, np.array(new))])
            self.owner = np.concatenate([self.owner, owner[new]])
            self.status = np.concatenate([self.status, np.full(len(new), AT_LOWER, dtype=np.int8)])
            self.idle = np.concatenate([self.idle, np.zeros(len(new), dtype=np.intp)])
            self.amount = np.concatenate([self.amount, np.zeros(len(new))])
            self.anchor = np.concatenate([self.anchor, np.zeros(len(new), dtype=bool)])
        self.idle[places] = 0
        return np.array(places, dtype=np.intp)

    def keep(self, kept: Bools) -> None:
        if kept.all():
            return
        self.vectors, self.owner = self.vectors[np.flatnonzero(kept)], self.owner[kept]
        self.status, self.idle, self.amount = self.status[kept], self.idle[kept], self.amount[kept]
        self.anchor = self.anchor[kept]
        self._keys = [key for key, keep in zip(self._keys, kept.tolist(), strict=True) if keep]

    def totals(self, count: int) -> Floats:
        return np.bincount(self.owner, self.amount, count).astype(float)

    def mix(self, count: int) -> Entries:
        """owners x links: each owner's columns, in proportion to their amounts."""
        total = self.totals(count)[self.owner]
        # Noise would put a trace of traffic on detours that were planned to carry none.
        used = np.flatnonzero(self.amount > 1e-11 * total)
        shares = self.amount[used] / np.bincount(self.owner[used], self.amount[used], count)[self.owner[used]]
        column, link, value = entries_of(self.vectors, used)
        return self.owner[used][column], link, shares[column] * value
