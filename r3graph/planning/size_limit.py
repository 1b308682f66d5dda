"""The largest network that is planned. A plan holds a number for every commodity and link."""

import numpy as np

from r3graph.errors import InputError
from r3graph.network.model import Network
from r3graph.planning.settings import Settings

MAX_LINKS = 40_000
MAX_ROUTING_ENTRIES = 200_000_000


def check_size(network: Network, settings: Settings) -> None:
    """Refuse a network that is too large. It only counts, so it can come before the index sets."""
    arrays, problem = network.arrays, f"{network.name!r} is too large to plan"
    count, links = arrays.vertex_count, arrays.link_count
    if links > MAX_LINKS:
        raise InputError(f"{problem}: it has {links:,} links, and the limit is {MAX_LINKS:,}")
    pairs = len(arrays.origin) if len(arrays.volumes) > 1 else 0
    turns = int(np.bincount(arrays.source, minlength=count)[arrays.target].sum()) * settings.vertex_failures
    rows = max((count, "vertices"), (pairs, "pairs with traffic in several matrices"))
    columns = max((count, "vertices"), (links + turns, "links and turns" if turns else "links"))
    if (entries := rows[0] * columns[0]) > MAX_ROUTING_ENTRIES:
        raise InputError(
            f"{problem}: {rows[0]:,} {rows[1]} times {columns[0]:,} {columns[1]} is {entries:,}, "
            f"and the limit is {MAX_ROUTING_ENTRIES:,}"
        )
