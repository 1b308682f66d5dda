"""A network in tables: the links, and perhaps vertices, groups and SRLGs."""

import re
from collections import Counter
from dataclasses import replace
from typing import Any

from r3graph.formats.draft import Draft, Edge
from r3graph.formats.notes_and_faults import Log, shown, some
from r3graph.formats.options import Options
from r3graph.formats.tables.capacity_columns import names_capacity
from r3graph.formats.tables.column_choice import ColumnChoice
from r3graph.formats.tables.counter_choice import link_readings
from r3graph.formats.tables.duplex_rates import share_between_ways
from r3graph.formats.tables.end_columns import OtherNames, ends_by_cells, options_for
from r3graph.formats.tables.end_names import tidy_ends
from r3graph.formats.tables.grids import Grid, HeadedTable
from r3graph.formats.tables.leftover_columns import judge_leftovers
from r3graph.formats.tables.link_columns import (
    choose_link_columns,
    doubt_circuit_words,
    tell_metric_from_price,
)
from r3graph.formats.tables.live_rows import LiveRows
from r3graph.formats.tables.nested_rows import fold_nested_rows
from r3graph.formats.tables.rate_remarks import limit_by_remarks
from r3graph.formats.tables.row_references import LinkRow
from r3graph.formats.tables.shared_risks import tidy_ids, tidy_risks
from r3graph.formats.tables.shorthand import spelt_out
from r3graph.formats.tables.summed_rows import repeated_rows
from r3graph.formats.tables.table_columns import quantity
from r3graph.formats.tables.vertex_tables import read_vertices
from r3graph.formats.values.attribute_values import read_attributes
from r3graph.formats.values.edge_values import read_edge
from r3graph.formats.values.header_vocabulary import LINKS, MEMBERS
from r3graph.formats.values.records import Rates, Record, as_text
from r3graph.network.parts import Group, Srlg

NO_LINK_HEADER = (
    "a table of links needs a header such as source, target, capacity, "
    "or --column source=HEADER --column target=HEADER"
)
_WIDEST = 100
_NAMED_PORT = re.compile(r"\d[/:]\d|[a-z]-?\d")


def find_links(grid: Grid) -> HeadedTable | None:
    return grid.find_table(LINKS, HeadedTable.has_ends) or grid.find_table(LINKS, _has_ends_by_cells)


def _has_ends_by_cells(table: HeadedTable) -> bool:
    """Under headers in any language, a column of rates and two of the same names."""
    texts = [header.text for header in table.headers if header.text]
    if not 3 <= len(texts) <= _WIDEST or any(map(quantity, texts)):
        return False
    rated = (each for each in table.columns if each.header.text and each.holds_rates)
    has_rates = any(each.has_rate_unit or names_capacity(each.header) for each in rated)
    return has_rates and bool(ends_by_cells(table.columns))


def read_tables(format_name: str, links: Grid, vertices: Grid | None, options: Options) -> Draft:
    draft = Draft(format_name, links.log, direction="either", lenient=False, is_table=True)
    rows, choice = read_edges(links, draft, options)
    if vertices:
        read_vertices(vertices, draft, options)
    else:
        tidy_ends(draft)
        labels = {name: alias for alias, name in draft.aliases.items() if alias in draft.labels}
        draft.vertices = [
            replace(each, label=labels[each.id]) if each.id in labels else each for each in draft.vertices
        ]
    _drop_repeats(draft)
    if not links.verbatim:
        fold_nested_rows(rows, choice)
        judge_leftovers(choice, "capacity")
    choice.report()
    hint = "is only in rows that are not in service: --include all takes them in"
    left_out = (end for edge in draft.edges if not edge.live for end in (edge.source, edge.target))
    draft.hints = dict.fromkeys(left_out, hint) | draft.hints
    return draft


def read_edges(
    grid: Grid, draft: Draft, options: Options, *, are_candidates: bool = False
) -> tuple[list[LinkRow], ColumnChoice]:
    """Adds the edges to the draft. Returns them with their cells, and the columns to report."""
    table = spelt_out(find_links(grid) or grid.log.refuse("", NO_LINK_HEADER), options, of_links=True)
    choice = table.choice()
    other_names = choose_link_columns(choice, options, are_candidates=are_candidates)
    if not grid.verbatim:
        doubt_circuit_words(choice)
        if not are_candidates:
            tell_metric_from_price(choice)
    rates = Rates(options.bare_factor, _remedy_for_no_rate(choice))
    live_rows = LiveRows(choice.chosen.get("status", []), options, grid.log)
    rows = []
    subtotals = set() if grid.verbatim else repeated_rows(choice, "capacity")
    for number, cells, record in table.records(choice, options, without=subtotals):
        if other_names and other_names.qualifies:
            record.values = {**record.values, **_qualified_ends(record, cells, other_names)}
        if live_rows.why_not(record.place, cells, is_struck=number in grid.struck):
            edge: Edge | None = _left_out(record)
        else:
            edge = read_edge(record, rates)
            if edge:
                edge.counted, edge.counted_back = link_readings(choice, cells, record)
        if edge:
            # Even rows marked two-way may be one circuit, listed by the routers at both its ends.
            if edge.two_way and options.direction != "one-way":
                edge.two_way = None
            draft.add_edge(edge)
            rows.append(LinkRow(edge, cells))
    live_rows.tell()
    if draft.edges and not any(edge.live for edge in draft.edges):
        grid.log.refuse("", "no row is in service, by its status: give --include all")
    draft.in_mbps = rates.in_mbps()
    draft.written_unit = choice.written_unit("capacity", table.title_unit)
    if "circuit" in choice.chosen and all(edge.two_way is False for edge in draft.edges):
        draft.direction = "exact"
    if not grid.verbatim:
        limit_by_remarks(rows, choice, in_mbps=draft.in_mbps is not False)
        share_between_ways(rows, choice)
        tidy_ids(draft.edges, grid.log)
        tidy_risks(draft)
    if other_names:
        _remember_other_names(other_names, choice, draft)
    return rows, choice


def _remedy_for_no_rate(choice: ColumnChoice) -> str:
    capacity = choice.first("capacity")
    others = [each for each in choice.columns if each is not capacity]
    speeds = [each for each in others if names_capacity(each.header) and each.header.says("speed")]
    if capacity and capacity.header.says("committed") and speeds:
        return f"write the rate, or leave the cell empty to assume all of {speeds[0]}"
    return "write the rate, or leave the cell empty and give --default-capacity"


def _left_out(record: Record) -> Edge:
    """It still takes its turn among the made-up ids. Whatever is wrong with it does not matter."""
    unheard = Record(record.values, record.place, Log(""), record.notation)
    edge = read_edge(unheard, Rates()) or Edge(record.place, record.place, "")
    edge.live = False
    return edge


def _qualified_ends(record: Record, cells: Any, sites: OtherNames) -> dict[str, str]:
    ends = {}
    for end, column in zip(("source", "target"), sites.pair, strict=True):
        if (site := as_text(column.cell(cells))) and (router := as_text(record.values.get(end))):
            ends[end] = f"{site}/{router}"
            sites.of[ends[end]] = site
    record.log.note("Routers' names repeat from site to site, so each vertex is named SITE/ROUTER.")
    return ends


def _remember_other_names(names: OtherNames, choice: ColumnChoice, draft: Draft) -> None:
    """Demands may use them, where they stand for one vertex."""
    uses = Counter(names.of.values())
    for name, other in names.of.items():
        if uses[other] == 1:
            draft.aliases[other] = name
            draft.labels.add(other)
        else:
            draft.hints[other] = (
                f"stands for several vertices, such as {shown(name)}: name one, "
                f"or make them one with {options_for(names.pair, choice)}"
            )


def _drop_repeats(draft: Draft) -> None:
    """A port has one cable, so a second row for the same two ports adds no capacity."""
    seen, repeats = set(), []
    for edge in draft.edges:
        if edge.ports and edge.live and all(_NAMED_PORT.search(port.lower()) for port in edge.ports):
            key = edge.source, edge.target, edge.ports, edge.id, edge.circuit, edge.capacity
            if key in seen:
                edge.live = False
                repeats.append(edge.place)
            seen.add(key)
    draft.log.dropped("row", repeats, "already listed between the same ports")
    rows = [edge for edge in draft.edges if edge.live and edge.circuit and not (edge.id or edge.ports)]
    uses = Counter((edge.circuit, edge.source, edge.target, edge.capacity) for edge in rows)
    if twice := [shown(key[0]) for key, count in uses.items() if count > 1]:
        draft.log.assume(
            f"Equal rows of one circuit ({some(twice)}) are its members, and their capacities add up."
        )


def read_members(grid: Grid, kind: type[Group | Srlg], draft: Draft, options: Options) -> None:
    """Groups or SRLGs, from a row for each of their links."""
    table = grid.find_table(MEMBERS, lambda table: table.has("id") and table.has("link"))
    table = table or grid.log.refuse("", "the header needs id and link")
    choice = table.choice()
    choice.take_by_header(MEMBERS.patterns)
    rates = Rates(options.bare_factor)
    rows: dict[str, list[Record]] = {}
    for _, _, record in table.records(choice, options):
        if name := record.text("id", required=True):
            rows.setdefault(name, []).append(record)
    choice.report()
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
