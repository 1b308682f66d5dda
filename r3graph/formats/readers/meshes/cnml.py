"""CNML, in which guifi.net exports a zone: nodes, their devices, their radios and their links."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from r3graph.formats.draft import Draft, Edge
from r3graph.formats.input_file import InputFile
from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.readers.meshes.mesh_graphs import note_cables
from r3graph.formats.syntax.xml_files import Element
from r3graph.formats.values.records import Record
from r3graph.network.parts import Vertex
from r3graph.text import counted

_LIVE = "working"
_WIRELESS = ("wds", "ap/client")


class _ListedLink(NamedTuple):
    """A link as one of its nodes lists it."""

    link: Record
    node: str
    radio: str | None


def read_cnml(file: InputFile) -> Draft:
    options, log = file.options, file.log
    draft = Draft("CNML", log, is_mesh=True)
    statuses: dict[str, str] = {}
    links: dict[tuple[str, frozenset[str]], list[_ListedLink]] = {}
    for element in file.xml.descendants():
        node = Record(element.attributes, element.place, log)
        if element.tag == "node" and (name := node.text("id", required=True)):
            x, y = node.whole_position("lon", "lat")
            draft.add_vertex(Vertex(name, label=node.text("title"), x=x, y=y), node)
            statuses[name] = node.text("status") or _LIVE
            for end in _ends(element, name, log):
                link_id, other = (end.link.text(key, required=True) for key in ("id", "linked_node_id"))
                if link_id and other:
                    links.setdefault((link_id, frozenset([name, other])), []).append(end)
    if not links:
        log.refuse_empty("this CNML has no links: export the zone with 'detail', not 'zones' or 'nodes'")
    inner, leaving = [], []
    left_out: Counter[str] = Counter()
    not_live = 0
    for (link_id, nodes), ends in links.items():
        if len(nodes) == 1:
            inner.append(ends[0].link.place)
        elif not nodes <= statuses.keys():
            leaving.append(ends[0].link.place)
        else:
            words = [end.link.text("link_status") or _LIVE for end in ends]
            if excluded := [word for word in words if word.lower() != _LIVE and not options.includes(word)]:
                left_out[excluded[0]] += 1
            else:
                words += (statuses[node] for node in nodes)
                not_live += any(word.lower() != _LIVE for word in words)
                draft.add_edge(_edge(link_id, nodes, ends))
    draft.drop_unusable_edge_ids()
    log.dropped("link", inner, "between devices of one node")
    log.assume_absent("link", leaving, "to a node outside the zone")
    _describe(left_out, not_live, draft)
    return draft


def _ends(node: Element, name: str, log: Log) -> Iterator[_ListedLink]:
    for device in node.find("device"):
        device_id = device.attributes.get("id")
        for holder in (*device.find("radio"), device):
            radio = None if holder is device else f"{device_id}.{holder.attributes.get('id')}"
            for link in holder.find("interface", "link"):
                yield _ListedLink(Record(link.attributes, link.place, log), name, radio)


def _edge(link_id: str, nodes: frozenset[str], ends: list[_ListedLink]) -> Edge:
    link, source, _ = ends[0]
    (target,) = nodes - {source}
    radios = {end.node: end.radio for end in ends if end.radio}
    kind = (link.text("link_type") or "").lower()
    edge = Edge(link.place, source, target, id=f"link{link_id}")
    edge.wired = kind == "cable" or not (radios or kind in _WIRELESS)
    if not edge.wired:
        edge.source_radio, edge.target_radio = radios.get(source), radios.get(target)
    return edge


def _describe(left_out: Counter[str], not_live: int, draft: Draft) -> None:
    if left_out:
        kinds = ", ".join(f"{count:,} {shown(status)}" for status, count in left_out.most_common())
        sentence = (
            f"Left out {counted(left_out.total(), 'circuit')} of another status than 'Working' ({kinds}); "
            "--include STATUS or --include all adds them"
        )
        if not draft.edges:
            draft.log.refuse("", f"no circuit is left. {sentence}")
        draft.log.assume(f"{sentence}.")
    if not_live:
        draft.log.assume(
            f"Taken as live: {counted(not_live, 'circuit')} whose status, or a node's, is not 'Working'."
        )
    note_cables(draft)
