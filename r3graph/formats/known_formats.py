"""The formats other than tables: how each shows itself, and what reads it. A new format is one entry."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name

from r3graph.formats.draft import DemandSet, Draft
from r3graph.formats.input_file import InputFile
from r3graph.formats.values.header_vocabulary import squeezed
from r3graph.formats.values.records import Record

Sign = Callable[[InputFile], object]

_READERS = "r3graph.formats.readers"


@dataclass(frozen=True)
class Format:
    name: str
    sign: Sign
    # The readers, as `module:function` below `readers`. Each takes the `InputFile`, and is imported
    # only once the sign has shown.
    network_reader: str
    demand_reader: str | None = None

    def read_network(self, file: InputFile) -> Draft:
        read: Callable[[InputFile], Draft] = resolve_name(f"{_READERS}.{self.network_reader}")
        return read(file)

    def read_demands(self, file: InputFile) -> list[DemandSet]:
        if not self.demand_reader:
            file.log.refuse("", f"there are no demands: this is {self.name}, which holds only a network")
        read: Callable[[InputFile], list[DemandSet]] = resolve_name(f"{_READERS}.{self.demand_reader}")
        return read(file)


def in_text(*patterns: str) -> Sign:
    """All of these are near the start. `^` is the start of a line, after any indentation."""
    spelt_out = [re.sub(r"(?<![\[\\])\^", r"^[ \\t]*+", pattern) for pattern in patterns]
    return lambda file: all(re.search(pattern, file.start, re.MULTILINE) for pattern in spelt_out)


def in_json(test: Callable[[Record], object]) -> Sign:
    return lambda file: file.is_json and test(file.json)


def xml_root(tag: str, *any_child: str) -> Sign:
    return lambda file: (
        file.is_xml and file.xml.tag == tag and (not any_child or any(map(file.xml.find, any_child)))
    )


def first_keys(document: Record, key: str) -> set[str]:
    """The keys of the first object in this list, if it is one."""
    items = document.values.get(key)
    return set(items[0]) if isinstance(items, list) and items and isinstance(items[0], dict) else set()


def _lists(document: Record, key: str) -> bool:
    return isinstance(document.values.get(key), list)


def _is_netjson(document: Record) -> bool:
    return squeezed(str(document.values.get("type"))) in ("networkgraph", "networkcollection")


def _is_jsoninfo(document: Record) -> bool:
    is_early_version = "systemTime" in document.values and first_keys(document, "data")
    return bool(is_early_version or first_keys(document, "topology") & {"lastHopIP", "destinationIP"})


def _is_terragraph(document: Record) -> bool:
    has_its_links = first_keys(document, "links") & {"a_node_name", "z_node_name"}
    return bool(has_its_links) or "pop_node" in first_keys(document, "nodes")


def _is_native(document: Record) -> bool:
    keys = document.values.keys()
    return "vertices" in keys or ("nodes" not in keys and not keys.isdisjoint({"demands", "matrices"}))


def _is_meshviewer(document: Record) -> bool:
    nodes = document.values["nodes"] if _lists(document, "nodes") else ()
    return any(isinstance(node, dict) and node.get("node_id") for node in nodes)


# The first sign that shows decides. Text that may start like JSON stands before it, since a sign
# in JSON or XML has the whole file parsed, and refused if it is not valid.
FORMATS = (
    Format(
        "OSPF",
        in_text(r"^(LS Type: (?i:router|network)|(Router|Network)[ *]++[\d.]++ ++[\d.]++ ++0x)"),
        "link_state.ospf:read_ospf",
    ),
    Format(
        "IS-IS",
        in_text(r"^\S+\.[0-9A-Fa-f]{2}-[0-9A-Fa-f]{2}[\s*\\]++(0x|Sequence: |\d++ ++(0x|\d++ ++\d))"),
        "link_state.isis:read_isis",
    ),
    Format("OLSR txtinfo", in_text(r"^Table: Topology[ \t]*+$"), "meshes.olsr:read_txtinfo"),
    Format("batadv-vis", in_text(r'\A\{ ?"primary" ?: ?"[\w:]++" ?\}'), "meshes.batman:read_vis_lines"),
    Format(
        "batadv-vis",
        in_text(r'\Adigraph \{\s*+subgraph "cluster_(\w\w:){5}\w\w"'),
        "meshes.batman:read_vis_dot",
    ),
    Format(
        "pyNTM",
        in_text(r'^"?(INTERFACES_TABLE\b|node_object_name\W++remote_node_object_name)'),
        "lab_models.pyntm:read_pyntm",
        "lab_models.pyntm:read_pyntm_demands",
    ),
    Format(
        "containerlab",
        in_text(r"^topology:[ \t]*+(#|$)", r"(?<=\n)[ \t]++nodes:"),
        "lab_models.containerlab:read_containerlab",
    ),
    Format("NetJSON", in_json(_is_netjson), "meshes.netjson:read_netjson"),
    Format("OLSR jsoninfo", in_json(_is_jsoninfo), "meshes.olsr:read_jsoninfo"),
    Format(
        "batadv-vis", in_json(lambda document: _lists(document, "vis")), "meshes.batman:read_vis_document"
    ),
    Format("Terragraph", in_json(_is_terragraph), "meshes.terragraph:read_terragraph"),
    Format("native JSON", in_json(_is_native), "native:read_native", "native:read_native_demands"),
    Format("meshviewer.json", in_json(_is_meshviewer), "meshes.meshviewer:read_meshviewer"),
    Format(
        "node-link JSON",
        in_json(lambda document: _lists(document, "nodes")),
        "graphs.attributed_graphs:read_node_link",
        "native:read_native_demands",
    ),
    Format("GraphML", xml_root("graphml"), "graphs.graphml:read_graphml"),
    Format("CNML", xml_root("cnml"), "meshes.cnml:read_cnml"),
    Format(
        "SNDlib",
        xml_root("network", "networkStructure", "demands"),
        "libraries.sndlib:read_sndlib",
        "libraries.sndlib:read_sndlib_demands",
    ),
    Format(
        "REPETITA",
        in_text(r"\A(NODES|DEMANDS)[ \t]++\d{1,9}[ \t]*+$"),
        "libraries.repetita:read_repetita",
        "libraries.repetita:read_repetita_demands",
    ),
    Format(
        "SNDlib",
        in_text(r"^(\?SNDlib native|(NODES|DEMANDS)[ \t]*+\([ \t]*+$)"),
        "libraries.sndlib:read_sndlib",
        "libraries.sndlib:read_sndlib_demands",
    ),
    Format("GML", in_text(r'(^|"[ \t]*+)graph\s*+\[(?!\s*+\w++ ?=)'), "graphs.gml:read_gml"),
)
