"""What batadv-vis says of a batman-adv mesh, in its three forms: jsondoc, json and dot."""

import json
import re
from dataclasses import dataclass, field

from r3graph.formats.draft import Draft, Edge
from r3graph.formats.input_file import InputFile
from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.readers.meshes.link_quality import WORST_BEST_TQ_COST, route_by_tq
from r3graph.formats.readers.meshes.mesh_graphs import add_unlisted
from r3graph.formats.syntax.lines import printed_lines
from r3graph.formats.values.records import Record
from r3graph.network.parts import Vertex

_CLUSTER = re.compile(r'subgraph "cluster_([^"]+)" \{$')
_INTERFACE = re.compile(r'"([^"]+)"(?: \[peripheries=2\])?$')
_ARROW = re.compile(r'"(?P<router>[^"]+)" -> "(?P<neighbor>[^"]+)" \[label="(?P<metric>[^"]*)"\]$')
# In place of a metric, these mark a client of the mesh.
_CLIENT = ("TT", "HNA")


@dataclass
class _Vis:
    routers: dict[str, Record] = field(default_factory=dict)  # by primary address
    owners: dict[str, str] = field(default_factory=dict)  # the router of each interface
    neighbours: list[Record] = field(default_factory=list)

    def add(self, record: Record, primary: str | None, *interfaces: str | None) -> None:
        if primary:
            self.routers.setdefault(primary.lower(), record)
            self.owners |= {address.lower(): primary.lower() for address in interfaces if address}


def read_vis_document(file: InputFile) -> Draft:
    document, log = file.json, file.log
    if (algorithm := document.text("algorithm")) not in (None, "4"):
        log.refuse("", f"only the metric of B.A.T.M.A.N. IV is known, not algorithm {shown(algorithm)}")
    vis = _Vis()
    for router in document.records("vis"):
        vis.add(router, primary := router.text("primary", required=True), *router.texts("secondary"))
        for neighbour in router.records("neighbors"):
            vis.add(router, primary, neighbour.text("router"))
            vis.neighbours.append(neighbour)
    return _draft(vis, log)


def read_vis_lines(file: InputFile) -> Draft:
    vis, log = _Vis(), file.log
    for place, line in printed_lines(file.text):
        try:
            values = json.loads(line)
        except ValueError:
            values = None
        if not isinstance(values, dict):
            log.refuse(place, f"each line must be a whole JSON object, and {shown(line)} is not")
        row = Record(values | {"metric": values.get("label")}, place, log)
        if row.has("primary") or row.has("secondary"):
            vis.add(row, row.text("primary") or row.text("of", required=True), row.text("secondary"))
        elif row.values["metric"] not in _CLIENT:
            vis.neighbours.append(row)
    return _draft(vis, log)


def read_vis_dot(file: InputFile) -> Draft:
    vis, log = _Vis(), file.log
    primary, depth, place = None, 0, ""
    for place, line in printed_lines(file.text):
        depth += line.endswith("{") - (line == "}")
        if match := _CLUSTER.match(line):
            vis.add(Record({}, place, log), primary := match[1])
        elif match := _INTERFACE.match(line):
            vis.add(Record({}, place, log), primary, match[1])
        elif match := _ARROW.match(line):
            if match["metric"] not in _CLIENT:
                vis.neighbours.append(Record(match.groupdict(), place, log))
        elif line not in ("digraph {", "}"):
            log.fault(place, f"batadv-vis writes no line such as {shown(line)}")
    if depth:
        log.refuse(place, "the file ends before the graph's closing brace: it was cut short")
    return _draft(vis, log)


def _draft(vis: _Vis, log: Log) -> Draft:
    # The output says algorithm 4 whichever runs, so B.A.T.M.A.N. V shows only in the links.
    if vis.routers and not vis.neighbours:
        log.refuse_empty(
            "no router lists a neighbour. That is what batadv-vis prints under B.A.T.M.A.N. V, which has no "
            "TQ: list the links and their rates from 'batctl neighbors' in a table"
        )
    aliases = {address: router for address, router in vis.owners.items() if address not in vis.routers}
    draft = Draft("batadv-vis", log, direction="both-ends", is_mesh=True, aliases=aliases)
    for primary, record in vis.routers.items():
        draft.add_vertex(Vertex(primary), record)
    names = draft.unused_circuit_ids()
    circuits: dict[frozenset[str], str] = {}
    seen = set()
    repeated = []
    for row in vis.neighbours:
        ends = tuple((row.text(key, required=True) or "").lower() for key in ("router", "neighbor"))
        metric = row.number("metric", required=True) or 0.0
        if not 1 <= metric <= 255:
            row.fault(f"the metric is 255 / TQ, so from 1 to 255, not {metric:g}")
        elif ends in seen:
            repeated.append(row.place)
        elif all(ends):
            seen.add(ends)
            # The interfaces tell parallel links apart, but nothing says which of them are radios.
            pair = frozenset(ends)
            circuits[pair] = circuits.get(pair) or next(names)
            source, target = (aliases.get(end, end) for end in ends)
            edge = Edge(row.place, source, target, circuit=circuits[pair], metric=metric)
            edge.quality = 1 / metric, 1 / metric
            draft.add_edge(edge)
    log.dropped("link", repeated, "already listed between the same interfaces")
    log.note("Link quality is 1 / metric, which is the router's TQ towards its neighbour.")
    if min((edge.metric or 0 for edge in draft.edges), default=0) >= WORST_BEST_TQ_COST:
        log.assume(
            "The metrics are taken as 255 / TQ, although no link is good. Under B.A.T.M.A.N. V, older "
            "versions of batadv-vis put Mbit/s in place of TQ, and leave out faster links."
        )
    log.assume("batadv-vis omits a link that is not the best way to its neighbour, so spares may be missing.")
    route_by_tq(draft.edges, log)
    add_unlisted(draft)
    return draft
