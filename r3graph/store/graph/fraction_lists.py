"""Splits and protection fractions as parallel lists on the link that carries them."""

from collections.abc import Sequence
from itertools import chain, pairwise

import numpy as np
from scipy import sparse

from r3graph.failures.routing import ANY_ORIGIN, Routing
from r3graph.network.arrays import Arrays, Floats, Ints
from r3graph.store.driver.client import Row

# A list cannot hold a null, and no id is empty.
_ANY = ""


def row_names(arrays: Arrays, routing: Routing) -> tuple[list[str], list[str]]:
    """The destination and the origin of each of the routing's rows."""
    ids = arrays.vertex_ids
    origins = [_ANY if origin == ANY_ORIGIN else ids[origin] for origin in routing.origins]
    return [ids[destination] for destination in routing.destinations], origins


def split_lists(arrays: Arrays, routing: Routing, links: Ints, prefix: str = "") -> list[Row]:
    destinations, origins = (np.array(names, dtype=object) for names in row_names(arrays, routing))
    lists = []
    for splits in np.ascontiguousarray(routing.splits[:, links].T):
        rows = np.flatnonzero(splits)
        columns = {"destinations": destinations, "origins": origins, "splits": splits}
        lists.append({prefix + name: column[rows].tolist() for name, column in columns.items()})
    return lists


def read_routing(
    arrays: Arrays, destinations: Sequence[str], origins: Sequence[str], links: Sequence[Row]
) -> Routing:
    row_of = {names: row for row, names in enumerate(zip(destinations, origins, strict=True))}
    splits = np.zeros((len(destinations), arrays.link_count))
    for number, link in enumerate(links):
        rows = [row_of[names] for names in zip(link["base_destinations"], link["base_origins"], strict=True)]
        splits[rows, number] = _shares(link["base_splits"], len(rows))
    numbers = [ANY_ORIGIN if origin == _ANY else arrays.vertex_number[origin] for origin in origins]
    return Routing(arrays.number_vertices(destinations), np.array(numbers, dtype=np.intp), splits)


def by_link(fractions: sparse.csr_array) -> list[tuple[Ints, Floats]]:
    """For each link: the rows that use it, in their order, and their shares."""
    carried = sparse.csc_array(fractions).sorted_indices()
    carried.eliminate_zeros()
    return [(carried.indices[a:b].astype(np.intp), carried.data[a:b]) for a, b in pairwise(carried.indptr)]


def from_links(
    carried: Sequence[tuple[Sequence[int] | Ints, Sequence[float]]], rows: int
) -> sparse.csr_array:
    """The inverse of `by_link`."""
    row = np.fromiter(chain.from_iterable(users for users, _ in carried), dtype=np.intp)
    link = np.repeat(np.arange(len(carried)), [len(users) for users, _ in carried])
    fractions = np.concatenate([[], *(_shares(values, len(users)) for users, values in carried)])
    return sparse.csr_array((fractions, (row, link)), shape=(rows, len(carried)))


def protection_lists(arrays: Arrays, protection: sparse.csr_array) -> list[Row]:
    return [
        {"protects": list(arrays.name_links(protected)), "protection_fractions": fractions.tolist()}
        for protected, fractions in by_link(protection)
    ]


def read_protection(arrays: Arrays, links: Sequence[Row]) -> sparse.csr_array:
    carried = [(arrays.number_links(link["protects"]), link["protection_fractions"]) for link in links]
    return from_links(carried, arrays.link_count)


def _shares(values: Sequence[float], count: int) -> Floats:
    """Raises ValueError for a list that r3graph cannot have written."""
    shares = np.array(values, dtype=float)
    if shares.shape != (count,) or not (np.isfinite(shares) & (shares >= 0)).all():
        raise ValueError(values)
    return shares
