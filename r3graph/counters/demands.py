"""A network's demands and its counters: the estimate where it has none, and else how well the two agree."""

import math
from dataclasses import replace

import numpy as np

from r3graph.clock import Clock
from r3graph.counters.entropy import estimate
from r3graph.counters.fit import Fit
from r3graph.counters.measurements import IDLE
from r3graph.counters.misfit_wording import misfits_in_words, unused_in_words
from r3graph.errors import InputError
from r3graph.failures.shortest_paths import ShortestPaths
from r3graph.network.assumed_figures import DEMANDS_ESTIMATED
from r3graph.network.model import Network
from r3graph.text import counted, listed, number, percent

# Nothing limits the time that a reading takes, and the estimate has a volume for every pair.
MAX_VERTICES = 400


def with_estimate(network: Network) -> Network:
    if len(network.vertices) > MAX_VERTICES:
        raise InputError(
            f"network {network.name!r} has {len(network.vertices):,} vertices, and demands are estimated "
            f"from counters for up to {MAX_VERTICES}: give --demands or --demand-model"
        )
    fit = Fit(network, Clock.start(math.inf))
    how = f"within {percent(fit.tolerance)}" if fit.tolerance else "exactly"
    paths = "the metrics" if any(link.metric for link in network.links) else "inverse capacity"
    unknown = [link.id for link in network.links if link.counter is None]
    parts = (
        f"{DEMANDS_ESTIMATED}: one of the matrices that fit them {how}, on shortest paths by {paths}",
        misfits_in_words(network, fit.misfits),
        unused_in_words(network, fit.misfits),
        f"there is no counter on {counted(len(unknown), 'link')} ({listed(unknown, 3)})" if unknown else "",
    )
    assumptions = (*network.assumptions, f"{'; '.join(filter(None, parts))}.")
    return replace(network, demands=fit.rows.demands(estimate(fit)), assumptions=assumptions)  # type: ignore[arg-type]


def agreement(network: Network) -> str:
    """A sentence. It needs no solver."""
    arrays = network.arrays
    loads = ShortestPaths(network, np.zeros(arrays.link_count, dtype=bool)).loads_at_rest[0]
    counters = np.array([link.counter for link in network.links], dtype=float)
    off = np.abs(loads - counters) / np.maximum(counters, IDLE * arrays.capacity)
    worst = int(np.nanargmax(off))
    opening = "The demands are used as given. On shortest paths they"
    if off[worst] < 1e-4:
        return f"{opening} give what the counters show."
    return (
        f"{opening} miss the counters by up to {percent(off[worst])}: link {arrays.link_ids[worst]} "
        f"would carry {number(loads[worst])}, and reads {number(counters[worst])}."
    )
