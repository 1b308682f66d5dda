"""Telling a file's format by its content."""

import re
from pathlib import Path

from r3graph.formats.draft import DemandSet, Draft
from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.options import Options
from r3graph.formats.readers.attributed_graphs import read_node_link, use_labels
from r3graph.formats.readers.gml import read_gml
from r3graph.formats.readers.graphml import read_graphml
from r3graph.formats.readers.meshes.mesh_graphs import read_meshviewer, read_netjson
from r3graph.formats.readers.native import read_native, read_native_demands
from r3graph.formats.readers.repetita import demands_beside, read_repetita, read_repetita_demands
from r3graph.formats.readers.sndlib import (
    parse_sndlib_text,
    parse_sndlib_xml,
    read_sndlib,
    read_sndlib_demands,
)
from r3graph.formats.syntax.decoding import decode, read_bytes
from r3graph.formats.syntax.delimited import parse_delimited
from r3graph.formats.syntax.json_files import parse_json
from r3graph.formats.syntax.workbooks import parse_workbook
from r3graph.formats.syntax.xml_files import parse_xml
from r3graph.formats.tables.demand_tables import NO_DEMAND_HEADER, find_demands, read_demand_table
from r3graph.formats.tables.grids import Grid
from r3graph.formats.tables.network_tables import (
    NO_LINK_HEADER,
    NO_VERTEX_HEADER,
    find_links,
    find_vertices,
    read_tables,
)
from r3graph.formats.tables.sheet_roles import read_workbook, read_workbook_demands
from r3graph.formats.values.records import Record

# Tried in this order on the start of the text. What matches none may be a table.
_SIGNS = {
    "json": re.compile(r"\A\s*+(\{|\[\s*+[\[\]{])"),
    "xml": re.compile(r"\A\s*+<[?!\w]"),
    "repetita": re.compile(r"\A\s*+(NODES|DEMANDS)[ \t]++\d{1,9}[ \t]*+$", re.MULTILINE),
    "sndlib": re.compile(r"^[ \t]*+(\?SNDlib native|(NODES|DEMANDS)[ \t]*+\([ \t]*+$)", re.MULTILINE),
    "gml": re.compile(r'(?:^|")[ \t]*+graph\s*+\[', re.MULTILINE),
}
_SAMPLE = 20_000
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file: save it as xlsx or CSV",
    b"\x1f\x8b": "a gzip archive: unpack it first",
    b"%PDF": "a PDF, not a network",
}


def read_network_file(path: Path, options: Options, log: Log, *, wants_demands: bool) -> Draft:
    kind, text, sheets = _open(path, options, log)
    if kind == "xlsx":
        return read_workbook(sheets, _vertex_table(options, log), options, log, wants_demands=wants_demands)
    if kind == "table":
        grid = parse_delimited(text, path.stem, log, find_links) or log.refuse("", _unknown(text))
        return read_tables(
            "TSV" if grid.delimiter == "\t" else "CSV", grid, _vertex_table(options, log), options
        )
    if kind == "json":
        return _read_json(parse_json(text, log), options)
    if kind == "gml":
        return read_gml(text, options, log)
    if kind == "sndlib":
        return read_sndlib(parse_sndlib_text(text, log), options)
    if kind == "repetita":
        draft = read_repetita(text, log)
        if wants_demands and draft.edges and (beside := demands_beside(path)):
            log.note(f"Demands are from {beside[0]}, found beside the graph; --demands chooses others.")
            draft.demand_sets = read_demand_file(beside[0], options, log.for_file(str(beside[0])))
        return draft
    root = parse_xml(text, log)
    if root.tag == "graphml":
        return read_graphml(root, options, log)
    if root.tag != "network":
        log.refuse("", f"this XML is neither GraphML nor SNDlib: its root is {shown(root.tag)}")
    return read_sndlib(parse_sndlib_xml(root, log), options)


def read_demand_file(path: Path, options: Options, log: Log) -> list[DemandSet]:
    earlier_faults = len(log.faults)
    demand_sets = _demand_sets(path, options, log)
    if not any(demand_set.demands for demand_set in demand_sets) and len(log.faults) == earlier_faults:
        log.fault("", "there are no demands")
    return demand_sets


def _demand_sets(path: Path, options: Options, log: Log) -> list[DemandSet]:
    kind, text, sheets = _open(path, options, log)
    if kind == "xlsx":
        return read_workbook_demands(sheets, options, log)
    if kind == "json":
        return read_native_demands(parse_json(text, log), path.stem)
    if kind == "repetita":
        return read_repetita_demands(text, path.stem, log)
    if kind in ("sndlib", "xml"):
        content = (
            parse_sndlib_text(text, log) if kind == "sndlib" else parse_sndlib_xml(parse_xml(text, log), log)
        )
        return read_sndlib_demands(content, path.stem, options)
    grid = parse_delimited(text, path.stem, log, find_demands) or log.refuse("", NO_DEMAND_HEADER)
    return read_demand_table(grid, options)


def _open(path: Path, options: Options, log: Log) -> tuple[str, str, list[Grid]]:
    """The kind of file, with its text or else its sheets."""
    data = read_bytes(path, log)
    if data.startswith(b"PK\x03\x04"):
        return "xlsx", "", parse_workbook(data, log)
    for magic, cause in _FOREIGN.items():
        if data.startswith(magic):
            log.refuse("", cause)
    text = decode(data, options.encoding, log)
    if not text.strip():
        log.refuse("", "the file is empty")
    start = text.lstrip()[:_SAMPLE]
    return next((kind for kind, sign in _SIGNS.items() if sign.search(start)), "table"), text, []


def _unknown(text: str) -> str:
    first_line = text.lstrip().partition("\n")[0]
    return (
        f"not a known format: it starts {shown(first_line)}, and {NO_LINK_HEADER}. The other formats are "
        "native JSON, xlsx, GraphML, GML, node-link JSON, SNDlib, REPETITA, NetJSON and meshviewer.json"
    )


def _read_json(document: Record, options: Options) -> Draft:
    values = document.values
    if values.get("type") in ("NetworkGraph", "NetworkCollection"):
        return read_netjson(document, options)
    if "vertices" in values or "nodes" not in values:
        return read_native(document)
    if any(node.has("node_id") for node in document.records("nodes")):
        return read_meshviewer(document, options)
    return use_labels(read_node_link(document, "node-link JSON", options))


def _vertex_table(options: Options, network_log: Log) -> Grid | None:
    if options.vertices is None:
        return None
    path = Path(options.vertices)
    log = network_log.for_file(str(options.vertices))
    _, text, sheets = _open(path, options, log)
    grid = next(filter(find_vertices, sheets), None) or parse_delimited(text, path.stem, log, find_vertices)
    return grid or log.refuse("", NO_VERTEX_HEADER)
