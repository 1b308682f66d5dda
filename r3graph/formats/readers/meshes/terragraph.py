"""Terragraph's topology files. Each radio is a sector, whose links share its airtime."""

from r3graph.formats.draft import Draft, Edge
from r3graph.formats.input_file import InputFile
from r3graph.formats.notes_and_faults import shown, some
from r3graph.formats.readers.meshes.mesh_graphs import note_cables
from r3graph.network.parts import Vertex
from r3graph.text import counted

_IS_WIRED = {"1": False, "wireless": False, "2": True, "ethernet": True}
_ONLY_RADIO = "radio"


def read_terragraph(file: InputFile) -> Draft:
    document, log = file.json, file.log
    draft = Draft("Terragraph topology", log, document.text("name"), lenient=False, is_mesh=True)
    sites = {site.text("name"): site.record("location") for site in document.records("sites")}
    # The radio of a link that names none.
    own_radios: dict[str, str] = {}
    for node in document.records("nodes"):
        if name := node.text("name", required=True):
            site = sites.get(node.text("site_name"))
            x, y = site.whole_position("longitude", "latitude") if site else (None, None)
            if x == y == 0:
                x = y = None
            draft.add_vertex(Vertex(name, x=x, y=y, gateway=bool(node.flag("pop_node"))), node)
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
            draft.add_edge(edge)
            if link.flag("is_alive") is False:
                dead.append(link.place)
            if link.flag("is_backup_cn_link"):
                backups.append(link.place)
    draft.drop_unusable_edge_ids()
    note_cables(draft)
    if dead:
        log.assume(
            f"The topology is read as a design, with {counted(len(dead), 'link')} whose is_alive is false "
            f"({some(dead)})."
        )
    if backups:
        log.assume(
            f"Backup links are usable at any time ({some(backups)}), although a client node joins only one "
            "sector at once."
        )
    return draft
