"""The parts that a network falls into."""

from collections.abc import Iterable

from scipy import sparse
from scipy.sparse import csgraph


def connected_parts(vertices: Iterable[str], links: Iterable[tuple[str, str]]) -> list[list[str]]:
    """The vertices of each, the largest first. Directions do not count, nor do links to unknown vertices."""
    number = {vertex: index for index, vertex in enumerate(dict.fromkeys(vertices))}
    ends = [
        (number[source], number[target]) for source, target in links if source in number and target in number
    ]
    if not ends:
        return [[vertex] for vertex in number]
    sources, targets = zip(*ends, strict=True)
    adjacency = sparse.csr_array(([1.0] * len(ends), (sources, targets)), shape=(len(number), len(number)))
    parts: dict[int, list[str]] = {}
    for vertex, part in zip(number, csgraph.connected_components(adjacency, directed=False)[1], strict=True):
        parts.setdefault(int(part), []).append(vertex)
    return sorted(parts.values(), key=len, reverse=True)
