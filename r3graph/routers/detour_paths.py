"""A detour or a bypass, which is a flow, as explicit paths with weights."""

import heapq
from dataclasses import dataclass

import numpy as np

from r3graph.network.arrays import Arrays, Floats

# Less than this of a detour is the solver's rounding, not a path.
_DUST = 1e-9


@dataclass(frozen=True)
class DetourPath:
    links: tuple[int, ...]
    share: float


def decompose(arrays: Arrays, start: int, end: int, detour: Floats) -> list[DetourPath]:
    """Simple paths from the vertex `start` to `end`, the widest first. Their shares add up to 1.

    Flow that only goes round in a circle is left out. There are at most as many paths as the flow has links.
    """
    left = {hop: float(detour[hop]) for hop in np.flatnonzero(detour > _DUST).tolist()}
    found = []
    while hops := _widest_path(arrays, start, end, left):
        width = min(left[hop] for hop in hops)
        found.append((hops, width))
        for hop in hops:
            left[hop] -= width
            if left[hop] <= _DUST:
                del left[hop]
    total = sum(width for _, width in found)
    return [DetourPath(hops, width / total) for hops, width in found]


def _widest_path(arrays: Arrays, start: int, end: int, flow: dict[int, float]) -> tuple[int, ...]:
    leaving: dict[int, list[int]] = {}
    for hop in flow:
        leaving.setdefault(int(arrays.source[hop]), []).append(hop)
    queue: list[tuple[float, int, tuple[int, ...], int]] = [(-np.inf, 0, (), start)]
    while queue:
        narrowness, length, hops, vertex = heapq.heappop(queue)
        if vertex == end:
            return hops
        # Taking the vertex's links away marks it as visited.
        for hop in leaving.pop(vertex, ()):
            onward = max(narrowness, -flow[hop]), length + 1, (*hops, hop), int(arrays.target[hop])
            heapq.heappush(queue, onward)
    return ()
