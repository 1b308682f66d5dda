"""The lengths by which routers choose their shortest paths today. A price is never one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from r3graph.network.arrays import Floats
from r3graph.network.parts import Link
from r3graph.text import counted, listed, number

# A link is at least this share of the longest, so that a hop always counts and no tie makes a loop.
_SHORTEST = 1e-9


def routing_lengths(links: Sequence[Link]) -> tuple[str, Floats]:
    """The measure, `metric` or, if no link has one, `inverse capacity`; and each link's length in it."""
    if any(link.metric for link in links):
        measure, lengths = "metric", np.array([link.metric for link in with_all_metrics(links)[0]], float)
    else:
        measure, lengths = "inverse capacity", 1 / np.array([link.capacity for link in links], float)
    return measure, np.maximum(lengths, _SHORTEST * lengths.max(initial=0))


def with_pinned_metrics(links: Sequence[Link], new: Sequence[Link] = ()) -> tuple[Link, ...]:
    """Each with its present length as its metric, so that a new capacity moves no route.

    Without metrics, the widest link gets 1. The `new` links follow, with metrics that match.
    """
    if any(link.metric for link in links):
        return tuple(with_all_metrics([*with_all_metrics(links)[0], *new])[0])
    widest = max((link.capacity for link in links), default=1.0)
    return tuple(replace(link, metric=widest / link.capacity) for link in (*links, *new))


def with_all_metrics(links: Sequence[Link]) -> tuple[Sequence[Link], tuple[str, ...]]:
    """If only some have a metric, the others get one too, and a sentence says so.

    A link takes that of its way back, or else the middle one of the links that are nearest in capacity.
    """
    known = [link for link in links if link.metric]
    if len(known) in (0, len(links)):
        return links, ()
    of_circuit = {link.circuit: link.metric for link in known if link.circuit}
    sizes, metrics = np.log([link.capacity for link in known]), np.array([link.metric for link in known])

    def by_capacity(capacity: float) -> float:
        apart = abs(sizes - np.log(capacity))
        return float(np.quantile(metrics[apart == apart.min()], 0.5, method="higher"))

    typical = {size: by_capacity(size) for size in {link.capacity for link in links if not link.metric}}
    given = {
        link.id: replace(link, metric=of_circuit.get(link.circuit or "") or typical[link.capacity])
        for link in links
        if not link.metric
    }
    figures = {f"{link.circuit or link.id} {number(link.metric or 0)}": None for link in given.values()}
    sentence = (
        f"Metrics are assumed for {counted(len(given), 'link')} with none, from the way back or from links "
        f"of like capacity: {listed(list(figures), 4)}."
    )
    return [given.get(link.id, link) for link in links], (sentence,)
