"""NetJSON's NetworkGraph, alone or in a collection."""

from r3graph.formats.draft import Draft, Edge
from r3graph.formats.input_file import InputFile
from r3graph.formats.notes_and_faults import Log
from r3graph.formats.options import Options
from r3graph.formats.readers.meshes.link_quality import (
    WORST_BEST_TQ_COST,
    assume_one_path,
    etx_scale,
    rate_by_etx,
    route_by_tq,
)
from r3graph.formats.readers.meshes.mesh_graphs import add_nodes, finished_mesh, mesh_edge
from r3graph.formats.values.header_vocabulary import squeezed
from r3graph.formats.values.records import Rates, Record

# OLSRv2 lists the prefixes that routers announce as nodes and links of these types.
_PREFIXES = ("lan", "attached")
# On its links these say where the daemon learnt of them and between which routers, and nothing of radios.
_NOT_OF_RADIOS = ("type", "source_addr", "target_addr")
# Babel's cost of a perfect radio link, and of one that is down. A cable costs 96 by default.
_BABEL_UNIT, _BABEL_INFINITY = 256, 65_535
# A best link below this has had its cost divided already.
_LEAST_BABEL_COST = 32
# The daemons that keep one next hop for each destination, by the start of the protocol's name.
_WITH_ONE_PATH = {"olsr": "OLSR", "babel": "Babel", "batman": "batman-adv", "bmx": "BMX"}


def read_netjson(file: InputFile) -> Draft:
    document, options, log = file.json, file.options, file.log
    members = list(document.records("collection")) if document.has("collection") else [document]
    graphs = [member for member in members if _is_graph(member)]
    if not graphs:
        log.refuse("", "this NetJSON holds no NetworkGraph")
    others = [member.place for member in members if not _is_graph(member)]
    log.dropped("member", others, "of another type than NetworkGraph")
    if len(graphs) > 1:
        log.note(f"The collection's {len(graphs)} graphs are joined into one network.")
    draft = Draft("NetJSON", log, direction="both-ends")
    rates = Rates(options.bare_factor)
    listed: set[str] = set()
    earlier: set[frozenset[str]] = set()
    repeated = []
    for graph in graphs:
        nodes, links = list(graph.records("nodes")), list(graph.records("links"))
        if (graph.text("protocol") or "").lower() == "olsrv2":
            nodes, links = _routers_of_olsrv2(nodes, links)
        add_nodes(draft, nodes, "id", listed)
        owners = {
            address: name
            for node in nodes
            if (name := node.text("id"))
            for address in node.texts("local_addresses")
            if address not in listed
        }
        draft.aliases |= owners
        edges = [edge for link in links if (edge := _edge(link, owners, rates, options))]
        _rate_by_cost(edges, graph)
        for edge in edges:
            if frozenset([edge.source, edge.target]) in earlier:
                repeated.append(edge.place)
            else:
                draft.add_edge(edge)
        earlier |= {frozenset([edge.source, edge.target]) for edge in edges}
    log.assume_absent("link", repeated, "that an earlier graph has too")
    return finished_mesh(draft, rates)


def _is_graph(member: Record) -> bool:
    return squeezed(str(member.values.get("type"))) == "networkgraph"


def _routers_of_olsrv2(nodes: list[Record], links: list[Record]) -> tuple[list[Record], list[Record]]:
    """Without the prefixes. A router that announces the default route is a gateway."""
    prefixes = {
        node.text("id"): node.place for node in nodes if node.record("properties").text("type") in _PREFIXES
    }
    if prefixes:
        nodes[0].log.dropped("node", list(prefixes.values()), "standing for an announced prefix")
    gateways = set()
    kept = []
    for link in links:
        properties = link.record("properties")
        if link.text("target") not in prefixes:
            others = {key: value for key, value in properties.values.items() if key not in _NOT_OF_RADIOS}
            if properties.has("outgoing_tree"):  # the daemon's own output, as nobody else writes that
                link.values = {**link.values, "properties": others}
            kept.append(link)
        elif (properties.text("target_addr") or "").endswith("/0"):
            gateways.add(link.text("source"))
    for node in nodes:
        if node.text("id") in gateways:
            node.values = {**node.values, "gateway": True}
    return [node for node in nodes if node.text("id") not in prefixes], kept


def _edge(link: Record, owners: dict[str, str], rates: Rates, options: Options) -> Edge | None:
    own = {key: link.values[key] for key in ("source", "target", "cost") if link.has(key)}
    values = {**link.record("properties").values, "source": None, "target": None, **own}
    edge = mesh_edge(Record(values, link.place, link.log), owners, rates, options)
    if edge and (link.text("cost_text") or "").lower() == "infinite":
        edge.quality, edge.metric = (0.0, 0.0), None
    return edge


def _rate_by_cost(edges: list[Edge], graph: Record) -> None:
    """NetJSON leaves the scale of costs to the daemon. Some are known to be the inverse of a quality."""
    log = graph.log
    metric, protocol = (squeezed(graph.text(key) or "") for key in ("metric", "protocol"))
    is_babel = "babel" in protocol or metric == "babel"
    for edge in edges:
        if is_babel and (edge.metric or 0) >= _BABEL_INFINITY:
            edge.quality, edge.metric = (0.0, 0.0), None
    costs = [edge.metric for edge in edges if edge.metric]
    best = min(costs, default=0)
    if is_babel and best >= _LEAST_BABEL_COST:
        log.note(f"Babel's costs are ETX times {_BABEL_UNIT}, and were divided by that.")
        _rate_by_etx(edges, _BABEL_UNIT, log)
    elif metric.startswith("etx") or (not metric and protocol in ("olsr", "olsrv1")):
        _rate_by_etx(edges, etx_scale(costs, log), log)
    elif metric == "tq" and 1 <= best < WORST_BEST_TQ_COST:
        log.note("Link quality is 1 / cost, since the costs are 255 / TQ, as batadv-vis gives them.")
        for edge in edges:
            if edge.metric and not edge.quality:
                edge.quality = 1 / edge.metric, 1 / edge.metric
        route_by_tq(edges, log)
    elif costs and metric in ("tq", "throughput"):
        log.assume(f"The costs are taken as routing weights, although a higher {metric} is a better link.")
    for start, daemon in _WITH_ONE_PATH.items():
        if protocol.startswith(start):
            assume_one_path(daemon, log)


def _rate_by_etx(edges: list[Edge], scale: float, log: Log) -> None:
    log.note("Link quality is 1 / cost, since the costs are expected transmission counts (ETX).")
    for edge in edges:
        edge.metric = edge.metric and edge.metric / scale
        if edge.metric or edge.quality:
            rate_by_etx(edge)
