"""The answer of cypher/crossing.cypher for large networks, where Cypher takes ten times as long."""

import numpy as np
from scipy import sparse

from r3graph.failures.state import State
from r3graph.network.arrays import Floats
from r3graph.store.driver.client import Table

_COLUMNS = ["origin", "destination", "volume", "fraction", "traffic"]


def crossing(state: State, link_id: str) -> Table:
    arrays, splits = state.network.arrays, state.routing.splits
    link, count = arrays.link_number[link_id], arrays.vertex_count
    # Walk back from the link a hop at a time, with a place for each commodity at each vertex.
    row, hop = np.nonzero(splits * (splits[:, [link]] > 0))
    places = row * count + arrays.source[hop], row * count + arrays.target[hop]
    back = sparse.csr_array((splits[row, hop], places), shape=(len(splits) * count,) * 2)
    shares: Floats = np.zeros(len(splits) * count)
    arriving = shares.copy()
    arriving[arrays.source[link] :: count] = splits[:, link]
    for _ in range(count):
        if not arriving.any():
            break
        shares += arriving
        arriving = np.asarray(back @ arriving)
    of_pairs = shares[state.scheme.traffic.rows * count + arrays.origin]
    pairs = np.flatnonzero(of_pairs * arrays.volumes[0])
    ids = np.array(arrays.vertex_ids, dtype=object)
    alphabetical = np.argsort(np.argsort(ids))
    origin, destination = arrays.origin[pairs], arrays.destination[pairs]
    volume, fraction = arrays.volumes[0, pairs], of_pairs[pairs]
    order = np.lexsort((alphabetical[destination], alphabetical[origin], -volume * fraction))
    columns = ids[origin], ids[destination], volume, fraction, volume * fraction
    return _COLUMNS, list(map(list, zip(*(column[order].tolist() for column in columns), strict=True)))
