"""Bypasses as parallel lists: merge vertices on the link that they protect, and fractions on their way."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from r3graph.failures.bypasses import Bypasses
from r3graph.failures.scheme import Scheme
from r3graph.network.arrays import Arrays
from r3graph.store.driver.client import Row
from r3graph.store.graph.fraction_lists import shares

BYPASS_PROPERTIES = "merges", "onward", "onward_loads", "bypass_protects", "bypass_merges", "bypass_fractions"


def bypass_lists(scheme: Scheme) -> list[Row]:
    """For each link. Without bypasses all are None, which removes those of an earlier plan."""
    arrays, bypasses = scheme.network.arrays, scheme.bypasses
    if bypasses is None:
        return [dict.fromkeys(BYPASS_PROPERTIES)] * arrays.link_count
    link_ids = np.array(arrays.link_ids, dtype=object)
    protects = link_ids[bypasses.link]
    merges = np.array(arrays.vertex_ids, dtype=object)[bypasses.merge]
    carried = sparse.csc_array(bypasses.fractions).sorted_indices()
    lists = []
    for link in range(arrays.link_count):
        own = np.flatnonzero(bypasses.link == link)
        span = slice(*carried.indptr[link : link + 2])
        rows = carried.indices[span]
        onward = np.flatnonzero(
            (arrays.source == arrays.target[link]) & np.isin(arrays.target, bypasses.merge[own])
        )
        # The planned traffic that comes over this link and goes on over each of those.
        loads = (scheme.traffic.weights[0] * scheme.flows[:, link]) @ scheme.routing.splits[:, onward]
        values = merges[own], link_ids[onward], loads, protects[rows], merges[rows], carried.data[span]
        lists.append({name: each.tolist() for name, each in zip(BYPASS_PROPERTIES, values, strict=True)})
    return lists


def read_bypasses(arrays: Arrays, links: Sequence[Row]) -> Bypasses:
    names = [(link["id"], merge) for link in links for merge in link["merges"]]
    row_of = {name: row for row, name in enumerate(names)}
    rows, columns, fractions = [], [], [np.empty(0)]
    for number, link in enumerate(links):
        carried = [row_of[name] for name in zip(link["bypass_protects"], link["bypass_merges"], strict=True)]
        rows += carried
        columns += [number] * len(carried)
        fractions.append(shares(link["bypass_fractions"], len(carried)))
    places = np.array(rows, dtype=np.intp), np.array(columns, dtype=np.intp)
    return Bypasses(
        arrays.number_links(link for link, _ in names),
        arrays.number_vertices(merge for _, merge in names),
        sparse.csr_array((np.concatenate(fractions), places), shape=(len(names), arrays.link_count)),
    )
