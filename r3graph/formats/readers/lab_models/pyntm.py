"""pyNTM's model files: tables of interfaces, nodes, demands and LSPs, one below the other."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Hashable

from r3graph.formats.draft import DemandSet, Draft, Edge
from r3graph.formats.input_file import InputFile
from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.syntax.delimited import tidy_cell
from r3graph.formats.syntax.lines import check_ending, unfinished_line
from r3graph.formats.values.numbers import Notation
from r3graph.formats.values.records import Record
from r3graph.network.parts import Vertex

# pyNTM's headers in its order, each with its name here.
_COLUMNS = {
    "INTERFACES_TABLE": {
        "node_object_name": "source",
        "remote_node_object_name": "target",
        "name": "name",
        "cost": "cost",
        "capacity": "capacity",
    },
    "NODES_TABLE": {"name": "name", "lon": "x", "lat": "y"},
    "DEMANDS_TABLE": {"source": "source", "dest": "target", "traffic": "traffic", "name": "name"},
    "RSVP_LSP_TABLE": {"source": "source", "dest": "target", "name": "name"},
}
_INTERFACES, _NODES, _DEMANDS, _LSPS = _COLUMNS


def read_pyntm(file: InputFile) -> Draft:
    log, tables = file.log, _tables(file.text, file.log)
    if file.wants_demands and _DEMANDS not in tables:
        log.fault("", f"there is no {_DEMANDS}: the file was cut short, or needs --demands or --demand-model")
    draft = Draft("pyNTM model", log, direction="one-way", in_mbps=False)
    for row in _distinct(tables.get(_NODES, []), "node", lambda row: row.text("name")):
        if name := row.text("name", required=True):
            x, y = row.whole_position()
            draft.add_vertex(Vertex(name, x=x, y=y), row)
    _add_interfaces(draft, tables.get(_INTERFACES, []))
    draft.add_unlisted_vertices()
    demands = DemandSet("demands", log)
    keys = ("source", "target", "name")
    for row in _distinct(tables.get(_DEMANDS, []), "demand", lambda row: tuple(map(row.text, keys))):
        demands.add(row, row.number("traffic"))
    draft.demand_sets = [demands] if demands.demands else []
    check_ending(file.text, log)
    if lsps := tables.get(_LSPS):
        log.assume(
            f"RSVP LSPs are left out ({len(lsps):,} in the model), so shortest paths follow the IGP alone "
            "and may differ from pyNTM's."
        )
    return draft


def read_pyntm_demands(file: InputFile) -> list[DemandSet]:
    return read_pyntm(file).demand_sets


def _tables(text: str, log: Log) -> dict[str, list[Record]]:
    # pyNTM writes tabs, but a spreadsheet saves the same file with commas or semicolons.
    found = re.search(r'node_object_name"? *([\t,;|])', text)
    delimiter = found[1] if found else "\t" if "\t" in text else " "
    notation = Notation.shown_by((), delimiter)
    tables: dict[str, list[Record]] = {}
    title, header, unfinished = "", None, unfinished_line(text)
    for number, line in enumerate(text.split("\n"), 1):
        place = f"line {number}"
        try:
            written = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            log.refuse(place, f"not a row of cells: {error}")
        cells = [tidy_cell(cell) or "" for cell in written]
        first = next(filter(None, cells), "#")
        if first.startswith("#"):
            continue
        if re.fullmatch(r"[A-Z_]{1,40}_TABLE", first):
            if first not in _COLUMNS or first in tables:
                log.refuse(
                    place, f"a pyNTM model has each of {', '.join(_COLUMNS)} once, and no further {first}"
                )
            title, header, tables[first] = first, None, []
        elif not title and "node_object_name" in cells:
            title, header, tables[_INTERFACES] = _INTERFACES, _header(cells, _INTERFACES, place, log), []
        elif title and header is None:
            header = _header(cells, title, place, log)
        elif header:
            row = Record(dict(zip(header, cells, strict=False)), place, log, notation)
            if "circuit_id" in header:
                row.text("circuit_id", required=True)
            if title == _DEMANDS and len(cells) < len(header) and place == unfinished:
                row.fault("the file ends within this demand: it was cut short")
            tables[title].append(row)
    return tables


def _header(cells: list[str], title: str, place: str, log: Log) -> list[str]:
    """Columns go by pyNTM's headers if all are there, and else by position, as pyNTM itself reads them."""
    columns, words = _COLUMNS[title], [re.sub(r"[ -]", "_", cell.lower()) for cell in cells]
    if columns.keys() <= set(words):
        return [columns.get(word, word) for word in words]
    if any(re.fullmatch(r"-?[\d.]+", word) for word in words):
        log.refuse(place, f"the {title} needs a header: {', '.join(columns)}")
    return [*columns.values(), *(["circuit_id"] if "circuit_id" in words else [])]


def _distinct(rows: list[Record], noun: str, key: Callable[[Record], Hashable]) -> list[Record]:
    first: dict[Hashable, Record] = {}
    repeated = [row for row in rows if first.setdefault(key(row), row) is not row]
    if repeated:
        repeated[0].log.assume_absent(
            noun, [row.place for row in repeated], "with a repeated name, as pyNTM does"
        )
    return list(first.values())


def _add_interfaces(draft: Draft, rows: list[Record]) -> None:
    rows = _distinct(rows, "interface", lambda row: (row.text("source"), row.text("name") or row.place))
    # Two routers may both have an `ae0`.
    are_unique = len({row.text("name") for row in rows}) == len(rows)
    for row in rows:
        source, target, name = (row.text(key, required=True) for key in ("source", "target", "name"))
        capacity, metric = (row.number(key, required=True) for key in ("capacity", "cost"))
        if source and target and name:
            name = name if are_unique else f"{source}/{name}"
            draft.add_edge(
                Edge(row.place, source, target, capacity, name, row.text("circuit_id"), False, metric=metric)
            )
    if len(draft.edges) < len(rows):
        return  # A row with a fault may be the way back.
    ways = Counter((edge.source, edge.target, edge.circuit) for edge in draft.edges)
    for edge in draft.edges:
        if ways[edge.source, edge.target, edge.circuit] > ways[edge.target, edge.source, edge.circuit]:
            draft.log.fault(
                edge.place, f"{shown(edge.id)} has no interface back from {shown(edge.target)} in its circuit"
            )
