"""A network in tables: the links, and perhaps vertices, groups and SRLGs."""

from dataclasses import replace
from typing import Any

from r3graph.formats.completion.vertex_names import VertexNames, plain_spelling
from r3graph.formats.draft import Draft
from r3graph.formats.notes_and_faults import shown
from r3graph.formats.options import Options
from r3graph.formats.tables.grids import Grid, Table
from r3graph.formats.values.attribute_values import read_attributes, vertex_of
from r3graph.formats.values.edge_values import read_edge
from r3graph.formats.values.header_vocabulary import LINKS, MEMBERS, VERTICES
from r3graph.formats.values.records import Rates, Record
from r3graph.network.parts import Group, Srlg

NO_LINK_HEADER = "a table of links needs a header such as source, target, capacity"
NO_VERTEX_HEADER = "a table of vertices needs a header such as id, longitude, latitude"


def find_links(grid: Grid) -> Table | None:
    return grid.find_table(LINKS, "source", "target")


def find_vertices(grid: Grid) -> Table | None:
    table = grid.find_table(VERTICES, "id")
    if table and (names := table.columns["id"][1:]):
        # Beside an id, a name is a label.
        return replace(table, columns={"label": names} | table.columns | {"id": table.columns["id"][:1]})
    return table


def read_tables(format_name: str, links: Grid, vertices: Grid | None, options: Options) -> Draft:
    draft = Draft(format_name, links.log, direction="either", lenient=False)
    read_edges(links, draft, options)
    if vertices:
        _read_vertices(vertices, draft, options)
    else:
        draft.add_unlisted_vertices()
        _check_spellings(draft)
    return draft


def read_edges(grid: Grid, draft: Draft, options: Options) -> None:
    table = find_links(grid) or grid.log.refuse("", NO_LINK_HEADER)
    rates = Rates(options.bare_factor)
    for record in table.records(options):
        if edge := read_edge(record, rates):
            # Even rows marked two-way may be one circuit, listed by the routers at both its ends.
            if edge.two_way and options.direction != "one-way":
                edge.two_way = None
            draft.add_edge(edge)
    draft.in_mbps = rates.in_mbps()
    if "circuit" in table.columns and all(edge.two_way is False for edge in draft.edges):
        draft.direction = "exact"


def read_members(grid: Grid, kind: type[Group | Srlg], draft: Draft, options: Options) -> None:
    """Groups or SRLGs, from a row for each of their links."""
    table = grid.find_table(MEMBERS, "id", "link") or grid.log.refuse("", "the header needs id and link")
    rates = Rates(options.bare_factor)
    rows: dict[str, list[Record]] = {}
    for record in table.records(options):
        if name := record.text("id", required=True):
            rows.setdefault(name, []).append(record)
    for name, records in rows.items():
        links = tuple(link for record in records if (link := record.text("link", required=True)))
        attributes: dict[str, Any] = {}
        for record in records:
            values = read_attributes(record, kind, but=("capacity",))
            if kind is Group and record.has("capacity"):
                values["capacity"] = rates.read(record, "capacity")
            for key, value in values.items():
                if attributes.setdefault(key, value) != value:
                    record.fault(f"the rows of {shown(name)} differ in {key}")
        draft.add_shared(kind(name, links, **attributes), records[0])
    if rates.in_mbps() not in (None, bool(draft.in_mbps)):
        grid.log.fault("", "the capacities of groups and links need units on both or neither")


def _read_vertices(grid: Grid, draft: Draft, options: Options) -> None:
    table = find_vertices(grid) or grid.log.refuse("", NO_VERTEX_HEADER)
    for record in table.records(options):
        if name := record.text("id", required=True):
            draft.add_vertex(vertex_of(name, record, record.position()), record)
    names = VertexNames(draft)
    for edge in draft.edges:
        for end, name in (("source", edge.source), ("target", edge.target)):
            if name not in names.known:
                draft.log.fault(edge.place, f"the {end} {names.why_unknown(name)}")
        edge.source, edge.target = (names.known.get(name, name) for name in (edge.source, edge.target))
    # They are logged with their hints, and validation need not find them again.
    draft.add_unlisted_vertices()


def _check_spellings(draft: Draft) -> None:
    """A slip in a name would cut the network in two, or invent a vertex."""
    first: dict[str, tuple[str, str]] = {}
    for vertex, (_, place) in zip(draft.vertices, draft.places["vertices"], strict=True):
        other, other_place = first.setdefault(plain_spelling(vertex.id), (vertex.id, place))
        if other != vertex.id:
            draft.log.fault(
                place,
                f"{shown(vertex.id)} differs from {shown(other)} in {other_place} only in case or spacing: "
                "spell them alike, or list both as vertices with --vertices",
            )
