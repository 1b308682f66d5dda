"""Shortest paths after a failure, from those before it. The loops are compiled by Numba.

For one destination, only the vertices whose paths crossed a failed link get new next hops. No other
vertex's traffic passes them, so it is enough to take theirs off the old paths and put it on the new.
"""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numba import njit
from numpy.typing import NDArray

from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.network.grouping import Grouping

# Unsigned, as Numba then spares each index the test for being negative.
Numbers = NDArray[np.uint32]

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


# Plain tuples, since a cache that names a class fails to load once that class is renamed.
# `starts`, `links` and each link's other end: vertex v has `links[starts[v] : starts[v + 1]]`.
Neighbours = tuple[Numbers, Numbers, Numbers]
# A row for each destination: the distances, the vertices by those, the splits, the supply and the flows.
AtRest = tuple[Floats, Numbers, Floats, Floats, Floats]


def neighbours(links: Grouping, other_end: Ints) -> Neighbours:
    return links.starts.astype(np.uint32), links.order.astype(np.uint32), other_end.astype(np.uint32)


def _compiled(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    try:
        compiled: Callable[Parameters, Result] = njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # There is no folder that the cache may be written to.
        compiled = njit(**_OPTIONS)(function)
    return compiled


@_compiled
def reconverge(
    leaving: Neighbours,
    entering: Neighbours,
    rest: AtRest,
    leads_on: Bools,
    all_lengths: Floats,
    failed: Ints,
    tie: float,
    splits: Floats,
) -> Floats:
    """matrices x links: the change of the loads. What changes is also written to `splits`, if it has rows.

    A link that `leads_on` ends at a vertex with transit. The others serve only the traffic for their end.
    """
    lengths = np.where(leads_on, all_lengths, np.inf)
    old_distance, old_order, old_splits, supply, flows = rest
    matrices, rows, count = supply.shape
    change, passing = np.zeros((matrices, len(lengths))), np.zeros(count)
    is_moved, found, order = np.zeros(count, np.bool_), np.empty(count, np.uint32), np.empty(count, np.uint32)
    distance, spare = np.empty(count), np.empty(len(lengths))
    for row in range(rows):
        moved = _upstream(entering, old_splits[row], failed, is_moved, found)
        if not len(moved):
            continue
        new = splits[row] if len(splits) else spare
        root = old_order[row, 0]
        last_hops = entering[1][entering[0][root] : entering[0][root + 1]]
        for link in last_hops:
            lengths[link] = all_lengths[link]
        nearest_first = _search(
            leaving, entering, lengths, old_distance[row], moved, is_moved, distance, order
        )
        _split_equally(leaving, lengths, distance, tie, moved, new)
        for matrix in range(matrices):
            _take_off(leaving, flows[matrix, row], moved, passing, change[matrix])
            for vertex in moved:
                passing[vertex] = supply[matrix, row, vertex] if distance[vertex] < np.inf else 0
            _pass_on(leaving, new, nearest_first, passing, change[matrix])
            _pass_on(leaving, old_splits[row], old_order[row], passing, change[matrix])
        for vertex in moved:
            is_moved[vertex] = False
        for link in last_hops:
            lengths[link] = lengths[link] if leads_on[link] else np.inf
    return change


@_compiled
def _upstream(entering: Neighbours, splits: Floats, failed: Ints, is_moved: Bools, moved: Numbers) -> Numbers:
    """The vertices from which the splits lead to a failed link. They are marked in `is_moved`."""
    starts, links, source = entering
    count = done = 0
    for link in failed:
        if splits[link] > 0 and not is_moved[source[link]]:
            is_moved[source[link]], moved[count] = True, source[link]
            count += 1
    while done < count:
        for place in range(starts[moved[done]], starts[moved[done] + 1]):
            link = links[place]
            if splits[link] > 0 and not is_moved[source[link]]:
                is_moved[source[link]], moved[count] = True, source[link]
                count += 1
        done += 1
    return moved[:count]


@_compiled
def _search(
    leaving: Neighbours,
    entering: Neighbours,
    lengths: Floats,
    before: Floats,
    moved: Numbers,
    is_moved: Bools,
    distance: Floats,
    order: Numbers,
) -> Numbers:
    """Dijkstra's search from the neighbours that keep their distance: the moved vertices that it reaches.

    It fills in `distance` for the moved vertices and those neighbours.
    """
    starts, links, target = leaving
    # `order` holds those that are done, and then those that are seen. These are too few to need a heap.
    done = seen = 0
    for vertex in moved:
        least = np.inf
        for place in range(starts[vertex], starts[vertex + 1]):
            end = target[links[place]]
            if not is_moved[end]:
                distance[end] = before[end]
                least = min(least, before[end] + lengths[links[place]])
        distance[vertex] = least
        if least < np.inf:
            order[seen] = vertex
            seen += 1
    starts, links, source = entering
    while done < seen:
        nearest, least = done, distance[order[done]]
        for place in range(done + 1, seen):
            if distance[order[place]] < least:
                nearest, least = place, distance[order[place]]
        vertex = order[nearest]
        order[nearest], order[done] = order[done], vertex
        done += 1
        for place in range(starts[vertex], starts[vertex + 1]):
            end, through = source[links[place]], least + lengths[links[place]]
            if is_moved[end] and through < distance[end]:
                if distance[end] == np.inf:
                    order[seen] = end
                    seen += 1
                distance[end] = through
    return order[:done]


@_compiled
def _split_equally(
    leaving: Neighbours, lengths: Floats, distance: Floats, tie: float, moved: Numbers, splits: Floats
) -> None:
    starts, links, target = leaving
    for vertex in moved:
        ways = 0.0
        for place in range(starts[vertex], starts[vertex + 1]):
            link = links[place]
            through = distance[target[link]] + lengths[link]
            splits[link] = through < np.inf and through <= distance[vertex] * (1 + tie)
            ways += splits[link]
        for place in range(starts[vertex], starts[vertex + 1]):
            splits[links[place]] /= max(ways, 1.0)


@_compiled
def _take_off(leaving: Neighbours, flows: Floats, moved: Numbers, passing: Floats, loads: Floats) -> None:
    """All flow that left the moved vertices goes, and is missing where it arrived."""
    starts, links, target = leaving
    for vertex in moved:
        for place in range(starts[vertex], starts[vertex + 1]):
            loads[links[place]] -= flows[links[place]]
            passing[target[links[place]]] -= flows[links[place]]


@_compiled
def _pass_on(
    leaving: Neighbours, splits: Floats, nearest_first: Numbers, passing: Floats, loads: Floats
) -> None:
    """Each of these vertices in turn, from the farthest, hands what it has to its next hops."""
    starts, links, target = leaving
    for turn in range(len(nearest_first) - 1, -1, -1):
        vertex = nearest_first[turn]
        volume = passing[vertex]
        if volume != 0:
            passing[vertex] = 0
            for place in range(starts[vertex], starts[vertex + 1]):
                loads[links[place]] += volume * splits[links[place]]
                passing[target[links[place]]] += volume * splits[links[place]]
