"""What a unit of each pair adds to each resource in a scenario, and bounds on the sum that need no LP."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from r3graph.counters.fit import Fit
from r3graph.failures.scenarios import Scenario, Scenarios
from r3graph.failures.shortest_paths import ShortestPaths
from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.network.demand_columns import DemandColumns
from r3graph.network.model import Network

_ROUNDING = 1e-12


class Shift(NamedTuple):
    """A scenario. Under any matrix that fits, each resource's utilization lies from `floor` to `ceiling`."""

    change: sparse.csr_array  # resources x pairs: on top of the shares at rest
    floor: Floats
    ceiling: Floats


class ScenarioShares:
    """For the network that is judged, which need not be the one that was measured."""

    def __init__(self, fit: Fit, network: Network, absent: Bools) -> None:
        self._fit, rows, arrays = fit, fit.rows, network.arrays
        measured = rows.network.arrays
        vertex = arrays.number_vertices(measured.vertex_ids)
        self._origin, self._destination = vertex[rows.origin], vertex[rows.destination]
        # Failover speaks of the pairs that have demands. So all get one, whose volume is its number here.
        numbers = np.arange(1, len(rows.origin) + 1).astype(float)
        numbered = DemandColumns(arrays.vertex_ids, self._origin, self._destination, numbers)
        self._everyone = replace(network, demands=numbered, matrices=())  # type: ignore[arg-type]
        self._pair = self._everyone.arrays.volumes[0].astype(np.intp) - 1
        self._paths, self._usage = ShortestPaths(network, absent), arrays.usage

        same = [(at, measured.link_number.get(link, -1)) for at, link in enumerate(arrays.link_ids)]
        link, row = np.array([each for each in same if each[1] >= 0], np.intp).reshape(-1, 2).T
        # links x rows: the counter of each link that has been there all along.
        self._own_row = sparse.csr_array((np.ones(len(link)), (link, row)), (len(absent), len(rows.value)))
        self._tightest = rows.tightest(fit.upper)

        rest = Scenarios.one(self._everyone, absent, absent)
        self._by_pair = self._routed(np.arange(len(numbers)), rest)
        self._by_link = sparse.csr_array(self._by_pair.T)
        self.at_rest = sparse.csr_array(self._usage @ self._by_link)  # resources x pairs
        counted = sparse.csr_array(self._own_row * ~absent[:, None])
        gain, loss = self._gain_and_loss(self._by_link - counted @ rows.shares, absent)
        self._least_loads = np.maximum(counted @ fit.lower - loss, 0)
        self.most_loads: Floats = counted @ fit.upper + gain  # per link, at rest

    def shifts(self, scenarios: Scenarios) -> Iterator[Shift]:
        scenarios = replace(scenarios, arrays=self._everyone.arrays, failover=self._everyone.failover)
        for at in range(len(scenarios)):
            scenario = Scenario(scenarios.only(np.array([at])))
            # A pair that avoids the failed links keeps its paths.
            pairs = np.unique(self._by_link[scenario.failed].indices).astype(np.intp)
            moved = sparse.coo_array(self._routed(pairs, scenario) - self._by_pair[pairs])
            change = sparse.csr_array((moved.data, (moved.col, pairs[moved.row])), self._by_link.shape)
            gain, loss = self._gain_and_loss(change, scenario.down)
            least, most = np.maximum(self._least_loads - loss, 0), self.most_loads + gain
            floor, ceiling = (self._usage @ (loads * ~scenario.down) for loads in (least, most))
            yield Shift(sparse.csr_array(self._usage @ change), floor, ceiling)

    def _routed(self, pairs: Ints, scenario: Scenario) -> sparse.csr_array:
        """these pairs x links."""
        origin, destination, moved = self._origin.copy(), self._destination.copy(), scenario.moved
        origin[self._pair[moved.pairs]] = moved.origin
        destination[self._pair[moved.pairs]] = moved.destination
        return self._paths.shares(origin[pairs], destination[pairs], scenario.down)

    def _gain_and_loss(self, change: sparse.csr_array, down: Bools) -> tuple[Floats, Floats]:
        """Per link: bounds on the positive and on the negative part of `change @ d`.

        Each pair is charged to one row that it crosses, and those of a row together are no more than its
        counter. That is tried with the links that are down, and with each pair's tightest row.
        """
        cells, upper = sparse.coo_array(change), self._fit.upper
        pairs, pair = np.unique(cells.col.astype(np.intp), return_inverse=True)
        charges = [
            (self._tightest[0][pairs], self._tightest[1][pairs]),
            self._fit.rows.tightest(np.where(down @ self._own_row, upper * _ROUNDING, upper), pairs),
        ]

        def bound(amount: Floats, row: Ints, share: Floats) -> Floats:
            kept = amount > _ROUNDING
            keys, key = np.unique(
                cells.row[kept] * np.intp(len(upper)) + row[pair[kept]], return_inverse=True
            )
            factor = np.zeros(len(keys))
            np.maximum.at(factor, key, amount[kept] / share[pair[kept]])
            return np.bincount(keys // len(upper), factor * upper[keys % len(upper)], len(down)).astype(float)

        gain, loss = (np.minimum(*(bound(sign * cells.data, *each) for each in charges)) for sign in (1, -1))
        return gain, loss
