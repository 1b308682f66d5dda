"""A stored network as plain data, and back, through the driver alone."""

from contextlib import contextmanager
from os import environ

from neo4j import GraphDatabase
from neo4j.time import DateTime

_OWN = "MATCH (n) WHERE n.network = $name OR (n:R3Network AND n.name = $name)"


@contextmanager
def session():
    login = environ["NEO4J_USERNAME"], environ["NEO4J_PASSWORD"]
    with (
        GraphDatabase.driver(environ["NEO4J_URI"], auth=login) as driver,
        driver.session(database=environ.get("NEO4J_DATABASE")) as opened,
    ):
        yield opened


def dump(name):
    with session() as graph:
        nodes = graph.run(f"{_OWN} RETURN n", name=name).value()
        relationships = graph.run(f"{_OWN} MATCH (n)-[r]->() RETURN r", name=name).value()
    place = {node.element_id: number for number, node in enumerate(nodes)}
    return {
        "nodes": [[sorted(node.labels), _plain(dict(node))] for node in nodes],
        "relationships": [
            [
                place[each.start_node.element_id],
                each.type,
                place[each.end_node.element_id],
                _plain(dict(each)),
            ]
            for each in relationships
        ],
    }


def load(copy, name):
    """Store the copy under this name, in one statement."""
    patterns, values = [], []
    for number, (labels, properties) in enumerate(copy["nodes"]):
        patterns.append(f"(n{number}:{':'.join(labels)} $p{len(values)})")
        values.append(_stored(properties) | {"name" if "R3Network" in labels else "network": name})
    for start, kind, end, properties in copy["relationships"]:
        patterns.append(f"(n{start})-[:{kind} $p{len(values)}]->(n{end})")
        values.append(_stored(properties))
    with session() as graph:
        given = {f"p{number}": value for number, value in enumerate(values)}
        graph.run(f"CREATE {', '.join(patterns)}", given).consume()


def remove(name):
    """Returns how many nodes there were."""
    with session() as graph:
        return graph.run(f"{_OWN} DETACH DELETE n", name=name).consume().counters.nodes_deleted


def _plain(value):
    if isinstance(value, DateTime):
        return {"datetime": value.iso_format()}
    if isinstance(value, dict):
        return {key: _plain(value[key]) for key in sorted(value)}
    return list(map(_plain, value)) if isinstance(value, list) else value


def _stored(value):
    if isinstance(value, dict):
        if "datetime" in value:
            return DateTime.from_iso_format(value["datetime"])
        return {key: _stored(member) for key, member in value.items()}
    return list(map(_stored, value)) if isinstance(value, list) else value
