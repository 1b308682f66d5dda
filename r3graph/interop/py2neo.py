"""Networks and plans to and from a py2neo Subgraph, with the labels and properties of the graph."""

import uuid
from collections.abc import Iterable
from typing import Any

import numpy as np

from r3graph.errors import InputError
from r3graph.network.model import Network
from r3graph.network.parts import Demand, Group, Link, Srlg, Vertex
from r3graph.planning.plan_result import Plan
from r3graph.planning.settings import Settings
from r3graph.store.driver.client import Row
from r3graph.store.graph.counted_routes import checked_against
from r3graph.store.graph.demands import split_matrices
from r3graph.store.graph.network_node import FORMAT, format_needed
from r3graph.store.graph.networks import description_from, description_of
from r3graph.store.graph.parts_as_properties import parts_from, properties_of
from r3graph.store.graph.plans import assemble_plan, plan_properties, planned_properties
from r3graph.store.graph.snapshots import demands_by_origin, snapshot_of

try:
    from py2neo import Node, Relationship, Subgraph
    from py2neo.cypher import cypher_join
    from py2neo.cypher.queries import unwind_create_relationships_query
except ImportError as error:
    raise ImportError('this needs py2neo: run pip install ".[py2neo]" in the checkout') from error

__all__ = ["network_from_subgraph", "plan_from_subgraph", "to_subgraph"]


class MultiSubgraph(Subgraph):  # type: ignore[misc]
    """A Subgraph whose parallel relationships `Graph.create` keeps. py2neo's own merges them into one."""

    def __or__(self, other: Subgraph) -> "MultiSubgraph":
        return MultiSubgraph([*self.nodes, *other.nodes], [*self.relationships, *other.relationships])

    __ror__ = __or__

    def __db_create__(self, tx: Any) -> None:
        new: dict[str, list[Relationship]] = {}
        for relationship in self.relationships:
            if not self._is_bound(relationship, tx.graph):
                new.setdefault(type(relationship).__name__, []).append(relationship)
        tx.create(Subgraph(self.nodes))
        for kind, batch in new.items():
            rows = [[each.start_node.identity, dict(each), each.end_node.identity] for each in batch]
            query = cypher_join(unwind_create_relationships_query(rows, kind), "RETURN id(_)")
            for relationship, record in zip(batch, tx.run(*query), strict=True):
                relationship.graph, relationship.identity = tx.graph, record[0]


def to_subgraph(source: Network | Plan) -> MultiSubgraph:
    """New nodes and relationships. A plan's fractions, loads and bound are among their properties."""
    plan, network = (source, source.network) if isinstance(source, Plan) else (None, source)
    name, planned = network.name, _planned_properties(plan) if plan else {}

    def node(label: str, part: Vertex | Group | Srlg, position: int) -> Node:
        properties = properties_of(part) | planned.get((label, part.id), {})
        return Node(label, network=name, position=position, **properties)

    vertices = {vertex.id: node("Vertex", vertex, place) for place, vertex in enumerate(network.vertices)}
    version = format_needed(network, plan.settings if plan else Settings())
    head = {"format": version, "revision": uuid.uuid4().hex} | description_of(network)
    nodes = [
        Node("R3Network", name=name, **head),
        *vertices.values(),
        *(node("P2MPGroup", group, place) for place, group in enumerate(network.groups)),
        *(node("SRLG", srlg, place) for place, srlg in enumerate(network.srlgs)),
    ]
    if plan:
        nodes.append(Node("R3Plan", network=name, **plan_properties(plan)))
        nodes.append(Node("R3Snapshot", network=name, **snapshot_of(network, plan.keep_routes)))

    def joining(kind: str, ends: Link | Demand, properties: Row) -> Relationship:
        return Relationship(vertices[ends.source], kind, vertices[ends.target], **properties)

    relationships = [
        joining(
            "LINK",
            link,
            properties_of(link) | {"up": True, "position": place} | planned.get(("LINK", link.id), {}),
        )
        for place, link in enumerate(network.links)
    ]
    for matrix, demands in [(None, network.demands), *((m.id, m.demands) for m in network.matrices)]:
        kind = "MATRIX_DEMAND" if matrix else "DEMAND"
        relationships += (
            joining(kind, demand, {"volume": float(demand.volume), "matrix": matrix, "position": place})
            for place, demand in enumerate(demands)
        )
    return MultiSubgraph(nodes, relationships)


def network_from_subgraph(subgraph: Subgraph, name: str | None = None) -> Network:
    """The network of `to_subgraph`, of a query's result, or of Vertex nodes and LINKs made by hand.

    `name` chooses among several networks, or names one whose vertices have no `network`.
    """
    return _Contents(subgraph, name).network()


def plan_from_subgraph(subgraph: Subgraph, name: str | None = None) -> Plan:
    """The plan, which needs the R3Plan and R3Snapshot nodes too. One that no longer fits is refused."""
    contents = _Contents(subgraph, name)
    network = contents.network()
    summaries, snapshots = contents.nodes("R3Plan"), contents.nodes("R3Snapshot")
    if not summaries or not snapshots:
        raise InputError(f"the subgraph has no plan for {network.name!r}: it lacks R3Plan or R3Snapshot")
    sent = demands_by_origin(network)
    demands_fit = all(
        sent[row["id"]]["planned_demands"] == row.get("planned_demands") for row in contents.nodes("Vertex")
    )
    expected = snapshot_of(network, bool(summaries[0].get("keep_routes")))
    rest_fits = all(snapshots[0].get(name) == value for name, value in expected.items())
    if not (demands_fit and rest_fits):
        raise InputError(
            f"the plan no longer fits network {network.name!r}, which was edited or is incomplete"
        )
    try:
        return assemble_plan(
            network, summaries[0], contents.relationships("LINK"), contents.nodes("P2MPGroup")
        )
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f"part of the plan for {network.name!r} is missing or damaged: {error}") from None


class _Contents:
    """The properties of one network's nodes and relationships, in the network's order."""

    def __init__(self, subgraph: Subgraph, name: str | None) -> None:
        if not isinstance(subgraph, Subgraph):
            raise InputError(f"a py2neo Subgraph is needed, not {subgraph!r}")
        self._nodes, self._relationships = _distinct(subgraph.nodes), _distinct(subgraph.relationships)
        names = {
            str(node["network"]) for node in subgraph.nodes if node.has_label("Vertex") and node["network"]
        }
        if name is None and len(names) != 1:
            raise InputError(
                f"give the network's name: the subgraph's vertices name {sorted(names) or 'none'}"
            )
        self.name = names.pop() if name is None else name
        if not self.nodes("Vertex"):
            raise InputError(f"the subgraph has no Vertex nodes of network {self.name!r}")

    def nodes(self, label: str) -> list[Row]:
        return _in_order(dict(node) for node in self._nodes if self._is_own(node, label))

    def relationships(self, kind: str) -> list[Row]:
        return _in_order(
            dict(each) | {"source": each.start_node["id"], "target": each.end_node["id"]}
            for each in self._relationships
            if type(each).__name__ == kind and all(self._is_own(end, "Vertex") for end in each.nodes)
        )

    def network(self) -> Network:
        head = next((row for row in self.nodes("R3Network") if row.get("name") == self.name), {})
        if head.get("format", 1) not in range(1, FORMAT + 1):
            raise InputError(
                f"network {self.name!r} is in format {head['format']!r}: install a newer r3graph"
            )
        rows = [
            (
                row.get("matrix") if kind == "MATRIX_DEMAND" else "",
                row["source"],
                row["target"],
                row.get("volume"),
            )
            for kind in ("DEMAND", "MATRIX_DEMAND")
            for row in self.relationships(kind)
        ]
        demands, matrices = split_matrices(rows, head.get("matrices", ()))
        network = Network(
            self.name,
            parts_from(Vertex, self.nodes("Vertex")),
            parts_from(Link, self.relationships("LINK")),
            demands,
            groups=parts_from(Group, self.nodes("P2MPGroup")),
            srlgs=parts_from(Srlg, self.nodes("SRLG")),
            matrices=matrices,
            **description_from(head),
        )
        return checked_against(network, head.get("counted_routes"))

    def _is_own(self, node: Node, label: str) -> bool:
        return bool(node.has_label(label)) and node["network"] in (None, self.name)


def _distinct(entities: Iterable[Any]) -> list[Any]:
    """py2neo takes the identity 0 for none, and so a result holds that node once for each of its rows."""
    return list(
        {(id(each), None) if each.identity is None else each.identity: each for each in entities}.values()
    )


def _in_order(rows: Iterable[Row]) -> list[Row]:
    """A Subgraph is a set. What has no position comes last, by its id or its ends."""
    keys = "id", "source", "target", "volume"
    return sorted(rows, key=lambda row: (row.get("position", np.inf), *(str(row.get(key)) for key in keys)))


def _planned_properties(plan: Plan) -> dict[tuple[str, str], Row]:
    """By label or type, and id."""
    scheme, (links, groups) = plan.scheme, planned_properties(plan)
    rows = {("LINK", link): row for link, row in links.items()}
    rows |= {("P2MPGroup", group): row for group, row in groups.items()}
    for row, now in zip(rows.values(), (plan.network.arrays.usage @ scheme.loads[0]).tolist(), strict=True):
        row["utilization"] = now
    for row, is_absent, load in zip(links.values(), scheme.absent, scheme.loads[0].tolist(), strict=True):
        row |= {"up": not is_absent, "load": load}
    return rows | {("Vertex", vertex): row for vertex, row in demands_by_origin(plan.network).items()}
