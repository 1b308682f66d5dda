"""Wireless meshes as their routing daemons and maps report them: NetJSON and Freifunk's meshviewer.json."""

from collections.abc import Iterable

from r3graph.formats.draft import Draft, Edge
from r3graph.formats.notes_and_faults import shown, some
from r3graph.formats.options import Options
from r3graph.formats.readers.attributed_graphs import by_meaning, read_vertex
from r3graph.formats.values.edge_values import read_edge
from r3graph.formats.values.header_vocabulary import LINKS, squeezed
from r3graph.formats.values.records import Rates, Record
from r3graph.text import counted

_WIRELESS = ("wifi", "wireless", "wlan", "radio")
# Out and back. OLSR's link quality is how well a router hears; its neighbour's, how well it is heard.
_QUALITY_KEYS = (("source_tq", "target_tq"), ("nlq", "lq"), ("neighbor_link_quality", "link_quality"))
_RADIO_KEYS = ("interface", "addr")


def read_meshviewer(document: Record, options: Options) -> Draft:
    draft = Draft("meshviewer", document.log)
    nodes = list(document.records("nodes"))
    _add_nodes(draft, nodes, "node_id", set())
    offline = {node.text("node_id") for node in nodes if node.flag("is_online") is False}
    if offline:
        draft.log.note(
            f"The file marks {counted(len(offline), 'vertex')} as offline; they are kept, without links."
        )
    rates = Rates(options.bare_factor)
    seen = set()
    stale, repeated = [], []
    for link in document.records("links"):
        if edge := _edge(link, {}, rates, options):
            ends = frozenset(
                [(edge.source, link.text("source_addr")), (edge.target, link.text("target_addr"))]
            )
            if offline & {edge.source, edge.target}:
                stale.append(edge.place)
            elif (ends, edge.wired) in seen:
                repeated.append(edge.place)
            else:
                seen.add((ends, edge.wired))
                draft.add_edge(edge)
    draft.log.dropped("circuit", stale, "to an offline vertex")
    draft.log.dropped("circuit", repeated, "already listed between the same interfaces")
    return _finished(draft, rates)


def read_netjson(document: Record, options: Options) -> Draft:
    log = document.log
    members = list(document.records("collection")) if document.has("collection") else [document]
    graphs = [member for member in members if member.values.get("type") == "NetworkGraph"]
    if not graphs:
        log.refuse("", "this NetJSON holds no NetworkGraph")
    log.dropped(
        "member",
        [each.place for each in members if each.values.get("type") != "NetworkGraph"],
        "of another type than NetworkGraph",
    )
    if len(graphs) > 1:
        log.note(f"The collection's {len(graphs)} graphs are joined into one network.")
    draft = Draft("NetJSON", log, direction="both-ends")
    rates = Rates(options.bare_factor)
    listed: set[str] = set()
    earlier: set[frozenset[str]] = set()
    repeated = []
    for graph in graphs:
        nodes = list(graph.records("nodes"))
        _add_nodes(draft, nodes, "id", listed)
        owners = {
            address: name
            for node in nodes
            if (name := node.text("id"))
            for address in node.texts("local_addresses")
        }
        owners = {address: name for address, name in owners.items() if address not in listed}
        draft.aliases |= owners
        edges = [
            edge
            for link in graph.records("links")
            if (edge := _netjson_edge(link, graph, owners, rates, options))
        ]
        for edge in edges:
            if frozenset([edge.source, edge.target]) in earlier:
                repeated.append(edge.place)
            else:
                draft.add_edge(edge)
        earlier |= {frozenset([edge.source, edge.target]) for edge in edges}
    log.dropped("link", repeated, "that an earlier graph has too")
    return _finished(draft, rates)


def _add_nodes(draft: Draft, nodes: Iterable[Record], id_key: str, listed: set[str]) -> None:
    known_before = set(listed)
    repeated = []
    for node in nodes:
        name = node.text(id_key, required=True)
        if name in listed and name not in known_before:
            repeated.append(node.place)
        elif name and name not in listed:
            listed.add(name)
            values = {**node.record("properties").values, **node.values}
            location = values.get("location")
            values |= location if isinstance(location, dict) else {}
            # A meshviewer node's `gateway` is the one that it uses, not whether it is one.
            if not isinstance(values.get("gateway"), bool):
                values.pop("gateway", None)
            draft.add_vertex(read_vertex(name, Record(values, node.place, node.log), draft), node)
    draft.log.dropped("vertex", repeated, "listed a second time")


def _netjson_edge(
    link: Record, graph: Record, owners: dict[str, str], rates: Rates, options: Options
) -> Edge | None:
    cost = link.number("cost")
    properties = {key: value for key, value in link.record("properties").values.items() if key != "cost"}
    ends = {end: link.values.get(end) for end in ("source", "target")}
    edge = _edge(Record(properties | ends, link.place, link.log), owners, rates, options)
    if edge and cost is not None:
        edge.metric = cost
        metric, protocol = ((graph.text(key) or "").lower() for key in ("metric", "protocol"))
        is_etx = metric.startswith("etx") or (not metric and protocol in ("olsr", "olsrv1"))
        if edge.quality is None and is_etx and cost > 0:
            link.log.note("Link quality is 1 / cost, since the costs are expected transmission counts (ETX).")
            edge.quality = (min(1, 1 / cost),) * 2
    return edge


def _edge(link: Record, owners: dict[str, str], rates: Rates, options: Options) -> Edge | None:
    edge = read_edge(by_meaning(link, LINKS, options.notation), rates)
    if edge is None:
        return None
    edge.source, edge.target = owners.get(edge.source, edge.source), owners.get(edge.target, edge.target)
    kind = squeezed(link.text("type") or "")
    edge.wired = bool(kind) and not kind.startswith(_WIRELESS)
    if not edge.wired:
        for key in _RADIO_KEYS:
            edge.source_radio = edge.source_radio or link.text(f"source_{key}")
            edge.target_radio = edge.target_radio or link.text(f"target_{key}")
    for keys in _QUALITY_KEYS:
        if given := [_quality(link, key) for key in keys if link.has(key)]:
            edge.quality = given[0], given[-1]
            break
    return edge


def _quality(link: Record, key: str) -> float:
    quality = link.number(key) or 0.0
    if not 0 <= quality <= 1:
        link.fault(f"the {key} must be from 0 to 1, not {quality:g}")
        return 1.0
    return quality


def _finished(draft: Draft, rates: Rates) -> Draft:
    draft.in_mbps = rates.in_mbps()
    draft.drop_unusable_edge_ids()
    if added := draft.add_unlisted_vertices():
        names = some([shown(name) for name in added])
        draft.log.note(f"Added {counted(len(added), 'vertex')} that only links name ({names}).")
    draft.is_mesh = True
    if wired := sum(edge.wired for edge in draft.edges):
        draft.log.note(
            f"Cables and tunnels, which use no radio: {wired:,} of the {len(draft.edges):,} listed."
        )
    return draft
