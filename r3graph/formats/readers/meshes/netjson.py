"""NetJSON's NetworkGraph, alone or in a collection."""

from r3graph.formats.draft import Draft, Edge
from r3graph.formats.input_file import InputFile
from r3graph.formats.options import Options
from r3graph.formats.readers.meshes.link_quality import etx_scale
from r3graph.formats.readers.meshes.mesh_graphs import add_nodes, finished_mesh, mesh_edge
from r3graph.formats.values.header_vocabulary import squeezed
from r3graph.formats.values.records import Rates, Record

# OLSRv2 lists the prefixes that routers announce as nodes and links of these types.
_PREFIXES = ("lan", "attached")
# On its links these say where the daemon learnt of them and between which routers, and nothing of radios.
_NOT_OF_RADIOS = ("type", "source_addr", "target_addr")
# If even the best link costs this much, the costs are TQ itself or something else, but not 255 / TQ.
_WORST_BEST_LINK = 2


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
    log.dropped("link", repeated, "that an earlier graph has too")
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
    cost = link.number("cost")
    properties = {key: value for key, value in link.record("properties").values.items() if key != "cost"}
    ends = {end: link.values.get(end) for end in ("source", "target")}
    edge = mesh_edge(Record(properties | ends, link.place, link.log), owners, rates, options)
    if edge and link.text("cost_text") == "INFINITE":
        edge.quality = 0.0, 0.0
    elif edge and cost is not None:
        edge.metric = cost
    return edge


def _rate_by_cost(edges: list[Edge], graph: Record) -> None:
    """NetJSON leaves the scale of costs to the daemon. Two are known to be the inverse of a quality."""
    metric, protocol = ((graph.text(key) or "").lower() for key in ("metric", "protocol"))
    costs = [edge.metric for edge in edges if edge.metric]
    if metric.startswith("etx") or (not metric and protocol in ("olsr", "olsrv1")):
        scale, meaning = etx_scale(costs, graph.log), "expected transmission counts (ETX)"
    elif metric == "tq" and 1 <= min(costs, default=0) < _WORST_BEST_LINK:
        scale, meaning = 1, "255 / TQ, as batadv-vis gives them"
    else:
        return
    for edge in edges:
        if edge.metric and edge.metric > 0:
            edge.metric /= scale
            if edge.quality is None:
                graph.log.note(f"Link quality is 1 / cost, since the costs are {meaning}.")
                edge.quality = (min(1, 1 / edge.metric),) * 2
