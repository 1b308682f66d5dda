"""Gateway failover: traffic that has lost its gateway goes by the nearest other one."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from r3graph.network.arrays import Bools, Ints
from r3graph.network.paths import Graph
from r3graph.network.reach import Reach
from r3graph.network.routing_metrics import routing_lengths

if TYPE_CHECKING:
    from r3graph.network.model import Network

_NONE = np.zeros(0, np.intp)


class Moved(NamedTuple):
    """Pairs of `Arrays`, with their new ends. Those are the same where a gateway serves its own traffic."""

    pairs: Ints = _NONE
    origin: Ints = _NONE
    destination: Ints = _NONE


class Failover:
    def __init__(self, network: "Network") -> None:
        self._arrays = arrays = network.arrays
        self._is_gateway = np.array([vertex.gateway for vertex in network.vertices], dtype=bool)
        self._gateways, self._lengths = np.flatnonzero(self._is_gateway), routing_lengths(network.links)[1]
        # A demand that never had a path has lost no gateway.
        self._may_move = self._is_gateway[arrays.origin] | self._is_gateway[arrays.destination]
        self._may_move[Reach(arrays, np.ones(arrays.link_count, dtype=bool)).cut_off] = False

    def movable(self, down: Bools, reach: Reach) -> Ints:
        """The pairs that have no path, and whose other end still has one to or from some gateway."""
        arrays, gateways = self._arrays, self._gateways[:, None]
        pairs = reach.cut_off[self._may_move[reach.cut_off]]
        origin, destination = arrays.origin[pairs], arrays.destination[pairs]
        # A vertex with no link left cannot be told from a dead one, which serves nobody.
        is_alive = np.zeros(arrays.vertex_count, dtype=bool)
        is_alive[arrays.source[~down]] = is_alive[arrays.target[~down]] = True
        fetches = self._is_gateway[origin] & is_alive[destination] & reach.joins(gateways, destination).any(0)
        sends = self._is_gateway[destination] & is_alive[origin] & reach.joins(origin, gateways).any(0)
        return np.asarray(pairs[fetches | sends])

    def moved(self, down: Bools, pairs: Ints) -> Moved:
        """Each of these movable pairs takes the gateway that is nearest to its other end, by the metrics."""
        if not len(pairs):
            return Moved()
        arrays, gateways = self._arrays, self._gateways
        origin, destination = arrays.origin[pairs], arrays.destination[pairs]
        graph, lengths = Graph(arrays), np.where(down, np.inf, self._lengths)
        is_download = ~self._is_gateway[destination]
        ends, end = np.unique(destination[is_download], return_inverse=True)
        origin[is_download] = gateways[graph.distances(ends, lengths)[:, gateways].argmin(axis=1)][end]
        exits = gateways[graph.distances(gateways, lengths).argmin(axis=0)]
        is_upload = ~self._is_gateway[origin]
        destination[is_upload] = exits[origin[is_upload]]
        return Moved(pairs, origin, np.where(is_download | is_upload, destination, origin))
