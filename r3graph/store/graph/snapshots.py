"""The network as it was planned. Neo4j has no triggers, so edits are found by comparing with it."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from r3graph.errors import InputError
from r3graph.network.attributes import Part
from r3graph.network.demand_columns import DemandColumns
from r3graph.network.model import Network
from r3graph.network.parts import Group, Link, Srlg, Vertex
from r3graph.store.driver.client import Row, Transaction
from r3graph.store.graph.demands import DemandFields, by_origin, columns_by_matrix, demand_fields
from r3graph.store.graph.nested_lists import flatten, unflatten
from r3graph.store.graph.parts_as_properties import parts_from
from r3graph.store.graph.snapshot_columns import LISTS, SNAPSHOT_COLUMNS, columns_for


def write_snapshot(tx: Transaction, network: Network, keep_routes: bool) -> None:
    tx.run("store/write_snapshot", properties=snapshot_of(network, keep_routes))
    tx.run("store/topology/write_nodes", nodes={"Vertex": demands_by_origin(network)}, create=False)


def snapshot_of(network: Network, keep_routes: bool) -> Row:
    """All but the demands that a plan depends on, in the lists that store/check.cypher compares."""
    sets: Sequence[Group | Srlg] = (*network.groups, *network.srlgs)
    parts: dict[str, Sequence[Part]] = {"vertices": network.vertices, "links": network.links, "sets": sets}
    members, starts = flatten([each.links for each in sets])
    return {
        **{name: [part.id for part in each] for name, each in parts.items()},
        **dict.fromkeys(column.name for column in SNAPSHOT_COLUMNS),
        **{column.name: column.of(parts[LISTS[column.kind]]) for column in columns_for(keep_routes)},
        "tails": [link.source for link in network.links],
        "heads": [link.target for link in network.links],
        "srlg": [isinstance(each, Srlg) for each in sets],
        "members": members,
        "starts": starts,
        "matrices": [matrix.id for matrix in network.matrices],
    }


def demands_by_origin(network: Network) -> dict[str, Row]:
    """On each vertex: target, matrix and volume of its demands, sorted, and the position of each.

    Not one list for all: once Neo4j has read a list of megabytes, it reads every other list slowly.
    """
    tables = [
        np.column_stack([each.source, each.target, np.full(len(each), matrix), each.volume, range(len(each))])
        for matrix, each in enumerate(columns_by_matrix(network).values())
    ]
    table = np.concatenate(tables)
    table = table[np.lexsort(table.T[3:0:-1])]
    sent = by_origin(table[:, 0].astype(np.intp), len(network.vertices))
    return {
        vertex.id: {
            "planned_demands": table[places, 1:4].ravel().tolist(),
            "planned_positions": table[places, 4].astype(np.intp).tolist(),
        }
        for vertex, places in zip(network.vertices, sent, strict=True)
    }


def read_snapshot(tx: Transaction) -> tuple[Network, bool] | None:
    """And whether its demands are in their order, which format 1 did not always record. None if damaged."""
    found = tx.run("store/read_snapshot")
    try:
        row = found[0]["properties"]
        demands, is_in_order = _demands(row, found[0]["origins"])
        return _assemble(tx.network, row, demands), is_in_order
    except (LookupError, TypeError, ValueError, InputError):
        return None


def _demands(row: Row, origins: list[Row]) -> tuple[DemandFields, bool]:
    vertex_ids = tuple(row["vertices"])
    number = {vertex: place for place, vertex in enumerate(vertex_ids)}
    origins = [origin for origin in origins if origin["id"] in number]
    counts = [len(origin["planned_demands"]) // 3 for origin in origins]
    source = np.repeat(np.array([number[origin["id"]] for origin in origins], dtype=np.intp), counts)
    figures = np.fromiter(chain.from_iterable(origin["planned_demands"] for origin in origins), dtype=float)
    target, matrix, volume = figures.reshape(len(source), 3).T
    if not ((target >= 0) & (target < len(vertex_ids))).all():
        raise ValueError("a target is unknown")
    order = np.arange(len(source))
    if is_in_order := counts == [len(origin["planned_positions"] or ()) for origin in origins]:
        positions = chain.from_iterable(origin["planned_positions"] or () for origin in origins)
        order = np.argsort(np.fromiter(positions, dtype=np.intp), kind="stable")
    columns = {}
    for place, name in enumerate(["", *row["matrices"]]):
        own = order[matrix[order] == place]
        columns[name] = DemandColumns(vertex_ids, source[own], target[own].astype(np.intp), volume[own])
    return demand_fields(columns), is_in_order


def _assemble(network: str, row: Row, demands: DemandFields) -> Network:
    def parts(kind: type[Part], structure: dict[int, Row]) -> tuple[Any, ...]:
        columns = [column for column in SNAPSHOT_COLUMNS if column.kind is kind]
        rows = (
            {column.attribute.name: column.value(row.get(column.name), place) for column in columns}
            | {"id": row[LISTS[kind]][place], **ends_or_links}
            for place, ends_or_links in structure.items()
        )
        return parts_from(kind, rows)

    ends = enumerate(zip(row["tails"], row["heads"], strict=True))
    sets = list(enumerate(zip(row["srlg"], unflatten(row["members"], row["starts"]), strict=True)))
    return Network(
        network,
        parts(Vertex, {place: {} for place in range(len(row["vertices"]))}),
        parts(Link, {place: {"source": tail, "target": head} for place, (tail, head) in ends}),
        demands[0],
        groups=parts(Group, {place: {"links": list(links)} for place, (srlg, links) in sets if not srlg}),
        srlgs=parts(Srlg, {place: {"links": list(links)} for place, (srlg, links) in sets if srlg}),
        matrices=demands[1],
    )


def fits(tx: Transaction) -> bool:
    """Whether the graph still holds the network of the snapshot."""
    return bool(tx.one("store/check")["fits"])
