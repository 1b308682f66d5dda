"""From the dual values of one network's LP, a need that holds whichever candidates are built.

Weigh the rows of the tight model by any values from zero up, and add them. That gives each link a length,
for base routes and for detours. No plan makes the sum less than all traffic does on shortest paths, and
the weighted capacities must hold that. A candidate that was not built gets just enough length to be no
short cut, and that length is what building it is worth.
"""

from collections.abc import Sequence

import numpy as np

from r3graph.analysis.upgrades.market import Market
from r3graph.analysis.upgrades.purchase_program import LinkNumbers, Need
from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.network.failure_units import Units
from r3graph.planning.plan_result import Binding
from r3graph.planning.settings import Settings


class DualNeeds:
    def __init__(self, market: Market, settings: Settings, target: float, served: Bools) -> None:
        self._market, self._target, self._failures = market, target, settings.failures
        self._units = Units.of(market.whole, settings.chosen_unit)
        self._volumes = market.arrays.volumes * served

    def need(self, limits: Sequence[Binding], built: Bools, factors: Floats) -> Need:
        """`limits` are those of the network with these candidates and factors."""
        arrays, present = self._market.arrays, self._market.links_present(built)
        rows = [(limit, links) for limit in limits if (links := self._scenario(limit)) is not None]
        resource = np.array([self._resource(limit) for limit, _ in rows], dtype=np.intp)
        matrix = np.array([limit.matrix for limit, _ in rows], dtype=np.intp)
        is_room = np.array([limit.kind == "detour" for limit, _ in rows], dtype=bool)
        failed = np.zeros((len(rows), arrays.link_count), dtype=bool)
        for row, (_, links) in enumerate(rows):
            failed[row, list(links)] = True
        shares = np.array([limit.share for limit, _ in rows]) / factors[resource]
        terms = shares[:, None] * arrays.usage[resource].toarray() * (is_room[:, None] | ~failed)
        # A row `load <= room` only says which matrix to charge for the room.
        is_plain = is_room & ~failed.any(axis=1)
        charged = np.eye(len(self._volumes))[matrix].T @ (terms * is_plain[:, None])
        charged[0, ~charged.any(axis=0)] = 1
        terms[is_plain] = 0

        detoured = np.flatnonzero(failed.any(axis=0))
        heights, surplus = self._detours(detoured, failed, terms, is_room, present)
        lengths = np.eye(len(self._volumes))[matrix].T @ terms + charged / charged.sum(axis=0) * surplus
        least, for_routes = self._routes(np.where(present, lengths, np.inf))
        # The links that fail in one row can share that row's length on a candidate.
        for_detours = np.zeros(failed.shape)
        if len(detoured):
            np.maximum.at(for_detours, failed[:, detoured].argmax(axis=0), self._drops(heights))
        weights = np.bincount(resource, shares * ~is_room, arrays.usage.shape[0]).astype(float)
        worth = np.maximum(for_routes, for_detours.sum(axis=0)) * arrays.capacity
        weights[: arrays.link_count] += np.where(present, 0, worth)
        return Need(weights, least / self._target, tuple({(links, links): 0 for _, links in rows if links}))

    def _scenario(self, limit: Binding) -> LinkNumbers | None:
        """None unless its links are whole units: only then is it a scenario under any other purchase."""
        down = self._market.arrays.link_mask(limit.scenario)
        inside = self._units.links[~(self._units.links & ~down).any(axis=1)]
        is_whole = Units(("",) * len(inside), inside).fewest_covering(down, self._failures) is not None
        return tuple(np.flatnonzero(down).tolist()) if is_whole else None

    def _resource(self, limit: Binding) -> int:
        arrays = self._market.arrays
        if limit.kind == "group":
            return arrays.link_count + arrays.group_ids.index(limit.id)
        return arrays.link_number[limit.id]

    def _detours(
        self, links: Ints, failed: Bools, terms: Floats, is_room: Bools, present: Bools
    ) -> tuple[Floats, Floats]:
        """Each failed link's distances, and per link what its detour costs beyond what its room earns.

        Room is unlimited, so it must earn no more than that. Rows where it does are cut back in `terms`.
        """
        arrays, own = self._market.arrays, np.arange(len(links))
        for attempts_left in range(6, -1, -1):
            lengths = np.where(present, failed[:, links].T @ terms, np.inf)
            lengths[own, links] = np.inf
            distance, _ = self._market.graph.trees(arrays.target[links], lengths)
            cost, earned = np.zeros(arrays.link_count), terms[is_room].sum(axis=0)
            cost[links] = distance[own, arrays.source[links]]
            over = earned > cost * (1 + 1e-8)
            if not over.any():
                break
            cut_back = np.divide(cost, earned, out=np.ones(len(cost)), where=over)
            terms[is_room] *= cut_back if attempts_left > 1 else 0
        return np.minimum(distance, cost[links, None]), np.maximum(cost - earned, 0)

    def _routes(self, lengths: Floats) -> tuple[float, Floats]:
        """The length of all traffic's shortest paths, and the length at which each link is no short cut."""
        arrays = self._market.arrays
        roots, row = np.unique(arrays.destination, return_inverse=True)
        total, no_short_cut = 0.0, np.zeros(arrays.link_count)
        for volumes, each in zip(self._volumes, lengths, strict=True):
            distance, _ = self._market.graph.trees(roots, each)
            travelled = np.where(volumes > 0, distance[row, arrays.origin], 0)
            farthest = np.zeros(len(roots))
            np.maximum.at(farthest, row, travelled)
            total += float(travelled @ volumes)
            no_short_cut += self._drops(np.minimum(distance, farthest[:, None])).max(axis=0, initial=0)
        return total, no_short_cut

    def _drops(self, distance: Floats) -> Floats:
        """rows x links: how much nearer each link leads."""
        arrays = self._market.arrays
        return np.asarray(np.maximum(distance[:, arrays.source] - distance[:, arrays.target], 0))
