"""The cuts that have been found to matter, and detours that fit the room that a base routing leaves."""

from collections import defaultdict
from dataclasses import replace
from itertools import product

import numpy as np
from scipy import sparse

from r3graph.clock import Clock
from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.planning.cuts.max_flows import MaxFlows
from r3graph.planning.model.models import Tight
from r3graph.planning.model.rows import LpRow, RowKind

# Detours are sought within these shares of the peak in turn, so that few links come near it.
_TIERS = (0.8, 0.95, 1 + 1e-7, 1.001, 1.003, 1.01, 1.03, 1.1)


class KnownCuts:
    def __init__(self, model: Tight, up: Bools, protection: Floats) -> None:
        self._model, self._flows = model, MaxFlows(model.arrays, up)
        self._first_detours, self._detours = protection, protection.copy()
        self._units = model.table.singles[model.table.singles.any(axis=1)]
        self._unit = self._units.argmax(axis=0)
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
        for link in np.flatnonzero((load[:, None] * self._detours > room).any(axis=1)).tolist():
            clock.check()
            if (detour := self._route(link, load, room)) is not None:
                self._detours[link] = detour

    def detours(self, load: Floats, peak: float, clock: Clock) -> Floats:
        """Detours that keep the peak, or pass it by little. The links of one unit share their room."""
        protection = self._first_detours.copy()
        rooms = [np.maximum(tier * peak * self._model.capacity - load, 0) for tier in _TIERS]
        for links in map(np.flatnonzero, self._units):
            clock.check()
            links = links[load[links] > 0]
            if (load[links] @ protection[links] <= rooms[0]).all():
                continue
            # The first link can take room that the second needs, so the other order gets a try too.
            for room, order in [(rooms[0], links), *product(rooms[1:], (links, links[::-1]))]:
                if self._route_all(order, load, room, protection):
                    break
        return protection

    def _route_all(self, links: Ints, load: Floats, room: Floats, protection: Floats) -> bool:
        found = []
        for link in links.tolist():
            if (detour := self._route(link, load, room, note=False)) is None:
                return False
            found.append(detour)
            room = room - load[link] * detour
        protection[links] = found
        return True

    def _route(self, link: int, load: Floats, room: Floats, *, note: bool = True) -> Floats | None:
        is_failed = self._units[self._unit[link]]
        detour, crossing = self._flows.route(link, np.where(is_failed, 0, room) / load[link])
        if crossing is not None and note and crossing.tobytes() not in self._cuts:
            # A cut is weakest without the unit that has most of its capacity.
            capacity = self._model.capacity[crossing]
            lost = self._units[:, crossing] @ capacity
            failed = tuple(np.flatnonzero(self._units[lost.argmax()]).tolist())
            self._cuts[crossing.tobytes()] = crossing, failed, float(capacity.sum() - lost.max())
        return detour
