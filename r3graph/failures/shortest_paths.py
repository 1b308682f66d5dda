"""What most networks run today: after reconvergence, equal splits among the links on shortest paths."""

from functools import cached_property

import numpy as np

from r3graph.failures.routing import ANY_ORIGIN, Routing
from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.network.model import Network
from r3graph.network.paths import Graph

# Paths whose lengths differ by less than this share are equal.
_TIE = 1e-13
# A link is at least this share of the longest, so that a hop always counts and no tie makes a loop.
_SHORTEST = 1e-9


class ShortestPaths:
    """A demand with no path sends nothing. A dead vertex is given as its links."""

    def __init__(self, network: Network, absent: Bools) -> None:
        self._arrays, self._absent = network.arrays, absent
        self._graph = Graph(network.arrays)
        self.weights, lengths = _weights(network)
        self._lengths = np.maximum(lengths, _SHORTEST * lengths.max(initial=0))

    def routing(self, down: Bools) -> Routing:
        """With these links down too."""
        roots = self._demands[0]
        return Routing(roots, np.full(len(roots), ANY_ORIGIN), self.splits(roots, down | self._absent))

    def splits(self, destinations: Ints, down: Bools) -> Floats:
        """destinations x links, as `Routing` holds them. `down` is all that is down."""
        arrays, lengths = self._arrays, np.where(down, np.inf, self._lengths)
        roots, root = np.unique(destinations, return_inverse=True)
        distance = self._graph.trees(roots, lengths)[0]
        direct, through = distance[:, arrays.source], distance[:, arrays.target] + lengths
        row, link = np.nonzero(np.isfinite(through) & (through <= direct * (1 + _TIE)))
        tail = row * arrays.vertex_count + arrays.source[link]
        splits = np.zeros(direct.shape)
        splits[row, link] = 1 / np.bincount(tail)[tail]
        return splits[root]

    def carry(self, failed: Ints) -> tuple[Floats, float]:
        """matrices x links: the loads with these links down too. And the most volume that they cut off."""
        flows, unrouted = self._at_rest
        # A destination whose traffic avoids the failed links keeps its paths.
        moved = flows[:, :, failed].any(axis=(0, 2))
        down = self._absent.copy()
        down[failed] = True
        rerouted, lost = self._route(np.flatnonzero(moved), down)
        newly_lost = (lost - unrouted[:, moved]).sum(axis=1)
        return ~moved @ flows + rerouted.sum(axis=1), float(newly_lost.max())

    @cached_property
    def _demands(self) -> tuple[Ints, Floats]:
        """The destinations, and matrices x those x origins."""
        arrays = self._arrays
        roots, row = np.unique(arrays.destination, return_inverse=True)
        supply = np.zeros((len(arrays.volumes), len(roots), arrays.vertex_count))
        supply[:, row, arrays.origin] = arrays.volumes
        return roots, supply

    @cached_property
    def _at_rest(self) -> tuple[Floats, Floats]:
        return self._route(np.arange(len(self._demands[0])), self._absent)

    def _route(self, rows: Ints, down: Bools) -> tuple[Floats, Floats]:
        """matrices x these destinations: the flow on each link, and the volume that has no path."""
        arrays, roots, supply = self._arrays, self._demands[0][rows], self._demands[1][:, rows]
        if not len(rows):
            return np.zeros((len(supply), 0, arrays.link_count)), np.zeros((len(supply), 0))
        routing = Routing(roots, np.full(len(rows), ANY_ORIGIN), self.splits(roots, down))
        flows = np.stack([routing.flows(arrays, matrix) for matrix in supply])
        return flows, (supply * ~routing.has_route(arrays)).sum(axis=2)


def _weights(network: Network) -> tuple[str, Floats]:
    """Figures of different kinds cannot be added up along a path, so a kind counts if all links have it."""
    for field in ("metric", "cost"):
        values = [getattr(link, field) for link in network.links]
        if None not in values and any(values):
            return field, np.array(values, dtype=float)
    return "inverse capacity", 1 / network.arrays.capacity
