"""The network as it was planned. Neo4j has no triggers, so edits are found by comparing with it."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from r3graph.errors import InputError
from r3graph.network.attributes import Part
from r3graph.network.model import Network
from r3graph.network.parts import Group, Link, Srlg, Vertex
from r3graph.store.driver.client import Row, Transaction
from r3graph.store.graph.nested_lists import flatten, unflatten
from r3graph.store.graph.networks import split_matrices
from r3graph.store.graph.parts_as_properties import parts_from, parts_of
from r3graph.store.graph.snapshot_columns import COLUMNS, LISTS

_CHANGES_SHOWN = 5
_NOUNS: dict[type[Part], str] = {Vertex: "vertex", Link: "link", Group: "group", Srlg: "SRLG"}
_STRUCTURE: dict[type[Part], list[str]] = {
    Vertex: [],
    Link: ["source", "target"],
    Group: ["links"],
    Srlg: ["links"],
}


def write_snapshot(tx: Transaction, network: Network) -> None:
    tx.run("store/write_snapshot", properties=snapshot_of(network))
    tx.run("store/write_nodes", nodes={"Vertex": demands_by_origin(network)}, create=False)


def snapshot_of(network: Network) -> Row:
    """All but the demands that a plan depends on, in the lists that store/check.cypher compares."""
    sets: Sequence[Group | Srlg] = (*network.groups, *network.srlgs)
    parts: dict[str, Sequence[Part]] = {"vertices": network.vertices, "links": network.links, "sets": sets}
    members, starts = flatten([each.links for each in sets])
    return {
        **{name: [part.id for part in each] for name, each in parts.items()},
        **{column.name: column.of(parts[LISTS[column.kind]]) for column in COLUMNS},
        "tails": [link.source for link in network.links],
        "heads": [link.target for link in network.links],
        "srlg": [isinstance(each, Srlg) for each in sets],
        "members": members,
        "starts": starts,
        "matrices": [matrix.id for matrix in network.matrices],
    }


def demands_by_origin(network: Network) -> dict[str, Row]:
    """Not one list for all: once Neo4j has read a list of megabytes, it reads every other list slowly."""
    position = network.arrays.vertex_number
    sent: dict[str, list[tuple[int, int, float]]] = {vertex.id: [] for vertex in network.vertices}
    for matrix, demands in enumerate([network.demands, *(each.demands for each in network.matrices)]):
        for demand in demands:
            sent[demand.source].append((position[demand.target], matrix, demand.volume))
    return {
        vertex: {"planned_demands": np.array(sorted(rows), dtype=float).ravel().tolist()}
        for vertex, rows in sent.items()
    }


def read_snapshot(tx: Transaction) -> Network | None:
    """None if it has been deleted or overwritten."""
    found = tx.run("store/read_snapshot")
    try:
        return _assemble(tx.network, found[0]["properties"], dict(found[0]["demands"]))
    except (LookupError, TypeError, ValueError, InputError):
        return None


def _assemble(network: str, row: Row, sent: dict[str, list[float]]) -> Network:
    vertices, names = row["vertices"], ["", *row["matrices"]]
    rows = (
        (names[int(matrix)], source, vertices[int(target)], volume)
        for source in vertices
        for target, matrix, volume in np.reshape(sent.get(source, []), (-1, 3)).tolist()
    )
    demands, matrices = split_matrices(rows, row["matrices"])

    def part(kind: type[Part], place: int, **ends_or_links: object) -> Any:
        columns = (column for column in COLUMNS if column.kind is kind)
        values = {column.attribute.name: column.value(row.get(column.name), place) for column in columns}
        return parts_from(kind, [{"id": row[LISTS[kind]][place]} | ends_or_links | values])[0]

    ends = enumerate(zip(row["tails"], row["heads"], strict=True))
    sets = list(enumerate(zip(row["srlg"], unflatten(row["members"], row["starts"]), strict=True)))
    return Network(
        network,
        tuple(part(Vertex, place) for place in range(len(vertices))),
        tuple(part(Link, place, source=tail, target=head) for place, (tail, head) in ends),
        demands,
        groups=tuple(part(Group, place, links=list(links)) for place, (srlg, links) in sets if not srlg),
        srlgs=tuple(part(Srlg, place, links=list(links)) for place, (srlg, links) in sets if srlg),
        matrices=matrices,
    )


def fits(tx: Transaction) -> bool:
    """Whether the graph still holds the network of the snapshot."""
    return bool(tx.one("store/check")["fits"])


def describe_edits(planned: Network, current: Network) -> str:
    edits = list(_edits(_elements(planned), _elements(current)))
    hidden = len(edits) - _CHANGES_SHOWN
    shown = [*edits[:_CHANGES_SHOWN], *([f"and {hidden} more"] if hidden > 0 else [])]
    return "; ".join(shown) or "a vertex or link was deleted and created again"


def _edits(old: dict[str, Row], new: dict[str, Row]) -> Iterator[str]:
    for element, before in old.items():
        if element not in new:
            yield f"{element} was deleted"
            continue
        for name, value in new[element].items():
            if value != before[name]:
                yield f"the {name} of {element} went from {_show(before[name])} to {_show(value)}"
    yield from (f"{element} was added" for element in new if element not in old)


def _show(value: object) -> str:
    value = list(value) if isinstance(value, tuple) else value
    if isinstance(value, bool):
        return str(value).lower()
    return "none" if value is None else f"{value:.15g}" if isinstance(value, float) else repr(value)


def _elements(network: Network) -> dict[str, Row]:
    elements: dict[str, Row] = {}
    for kind, parts in parts_of(network).items():
        names = _STRUCTURE[kind] + [column.attribute.name for column in COLUMNS if column.kind is kind]
        for part in parts:
            elements[f"{_NOUNS[kind]} {part.id!r}"] = {name: getattr(part, name) for name in names}
    for place, demands in [("", network.demands), *((f" in {m.id!r}", m.demands) for m in network.matrices)]:
        for demand in demands:
            pair = f"demand {demand.source!r} to {demand.target!r}{place}"
            elements.setdefault(pair, {"volume": 0})["volume"] += demand.volume
    return elements
