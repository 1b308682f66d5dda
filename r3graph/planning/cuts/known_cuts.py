"""The cuts that have been found to matter, and detours that fit the room that a base routing leaves."""

from collections import defaultdict
from dataclasses import replace
from itertools import product

import numpy as np
from scipy import sparse

from r3graph.clock import Clock
from r3graph.network.arrays import Floats, Ints
from r3graph.planning.cuts.max_flows import MaxFlows
from r3graph.planning.model.models import Tight
from r3graph.planning.model.rows import LpRow, RowKind
from r3graph.planning.sparse_matrices import entries, entries_of, from_dense, stacked, with_rows

# Detours are sought within these shares of the peak in turn, so that few links come near it.
_TIERS = (0.8, 0.95, 1 + 1e-7, 1.001, 1.003, 1.01, 1.03, 1.1)


class KnownCuts:
    def __init__(self, model: Tight, protection: sparse.csr_array) -> None:
        self._model, self._flows = model, MaxFlows(model.arrays, model.tunnels.up)
        self._first_detours = self._detours = protection
        self._units = singles = model.table.singles
        self._members = np.split(singles.indices.astype(np.intp), singles.indptr[1:-1])
        self._unit = {link: links for links in self._members for link in links.tolist()}
        # By its links' bytes: its links, the unit that it must do without, and the capacity that is left.
        self._cuts: dict[bytes, tuple[Ints, tuple[int, ...], float]] = {}

    def __len__(self) -> int:
        return len(self._cuts)

    def relaxation(self) -> Tight:
        """The model with no failures, in which the cuts follow the links as resources."""
        model, cuts = self._model.without_tunnels(), self._cuts.values()
        sizes = [len(links) for links, _, _ in cuts]
        members = np.concatenate([np.zeros(0, dtype=np.intp), *(links for links, _, _ in cuts)])
        shares = np.repeat([1 / capacity for _, _, capacity in cuts], sizes)
        usage = sparse.csr_array(
            (shares, members, np.cumsum([0, *sizes])), shape=(len(self), len(model.capacity))
        )
        model.usage = sparse.vstack([model.usage, usage], format="csr")
        model.rates = np.append(model.rates, np.zeros(len(self)))
        model.row_builder = replace(model.row_builder, usage=model.usage)
        model.failures = 0
        return model

    def true_rows(self, rows: list[LpRow], duals: Floats) -> tuple[list[LpRow], Floats]:
        """The relaxation's duals as the model's. A cut's row is a mean of its links' rows, by capacity."""
        capacity, cuts = self._model.capacity, list(self._cuts.values())
        merged: dict[LpRow, float] = defaultdict(float)
        for row, dual in zip(rows, duals.tolist(), strict=True):
            if row.resource < len(capacity):
                merged[row] += dual
                continue
            links, failed, left = cuts[row.resource - len(capacity)]
            for link in np.setdiff1d(links, failed).tolist():
                merged[LpRow(RowKind.USE, link, failed, 0)] += dual * capacity[link] / left
        return list(merged), np.array(list(merged.values()))

    def look(self, load: Floats, level: float, clock: Clock) -> None:
        """Note the cuts that keep a link's detour above this level."""
        room = np.maximum(level * self._model.capacity - load, 0)
        link, onto, share = entries(self._detours)
        found = {}
        for crowding in np.unique(link[load[link] * share > room[onto]]).tolist():
            clock.check()
            if (detour := self._route(crowding, load, room)) is not None:
                found[crowding] = from_dense(detour[None])
        self._detours = _with_detours(self._detours, found)

    def detours(self, load: Floats, peak: float, clock: Clock) -> sparse.csr_array:
        """Detours that keep the peak, or pass it by little. The links of one unit share their room."""
        rooms = [np.maximum(tier * peak * self._model.capacity - load, 0) for tier in _TIERS]
        found: dict[int, sparse.csr_array] = {}
        for members in self._members:
            clock.check()
            links = members[load[members] > 0]
            row, onto, share = entries_of(self._first_detours, links)
            if (np.bincount(onto, load[links][row] * share, len(load)) <= rooms[0]).all():
                continue
            # The first link can take room that the second needs, so the other order gets a try too.
            tries = [(rooms[0], links), *product(rooms[1:], (links, links[::-1]))]
            found |= next(filter(None, (self._route_all(order, load, room) for room, order in tries)), {})
        return _with_detours(self._first_detours, found)

    def _route_all(self, links: Ints, load: Floats, room: Floats) -> dict[int, sparse.csr_array]:
        """A detour for each of these links, or for none."""
        found = {}
        for link in links.tolist():
            if (detour := self._route(link, load, room, note=False)) is None:
                return {}
            found[link] = from_dense(detour[None])
            room = room - load[link] * detour
        return found

    def _route(self, link: int, load: Floats, room: Floats, *, note: bool = True) -> Floats | None:
        shares = room / load[link]
        shares[self._unit[link]] = 0
        detour, crossing = self._flows.route(link, shares)
        if crossing is not None and note and crossing.tobytes() not in self._cuts:
            # A cut is weakest without the unit that has most of its capacity.
            capacity = self._model.capacity[crossing]
            lost = self._units @ np.bincount(crossing, capacity, len(load))
            failed = tuple(self._members[lost.argmax()].tolist())
            self._cuts[crossing.tobytes()] = crossing, failed, float(capacity.sum() - lost.max())
        return detour


def _with_detours(protection: sparse.csr_array, found: dict[int, sparse.csr_array]) -> sparse.csr_array:
    return with_rows(protection, np.array(list(found)), stacked(found.values())) if found else protection
