"""Graphs with attributes on their nodes and edges. GraphML, GML, node-link JSON and NetworkX end here."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

from r3graph.formats.draft import Draft, Edge
from r3graph.formats.input_file import InputFile
from r3graph.formats.notes_and_faults import Log, shown, some
from r3graph.formats.options import Options
from r3graph.formats.readers.native import read_sections
from r3graph.formats.tables.column_choice import FITS, stated_columns
from r3graph.formats.tables.shared_risks import tidy_risks
from r3graph.formats.values.attribute_values import vertex_of
from r3graph.formats.values.counter_values import LINK_COUNTERS, plain_reading
from r3graph.formats.values.edge_values import Fields, named_values, read_edge
from r3graph.formats.values.header_vocabulary import LINKS, VERTICES, Vocabulary, squeezed
from r3graph.formats.values.headers import Header, Said, meaning_of, parse_header
from r3graph.formats.values.numbers import Notation, parse_rate
from r3graph.formats.values.records import Rates, Record
from r3graph.formats.values.statuses import is_live
from r3graph.network.attributes import finite
from r3graph.network.parts import Vertex
from r3graph.text import counted, listed

_MOST_IGNORED = 100
_SERIAL_NUMBER = re.compile(r"n?\d+")


def read_graph(draft: Draft, nodes: Iterable[Record], edges: Iterable[Record], options: Options) -> None:
    """Nodes have an `id`, and edges a `source` and a `target`. Other attributes are found by their words."""
    for node in nodes:
        if name := node.text("id", required=True):
            draft.add_vertex(read_vertex(name, node, draft), node)
    rates = Rates(options.bare_factor)
    layouts: dict[tuple[str, ...], None] = {}
    unrated: list[tuple[Edge, Record]] = []
    for element in edges:
        layouts[_names(element)] = None
        if edge := read_edge(record := by_meaning(element, LINKS, options.notation), rates):
            if draft.direction != "two-way":
                edge.counted, edge.counted_back = (plain_reading(record, key) for key in LINK_COUNTERS)
            elif record.has("counter"):
                draft.log.note("Counters are left out: an undirected edge does not say which way they count.")
            draft.add_edge(edge)
            status = element.values.get("status") or element.values.get("Status")
            if isinstance(status, str) and (options.excludes(status) or is_live(status) is False):
                edge.live = options.includes(status)
            if edge.capacity is None:
                unrated.append((edge, element))
    draft.in_mbps = rates.in_mbps()
    _describe(layouts, draft)
    left_out = [edge.place for edge in draft.edges if not edge.live]
    draft.log.assume_absent("edge", left_out, "whose status is not in service, which --include all takes in")
    tidy_risks(draft)
    if draft.in_mbps is not False:
        _take_rates_from_labels(unrated, draft)
    if draft.direction == "one-way" and any(edge.circuit for edge in draft.edges):
        draft.direction = "exact"
    if draft.direction != "exact":
        draft.drop_unusable_edge_ids()
        _doubt_bare_cost(layouts, draft)


def _doubt_bare_cost(layouts: Iterable[tuple[str, ...]], draft: Draft) -> None:
    """Routers and many programs call a routing weight so."""
    name = next((name for names in layouts for name in names if squeezed(name) == "cost"), None)
    is_stated = any(header == name for _, header in draft.log.stated_columns)
    if name and not is_stated and all(edge.metric is None for edge in draft.edges):
        draft.log.assume(
            f"The attribute {shown(name)} is a price, and steers no traffic; --column metric={name} makes it "
            "the routing weight."
        )


def use_labels(draft: Draft) -> Draft:
    if all(_SERIAL_NUMBER.fullmatch(vertex.id) for vertex in draft.vertices):
        draft.name_vertices_by_label()
    return draft


def in_vertex_order(draft: Draft) -> Draft:
    """Sort the edges, so that circuits get the same ids whichever program wrote the file."""
    position = {vertex.id: number for number, vertex in enumerate(draft.vertices)}
    draft.edges.sort(
        key=lambda edge: (
            sorted(position.get(end, -1) for end in (edge.source, edge.target)),
            -(edge.capacity or 0),
            edge.id or "",
        )
    )
    return draft


def read_node_link(file: InputFile) -> Draft:
    return node_link_draft(file.json, "node-link JSON", file.options)


def node_link_draft(document: Record, format_name: str, options: Options) -> Draft:
    """The JSON that NetworkX and D3 write."""
    graph = Record({**document.values, **document.record("graph").values}, "", document.log)
    draft = Draft(format_name, graph.log, graph.text("name"), graph_direction(graph.flag("directed"), graph))
    edges = document.records("edges" if document.has("edges") else "links")
    read_graph(draft, document.records("nodes"), edges, options)
    read_graph_sections(graph, draft)
    return use_labels(draft)


def graph_direction(directed: bool | None, graph: Record) -> str:
    if directed:
        # Groups name links by id, so such a graph came from a network, circuits and all.
        return "exact" if "groups" in graph.values else "one-way"
    return "either" if directed is None else "two-way"


def read_graph_sections(graph: Record, draft: Draft) -> None:
    """A graph's own attributes may hold the sections of a native file."""
    demands = graph.values.get("demands")
    if isinstance(demands, Mapping):
        graph = Record({**graph.values, "demands": list(_demand_objects(demands))}, graph.place, graph.log)
    read_sections(graph, draft)
    for demand_set in draft.demand_sets:
        demand_set.may_be_undirected = demand_set.drops_loops = isinstance(demands, Mapping)


def _demand_objects(demands: Mapping[Any, Any]) -> Iterable[dict[str, Any]]:
    """From `{source: {target: volume}}`, as TopoHub has it."""
    for source, volumes in demands.items():
        for target, volume in volumes.items() if isinstance(volumes, Mapping) else [(None, volumes)]:
            yield {"source": source, "target": target, "volume": volume}


def by_meaning(element: Record, vocabulary: Vocabulary, notation: Notation) -> Record:
    names = _names(element)
    fields = _fields(names, vocabulary, element.log.stated_columns)
    values = named_values([element.values[name] for name in names], fields)
    # Graphs use these words for all sorts of things.
    for meaning in ("delay", "availability"):
        if meaning in values and not FITS[meaning](values[meaning]):
            element.log.assume(f"Each {meaning} that is no plain figure is left out.")
            del values[meaning]
    return Record(values, element.place, element.log, notation)


@lru_cache(maxsize=256)
def _fields(names: tuple[str, ...], vocabulary: Vocabulary, stated: tuple[tuple[str, str], ...]) -> Fields:
    """By their names alone, since each element has attributes of its own."""
    headers = [parse_header(name) for name in names]
    said = {
        index: meaning_of(header, vocabulary)
        for index, header in enumerate(headers)
        if not header.odd_unit or header.says("cost", "price", "availability")
    }
    if vocabulary is LINKS:
        for meaning, _, index in stated_columns(headers, LINKS, Log("", stated)):
            said[index] = Said(meaning, -1)
    ranked = sorted(
        (each.rank, names[index] != each.meaning, index, each.meaning) for index, each in said.items() if each
    )
    fields: dict[str, list[tuple[int, Header]]] = {}
    for *_, index, meaning in ranked:
        fields.setdefault(meaning, []).append((index, headers[index]))
    return fields


def _names(element: Record) -> tuple[str, ...]:
    return tuple(name for name in element.values if isinstance(name, str) and element.has(name))


def _describe(layouts: Iterable[tuple[str, ...]], draft: Draft) -> None:
    log = draft.log
    meanings: dict[str, str | None] = {}
    for names in layouts:
        log.used_columns.update(
            each[:2] for each in stated_columns(list(map(parse_header, names)), LINKS, log)
        )
        meanings |= {name: None for name in names if name not in meanings}
        for meaning, columns in _fields(names, LINKS, log.stated_columns).items():
            for _, header in columns[: None if meaning == "srlg" else 1]:
                if meaning != "ignore" and (meaning != "status" or squeezed(header.text) == meaning):
                    meanings[header.text] = meaning
    read = [
        f"{shown(name)} as {meaning}" + (f" in {unit}" if (unit := parse_header(name).unit) else "")
        for name, meaning in meanings.items()
        if meaning not in (None, "source", "target", "id", "unit")
    ]
    ignored = [shown(name) for name, meaning in meanings.items() if not meaning]
    if read or ignored:
        log.note(
            f"Edge attributes: {', '.join(read) or 'none is used'}."
            + (f" Ignored: {listed(ignored, _MOST_IGNORED)}." if ignored else "")
        )


def read_vertex(name: str, node: Record, draft: Draft) -> Vertex:
    record = by_meaning(node, VERTICES, node.notation)
    position = node.values.get("pos")
    if not record.has("x") and isinstance(position, list | tuple) and len(position) == 2:
        record.values = {**record.values, "x": position[0], "y": position[1]}
    if not record.has("label"):
        record.values = {**record.values, "label": node.values.get("name")}
    if record.has("transit") and not FITS["transit"](record.values["transit"]):
        record.values = {**record.values, "transit": None}
    elif record.has("stub") and FITS["stub"](record.values["stub"]) and record.flag("stub"):
        record.values = {**record.values, "transit": False}
    totals = {key: node.values[key] for key in ("sent", "received") if not finite(node.values.get(key))}
    record.values = {**record.values, **(totals if draft.direction == "exact" else {})}
    return vertex_of(name, record, record.whole_position() if draft.lenient else record.position())


def _take_rates_from_labels(unrated: list[tuple[Edge, Record]], draft: Draft) -> None:
    """The Topology Zoo often has the line rate only as a label, such as OC-192c."""
    rates: dict[str, float] = {}
    rated = 0
    for edge, element in unrated:
        label = element.values.get("LinkLabel") or element.values.get("label")
        if isinstance(label, str) and (rate := _labelled_rate(label)):
            edge.capacity = rates[label] = rate
            rated += 1
    if rates:
        draft.in_mbps = True
        examples = some([f"{shown(label)} is {rate:,.10g} Mbit/s" for label, rate in rates.items()])
        draft.log.assume(
            f"The capacity of {counted(rated, 'edge')} is the line rate in the label ({examples})."
        )


def _labelled_rate(label: str) -> float | None:
    """Only if the label is a rate and nothing else: not `OC3 and below`, nor `34/45 Mbit/s`."""
    for parts in ([label], label.split("/")):
        with suppress(ValueError):
            (rate, has_unit), *others = {parse_rate(part.strip(), Notation()) for part in parts}
            if has_unit and not others:
                return rate
    return None
