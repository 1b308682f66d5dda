"""The meshviewer.json of Freifunk's maps."""

from r3graph.formats.draft import Draft
from r3graph.formats.input_file import InputFile
from r3graph.formats.readers.meshes.link_quality import route_by_tq
from r3graph.formats.readers.meshes.mesh_graphs import add_nodes, finished_mesh, mesh_edge
from r3graph.formats.values.records import Rates
from r3graph.text import counted


def read_meshviewer(file: InputFile) -> Draft:
    document, options = file.json, file.options
    draft = Draft("meshviewer", document.log)
    nodes = list(document.records("nodes"))
    add_nodes(draft, nodes, "node_id", set())
    offline = {node.text("node_id") for node in nodes if node.flag("is_online") is False}
    if offline:
        draft.log.note(
            f"The file marks {counted(len(offline), 'vertex')} as offline; they are kept, without links."
        )
    rates = Rates(options.bare_factor)
    seen = set()
    stale, repeated = [], []
    for link in document.records("links"):
        if edge := mesh_edge(link, {}, rates, options):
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
    draft.log.assume_absent("circuit", stale, "to an offline vertex")
    draft.log.assume_absent("circuit", repeated, "already listed between the same interfaces")
    if all(edge.metric is None for edge in draft.edges) and any(edge.quality for edge in draft.edges):
        route_by_tq(draft.edges, draft.log)
    return finished_mesh(draft, rates)
