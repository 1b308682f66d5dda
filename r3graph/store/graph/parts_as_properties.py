"""Vertices, links, groups and SRLGs as properties and back, by the table of attributes."""

from collections.abc import Iterable, Sequence
from dataclasses import fields
from typing import Any

from r3graph.errors import InputError
from r3graph.network.attributes import ATTRIBUTES, Part, values_of
from r3graph.network.model import Network
from r3graph.network.parts import Group, Link, Srlg, Vertex
from r3graph.store.driver.client import Row

LABELS: dict[type[Part], str] = {Vertex: "Vertex", Link: "LINK", Group: "P2MPGroup", Srlg: "SRLG"}
# The parameters that tell a statement which properties to read.
ATTRIBUTE_NAMES = {LABELS[kind]: [each.name for each in table] for kind, table in ATTRIBUTES.items()}


def parts_of(network: Network) -> dict[type[Part], Sequence[Part]]:
    return {Vertex: network.vertices, Link: network.links, Group: network.groups, Srlg: network.srlgs}


def properties_of(part: Part) -> Row:
    """All but a link's ends. None stands for a property that must not be there."""
    members = {"links": list(part.links)} if isinstance(part, Group | Srlg) else {}
    return {"id": part.id} | members | values_of(part)


def parts_from(kind: type[Part], rows: Iterable[Row]) -> tuple[Any, ...]:
    """What is missing gets its default, or else None, so that the network's own validation names it."""
    defaults: Row = {field.name: None for field in fields(kind)}
    defaults |= {attribute.name: attribute.default for attribute in ATTRIBUTES[kind]}
    if "links" in defaults:
        defaults["links"] = []
    parts = []
    for row in rows:
        values: Row = {
            name: blank if row.get(name) is None else row[name] for name, blank in defaults.items()
        }
        if not isinstance(members := values.get("links", []), list):
            noun = "group" if kind is Group else "SRLG"
            raise InputError(f"{noun} {values['id']!r}: `links` must be a list of link ids, not {members!r}")
        parts.append(kind(**values))
    return tuple(parts)
