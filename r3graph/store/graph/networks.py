"""A `Network` into the graph, and back out of it."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from r3graph.errors import InputError
from r3graph.network.model import Network
from r3graph.network.parts import Demand, Group, Link, Matrix, Srlg, Vertex
from r3graph.network.validation import InvalidNetworkError
from r3graph.network.virtualization import parallel_links, virtualize
from r3graph.store.driver.client import Row, Transaction

_DERIVED = ["HALF_LINK", "HAS_GROUP"]
_RELATIONSHIPS = ["LINK", "DEMAND", "MATRIX_DEMAND", *_DERIVED]


def write_network(tx: Transaction, network: Network) -> None:
    """Replace what is stored. Nodes whose ids stay are kept, because other data may be attached to them."""
    nodes = {
        "Vertex": {
            v.id: {"label": v.label, "gateway": bool(v.gateway), "up": True, "planned_demands": None}
            | _floats(x=v.x, y=v.y)
            for v in network.vertices
        },
        "P2MPGroup": {
            g.id: {"links": list(g.links)}
            | _floats(capacity=g.capacity, cost=g.cost, utilization=None, worst_utilization=None)
            for g in network.groups
        },
        "SRLG": {srlg.id: {"links": list(srlg.links)} for srlg in network.srlgs},
    }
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
            "properties": {"id": link.id, "circuit": link.circuit, "up": True, "position": position}
            | _floats(capacity=link.capacity, cost=link.cost, metric=link.metric),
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
    parts: dict[str, Sequence[Vertex | Group | Srlg]]
    parts = {"Vertex": network.vertices, "P2MPGroup": network.groups, "SRLG": network.srlgs}
    nodes = {
        label: {item.id: {"position": position} for position, item in enumerate(items)}
        for label, items in parts.items()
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
    row = tx.one("store/read_network")
    demands, matrices = split_matrices(row["demands"], row["matrices"] or ())
    try:
        return Network(
            tx.network,
            tuple(Vertex(**vertex) for vertex in row["vertices"]),
            tuple(Link(**link) for link in row["links"]),
            demands,
            groups=tuple(Group(**_with_links("group", group)) for group in row["groups"]),
            srlgs=tuple(Srlg(**_with_links("SRLG", srlg)) for srlg in row["srlgs"]),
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


def _with_links(noun: str, row: Row) -> Row:
    if not isinstance(row["links"], list | None):
        raise InputError(f"{noun} {row['id']!r}: `links` must be a list of link ids, not {row['links']!r}")
    return row | {"links": row["links"] or ()}


def _floats(**values: float | None) -> Row:
    return {name: None if value is None else float(value) for name, value in values.items()}


def _owners(network: Network, group: Group) -> list[int]:
    """The vertex whose radio this is: the one at an end of every link. With none, all that send."""
    links = network.arrays.number_links(group.links)
    sources, targets = network.arrays.source[links], network.arrays.target[links]
    common = [end for end in (sources[0], targets[0]) if ((sources == end) | (targets == end)).all()]
    return [int(vertex) for vertex in common[:1] or np.unique(sources)]
