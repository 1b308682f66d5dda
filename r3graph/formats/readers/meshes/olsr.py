"""The topology that olsrd gives out through its plugins jsoninfo and txtinfo."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from r3graph.formats.draft import Draft, Edge
from r3graph.formats.input_file import InputFile
from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.readers.meshes.link_quality import BROKEN_ETX, etx_scale, quality
from r3graph.formats.syntax.lines import printed_lines
from r3graph.formats.values.records import Record
from r3graph.network.parts import Vertex

_DEFAULT_ROUTES = ("0.0.0.0/0", "0.0.0.0/0.0.0.0", "::/0", "2000::/3")
_TOPOLOGY_HEADER = re.compile(r"Dest\S* IP Last hop IP LQ (?P<second>NLQ|ILQ) (Cost|ETX)(?P<more> VTime)?$")


@dataclass
class _Tables:
    topology: list[Edge] = field(default_factory=list)  # with the cost as it is written for a metric
    main_addresses: dict[str, str] = field(default_factory=dict)  # by alias
    gateways: set[str] = field(default_factory=set)


def read_jsoninfo(file: InputFile) -> Draft:
    # The first versions wrap each table in an object of its own.
    parts = [file.json, *file.json.records("data")]

    def rows(table: str) -> Iterable[Record]:
        return (row for part in parts for row in part.records(table))

    tables = _Tables()
    for row in rows("topology"):
        keys = ("lastHopIP", "destinationIP", "neighborLinkQuality", "linkQuality")
        tables.topology += _edge(row, *keys, cost=row.number("tcEdgeCost", required=True))
    for row in rows("mid"):
        if main := row.record("main").text("ipAddress") or row.text("ipAddress"):
            aliases = (alias.text("ipAddress") for alias in row.records("aliases"))
            tables.main_addresses |= {alias: main for alias in aliases if alias}
    for row in rows("hna"):
        if f"{row.text('destination')}/{row.text('genmask')}" in _DEFAULT_ROUTES:
            tables.gateways.add(row.text("gateway") or "")
    return _draft("OLSR jsoninfo", tables, file.log)


def read_txtinfo(file: InputFile) -> Draft:
    text, log = file.text, file.log
    tables = _Tables()
    table = ""
    columns: tuple[str, ...] | None = None
    for place, line in printed_lines(text):
        cells = line.split()
        if line.startswith("Table:"):
            table, columns = line.removeprefix("Table: "), None
        elif columns is None:
            columns = _topology_columns(line, place, log) if table == "Topology" else ()
        elif table == "Topology" and len(cells) != len(columns):
            log.fault(place, f"a row of the topology has {len(columns)} cells, and {shown(line)} does not")
        elif table == "Topology":
            row = Record(dict(zip(columns, cells, strict=True)), place, log)
            cost = math.inf if row.values["cost"] == "INFINITE" else row.number("cost")
            tables.topology += _edge(row, "last hop", "destination", "NLQ", "LQ", cost=cost)
        elif table == "MID":
            # Newer versions put each alias's validity time after it.
            aliases = (re.sub(r":\d+\.\d+$", "", alias) for alias in re.split("[; ]", line)[1:])
            tables.main_addresses |= dict.fromkeys(filter(None, aliases), cells[0])
        elif table == "HNA":
            route = cells if "/" in cells[0] else ["/".join(cells[:2]), *cells[2:]]
            tables.gateways.update(route[1:2] if route[0] in _DEFAULT_ROUTES else ())
    if table == "Topology" and not text.rstrip(" \t").endswith("\n\n"):
        log.assume("The topology is taken to be whole, although the empty line that ends a table is missing.")
    return _draft("OLSR txtinfo", tables, log)


def _topology_columns(line: str, place: str, log: Log) -> tuple[str, ...]:
    header = _TOPOLOGY_HEADER.match(line) or log.refuse(
        place, f"the topology's header must be Dest. IP, Last hop IP, LQ, NLQ, Cost, not {shown(line)}"
    )
    # In the versions that print ILQ, a topology's LQ is the way from the last hop to the destination.
    qualities = ("LQ", "NLQ") if header["second"] == "NLQ" else ("NLQ", "LQ")
    return "destination", "last hop", *qualities, "cost", *(["validity"] if header["more"] else [])


def _edge(
    row: Record, source_key: str, target_key: str, out: str, back: str, cost: float | None
) -> list[Edge]:
    """The last hop reports the row. LQ is how well it hears the destination; NLQ, how well it is heard."""
    source, target = row.text(source_key, required=True), row.text(target_key, required=True)
    qualities = quality(row, out), quality(row, back)
    return [Edge(row.place, source, target, quality=qualities, metric=cost)] if source and target else []


def _draft(format_name: str, tables: _Tables, log: Log) -> Draft:
    if not tables.topology:
        log.refuse_empty("the topology is empty: ask a daemon that has neighbours for /all")
    draft = Draft(format_name, log, direction="both-ends", is_mesh=True, aliases=dict(tables.main_addresses))
    main = tables.main_addresses
    gateways = {main.get(address, address) for address in tables.gateways}
    scale = etx_scale([edge.metric for edge in tables.topology if edge.metric], log)
    vertices: set[str] = set()
    seen: set[tuple[str, str]] = set()
    repeated = []
    for edge in tables.topology:
        edge.rename_ends(main)
        ends = edge.source, edge.target
        for end in ends:
            if end not in vertices:
                vertices.add(end)
                draft.add_vertex(Vertex(end, gateway=end in gateways), Record({}, edge.place, log))
        edge.metric = edge.metric and edge.metric / scale
        if ends in seen:
            repeated.append(edge.place)
            continue
        if (edge.metric or 0) >= BROKEN_ETX:
            # Not left out: the row from the other end would then stand for both directions.
            edge.quality, edge.metric = (0.0, 0.0), None
            log.note("A link of infinite cost, which olsrd does not use, has quality zero.")
        seen.add(ends)
        draft.add_edge(edge)
    log.dropped("row", repeated, "between the same two routers as an earlier one")
    log.note("Link quality is NLQ from the last hop to the destination, and LQ back. The metric is the ETX.")
    return draft
