"""Telling a file's format by its content: one of `known_formats`, else a table, else it is refused."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import dropwhile
from pathlib import Path

from r3graph.formats.draft import DemandSet, Draft, Port
from r3graph.formats.input_file import InputFile
from r3graph.formats.known_formats import FORMATS, Format
from r3graph.formats.notes_and_faults import Log, shown, some
from r3graph.formats.options import Options
from r3graph.formats.syntax.delimited import parse_delimited
from r3graph.formats.tables.counter_columns import find_ports
from r3graph.formats.tables.demand_tables import NO_DEMAND_HEADER, find_demands, read_demand_table
from r3graph.formats.tables.grids import Grid
from r3graph.formats.tables.network_tables import (
    NO_LINK_HEADER,
    find_links,
    read_tables,
)
from r3graph.formats.tables.port_tables import NO_PORT_HEADER, find_counters, read_ports
from r3graph.formats.tables.sheet_roles import read_workbook, read_workbook_demands
from r3graph.formats.tables.vertex_tables import NO_VERTEX_HEADER, find_vertices
from r3graph.formats.unsupported_formats import LOOKALIKES, OTHERS, why_refused

# A line of YAML or JSON, of a configuration or of a program, whatever commas it has.
_LIKE_CODE = re.compile(r'^(- |"?[\w-]++"? ?: )|(\);|[{}])$')
_PORTS_REMEDY = f"give it with --counters, beside the network. Otherwise {NO_LINK_HEADER}"
_NAMES = ", ".join(dict.fromkeys(known.name for known in FORMATS))


def read_network_file(path: Path, options: Options, log: Log, *, wants_demands: bool) -> Draft:
    file = InputFile(path, options, log, wants_demands=wants_demands)
    if file.is_workbook:
        return read_workbook(file, _vertex_table(file))
    if not (known := _format(file)):
        grid = _table(file, find_links) or log.refuse("", _unknown(file))
        return read_tables("TSV" if grid.delimiter == "\t" else "CSV", grid, _vertex_table(file), options)
    draft = known.read_network(file)
    if wants_demands and draft.edges and (beside := draft.demand_file):
        log.note(f"Demands are from {beside}, found beside the graph; --demands chooses others.")
        draft.demand_sets = read_demand_file(beside, options, log.for_file(str(beside)), draft)
    return draft


def read_demand_file(path: Path, options: Options, log: Log, network: Draft) -> list[DemandSet]:
    earlier_faults = len(log.faults)
    demand_sets = _demand_sets(InputFile(path, options, log, wants_demands=True), network)
    if not any(demand_set.demands for demand_set in demand_sets) and len(log.faults) == earlier_faults:
        log.fault("", "there are no demands")
    return demand_sets


def _demand_sets(file: InputFile, network: Draft) -> list[DemandSet]:
    if file.is_workbook:
        return read_workbook_demands(file, network)
    if known := _format(file):
        return known.read_demands(file)
    grid = _table(file, find_demands) or _table(file, find_ports) or file.log.refuse("", NO_DEMAND_HEADER)
    return read_demand_table(grid, file.options, network)


def read_counter_file(path: Path, options: Options, log: Log) -> list[Port]:
    return read_ports(_side_table(path, options, log, find_counters, NO_PORT_HEADER), options)


def _vertex_table(network: InputFile) -> Grid | None:
    if (path := network.options.vertices) is None:
        return None
    return _side_table(Path(path), network.options, network.log, find_vertices, NO_VERTEX_HEADER)


def _side_table(
    path: Path, options: Options, log: Log, find_header: Callable[[Grid], object], no_header: str
) -> Grid:
    file = InputFile(path, options, log.for_file(str(path)))
    if file.is_workbook:
        grid = next(filter(find_header, file.sheets), None)
    else:
        grid = None if _format(file) else _table(file, find_header)
    return grid or file.log.refuse("", no_header)


def _format(file: InputFile) -> Format | None:
    cause = why_refused(file, LOOKALIKES)
    return file.log.refuse("", cause) if cause else next((each for each in FORMATS if each.sign(file)), None)


def _table(file: InputFile, find_header: Callable[[Grid], object]) -> Grid | None:
    """Almost any text has a line that could be a header, so other kinds of file are ruled out first."""
    cause = why_refused(file, OTHERS)
    if file.is_json:
        keys = some([shown(key) for key in file.json.values]) or "none"
        file.log.refuse("", cause or f"this JSON is no network of a supported format: its keys are {keys}")
    if file.is_xml:
        root = shown(file.xml.tag)
        file.log.refuse("", cause or f"this XML is neither GraphML nor SNDlib nor CNML: its root is {root}")
    if cause and not _has_even_rows(file.start):
        file.log.refuse("", cause)
    return parse_delimited(
        file.text, file.path.stem, file.log, lambda grid: not _is_prose(grid) and find_header(grid)
    )


def _is_prose(grid: Grid) -> bool:
    """Words between spaces, in lines of all lengths. A title, a header and short rows account for a few."""
    lengths = Counter(len(cells) for _, cells in grid.rows if not str(cells[0]).startswith("#"))
    usual = sum(count for _, count in lengths.most_common(3))
    return grid.delimiter == " " and lengths.total() - usual > max(2, lengths.total() / 5)


def _has_even_rows(text: str) -> bool:
    """Whether this is a table whatever its title says: nearly all later lines have the same delimiter."""
    lines = [line.strip(" ") for line in text.splitlines() if line.strip()]
    for delimiter in "\t;,|":
        rows = list(dropwhile(lambda line: delimiter not in line, lines))  # noqa: B023
        even = sum(delimiter in row.rstrip(";") and not _LIKE_CODE.search(row) for row in rows)
        if even > 1 and even >= 0.9 * len(rows):
            return True
    return False


def _unknown(file: InputFile) -> str:
    if _table(file, find_ports):
        return f"this lists ports with their counters, and no column names the far end: {_PORTS_REMEDY}"
    first_line = file.start.partition("\n")[0]
    return (
        f"not a known format: it starts {shown(first_line)}, and {NO_LINK_HEADER}. "
        f"The other formats are xlsx, {_NAMES}"
    )
