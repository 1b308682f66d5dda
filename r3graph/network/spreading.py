"""Flow along splits, in any graph without cycles."""

import numpy as np

from r3graph.network.arrays import Arrays, Floats, Ints
from r3graph.network.grouping import Grouping

# In a table this small, taking every cell is quicker than finding out which of them matter.
_SMALL_TABLE = 40_000
# With this few, moving all traffic a hop at a time is quicker than putting the nodes in order.
_FEW_ARCS = 8_000


def spread(tail: Ints, head: Ints, share: Floats, supply: Floats | Ints) -> Floats:
    """What enters at or reaches each node, where each arc takes its share of what is at its tail."""
    passing = supply.astype(float)
    if len(tail) <= _FEW_ARCS:
        moving: Floats | Ints = supply
        for _ in range(len(supply)):
            if not (moving := np.bincount(head, share * moving[tail], len(supply))).any():
                break
            passing += moving
        return passing
    # A node passes its total on once, when all that feed it have done so.
    leaving, waiting = Grouping(tail, len(supply)), np.bincount(head, minlength=len(supply))
    scratch = np.empty(len(supply), dtype=np.intp)
    arcs = np.flatnonzero(waiting[tail] == 0)
    while len(arcs):
        ends = head[arcs]
        np.add.at(passing, ends, share[arcs] * passing[tail[arcs]])
        np.subtract.at(waiting, ends, 1)
        arcs = leaving.members(_distinct(ends[waiting[ends] == 0], scratch))
    return passing


def spread_on_trees(tail: Ints, head: Ints, supply: Floats) -> Floats:
    """`spread` where no node splits, as in the solver's pricing. It takes far fewer steps."""
    size = len(supply)
    below, passing = np.full(size + 1, size), np.append(supply, 0)
    below[tail] = head
    # By doubling: after k steps a node holds the supply of all that are under 2^k hops above it.
    while (below < size).any():
        passing += np.bincount(below, passing, size + 1)
        below = below[below]
    return passing[:size]


def downstream(
    arrays: Arrays, table: Floats, commodity: Ints, vertex: Ints, rows: Ints | None = None
) -> tuple[Ints, Ints]:
    """The commodities and links of at least all cells that traffic from these places can get to.

    `table` is commodities x links, and is zero where a commodity does not go. With `rows`, each commodity
    has that row of it.
    """
    rows, count = np.arange(len(table)) if rows is None else rows, arrays.vertex_count
    if len(rows) * arrays.link_count <= _SMALL_TABLE:
        commodity, link = np.nonzero(table[rows])
        return commodity, link
    unseen, scratch = np.ones(len(rows) * count, dtype=bool), np.empty(len(rows) * count, dtype=np.intp)
    cells, first_cell = table.ravel(), rows * arrays.link_count
    nodes, commodities, links = commodity * count + vertex, [commodity[:0]], [vertex[:0]]
    while len(nodes := _distinct(nodes[unseen[nodes]], scratch)):
        unseen[nodes] = False
        commodity = nodes // count
        vertex = nodes - commodity * count
        commodity, link = commodity.repeat(arrays.leaving.sizes[vertex]), arrays.leaving.members(vertex)
        used = np.flatnonzero(cells[first_cell[commodity] + link])
        commodities.append(commodity[used])
        links.append(link[used])
        nodes = commodities[-1] * count + arrays.target[links[-1]]
    return np.concatenate(commodities), np.concatenate(links)


def nodes_at_ends(arrays: Arrays, row: Ints, link: Ints) -> tuple[Ints, Ints]:
    """The ends of these links, in a graph that has a copy of the network for each row."""
    offset = row * arrays.vertex_count
    return offset + arrays.source[link], offset + arrays.target[link]


def renumbered(size: int, *nodes: Ints) -> tuple[int, list[Ints]]:
    """How many different nodes these are, and each by its number among them. All are below `size`."""
    number = np.empty(size, dtype=np.intp)
    different = _distinct(np.concatenate(nodes), number)
    number[different] = np.arange(len(different))
    return len(different), [number[each] for each in nodes]


def _distinct(nodes: Ints, scratch: Ints) -> Ints:
    """`np.unique` without the sorting."""
    places = np.arange(len(nodes))
    scratch[nodes] = places
    return np.asarray(nodes[scratch[nodes] == places])
