"""What most networks run today: after reconvergence, equal splits among the links on shortest paths."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from r3graph.failures.bypasses import changed_by
from r3graph.failures.routing import ANY_ORIGIN, Routing
from r3graph.failures.scenarios import Scenarios
from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.network.failover import Moved
from r3graph.network.grouping import Grouping
from r3graph.network.model import Network
from r3graph.network.paths import Graph
from r3graph.network.routing_metrics import routing_lengths

# Paths whose lengths differ by less than this share are equal.
_TIE = 1e-13
# From this many destinations times links, a sweep gains more from the kernel than it takes to load it.
_COMPILED_CELLS = 50_000
_CELLS_AT_ONCE = 200_000


class _Trees(NamedTuple):
    """A row for each of some destinations."""

    distance: Floats  # rows x vertices
    splits: Floats  # rows x links
    flows: Floats  # matrices x rows x links


class ShortestPaths:
    """A demand with no path sends nothing. A dead vertex is given as its links.

    It routes to every destination of a demand, and to `also`. `for_many` is for a sweep, in which nothing
    that is `absent` comes back.
    """

    def __init__(
        self, network: Network, absent: Bools, also: Ints | None = None, *, for_many: bool = False
    ) -> None:
        arrays = self.arrays = network.arrays
        self._absent, self._graph = absent, Graph(arrays)
        self.weights, self._lengths = routing_lengths(network.links)
        self._roots = np.union1d(arrays.destination, arrays.destination[:0] if also is None else also)
        self.cells = len(self._roots) * arrays.link_count
        self._is_compiled = for_many and self.cells >= _COMPILED_CELLS

    def reconverged(self, down: Bools, like: Routing | None = None) -> tuple[Routing, Floats]:
        """With just these links down: the routing, in the rows of `like`, and matrices x links, the loads."""
        if self._is_compiled:
            splits = self._at_rest.splits.copy()
            loads = self._updated(down, splits)
        else:
            _, splits, flows = self._from_scratch(np.arange(len(self._roots)), down)
            loads = flows.sum(axis=1)
        if like is None:
            return Routing(self._roots, np.full(len(splits), ANY_ORIGIN), splits), loads
        if not np.array_equal(like.destinations, self._roots):
            splits = splits[np.searchsorted(self._roots, like.destinations)]
        return Routing(like.destinations, like.origins, splits), loads

    def loads(self, failed: Bools) -> Floats:
        """scenarios x matrices x links, with these down on top of what is absent."""
        flows, down = self._at_rest.flows, failed | self._absent
        if self._is_compiled:
            loads = np.zeros((len(failed), len(flows), self.arrays.link_count))
            for at, links in enumerate(down):
                loads[at] = self._updated(links, flows[0, :0])
            return loads
        loads, batches = self.unaffected(failed)
        for scenario, row in batches:
            different, starts = np.unique(scenario, return_index=True)
            rerouted = self._from_scratch(row, down[scenario]).flows
            loads[different] += np.add.reduceat(rerouted, starts, axis=1).transpose(1, 0, 2)
        return loads

    def unaffected(self, failed: Bools) -> tuple[Floats, list[tuple[Ints, Ints]]]:
        """The loads for the destinations whose traffic avoids the failed links, and so keeps its paths.

        The others come in batches, as scenarios and rows.
        """
        flows = self._at_rest.flows
        affected = failed.astype(float) @ flows.sum(axis=0).T > 0
        loads = np.ascontiguousarray((~affected @ flows).transpose(1, 0, 2))
        (scenarios, rows), step = np.nonzero(affected), _CELLS_AT_ONCE // max(loads[:1].size, 1) + 1
        firsts = np.flatnonzero(np.diff(scenarios)) + 1 if self._is_compiled else range(step, len(rows), step)
        batches = zip(np.split(scenarios, firsts), np.split(rows, firsts), strict=True)
        return loads, list(batches) if len(rows) else []

    def routing_of(self, rows: Ints, down: Bools) -> Routing:
        """For one batch of `unaffected`, with what is down for each of its rows."""
        roots = self._roots[rows]
        splits = (
            self.reconverged(down[0])[0].splits[rows] if self._is_compiled else self._splits(roots, down)[1]
        )
        return Routing(roots, np.full(len(rows), ANY_ORIGIN), splits)

    def add_moved(self, loads: Floats, scenarios: Scenarios) -> None:
        for at in np.flatnonzero(scenarios.has_moved).tolist():
            loads[at] += self.moved_loads(scenarios[at].moved, scenarios[at].down)

    def moved_loads(self, moved: Moved, down: Bools) -> Floats:
        """matrices x links: those of the traffic that has changed its gateway, which the others leave out."""
        volumes = self.arrays.volumes[:, moved.pairs]
        roots, row = np.unique(moved.destination, return_inverse=True)
        supply = np.zeros((len(volumes), len(roots), self.arrays.vertex_count))
        for entering, matrix in zip(supply, volumes, strict=True):
            np.add.at(entering, (row, moved.origin), matrix)
        return np.asarray(self._trees(roots, supply, down).flows.sum(axis=1))

    @property
    def splits_at_rest(self) -> Floats:
        return self._at_rest.splits

    def shares(self, origins: Ints, destinations: Ints, down: Bools) -> sparse.csr_array:
        """these pairs x links: the share of each on each, with just these links down."""
        roots, row = np.unique(destinations, return_inverse=True)
        routing = Routing(roots, np.full(len(roots), ANY_ORIGIN), self._splits(roots, down)[1])
        return routing.fractions_from(self.arrays, origins, row)

    @cached_property
    def loads_at_rest(self) -> Floats:
        """matrices x links."""
        return np.asarray(self._at_rest.flows.sum(axis=1))

    @cached_property
    def supply(self) -> Floats:
        """matrices x destinations x origins."""
        arrays = self.arrays
        supply = np.zeros((len(arrays.volumes), len(self._roots), arrays.vertex_count))
        supply[:, np.searchsorted(self._roots, arrays.destination), arrays.origin] = arrays.volumes
        return supply

    @cached_property
    def _at_rest(self) -> _Trees:
        return self._from_scratch(np.arange(len(self._roots)), self._absent)

    def _from_scratch(self, rows: Ints, down: Bools) -> _Trees:
        return self._trees(self._roots[rows], self.supply[:, rows], down)

    def _trees(self, roots: Ints, supply: Floats, down: Bools) -> _Trees:
        distance, splits = self._splits(roots, down)
        routing = Routing(roots, np.full(len(roots), ANY_ORIGIN), splits)
        return _Trees(distance, splits, np.stack([routing.flows(self.arrays, each) for each in supply]))

    def _splits(self, roots: Ints, down: Bools) -> tuple[Floats, Floats]:
        """With the distances first. `down` has a row for each root, or one for all."""
        arrays = self.arrays
        lengths = self._graph.lengths_to(roots, np.where(down, np.inf, self._lengths))
        distance = self._graph.distances(roots, lengths)
        direct, through = distance[:, arrays.source], distance[:, arrays.target] + lengths
        row, link = np.nonzero(np.isfinite(through) & (through <= direct * (1 + _TIE)))
        tail = row * arrays.vertex_count + arrays.source[link]
        splits = np.zeros(direct.shape)
        splits[row, link] = 1 / np.bincount(tail)[tail]
        return distance, splits

    def _updated(self, down: Bools, splits: Floats) -> Floats:
        """The loads. The new splits are written over `splits`, unless that has no rows."""
        failed = np.flatnonzero(down & ~self._absent)
        return changed_by(
            self.loads_at_rest, self._kernel(np.where(down, np.inf, self._lengths), failed, _TIE, splits)
        )

    @cached_property
    def _kernel(self) -> Callable[[Floats, Ints, float, Floats], Floats]:
        # Numba takes longer to import than a command on a small network takes to run.
        from r3graph.failures.reconvergence import neighbours, reconverge

        arrays, (distance, splits, flows) = self.arrays, self._at_rest
        return partial(
            reconverge,
            neighbours(arrays.leaving, arrays.target),
            neighbours(Grouping(arrays.target, arrays.vertex_count), arrays.source),
            (distance, distance.argsort(axis=1).astype(np.uint32), splits, self.supply, flows),
            arrays.transit[arrays.target],
        )

    def __getstate__(self) -> dict[str, object]:
        """A worker loads the kernel from its own cache."""
        return {name: value for name, value in dict(vars(self)).items() if name != "_kernel"}
