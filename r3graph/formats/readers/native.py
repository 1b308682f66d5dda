"""r3graph's own JSON file, which holds all of a network."""

import json
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

from r3graph.formats.draft import EDGE_FIELDS, DemandSet, Draft, Edge
from r3graph.formats.input_file import InputFile
from r3graph.formats.notes_and_faults import shown, some
from r3graph.formats.options import PathLike
from r3graph.formats.values.attribute_values import read_attributes, vertex_of
from r3graph.formats.values.counter_values import plain_reading
from r3graph.formats.values.records import Rates, Record
from r3graph.network.model import Network
from r3graph.network.parts import Demand, Group, Link, Matrix, Srlg, Vertex
from r3graph.whole_files import replacing

VERSION = 2
_MBPS = "Mbit/s"

_Part = Vertex | Link | Group | Srlg | Demand | Matrix
_SECTIONS: dict[str, type[_Part]] = {
    "vertices": Vertex,
    "links": Link,
    "groups": Group,
    "srlgs": Srlg,
    "demands": Demand,
    "matrices": Matrix,
}
_DEFAULTS = {kind: {field.name: field.default for field in fields(kind)} for kind in _SECTIONS.values()}
_COORDINATES = (("x", "y"), ("longitude", "latitude"), ("lon", "lat"))


def save(network: Network, path: PathLike) -> None:
    """Write the network as a native file. An existing file is replaced whole, or not at all."""
    with replacing(path) as stream:
        stream.writelines(_lines(to_document(network)))


def to_document(network: Network) -> dict[str, Any]:
    return {
        "version": VERSION if network.uses_newest_attributes else 1,
        "name": network.name,
        "assumptions": list(network.assumptions),
        **({"rate_unit": _MBPS} if network.in_mbps else {}),
        **({"gateway_failover": True} if network.gateway_failover else {}),
        **({} if network.counter_tolerance is None else {"counter_tolerance": network.counter_tolerance}),
        **({} if network.demands or network.matrices else {"no_demands": True}),
        **{section: [_to_object(part) for part in getattr(network, section)] for section in _SECTIONS},
    }


def _to_object(part: _Part) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, default in _DEFAULTS[type(part)].items():
        value = getattr(part, key)
        if isinstance(value, tuple):
            values[key] = [_to_object(item) if isinstance(item, Demand) else item for item in value]
        elif value != default:
            values[key] = bool(value) if isinstance(default, bool) else value
    return values


def _lines(document: dict[str, Any]) -> Iterator[str]:
    """One part to a line, so that people can edit the file and compare versions of it."""
    encode = json.JSONEncoder(ensure_ascii=False, default=float).encode
    for number, (key, value) in enumerate(document.items()):
        yield f'{"," if number else "{"}\n "{key}": '
        if isinstance(value, list) and value:
            yield from (f"{',' if index else '['}\n  {encode(item)}" for index, item in enumerate(value))
            yield "\n ]"
        else:
            yield encode(value)
    yield "\n}\n"


def read_native(file: InputFile) -> Draft:
    return native_draft(file.json)


def read_native_demands(file: InputFile) -> list[DemandSet]:
    return _demand_sets(file.json, file.path.stem)


def native_draft(document: Record) -> Draft:
    _check_version(document)
    draft = Draft("native JSON", document.log, document.text("name"), direction="exact", lenient=False)
    for record in document.records("vertices"):
        if name := record.text("id", required=True):
            keys = next((keys for keys in _COORDINATES if any(map(record.has, keys))), _COORDINATES[0])
            draft.add_vertex(vertex_of(name, record, record.position(*keys)), record)
    for record in document.records("links"):
        name, source, target = (record.text(key, required=True) for key in ("id", "source", "target"))
        if source and target:
            edge = Edge(record.place, source, target, record.number("capacity"), name, record.text("circuit"))
            edge.metric, edge.attributes = record.number("metric"), read_attributes(record, Link, EDGE_FIELDS)
            edge.counted = plain_reading(record)
            draft.add_edge(edge)
    draft.in_mbps = False if any(edge.capacity for edge in draft.edges) else None
    read_sections(document, draft)
    _note_unknown_keys(document)
    return draft


def read_sections(document: Record, draft: Draft) -> None:
    """All but the vertices and links."""
    for section, kind in (("groups", Group), ("srlgs", Srlg)):
        for record in document.records(section):
            if name := record.text("id", required=True):
                draft.add_shared(kind(name, record.texts("links"), **read_attributes(record, kind)), record)
    draft.demand_sets = _demand_sets(document, "demands")
    if document.has("rate_unit"):
        one = Record({"rate": 1, "unit": document.values["rate_unit"]}, "rate_unit", draft.log)
        draft.convert_bare_rates(Rates().read(one, "rate") or 1)
    draft.wants_no_demands = bool(document.flag("no_demands"))
    draft.gateway_failover = bool(document.flag("gateway_failover"))
    draft.counter_tolerance = document.number("counter_tolerance")
    for sentence in document.texts("assumptions"):
        draft.log.assume(sentence)


def _demand_sets(document: Record, name: str) -> list[DemandSet]:
    _check_version(document)
    holders = [(name, document)]
    holders += [(matrix.text("id", required=True) or "?", matrix) for matrix in document.records("matrices")]
    demand_sets = []
    for matrix_id, holder in holders:
        demand_sets.append(demand_set := DemandSet(matrix_id, document.log, drops_loops=False))
        for record in holder.records("demands"):
            demand_set.add(record, record.number("volume"))
    return demand_sets if len(demand_sets) > 1 or demand_sets[0].demands else []


def _check_version(document: Record) -> None:
    version = document.values.get("version", 1)
    if type(version) is not int or version < 1:
        document.log.refuse("", f"the format version must be a whole number from 1, not {shown(version)}")
    if version > VERSION:
        document.log.refuse(
            "",
            f"format version {version} is newer than the {VERSION} that this r3graph reads: upgrade it",
        )


def _note_unknown_keys(document: Record) -> None:
    """A misspelt key, such as `circut`, would otherwise change the network in silence."""
    known = {"version", "name", "assumptions", "no_demands", "rate_unit", "gateway_failover", *_SECTIONS}
    known.add("counter_tolerance")
    unknown = [shown(key) for key in document.values if key not in known]
    for section, kind in _SECTIONS.items():
        keys = {key for item in document.values.get(section) or () if isinstance(item, dict) for key in item}
        keys -= {*_DEFAULTS[kind], *(key for pair in _COORDINATES for key in pair if kind is Vertex)}
        unknown += [f"{shown(key)} in {section}" for key in sorted(keys)]
    if unknown:
        document.log.note(f"Ignored unknown keys: {some(unknown)}.")
