"""Splits and protection fractions as parallel lists on the link that carries them."""

from collections.abc import Sequence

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
        splits[rows, number] = shares(link["base_splits"], len(rows))
    numbers = [ANY_ORIGIN if origin == _ANY else arrays.vertex_number[origin] for origin in origins]
    return Routing(arrays.number_vertices(destinations), np.array(numbers, dtype=np.intp), splits)


def protection_lists(arrays: Arrays, protection: sparse.csr_array) -> list[Row]:
    lists = []
    for fractions in protection.T.toarray():
        protected = np.flatnonzero(fractions)
        lists.append(
            {
                "protects": list(arrays.name_links(protected)),
                "protection_fractions": fractions[protected].tolist(),
            }
        )
    return lists


def read_protection(arrays: Arrays, links: Sequence[Row]) -> sparse.csr_array:
    protection = np.zeros((arrays.link_count, arrays.link_count))
    for number, link in enumerate(links):
        protected = arrays.number_links(link["protects"])
        protection[protected, number] = shares(link["protection_fractions"], len(protected))
    return sparse.csr_array(protection)


def shares(values: Sequence[float], count: int) -> Floats:
    """Raises ValueError for a list that r3graph cannot have written."""
    shares = np.array(values, dtype=float)
    if shares.shape != (count,) or not (np.isfinite(shares) & (shares >= 0)).all():
        raise ValueError(values)
    return shares
