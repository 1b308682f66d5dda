"""The topology that olsrd gives out through its plugins jsoninfo and txtinfo."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from r3graph.formats.draft import Draft, Edge
from r3graph.formats.input_file import InputFile
from r3graph.formats.notes_and_faults import Log, shown, some
from r3graph.formats.readers.meshes.link_quality import (
    BROKEN_ETX,
    assume_one_path,
    etx_scale,
    quality,
    rate_by_etx,
)
from r3graph.formats.syntax.lines import assume_whole, check_ending, printed_lines
from r3graph.formats.values.records import Record
from r3graph.network.parts import Vertex

_DEFAULT_ROUTES = ("0.0.0.0/0", "0.0.0.0/0.0.0.0", "::/0", "2000::/3")
_ADDRESS_KEYS = ("ipAddress", "ipv4Address", "ipv6Address", "mainIp", "mainIpAddress")
_TOPOLOGY_HEADER = re.compile(r"Dest\S* IP Last hop IP LQ (NLQ|ILQ) (Cost|ETX)(?P<more> VTime)?$")


@dataclass
class _Tables:
    topology: list[Edge] = field(default_factory=list)  # with the cost as it is written for a metric
    main_addresses: dict[str, str] = field(default_factory=dict)  # by alias
    gateways: set[str] = field(default_factory=set)
    unwilling: set[str] = field(default_factory=set)  # to forward, of the reporter and its neighbours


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
    for row in (*rows("neighbors"), *(part.record("config") for part in parts)):
        # Newer versions wrap the router's own willingness in an object.
        given = row.values.get("willingness")
        if (given.get("willingness") if isinstance(given, dict) else given) == 0:
            tables.unwilling.update(filter(None, map(row.text, _ADDRESS_KEYS)))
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
        elif table == "Neighbors" and cells[4:5] == ["0"]:
            tables.unwilling.add(cells[0])
        elif table == "MID":
            # Newer versions put each alias's validity time after it.
            aliases = (re.sub(r":\d+\.\d+$", "", alias) for alias in re.split("[; ]", line)[1:])
            tables.main_addresses |= dict.fromkeys(filter(None, aliases), cells[0])
        elif table == "HNA":
            route = cells if "/" in cells[0] else ["/".join(cells[:2]), *cells[2:]]
            tables.gateways.update(route[1:2] if route[0] in _DEFAULT_ROUTES else ())
    if table in ("Topology", "HNA", "MID") and text.endswith("\n") and not text.endswith("\n\n"):
        assume_whole(log, "the empty line that ends a table is missing")
    check_ending(text, log)
    if "Table: MID" not in text:
        log.assume("There is no MID table, so each address is taken as a router; /all has that table.")
    return _draft("OLSR txtinfo", tables, log)


def _topology_columns(line: str, place: str, log: Log) -> tuple[str, ...]:
    header = _TOPOLOGY_HEADER.match(line) or log.refuse(
        place, f"the topology's header must be Dest. IP, Last hop IP, LQ, NLQ, Cost, not {shown(line)}"
    )
    return "destination", "last hop", "LQ", "NLQ", "cost", *(["validity"] if header["more"] else [])


def _edge(
    row: Record, source_key: str, target_key: str, out: str, back: str, cost: float | None
) -> list[Edge]:
    source, target = row.text(source_key, required=True), row.text(target_key, required=True)
    qualities = quality(row, out), quality(row, back)
    return [Edge(row.place, source, target, quality=qualities, metric=cost)] if source and target else []


def _draft(format_name: str, tables: _Tables, log: Log) -> Draft:
    if not tables.topology:
        log.refuse_empty("the topology is empty: ask a daemon that has neighbours for /all")
    draft = Draft(format_name, log, direction="both-ends", is_mesh=True, aliases=dict(tables.main_addresses))
    main = tables.main_addresses
    gateways = {main.get(address, address) for address in tables.gateways}
    unwilling = {main.get(address, address) for address in tables.unwilling}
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
                vertex = Vertex(end, gateway=end in gateways, transit=end not in unwilling)
                draft.add_vertex(vertex, Record({}, edge.place, log))
        edge.metric = edge.metric and edge.metric / scale
        if ends in seen:
            repeated.append(edge.place)
            continue
        if (edge.metric or 0) >= BROKEN_ETX:
            # Not left out: the row from the other end would then stand for both directions.
            edge.quality, edge.metric = (0.0, 0.0), None
            log.note("A link of infinite cost, which olsrd does not use, has quality zero.")
        rate_by_etx(edge)
        seen.add(ends)
        draft.add_edge(edge)
    log.assume_absent("row", repeated, "between the same two routers as an earlier one")
    log.note("The metric is the ETX, and link quality is 1 / ETX.")
    if names := sorted(map(shown, unwilling & vertices)):
        log.assume(f"Routers of willingness 0 ({some(names)}) forward nobody else's traffic.")
    assume_one_path("OLSR", log)
    return draft
