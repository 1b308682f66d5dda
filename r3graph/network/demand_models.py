"""Demands for networks that come without any."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from r3graph.errors import InputError
from r3graph.network.arrays import Arrays, Floats, Ints
from r3graph.network.assumed_figures import ABOUT_DEMANDS, DEMANDS_MODELLED, without_subject
from r3graph.network.demand_columns import DemandColumns
from r3graph.network.internet import UplinkCapacity, gateways_of, with_internet, without_internet
from r3graph.network.model import Network
from r3graph.network.parts import Demand, Matrix
from r3graph.network.paths import Graph
from r3graph.network.reach import Reach

DAMPING = 0.85
# All pairs of a larger network would be tens of millions of demands.
MAX_ENDPOINTS = 1_000
# The default scale loads shortest paths this far, which leaves room for a failure.
DEFAULT_UTILIZATION = 0.5


@dataclass(frozen=True)
class _Pattern:
    """A model's demands at scale 1."""

    origin: Ints
    destination: Ints
    volume: Floats


def with_demands(
    network: Network,
    model: str = "pagerank",
    *,
    scale: float | None = None,
    uplink_capacity: UplinkCapacity = None,
    without: Collection[str] = (),
) -> Network:
    """The network with the demands of a model in place of its own, noted among its assumptions.

    - `pagerank`, the paper's (19): d(a, b) = scale * out_capacity(a) * PageRank(b).
    - `gravity`: the same, with b's share of all capacity for its PageRank.
    - `uniform`: `scale` between every two vertices.
    - `gateway`: `scale` from each vertex to its nearest gateway, and as much back.
    - `internet`: `scale` from each vertex to the Internet through any gateway, and as much back. This adds
      a vertex and uplinks that cannot fail. `uplink_capacity` is a number, or one for each gateway's id.

    Only pairs with a path get a demand, and none that has a vertex in `without`. The default scale fills
    the busiest link or group to about half on shortest paths.
    """
    if model not in _MODELS:
        raise InputError(f"unknown demand model {model!r}: choose from {', '.join(DEMAND_MODELS)}")
    build, description = _MODELS[model]
    if model == "internet":
        network = with_internet(network, uplink_capacity)[0]
    elif uplink_capacity is not None:
        raise InputError("an uplink capacity goes with the demand model 'internet'")
    else:
        network = without_internet(network)
    pattern = build(network)
    if without:
        is_silent = np.array([vertex.id in without for vertex in network.vertices])
        kept = ~(is_silent[pattern.origin] | is_silent[pattern.destination])
        pattern = _Pattern(pattern.origin[kept], pattern.destination[kept], pattern.volume[kept])
    if scale is None:
        peak = shortest_path_peak(network.arrays, pattern.origin, pattern.destination, pattern.volume)
        scale = float(f"{DEFAULT_UTILIZATION / peak:.2g}") if peak else 1.0
    check_positive("the demand scale", scale)
    sentence = f"{DEMANDS_MODELLED}, not measured: {description.format(scale=f'{scale:.4g}')}"
    if model not in ("gateway", "internet") and len(network.vertices) > MAX_ENDPOINTS:
        sentence += f", among the {MAX_ENDPOINTS:,} vertices of highest PageRank"
    demands = DemandColumns(
        network.arrays.vertex_ids, pattern.origin, pattern.destination, pattern.volume * scale
    )
    return replace(
        network,
        demands=demands,  # type: ignore[arg-type]
        matrices=(),
        assumptions=(*without_subject(network.assumptions, ABOUT_DEMANDS), f"{sentence}."),
    )


def scale_demands(network: Network, factor: float) -> Network:
    """The network with every demand, counter and total multiplied, noted among its assumptions."""
    check_positive("the demand scale", factor)

    def scaled(demands: tuple[Demand, ...]) -> tuple[Demand, ...]:
        return tuple(Demand(demand.source, demand.target, demand.volume * factor) for demand in demands)

    def grown(figure: float | None) -> float | None:
        return figure and figure * factor

    return replace(
        network,
        vertices=tuple(replace(v, sent=grown(v.sent), received=grown(v.received)) for v in network.vertices),
        links=tuple(replace(link, counter=grown(link.counter)) for link in network.links),
        demands=scaled(network.demands),
        matrices=tuple(Matrix(matrix.id, scaled(matrix.demands)) for matrix in network.matrices),
        assumptions=(*network.assumptions, f"{ABOUT_DEMANDS}are multiplied by {factor:.4g}."),
    )


def pagerank_scale(network: Network) -> float | None:
    """The D of (19), if the demands are that model's to four digits."""
    arrays = network.arrays
    if network.matrices or not len(arrays.origin):
        return None
    pattern = _pagerank_pattern(network)
    if not np.array_equal([pattern.origin, pattern.destination], [arrays.origin, arrays.destination]):
        return None
    scales = arrays.volumes[0] / pattern.volume
    scale = float(np.median(scales))
    return scale if np.allclose(scales, scale, rtol=1e-3, atol=0) else None


def pagerank(arrays: Arrays) -> Floats:
    """The stationary distribution of a walk that picks links in proportion to their capacity."""
    count = arrays.vertex_count
    choice = arrays.capacity / _capacity_at(arrays, arrays.source)[arrays.source]
    rank = np.ones(count) / max(count, 1)
    # The error shrinks by the damping factor in every step.
    for _ in range(math.ceil(math.log(1e-14, DAMPING))):
        walked = DAMPING * np.bincount(arrays.target, rank[arrays.source] * choice, count)
        rank = walked + (1 - walked.sum()) / max(count, 1)
    return rank


def shortest_path_peak(arrays: Arrays, origin: Ints, destination: Ints, volume: Floats) -> float:
    """The highest utilization when each demand takes one shortest path by inverse capacity."""
    graph = Graph(arrays)
    load = np.zeros(arrays.link_count)
    roots, tree = np.unique(destination, return_inverse=True)
    for number, members in enumerate(np.split(np.argsort(tree), np.bincount(tree).cumsum())[:-1]):
        _, first = graph.trees(roots[number : number + 1], 1 / arrays.capacity)
        supply = np.bincount(origin[members], volume[members], arrays.vertex_count).astype(float)
        load += graph.tree_flows(first, supply)[0]
    return arrays.peak(load)


def check_positive(what: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{what} must be a finite number above zero, not {value!r}")


def _capacity_at(arrays: Arrays, end: Ints) -> Floats:
    return np.bincount(end, arrays.capacity, arrays.vertex_count).astype(float)


def _joined_pairs(arrays: Arrays) -> tuple[Ints, Ints]:
    """The ordered pairs of endpoints that a path joins, sorted."""
    endpoints = np.arange(arrays.vertex_count)
    if arrays.vertex_count > MAX_ENDPOINTS:
        endpoints = np.sort(np.argsort(-pagerank(arrays), kind="stable")[:MAX_ENDPOINTS])
    joined = Reach(arrays, np.ones(arrays.link_count, dtype=bool)).among(endpoints)
    np.fill_diagonal(joined, False)
    rows, columns = np.nonzero(joined)
    return endpoints[rows], endpoints[columns]


def _attracted(arrays: Arrays, share: Floats) -> _Pattern:
    origin, destination = _joined_pairs(arrays)
    return _Pattern(origin, destination, _capacity_at(arrays, arrays.source)[origin] * share[destination])


def _pagerank_pattern(network: Network) -> _Pattern:
    """(19), with a zero diagonal."""
    return _attracted(network.arrays, pagerank(network.arrays))


def _gravity_pattern(network: Network) -> _Pattern:
    arrays = network.arrays
    return _attracted(arrays, _capacity_at(arrays, arrays.target) / (arrays.capacity.sum() or 1))


def _uniform_pattern(network: Network) -> _Pattern:
    origin, destination = _joined_pairs(network.arrays)
    return _Pattern(origin, destination, np.ones(len(origin)))


def _gateway_pattern(network: Network) -> _Pattern:
    return _to_nearest(network, gateways_of(network))


def _internet_pattern(network: Network) -> _Pattern:
    return _to_nearest(network, [with_internet(network)[1]])


def _to_nearest(network: Network, ends: list[str]) -> _Pattern:
    arrays = network.arrays
    gateways, forwards = arrays.number_vertices(ends), arrays.transit.copy()
    forwards[gateways] = True

    def served(near: Ints, far: Ints) -> tuple[Ints, Ints]:
        kept, shape = forwards[near], (arrays.vertex_count, arrays.vertex_count)
        adjacency = sparse.csr_array((np.ones(kept.sum()), (near[kept], far[kept])), shape=shape)
        hops, _, nearest = csgraph.dijkstra(
            adjacency, indices=gateways, unweighted=True, min_only=True, return_predecessors=True
        )
        clients = np.flatnonzero(np.isfinite(hops) & (hops > 0))
        return clients, nearest[clients].astype(np.intp)

    senders, exits = served(arrays.target, arrays.source)
    receivers, entries = served(arrays.source, arrays.target)
    origin = np.concatenate([senders, entries])
    return _Pattern(origin, np.concatenate([exits, receivers]), np.ones(len(origin)))


_MODELS: dict[str, tuple[Callable[[Network], _Pattern], str]] = {
    "pagerank": (_pagerank_pattern, "the PageRank model with D = {scale}"),
    "gravity": (_gravity_pattern, "the gravity model with D = {scale}"),
    "uniform": (_uniform_pattern, "{scale} between every two vertices"),
    "gateway": (_gateway_pattern, "{scale} from each vertex to its nearest gateway, and as much back"),
    "internet": (
        _internet_pattern,
        "{scale} from each vertex to the Internet by any gateway, and as much back",
    ),
}
DEMAND_MODELS = tuple(_MODELS)
