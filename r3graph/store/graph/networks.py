"""A `Network` into the graph, and back out of it."""

from typing import Any

import numpy as np

from r3graph.errors import InputError
from r3graph.network.attributes import Part
from r3graph.network.model import Network
from r3graph.network.parts import Group, Link, Srlg, Vertex
from r3graph.network.validation import InvalidNetworkError
from r3graph.network.virtualization import parallel_links, virtualize
from r3graph.store.driver.client import Row, Transaction
from r3graph.store.graph.counted_routes import checked_against, counted_routes
from r3graph.store.graph.demands import clear_demands, columns_by_matrix, create_demands, read_demands
from r3graph.store.graph.parts_as_properties import (
    ATTRIBUTE_NAMES,
    LABELS,
    parts_from,
    parts_of,
    properties_of,
)
from r3graph.text import printable


def write_network(tx: Transaction, network: Network) -> None:
    """Replace what is stored. Nodes whose ids stay are kept, because other data may be attached to them."""
    fresh: dict[type[Part], Row] = {
        Vertex: {"up": True, "planned_demands": None, "planned_positions": None},
        Group: {"utilization": None, "worst_utilization": None},
        Srlg: {},
    }
    parts = parts_of(network)
    nodes = {LABELS[kind]: {p.id: properties_of(p) | fresh[kind] for p in parts[kind]} for kind in fresh}
    tx.run("store/delete_records", everything=False)
    tx.run("store/topology/delete_links")
    tx.run("store/topology/delete_derived")
    tx.run("store/topology/recycle_vertices", ids=list(nodes["Vertex"]))
    wanted = columns_by_matrix(network)
    kept = clear_demands(tx, wanted)
    tx.run("store/topology/delete_nodes", keep=nodes)
    tx.run("store/topology/write_nodes", nodes=nodes, create=True)
    number_nodes(tx, network)
    number = network.arrays.vertex_number
    links = [
        {
            "source": number[link.source],
            "target": number[link.target],
            "properties": properties_of(link) | {"up": True, "position": position},
        }
        for position, link in enumerate(network.links)
    ]
    tx.run("store/topology/write_links", links=links)
    write_derived(tx, network)
    create_demands(tx, wanted, kept)


def description_of(network: Network) -> Row:
    """What the network's own node says of it."""
    matrices = [matrix.id for matrix in network.matrices]
    origin = {"source": network.source and printable(network.source), "in_mbps": network.in_mbps}
    options = {
        "gateway_failover": bool(network.gateway_failover) or None,
        "counter_tolerance": network.counter_tolerance,
    }
    own = {"matrices": matrices, "assumptions": list(network.assumptions)}
    return own | options | origin | {"counted_routes": counted_routes(network)}


def description_from(node: Row) -> Row:
    """As keywords of `Network`."""
    origin = {"source": node.get("source"), "in_mbps": node.get("in_mbps") is True}
    options = {
        "gateway_failover": node.get("gateway_failover") is True,
        "counter_tolerance": node.get("counter_tolerance"),
    }
    return {"assumptions": tuple(node.get("assumptions") or ())} | options | origin


def number_nodes(tx: Transaction, network: Network) -> None:
    """Record the network's order, which gives a place to nodes that were added by hand."""
    nodes = {
        LABELS[kind]: {part.id: {"position": position} for position, part in enumerate(parts)}
        for kind, parts in parts_of(network).items()
        if kind is not Link
    }
    tx.run("store/topology/write_nodes", nodes=nodes, create=False)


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
    tx.run("store/topology/delete_derived")
    tx.run("store/topology/delete_nodes", keep=middles)
    tx.run("store/topology/write_nodes", nodes=middles, create=True)
    owners = {group.id: _owners(network, group) for group in network.groups}
    tx.run("store/topology/write_derived", owners=owners, halves=halves)
    places = zip(arrays.link_ids, virtual.sigma.tolist(), strict=True)
    tx.run("store/update_links", links={link: {"sigma": place + 1} for link, place in places})


def delete_network(tx: Transaction) -> None:
    tx.run("store/topology/delete_links")
    tx.run("store/topology/delete_derived")
    clear_demands(tx, {})
    tx.run(
        "store/topology/delete_nodes",
        keep={label: {} for label in ("Vertex", "P2MPGroup", "SRLG", "VirtualVertex")},
    )
    tx.run("store/delete_records", everything=True)


def read_network(tx: Transaction, *, with_demands: bool = True) -> Network:
    row = tx.one("store/topology/read_network", attributes=ATTRIBUTE_NAMES)

    def parts(kind: type[Part]) -> tuple[Any, ...]:
        names, found = ATTRIBUTE_NAMES[LABELS[kind]], row[LABELS[kind]]
        return parts_from(kind, (each | dict(zip(names, each["values"], strict=True)) for each in found))

    vertices = parts(Vertex)
    ids = tuple(vertex.id for vertex in vertices)
    demands, matrices = read_demands(tx, ids, row["matrices"] or ()) if with_demands else ((), ())
    try:
        network = Network(
            tx.network,
            vertices,
            parts(Link),
            demands,
            groups=parts(Group),
            srlgs=parts(Srlg),
            matrices=matrices,
            **description_from(row),
        )
    except InvalidNetworkError as error:
        raise InputError(f"network {tx.network!r} is invalid as it stands in the graph:\n{error}") from error
    return checked_against(network, row["counted_routes"])


def _owners(network: Network, group: Group) -> list[int]:
    """The vertex whose radio this is: the one at an end of every link. With none, all that send."""
    links = network.arrays.number_links(group.links)
    sources, targets = network.arrays.source[links], network.arrays.target[links]
    common = [end for end in (sources[0], targets[0]) if ((sources == end) | (targets == end)).all()]
    return [int(vertex) for vertex in common[:1] or np.unique(sources)]
