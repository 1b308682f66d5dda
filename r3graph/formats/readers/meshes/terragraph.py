"""Terragraph's topology files. Each radio is a sector, whose links share its airtime."""

from collections import defaultdict

from r3graph.formats.completion.connected_parts import connected_parts
from r3graph.formats.draft import Draft, Edge
from r3graph.formats.input_file import InputFile
from r3graph.formats.notes_and_faults import shown, some
from r3graph.formats.readers.meshes.mesh_graphs import note_cables
from r3graph.network.parts import Vertex
from r3graph.text import counted

_IS_WIRED = {"1": False, "wireless": False, "2": True, "ethernet": True}
_IS_CLIENT = {"0": False, "1": True, "cn": True, "2": False, "dn": False}
_ONLY_RADIO = "radio"
# Open/R's metric for a link at full rate, and for one that is only a last resort.
_HOP, _LAST_RESORT = 1, 100_000


def read_terragraph(file: InputFile) -> Draft:
    document, log = file.json, file.log
    draft = Draft("Terragraph topology", log, document.text("name"), lenient=False)
    sites = {site.text("name"): site.record("location") for site in document.records("sites")}
    # The radio of a link that names none.
    own_radios: dict[str, str] = {}
    by_site: defaultdict[str, list[Vertex]] = defaultdict(list)
    for node in document.records("nodes"):
        if name := node.text("name", required=True):
            site = sites.get(node.text("site_name"))
            x, y = site.whole_position("longitude", "latitude") if site else (None, None)
            if x == y == 0:
                x = y = None
            if (is_client := _IS_CLIENT.get((node_type := node.text("node_type") or "0").lower())) is None:
                node.fault(f"the node_type must be 1 for a client or 2 for a DN, not {shown(node_type)}")
            vertex = Vertex(name, x=x, y=y, gateway=bool(node.flag("pop_node")), transit=not is_client)
            draft.add_vertex(vertex, node)
            if site_name := node.text("site_name"):
                by_site[site_name].append(vertex)
            radios = node.texts("wlan_mac_addrs")
            own_radios[name] = radios[0] if len(radios) == 1 else node.text("mac_addr") or _ONLY_RADIO
    dead, backups = [], []
    for link in document.records("links"):
        source, target = (link.text(f"{end}_node_name", required=True) for end in "az")
        kind = link.text("link_type", required=True)
        if kind and kind.lower() not in _IS_WIRED:
            link.fault(f"the link_type must be 1 for wireless or 2 for Ethernet, not {shown(kind)}")
        elif source and target and kind:
            edge = Edge(link.place, source, target, id=link.text("name"), wired=_IS_WIRED[kind.lower()])
            if not edge.wired:
                edge.source_radio = (link.text("a_node_mac") or own_radios.get(source, _ONLY_RADIO)).lower()
                edge.target_radio = (link.text("z_node_mac") or own_radios.get(target, _ONLY_RADIO)).lower()
            edge.metric = _LAST_RESORT if link.flag("is_backup_cn_link") else _HOP
            draft.add_edge(edge)
            if link.flag("is_alive") is False:
                dead.append(link.place)
            if link.flag("is_backup_cn_link"):
                backups.append(link.place)
    _join_sites(by_site, draft)
    draft.drop_unusable_edge_ids()
    log.assume("Metrics are hop counts: the file has neither Open/R's own nor the rates that they follow.")
    if clients := sum(not vertex.transit for vertex in draft.vertices):
        log.note(f"Client nodes, which forward nobody else's traffic: {clients:,}.")
    note_cables(draft)
    if dead:
        log.assume(
            f"The topology is read as a design, with {counted(len(dead), 'link')} whose is_alive is false "
            f"({some(dead)})."
        )
    if backups:
        log.assume(
            f"The plan may use backup links at any time ({some(backups)}), although a client node joins only "
            "one sector at once. For shortest paths they are a last resort."
        )
    return draft


def _join_sites(by_site: dict[str, list[Vertex]], draft: Draft) -> None:
    """The controller cables each pair of a site's nodes, but never two clients.

    Where the file's own cables join the whole site, they are its real wiring, and stay as they are.
    """
    listed = {frozenset([edge.source, edge.target]) for edge in draft.edges}
    cabled: defaultdict[str, list[tuple[str, str]]] = defaultdict(list)
    for edge in draft.edges:
        if edge.wired:
            cabled[edge.source].append((edge.source, edge.target))
    joined: dict[str, None] = {}
    as_listed = []
    for site, nodes in by_site.items():
        names = [node.id for node in nodes]
        is_wired = len(connected_parts(names, (cable for name in names for cable in cabled[name]))) == 1
        for a, z in (sorted([node.id, name]) for node in nodes if node.transit for name in names):
            if a == z or frozenset([a, z]) in listed:
                continue
            if is_wired:
                as_listed.append(shown(site))
                break
            listed.add(frozenset([a, z]))
            joined[shown(site)] = None
            draft.add_edge(Edge(f"site {shown(site)}", a, z, id=f"link-{a}-{z}", wired=True, metric=_HOP))
    if joined:
        draft.log.assume(
            f"Cables join a site's nodes pairwise, as the controller has it ({some(list(joined))})."
        )
    if as_listed:
        draft.log.assume(
            f"A site that the file's cables join has only those ({some(as_listed)}), although the controller "
            "adds one for each other pair."
        )
