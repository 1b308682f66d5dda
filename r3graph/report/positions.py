"""Where to draw each vertex: by its coordinates where they are known, and else by a layout."""

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg
from scipy.spatial import KDTree

from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.network.model import Network

# Kamada-Kawai takes time and memory for every pair of vertices.
_MAX_STRESS_VERTICES = 1_000
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def positions(network: Network) -> tuple[Floats, Bools]:
    """vertices x 2, within a unit square and with y upwards. And which follow their own coordinates.

    Hubs and vertices without links get NaN: the page puts them in its margins, where they take no room.
    """
    arrays, size = network.arrays, len(network.vertices)
    links = sparse.csr_array((np.ones(arrays.link_count), (arrays.source, arrays.target)), (size, size))
    adjacency = sparse.csr_array((links + links.T).sign())
    given = np.array([(vertex.x, vertex.y) for vertex in network.vertices], dtype=float).reshape(-1, 2)
    drawn = (adjacency.sum(axis=1) > 0) & ~hubs(network)
    points, known = np.full((size, 2), np.nan), np.zeros(size, dtype=bool)
    if drawn.any():
        points[drawn], known[drawn] = _placed(adjacency[drawn][:, drawn], given[drawn])
    return points, known


def hubs(network: Network) -> Bools:
    """Per vertex: it stands for the Internet. It has no place, cannot fail, and leads only to gateways."""
    arrays = network.arrays
    is_gateway = np.array([vertex.gateway for vertex in network.vertices], dtype=bool)
    found = np.array([vertex.x is None and not vertex.can_fail for vertex in network.vertices], dtype=bool)
    found[arrays.source[~is_gateway[arrays.target]]] = False
    return np.asarray(found & np.isin(np.arange(len(found)), arrays.source))


def _placed(adjacency: sparse.csr_array, given: Floats) -> tuple[Floats, Bools]:
    known: Bools = np.asarray(np.isfinite(given).all(axis=1))
    part = csgraph.connected_components(adjacency, directed=False)[1].astype(np.intp)
    points = np.zeros(given.shape)
    # A few known places would only distort the rest.
    if known.mean() < 0.5 or len(np.unique(given[known], axis=0)) < 2:
        known, main = np.zeros(len(given), dtype=bool), part == np.bincount(part).argmax()
        points[main] = _normalised(_layout(adjacency[main][:, main]))
    else:
        main, projected = np.isin(part, part[known]), _projected(given[known])
        near = _drawn_in(projected)
        points[known] = _normalised(near)
        points[main & ~known] = _among_neighbours(adjacency[main][:, main], points[main], known[main])
        known[known] = (near == projected).all(axis=1)
    _put_beside(points, adjacency, part, main)
    return _normalised(_apart(_normalised(points), known)), known


def _drawn_in(points: Floats) -> Floats:
    """A few vertices far from all others, often by a wrong coordinate, move to the edge of the rest."""
    low, high = np.quantile(points, [0.05, 0.95], axis=0, method="nearest")
    reach = (high - low).max()
    is_near = ((points >= low - reach) & (points <= high + reach)).all(axis=1)
    if not reach or is_near.all():
        return points
    return np.asarray(points.clip(points[is_near].min(axis=0), points[is_near].max(axis=0)))


def _put_beside(points: Floats, adjacency: sparse.csr_array, part: Ints, main: Bools) -> None:
    """The parts that nothing ties to the main one stand in columns to its right, the largest first."""
    width, height = points[main].max(axis=0)
    step = min(0.5, 0.6 / np.sqrt(main.sum()))
    top = y = max(height, 0.5)
    x = right = width + step
    sizes = np.bincount(part[~main])
    for each in np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]:
        members = part == each
        own = _normalised(_layout(adjacency[members][:, members])) * min(1, step * np.sqrt(sizes[each] - 1))
        if y < own[:, 1].max() and y < top:
            x, y = right + step / 2, top
        points[members] = own + np.array([x, y - own[:, 1].max()])
        y, right = y - own[:, 1].max() - step / 2, max(right, x + own[:, 0].max())


def _projected(points: Floats) -> Floats:
    """What can be degrees is taken for degrees, of which those of longitude shrink towards the poles."""
    if (abs(points) > (180, 90)).any():
        return points
    return np.asarray(points * (max(np.cos(np.radians(points[:, 1].mean())), 0.3), 1))


def _among_neighbours(adjacency: sparse.csr_array, points: Floats, known: Bools) -> Floats:
    """Each vertex at the mean of its neighbours."""
    if known.all():
        return points[:0]
    inner = adjacency[~known]
    system = sparse.diags_array(inner.sum(axis=1)) - inner[:, ~known]
    return np.asarray(linalg.splu(sparse.csc_array(system)).solve(inner[:, known] @ points[known]))


def _layout(adjacency: sparse.csr_array) -> Floats:
    """Of one connected part."""
    graph = nx.from_scipy_sparse_array(adjacency)
    if len(graph) < 3:
        return np.array([(0.0, 0.0), (1.0, 0.0)][: len(graph)])
    if len(graph) > _MAX_STRESS_VERTICES:
        return _landscape(np.array(list(nx.spring_layout(graph, seed=0).values())))
    # Longer links around busy vertices open up the dense clusters of a mesh.
    degree = np.sqrt(adjacency.sum(axis=1))
    source, target = adjacency.nonzero()
    lengths = sparse.csr_array((np.sqrt(degree[source] * degree[target]), (source, target)), adjacency.shape)
    distance = csgraph.dijkstra(lengths)
    rows = {vertex: dict(enumerate(row)) for vertex, row in enumerate(distance.tolist())}
    placed = nx.kamada_kawai_layout(graph, dist=rows, pos=dict(enumerate(_scaling(distance))))
    return _landscape(np.array(list(placed.values())))


def _scaling(distance: Floats) -> Floats:
    """Classical scaling, as a start that is untangled already. The noise parts vertices that are twins."""
    squares = distance**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    noise = np.random.default_rng(0).normal(0, 0.1, (len(distance), 2))
    return np.asarray(vectors[:, -2:] * np.sqrt(abs(values[-2:])) + noise)


def _landscape(points: Floats) -> Floats:
    """Turned so that the long side lies across the page."""
    centred = points - points.mean(axis=0)
    return np.asarray(centred @ np.linalg.svd(centred, full_matrices=False)[2].T)


def _apart(points: Floats, known: Bools) -> Floats:
    """Vertices in one spot move onto a small spiral, where zooming in can tell them apart."""
    gap = min(0.02, 0.1 / np.sqrt(len(points)))
    moved, settled = points.copy(), np.zeros(len(points), dtype=bool)
    tree = KDTree(points)
    for vertex in np.argsort(~known, kind="stable"):
        if not settled[vertex]:
            near = tree.query_ball_point(points[vertex], gap / 20, return_sorted=True)
            others = [other for other in near if other != vertex and not settled[other]]
            turn = np.arange(1, len(others) + 1)
            steps = gap * np.sqrt(turn) * np.exp(1j * _GOLDEN_ANGLE * turn)
            moved[others] += np.column_stack([steps.real, steps.imag])
            settled[near] = True
    return moved


def _normalised(points: Floats) -> Floats:
    return np.asarray((points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1))
