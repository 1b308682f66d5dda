"""containerlab's topology files."""

import re

from r3graph.formats.draft import Draft, Edge
from r3graph.formats.input_file import InputFile
from r3graph.formats.notes_and_faults import shown
from r3graph.formats.syntax.lines import check_ending
from r3graph.formats.syntax.yaml_files import parse_yaml
from r3graph.formats.values.records import Record
from r3graph.network.parts import Vertex

# As a link's type, or in place of a node in an endpoint: the other end is outside the lab, or nowhere.
_OUTSIDE = ("host", "mgmt-net", "macvlan", "vxlan", "vxlan-stitch", "dummy")
_BRIDGES = ("bridge", "ovs-bridge")
_TEMPLATE_ACTION = re.compile(r"^[ \t]*+\{(\{-? *+(range|if|\$)|%)", re.MULTILINE)


def read_containerlab(file: InputFile) -> Draft:
    text, log = file.text, file.log
    if action := _TEMPLATE_ACTION.search(text):
        line = text.count("\n", 0, action.start()) + 1
        log.refuse(f"line {line}", "this is a template of a containerlab topology: fill it in first")
    content = parse_yaml(text, log)
    document = Record(content if isinstance(content, dict) else {}, "", log)
    if not document.has("topology"):
        log.refuse("", "this is YAML, but no containerlab topology, which is not supported")
    topology = Record(document.record("topology").values, "topology", log)
    draft = Draft("containerlab topology", log, document.text("name"))
    nodes = Record(topology.record("nodes").values, "topology.nodes", log)
    for name in nodes.values:
        node = Record(nodes.record(name).values, f"topology.nodes.{name}", log)
        draft.add_vertex(Vertex(name), node)
        group = topology.record("groups").record(node.text("group") or "")
        if (node.text("kind") or group.text("kind") or topology.record("defaults").text("kind")) in _BRIDGES:
            draft.non_routers.add(name)
    users: dict[tuple[str, str], str] = {}
    outside = []
    for link in topology.records("links"):
        is_outside = (link.text("type") or "").lower() in _OUTSIDE
        ends = [] if is_outside else _endpoints(link)
        if is_outside or any(name in _OUTSIDE and name not in nodes.values for name, _ in ends):
            outside.append(link.place)
        elif ends:
            for name, interface in ends:
                if name not in nodes.values:
                    link.fault(f"{shown(name)} is not among the nodes")
                elif interface and users.setdefault((name, interface), link.place) != link.place:
                    link.fault(f"{shown(f'{name}:{interface}')} is already used by {users[name, interface]}")
            draft.add_edge(Edge(link.place, ends[0][0], ends[1][0]))
    log.assume_absent("link", outside, "with only one end in the lab")
    check_ending(text, log)
    log.raise_faults()
    return draft


def _endpoints(link: Record) -> list[tuple[str, str]]:
    """Two nodes with their interfaces, from `node:interface` or the extended form. Empty after a fault."""
    given = link.values.get("endpoints")
    ends = []
    for end in given if isinstance(given, list) else ():
        if isinstance(end, dict):
            record = Record(end, link.place, link.log)
            ends.append((record.text("node") or "", record.text("interface") or ""))
        else:
            node, colon, interface = end.partition(":") if isinstance(end, str) else ("", "", "")
            ends.append((node if colon else "", interface))
    if len(ends) == 2 and all(node for node, _ in ends):
        return ends
    link.fault(f"a link needs two endpoints such as 'r1:eth1', not {shown(given)}")
    return []
