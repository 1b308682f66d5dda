"""The network as it was planned. Neo4j has no triggers, so edits are found by comparing with it."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from r3graph.errors import InputError
from r3graph.network.model import Network
from r3graph.network.parts import Group, Link, Srlg, Vertex
from r3graph.store.driver.client import Row, Transaction
from r3graph.store.graph.nested_lists import flatten, unflatten
from r3graph.store.graph.networks import split_matrices

_CHANGES_SHOWN = 5


def write_snapshot(tx: Transaction, network: Network) -> None:
    tx.run("store/write_snapshot", properties=snapshot_of(network))
    tx.run("store/write_nodes", nodes={"Vertex": demands_by_origin(network)}, create=False)


def snapshot_of(network: Network) -> Row:
    """All but the demands that a plan depends on, in the lists that store/check.cypher compares."""
    sets: Sequence[Group | Srlg] = (*network.groups, *network.srlgs)
    members, starts = flatten([each.links for each in sets])
    return {
        "vertices": [vertex.id for vertex in network.vertices],
        "links": [link.id for link in network.links],
        "tails": [link.source for link in network.links],
        "heads": [link.target for link in network.links],
        "capacities": [float(link.capacity) for link in network.links],
        "circuits": [link.circuit or "" for link in network.links],
        "sets": [each.id for each in sets],
        "srlg": [isinstance(each, Srlg) for each in sets],
        "limits": [float(getattr(each, "capacity", None) or math.inf) for each in sets],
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
    circuits = [circuit or None for circuit in row["circuits"]]
    limits = [None if limit == math.inf else limit for limit in row["limits"]]
    sets = list(zip(row["srlg"], row["sets"], unflatten(row["members"], row["starts"]), limits, strict=True))
    return Network(
        network,
        tuple(map(Vertex, vertices)),
        tuple(map(Link, row["links"], row["tails"], row["heads"], row["capacities"], circuits)),
        demands,
        groups=tuple(Group(name, links, limit) for is_srlg, name, links, limit in sets if not is_srlg),
        srlgs=tuple(Srlg(name, links) for is_srlg, name, links, _ in sets if is_srlg),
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
    return "none" if value is None else f"{value:.15g}" if isinstance(value, float) else repr(value)


def _elements(network: Network) -> dict[str, Row]:
    elements: dict[str, Row] = {f"vertex {vertex.id!r}": {} for vertex in network.vertices}
    for link in network.links:
        names = "source", "target", "capacity", "circuit"
        elements[f"link {link.id!r}"] = {name: getattr(link, name) for name in names}
    for group in network.groups:
        elements[f"group {group.id!r}"] = {"capacity": group.capacity, "links": list(group.links)}
    for srlg in network.srlgs:
        elements[f"SRLG {srlg.id!r}"] = {"links": list(srlg.links)}
    for place, demands in [("", network.demands), *((f" in {m.id!r}", m.demands) for m in network.matrices)]:
        for demand in demands:
            pair = f"demand {demand.source!r} to {demand.target!r}{place}"
            elements.setdefault(pair, {"volume": 0})["volume"] += demand.volume
    return elements
