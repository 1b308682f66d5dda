"""Single points of failure: what cuts traffic off by itself, whatever the routing."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from r3graph.failures.reach import Reach
from r3graph.failures.vertex_scenarios import vertex_units
from r3graph.network.arrays import Bools
from r3graph.network.model import Network
from r3graph.network.paths import Graph
from r3graph.network.scenarios import Units


@dataclass(frozen=True)
class SinglePoint:
    """The figures are of the matrix that loses most. A vertex is charged only with the traffic of others."""

    kind: str  # `link`, `circuit`, `group`, `srlg` or `vertex`
    id: str
    lost: float
    share: float  # of all traffic
    demands: int


def cutting_failures(network: Network, absent: Bools, *, by_link: bool = False) -> list[SinglePoint]:
    """The circuits (or links), groups, SRLGs and vertices that cut demands off, the worst first."""
    arrays, points = network.arrays, []
    if not len(arrays.origin):
        return []
    served = Reach(arrays, ~absent).joins(arrays.origin, arrays.destination)
    totals = arrays.volumes.sum(axis=1)
    for name, cut in (*_cut_by_links(network, absent, by_link), *_cut_by_vertices(network, absent)):
        volumes = arrays.volumes[:, cut & served]
        if volumes.size:
            kind, _, own = name.partition(":")
            matrix = volumes.sum(axis=1).argmax()
            lost, demands = float(volumes[matrix].sum()), int(np.count_nonzero(volumes[matrix]))
            points.append(SinglePoint(kind, own, lost, float(lost / totals[matrix]), demands))
    return sorted(points, key=lambda point: -point.lost)


def _cut_by_links(network: Network, absent: Bools, by_link: bool) -> Iterator[tuple[str, Bools]]:
    """Each unit that cannot be bypassed, with the pairs that have no path without it."""
    arrays = network.arrays
    members: dict[str, Bools] = {}
    for unit in ("link" if by_link else "circuit", "group", "srlg"):
        units = Units.of(network, unit, absent)
        members |= {
            name: links for name, links in zip(units.names, units.links, strict=True) if name.startswith(unit)
        }
    down = np.array(list(members.values()), dtype=np.bool_).reshape(len(members), arrays.link_count)
    is_cut = (Graph(arrays).repairable(down | absent, down) != down).any(axis=1)
    for name, links, cuts in zip(members, down, is_cut, strict=True):
        if cuts:
            yield name, ~Reach(arrays, ~absent & ~links).joins(arrays.origin, arrays.destination)


def _cut_by_vertices(network: Network, absent: Bools) -> Iterator[tuple[str, Bools]]:
    arrays, units = network.arrays, vertex_units(network, absent)
    origin, destination = arrays.origin, arrays.destination
    for name, links in zip(units.names, units.links, strict=True):
        vertex, reach = arrays.vertex_number[name.partition(":")[2]], Reach(arrays, ~absent & ~links)
        entering, leaving = links & (arrays.target == vertex), links & (arrays.source == vertex)
        if not reach.joins(arrays.source[entering][:, None], arrays.target[leaving]).all():
            yield name, ~reach.joins(origin, destination) & (origin != vertex) & (destination != vertex)
