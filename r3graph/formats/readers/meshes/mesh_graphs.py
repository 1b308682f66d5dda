"""What the readers of meshes share: nodes and links with free attributes, and the closing notes."""

from collections.abc import Iterable

from r3graph.formats.draft import Draft, Edge
from r3graph.formats.notes_and_faults import shown, some
from r3graph.formats.options import Options
from r3graph.formats.readers.graphs.attributed_graphs import by_meaning, read_vertex
from r3graph.formats.readers.meshes.link_quality import quality
from r3graph.formats.values.edge_values import read_edge
from r3graph.formats.values.header_vocabulary import LINKS, squeezed
from r3graph.formats.values.records import Rates, Record
from r3graph.text import counted

_WIRELESS = ("wifi", "wireless", "wlan", "radio")
# Out and back. A router's TQ is how well it is heard, as is OLSR's NLQ; LQ is how well it hears.
_QUALITY_KEYS = (("source_tq", "target_tq"), ("nlq", "lq"), ("neighbor_link_quality", "link_quality"))
_RADIO_KEYS = ("interface", "addr")


def add_nodes(draft: Draft, nodes: Iterable[Record], id_key: str, listed: set[str]) -> None:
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


def mesh_edge(link: Record, owners: dict[str, str], rates: Rates, options: Options) -> Edge | None:
    # To a daemon a cost is the weight that it routes by, and no price.
    others = Record({key: value for key, value in link.values.items() if key != "cost"}, link.place, link.log)
    edge = read_edge(by_meaning(others, LINKS, options.notation), rates)
    if edge is None:
        return None
    if (cost := link.number("cost")) is not None:
        edge.metric = cost
    edge.rename_ends(owners)
    kind = squeezed(link.text("type") or "")
    edge.wired = bool(kind) and not kind.startswith(_WIRELESS)
    if not edge.wired:
        for key in _RADIO_KEYS:
            edge.source_radio = edge.source_radio or link.text(f"source_{key}")
            edge.target_radio = edge.target_radio or link.text(f"target_{key}")
    for keys in _QUALITY_KEYS:
        if given := [quality(link, key) for key in keys if link.has(key)]:
            edge.quality = given[0], given[-1]
            if len(given) == 1:
                link.log.assume("Where a link has a quality for one direction only, it holds for both.")
            break
    return edge


def finished_mesh(draft: Draft, rates: Rates) -> Draft:
    draft.in_mbps, draft.is_mesh = rates.in_mbps(), True
    draft.drop_unusable_edge_ids()
    add_unlisted(draft)
    note_cables(draft)
    return draft


def add_unlisted(draft: Draft) -> None:
    if added := draft.add_unlisted_vertices():
        names = some([shown(name) for name in added])
        draft.log.assume(
            f"Added {counted(len(added), 'vertex')} that only links name ({names}), and that may have more."
        )


def note_cables(draft: Draft) -> None:
    if wired := sum(edge.wired for edge in draft.edges):
        draft.log.note(
            f"Cables and tunnels, which use no radio: {wired:,} of the {len(draft.edges):,} listed."
        )
