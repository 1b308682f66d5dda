"""Bypasses as parallel lists: merge vertices on the link that they protect, and fractions on their way."""

from collections.abc import Sequence

import numpy as np

from r3graph.failures.bypasses import Bypasses
from r3graph.failures.scheme import Scheme
from r3graph.network.arrays import Arrays
from r3graph.store.driver.client import Row
from r3graph.store.graph.fraction_lists import by_link, from_links

BYPASS_PROPERTIES = "merges", "onward", "onward_loads", "bypass_protects", "bypass_merges", "bypass_fractions"


def bypass_lists(scheme: Scheme) -> list[Row]:
    """For each link. Without bypasses all are None, which removes those of an earlier plan."""
    arrays, bypasses = scheme.network.arrays, scheme.bypasses
    if bypasses is None:
        return [dict.fromkeys(BYPASS_PROPERTIES)] * arrays.link_count
    link_ids = np.array(arrays.link_ids, dtype=object)
    protects = link_ids[bypasses.link]
    merges = np.array(arrays.vertex_ids, dtype=object)[bypasses.merge]
    lists = []
    for link, (rows, fractions) in enumerate(by_link(bypasses.fractions)):
        own = np.flatnonzero(bypasses.link == link)
        onward = np.flatnonzero(
            (arrays.source == arrays.target[link]) & np.isin(arrays.target, bypasses.merge[own])
        )
        # The planned traffic that comes over this link and goes on over each of those.
        loads = (scheme.traffic.weights[0] * scheme.flows[:, link]) @ scheme.routing.splits[:, onward]
        values = merges[own], link_ids[onward], loads, protects[rows], merges[rows], fractions
        lists.append({name: each.tolist() for name, each in zip(BYPASS_PROPERTIES, values, strict=True)})
    return lists


def read_bypasses(arrays: Arrays, links: Sequence[Row]) -> Bypasses:
    names = [(link["id"], merge) for link in links for merge in link["merges"]]
    row_of = {name: row for row, name in enumerate(names)}
    users = (zip(link["bypass_protects"], link["bypass_merges"], strict=True) for link in links)
    carried = [
        ([row_of[name] for name in each], link["bypass_fractions"])
        for each, link in zip(users, links, strict=True)
    ]
    return Bypasses(
        arrays.number_links(link for link, _ in names),
        arrays.number_vertices(merge for _, merge in names),
        from_links(carried, len(names)),
    )
