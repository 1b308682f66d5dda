"""Dead vertices as scenarios."""

import numpy as np

from r3graph.network.arrays import Bools
from r3graph.network.model import Network
from r3graph.network.scenarios import Units


def vertex_units(network: Network, absent: Bools) -> Units:
    """Each vertex that can fail and still has a link, as all its links."""
    arrays, numbers = network.arrays, np.arange(len(network.vertices))[:, None]
    links = ((arrays.source == numbers) | (arrays.target == numbers)) & ~absent
    kept = [at for at, vertex in enumerate(network.vertices) if vertex.can_fail and links[at].any()]
    return Units(tuple(f"vertex:{arrays.vertex_ids[at]}" for at in kept), links[kept])
