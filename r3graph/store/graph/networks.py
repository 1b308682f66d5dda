"""A `Network` into the graph, and back out of it."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from r3graph.errors import InputError
from r3graph.network.attributes import Part
from r3graph.network.model import Network
from r3graph.network.parts import Demand, Group, Link, Matrix, Srlg, Vertex
from r3graph.network.validation import InvalidNetworkError
from r3graph.network.virtualization import parallel_links, virtualize
from r3graph.store.driver.client import Row, Transaction
from r3graph.store.graph.parts_as_properties import (
    ATTRIBUTE_NAMES,
    LABELS,
    parts_from,
    parts_of,
    properties_of,
)

_DERIVED = ["HALF_LINK", "HAS_GROUP"]
_RELATIONSHIPS = ["LINK", "DEMAND", "MATRIX_DEMAND", *_DERIVED]


def write_network(tx: Transaction, network: Network) -> None:
    """Replace what is stored. Nodes whose ids stay are kept, because other data may be attached to them."""
    fresh: dict[type[Part], Row] = {
        Vertex: {"up": True, "planned_demands": None},
        Group: {"utilization": None, "worst_utilization": None},
        Srlg: {},
    }
    parts = parts_of(network)
    nodes = {LABELS[kind]: {p.id: properties_of(p) | fresh[kind] for p in parts[kind]} for kind in fresh}
    tx.run("store/delete_records", everything=False)
    tx.run("store/delete_relationships", types=_RELATIONSHIPS)
    tx.run("store/delete_nodes", keep=nodes)
    tx.run("store/write_nodes", nodes=nodes, create=True)
    number_nodes(tx, network)
    number = {vertex.id: position for position, vertex in enumerate(network.vertices)}
    links = [
        {
            "source": number[link.source],
            "target": number[link.target],
            "properties": properties_of(link) | {"up": True, "position": position},
        }
        for position, link in enumerate(network.links)
    ]
    tx.run("store/write_links", links=links)
    for matrix, demands in [(None, network.demands), *((m.id, m.demands) for m in network.matrices)]:
        tx.run(
            "store/write_demands",
            matrix=matrix,
            sources=[number[demand.source] for demand in demands],
            targets=[number[demand.target] for demand in demands],
            volumes=[float(demand.volume) for demand in demands],
        )
    write_derived(tx, network)


def number_nodes(tx: Transaction, network: Network) -> None:
    """Record the network's order, which gives a place to nodes that were added by hand."""
    nodes = {
        LABELS[kind]: {part.id: {"position": position} for position, part in enumerate(parts)}
        for kind, parts in parts_of(network).items()
        if kind is not Link
    }
    tx.run("store/write_nodes", nodes=nodes, create=False)


def write_derived(tx: Transaction, network: Network) -> None:
    """What follows from the links: virtual vertices, half-links, σ, and the vertex of each group."""
    arrays = network.arrays
    virtual = virtualize(arrays)
    second = {
        int(virtual.original[place]): int(place) + 1
        for place in np.flatnonzero(virtual.source >= arrays.vertex_count)
    }
    halves = {
        arrays.link_ids[link]: {
            "source": int(arrays.source[link]),
            "target": int(arrays.target[link]),
            "first": int(virtual.sigma[link]) + 1,
            "second": second[link],
        }
        for link in np.flatnonzero(parallel_links(arrays)).tolist()
    }
    middles: dict[str, dict[str, Row]] = {"VirtualVertex": {link: {} for link in halves}}
    tx.run("store/delete_relationships", types=_DERIVED)
    tx.run("store/delete_nodes", keep=middles)
    tx.run("store/write_nodes", nodes=middles, create=True)
    owners = {group.id: _owners(network, group) for group in network.groups}
    tx.run("store/write_derived", owners=owners, halves=halves)
    places = zip(arrays.link_ids, virtual.sigma.tolist(), strict=True)
    tx.run("store/update_links", links={link: {"sigma": place + 1} for link, place in places})


def delete_network(tx: Transaction) -> None:
    tx.run("store/delete_relationships", types=_RELATIONSHIPS)
    tx.run(
        "store/delete_nodes", keep={label: {} for label in ("Vertex", "P2MPGroup", "SRLG", "VirtualVertex")}
    )
    tx.run("store/delete_records", everything=True)


def read_network(tx: Transaction) -> Network:
    row = tx.one("store/read_network", attributes=ATTRIBUTE_NAMES)
    demands, matrices = split_matrices(row["demands"], row["matrices"] or ())

    def parts(kind: type[Part]) -> tuple[Any, ...]:
        names, found = ATTRIBUTE_NAMES[LABELS[kind]], row[LABELS[kind]]
        return parts_from(kind, (each | dict(zip(names, each["values"], strict=True)) for each in found))

    try:
        return Network(
            tx.network,
            parts(Vertex),
            parts(Link),
            demands,
            groups=parts(Group),
            srlgs=parts(Srlg),
            matrices=matrices,
            assumptions=tuple(row["assumptions"] or ()),
        )
    except InvalidNetworkError as error:
        raise InputError(f"network {tx.network!r} is invalid as it stands in the graph:\n{error}") from error


def split_matrices(
    rows: Iterable[Sequence[Any]], order: Iterable[str]
) -> tuple[tuple[Demand, ...], tuple[Matrix, ...]]:
    """The network's own demands and its further matrices, from rows of matrix, source, target and volume."""
    matrices: dict[Any, list[Demand]] = {matrix: [] for matrix in ("", *order)}
    for matrix, source, target, volume in rows:
        key = matrix if isinstance(matrix, str) else None
        matrices.setdefault(key, []).append(Demand(source, target, volume))
    own = tuple(matrices.pop(""))
    return own, tuple(Matrix(matrix, tuple(demands)) for matrix, demands in matrices.items())


def _owners(network: Network, group: Group) -> list[int]:
    """The vertex whose radio this is: the one at an end of every link. With none, all that send."""
    links = network.arrays.number_links(group.links)
    sources, targets = network.arrays.source[links], network.arrays.target[links]
    common = [end for end in (sources[0], targets[0]) if ((sources == end) | (targets == end)).all()]
    return [int(vertex) for vertex in common[:1] or np.unique(sources)]
