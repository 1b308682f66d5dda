"""The answer of cypher/crossing.cypher for large networks, where Cypher takes ten times as long."""

import numpy as np

from r3graph.failures.state import State
from r3graph.store.driver.client import ResultTable

_COLUMNS = ["origin", "destination", "volume", "fraction", "traffic"]


def crossing(state: State, link_id: str) -> ResultTable:
    arrays = state.network.arrays
    of_pairs = state.routing.per_pair(arrays, arrays.link_mask([link_id]).astype(float))
    pairs = np.flatnonzero(of_pairs * arrays.volumes[0])
    ids = np.array(arrays.vertex_ids, dtype=object)
    alphabetical = np.argsort(np.argsort(ids))
    origin, destination = arrays.origin[pairs], arrays.destination[pairs]
    volume, fraction = arrays.volumes[0, pairs], of_pairs[pairs]
    order = np.lexsort((alphabetical[destination], alphabetical[origin], -volume * fraction))
    columns = ids[origin], ids[destination], volume, fraction, volume * fraction
    return _COLUMNS, list(map(list, zip(*(column[order].tolist() for column in columns), strict=True)))
