"""Which sheet of a workbook holds what."""

import re

from r3graph.formats.draft import DemandSet, Draft
from r3graph.formats.input_file import InputFile
from r3graph.formats.notes_and_faults import shown
from r3graph.formats.tables.capacity_columns import names_capacity
from r3graph.formats.tables.counter_columns import find_ports
from r3graph.formats.tables.demand_tables import NO_DEMAND_HEADER, find_demands, read_demand_table
from r3graph.formats.tables.grids import Grid
from r3graph.formats.tables.network_tables import (
    NO_LINK_HEADER,
    find_links,
    read_members,
    read_tables,
)
from r3graph.formats.tables.vertex_tables import find_vertices
from r3graph.formats.values.dates import is_date, is_period
from r3graph.formats.values.header_vocabulary import squeezed
from r3graph.network.parts import Group, Srlg

_TITLES_BY_ROLE = {
    "demands": re.compile(r".*(demand|traffic).*|tm\d*|flows|matrix"),
    "links": re.compile(r".*(link|circuit|edge|topology).*"),
    "vertices": re.compile("vertices|nodes|sites|routers"),
    "groups": re.compile("groups"),
    "srlgs": re.compile("srlgs"),
}
_UNTITLED = re.compile(r"[^\d]*\d+")


def read_workbook(file: InputFile, vertices: Grid | None) -> Draft:
    links, options = link_sheet(file), file.options
    others = [sheet for sheet in file.sheets if sheet is not links]
    vertices = vertices or next(
        (each for each in others if _role(each) == "vertices" and find_vertices(each)), None
    )
    draft = read_tables("xlsx", links, vertices, options)
    draft.is_workbook = True
    unused = []
    for sheet in others:
        role = _role(sheet)
        if role in ("groups", "srlgs"):
            read_members(sheet, Group if role == "groups" else Srlg, draft, options)
        elif file.wants_demands and _holds_demands(sheet):
            draft.demand_sets += read_demand_table(sheet, options, draft)
        elif sheet is not vertices:
            unused.append(shown(sheet.name))
    if unused:
        file.log.note(f"Sheets left out: {', '.join(unused)}.")
    return draft


def read_workbook_demands(file: InputFile, network: Draft) -> list[DemandSet]:
    chosen = [sheet for sheet in file.sheets if _holds_demands(sheet)] or [
        sheet for sheet in file.sheets if not _role(sheet) and (find_demands(sheet) or find_ports(sheet))
    ]
    if not chosen:
        file.log.refuse("", NO_DEMAND_HEADER)
    return [demand_set for sheet in chosen for demand_set in read_demand_table(sheet, file.options, network)]


def _role(sheet: Grid) -> str | None:
    title = squeezed(sheet.name)
    return next((role for role, pattern in _TITLES_BY_ROLE.items() if pattern.fullmatch(title)), None)


def _has_capacities(sheet: Grid) -> bool:
    table = find_links(sheet)
    return table is not None and ("capacity" in table.stated or any(map(names_capacity, table.headers)))


def _holds_demands(sheet: Grid) -> bool:
    if role := _role(sheet):
        return role == "demands"
    if _has_capacities(sheet) or not find_demands(sheet, plainly=True):
        return False
    # A matrix titled "Distances" is not traffic. One on "Sheet2" or "Hour 18" is.
    return bool(
        find_links(sheet) or _UNTITLED.fullmatch(sheet.name) or is_period(sheet.name) or is_date(sheet.name)
    )


def link_sheet(file: InputFile) -> Grid:
    sheets, options, log = file.sheets, file.options, file.log

    def titles(chosen: list[Grid]) -> str:
        return ", ".join(shown(sheet.name) for sheet in chosen)

    if options.sheet is not None:
        named = next((sheet for sheet in sheets if sheet.name == options.sheet), None)
        return named or log.refuse("", f"there is no sheet {shown(options.sheet)}, only {titles(sheets)}")
    possible = [sheet for sheet in sheets if find_links(sheet) and not _holds_demands(sheet)]
    likely = (
        [sheet for sheet in possible if _role(sheet) == "links"]
        or [sheet for sheet in possible if _has_capacities(sheet)]
        or possible
    )
    if not likely:
        log.refuse("", f"no sheet holds links: {NO_LINK_HEADER}")
    if len(likely) > 1:
        log.refuse("", f"the sheets {titles(likely)} all hold links: choose one with --sheet")
    return likely[0]
