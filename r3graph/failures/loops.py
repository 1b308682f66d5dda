"""Section V-B: detours create loops. Cancelling them delivers the same traffic, and no load rises."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from r3graph.network.arrays import Arrays, Floats, Ints
from r3graph.network.spreading import downstream, nodes_at_ends, renumbered

# What is left of a link's flow after cancelling, as a share of what it was, below which it is rounding.
_RESIDUE = 1e-12


def cancel_loops(arrays: Arrays, flows: Floats) -> Floats:
    """commodities x links: the flows, each without its cycles."""
    flows = flows.copy()
    _cancel_round_trips(arrays, flows, *np.nonzero(flows))
    _cancel_cycles(arrays, flows, *np.nonzero(flows))
    return flows


def cancel_loops_through(arrays: Arrays, flows: Floats, row: Ints, link: Ints) -> None:
    """The same in place, where every loop passes one of these cells."""
    _cancel_round_trips(arrays, flows, row, link)
    if (left := flows[row, link] > 0).any():
        _cancel_cycles(arrays, flows, *downstream(arrays, flows, row[left], arrays.source[link[left]]))


def _cancel_round_trips(arrays: Arrays, flows: Floats, row: Ints, link: Ints) -> None:
    """Most loops go over a link and straight back, and those can be cancelled all at once."""
    back = arrays.opposite[link]
    both = (back >= 0) & (flows[row, back] > 0)
    row, link, back = row[both], link[both], back[both]
    net = flows[row, link] - flows[row, back]
    net[abs(net) <= _RESIDUE * np.minimum(flows[row, link], flows[row, back])] = 0
    flows[row, link], flows[row, back] = np.maximum(net, 0), np.maximum(-net, 0)


def _cancel_cycles(arrays: Arrays, flows: Floats, row: Ints, link: Ints) -> None:
    if not len(row):
        return
    count, (tail, head) = renumbered(len(flows) * arrays.vertex_count, *nodes_at_ends(arrays, row, link))
    graph = sparse.csr_array((np.ones(len(tail)), (tail, head)), shape=(count, count))
    _, component = csgraph.connected_components(graph, connection="strong")
    looping = np.flatnonzero(component[tail] == component[head])
    # Where loops overlap, the order decides which of them go.
    looping = looping[np.lexsort((link[looping], row[looping]))]
    row, link = row[looping], link[looping]
    flows[row, link] = _cancel(tail[looping].tolist(), head[looping].tolist(), flows[row, link].tolist())


def _cancel(tails: list[int], heads: list[int], flow: list[float]) -> list[float]:
    """A depth-first search that cancels each cycle as it closes."""
    residue = [_RESIDUE * amount for amount in flow]
    leaving: dict[int, list[int]] = {}
    for arc, tail in enumerate(tails):
        leaving.setdefault(tail, []).append(arc)
    for start in leaving:
        path: list[int] = []
        depth = {start: 0}
        at = start
        while path or leaving[at]:
            arcs = leaving[at]
            if not arcs:
                del depth[at]
                at = tails[path.pop()]
            elif not flow[arcs[-1]] or not leaving[heads[arcs[-1]]]:
                arcs.pop()
            else:
                path.append(arcs[-1])
                at = heads[arcs[-1]]
                if at not in depth:
                    depth[at] = len(path)
                    continue
                cycle = path[depth[at] :]
                least = min(flow[arc] for arc in cycle)
                for arc in cycle:
                    flow[arc] = flow[arc] - least if flow[arc] - least > residue[arc] else 0.0
                for arc in cycle[:-1]:
                    del depth[heads[arc]]
                del path[depth[at] :]
    return flow
