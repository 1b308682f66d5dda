"""Routing schemes in the one form that `compare` judges: given the failed links, where the traffic goes."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from r3graph.failures.routing import ANY_ORIGIN, Routing
from r3graph.failures.scheme import Scheme
from r3graph.failures.update import passes, xi
from r3graph.network.arrays import Arrays, Bools, Floats, Ints
from r3graph.network.model import Network
from r3graph.network.paths import Graph

# Paths whose lengths differ by less than this share are equal.
_TIE = 1e-13
# A link is at least this share of the longest, so that a hop always counts and no tie makes a loop.
_SHORTEST = 1e-9


class Carrier(Protocol):
    def carry(self, failed: Ints) -> tuple[Floats, float]:
        """matrices x links: the loads while these repairable links are down. And the most volume lost."""


@dataclass(frozen=True, eq=False)
class Detours:
    """A plan under the update (2) to (4) alone: no loop is removed, and no other path is looked for."""

    loads: Floats
    xi: sparse.csr_array

    @staticmethod
    def of(scheme: Scheme) -> "Detours":
        return Detours(scheme.loads, xi(scheme.protection))

    def carry(self, failed: Ints) -> tuple[Floats, float]:
        ways, stranded = self.xi[failed].toarray(), self.loads[:, failed]
        loaded = stranded.sum(axis=0) > 0
        counts = passes(ways[:, failed], loaded)
        if counts is None:
            ways[_trapping(ways[:, failed])] = 0
            counts = passes(ways[:, failed], loaded)
        if counts is None:
            ways, counts = np.zeros(ways.shape), np.eye(len(failed))
        entering = stranded @ counts
        loads = self.loads + entering @ ways
        loads[:, failed] = 0
        return loads, float(entering[:, ~ways.any(axis=1)].sum(axis=1).max())


def _trapping(crossing: Floats) -> Bools:
    """The failed links whose detours send traffic round among them for ever."""
    count, part = csgraph.connected_components(sparse.csr_array(crossing), connection="strong")
    closed = [passes(crossing * (part == each), part == each) is None for each in range(count)]
    return np.asarray(np.array(closed)[part])


class ShortestPaths:
    """After reconvergence, each vertex splits equally among its links that start a shortest path."""

    def __init__(self, network: Network, absent: Bools) -> None:
        self._arrays = arrays = network.arrays
        self._graph = Graph(arrays)
        self.weights, lengths = _weights(network)
        self._lengths = np.where(absent, np.inf, np.maximum(lengths, _SHORTEST * lengths.max(initial=0)))
        self._roots, row = np.unique(arrays.destination, return_inverse=True)
        self._supply = np.zeros((len(arrays.volumes), len(self._roots), arrays.vertex_count))
        self._supply[:, row, arrays.origin] = arrays.volumes
        self._flows = self._route(np.arange(len(self._roots)), self._lengths)

    def carry(self, failed: Ints) -> tuple[Floats, float]:
        # A destination whose traffic avoids the failed links keeps its paths.
        moved = self._flows[:, :, failed].any(axis=(0, 2))
        lengths = self._lengths.copy()
        lengths[failed] = np.inf
        rerouted = self._route(np.flatnonzero(moved), lengths)
        return ~moved @ self._flows + rerouted.sum(axis=1), 0.0

    def _route(self, rows: Ints, lengths: Floats) -> Floats:
        """matrices x these destinations x links."""
        arrays, roots = self._arrays, self._roots[rows]
        if not len(rows):
            return np.zeros((len(self._supply), 0, arrays.link_count))
        splits = _equal_splits(arrays, self._graph.trees(roots, lengths)[0], lengths)
        routing = Routing(roots, np.full(len(rows), ANY_ORIGIN), splits)
        return np.stack([routing.flows(arrays, supply[rows]) for supply in self._supply])


def _equal_splits(arrays: Arrays, distance: Floats, lengths: Floats) -> Floats:
    direct, through = distance[:, arrays.source], distance[:, arrays.target] + lengths
    row, link = np.nonzero(np.isfinite(through) & (through <= direct * (1 + _TIE)))
    tail = row * arrays.vertex_count + arrays.source[link]
    splits = np.zeros(direct.shape)
    splits[row, link] = 1 / np.bincount(tail)[tail]
    return splits


def _weights(network: Network) -> tuple[str, Floats]:
    """Figures of different kinds cannot be added up along a path, so a kind counts if all links have it."""
    for field in ("metric", "cost"):
        values = [getattr(link, field) for link in network.links]
        if None not in values and any(values):
            return field, np.array(values, dtype=float)
    return "inverse capacity", 1 / network.arrays.capacity
