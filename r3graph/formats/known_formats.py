"""The formats other than tables: how each shows itself, and what reads it. A new format is one entry."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

from r3graph.formats.draft import DemandSet, Draft
from r3graph.formats.input_file import InputFile
from r3graph.formats.values.header_vocabulary import squeezed
from r3graph.formats.values.records import Record

Sign = Callable[[InputFile], object]


@dataclass(frozen=True)
class Format:
    name: str
    sign: Sign
    module: str  # below `readers`, imported only once the sign has shown
    network: Callable[[ModuleType, InputFile], Draft]
    demands: Callable[[ModuleType, InputFile], list[DemandSet]] | None = None

    @property
    def reader(self) -> ModuleType:
        return import_module(f"r3graph.formats.readers.{self.module}")


def in_text(*patterns: str) -> Sign:
    """All of these are near the start. `^` is the start of a line, after any indentation."""
    spelt_out = [re.sub(r"(?<![\[\\])\^", r"^[ \\t]*+", pattern) for pattern in patterns]
    return lambda file: all(re.search(pattern, file.start, re.MULTILINE) for pattern in spelt_out)


def in_json(test: Callable[[Record], object]) -> Sign:
    return lambda file: file.json and test(file.json)


def xml_root(tag: str, *any_child: str) -> Sign:
    return lambda file: (
        (root := file.xml) and root.tag == tag and (not any_child or any(map(root.find, any_child)))
    )


def first_keys(document: Record, key: str) -> set[str]:
    """The keys of the first object in this list, if it is one."""
    items = document.values.get(key)
    return set(items[0]) if isinstance(items, list) and items and isinstance(items[0], dict) else set()


def _is_meshviewer(document: Record) -> bool:
    nodes = document.values.get("nodes")
    return isinstance(nodes, list) and any(isinstance(node, dict) and node.get("node_id") for node in nodes)


def _native_demands(_: ModuleType, file: InputFile) -> list[DemandSet]:
    from r3graph.formats.readers.native import read_native_demands

    assert file.json
    return read_native_demands(file.json, file.path.stem)


# The first sign that shows decides. Text that may start like JSON stands before it, since a sign
# in JSON or XML has the whole file parsed, and refused if it is not valid.
FORMATS = (
    Format(
        "OSPF",
        in_text(r"^(LS Type: (?i:router|network)|(Router|Network)[ *]++[\d.]++ ++[\d.]++ ++0x)"),
        "link_state.ospf",
        lambda reader, file: reader.read_ospf(file.text, file.log),
    ),
    Format(
        "IS-IS",
        in_text(r"^\S+\.[0-9A-Fa-f]{2}-[0-9A-Fa-f]{2}[\s*\\]++(0x|Sequence: |\d++ ++(0x|\d++ ++\d))"),
        "link_state.isis",
        lambda reader, file: reader.read_isis(file.text, file.log),
    ),
    Format(
        "OLSR txtinfo",
        in_text(r"^Table: Topology[ \t]*+$"),
        "meshes.olsr",
        lambda reader, file: reader.read_txtinfo(file.text, file.log),
    ),
    Format(
        "batadv-vis",
        in_text(r'\A\{ ?"primary" ?: ?"[\w:]++" ?\}'),
        "meshes.batman",
        lambda reader, file: reader.read_vis_lines(file.text, file.log),
    ),
    Format(
        "batadv-vis",
        in_text(r'\Adigraph \{\s*+subgraph "cluster_(\w\w:){5}\w\w"'),
        "meshes.batman",
        lambda reader, file: reader.read_vis_dot(file.text, file.log),
    ),
    Format(
        "pyNTM",
        in_text(r'^"?(INTERFACES_TABLE\b|node_object_name\W++remote_node_object_name)'),
        "lab_models.pyntm",
        lambda reader, file: reader.read_pyntm(file.text, file.log, wants_demands=file.wants_demands),
        lambda reader, file: reader.read_pyntm(file.text, file.log, wants_demands=True).demand_sets,
    ),
    Format(
        "containerlab",
        in_text(r"^topology:[ \t]*+(#|$)", r"(?<=\n)[ \t]++nodes:"),
        "lab_models.containerlab",
        lambda reader, file: reader.read_containerlab(file.text, file.log),
    ),
    Format(
        "NetJSON",
        in_json(
            lambda document: (
                squeezed(str(document.values.get("type"))) in ("networkgraph", "networkcollection")
            )
        ),
        "meshes.netjson",
        lambda reader, file: reader.read_netjson(file.json, file.options),
    ),
    Format(
        "OLSR jsoninfo",
        in_json(
            lambda document: (
                first_keys(document, "topology") & {"lastHopIP", "destinationIP"}
                or ("systemTime" in document.values and first_keys(document, "data"))
            )
        ),
        "meshes.olsr",
        lambda reader, file: reader.read_jsoninfo(file.json),
    ),
    Format(
        "batadv-vis",
        in_json(lambda document: isinstance(document.values.get("vis"), list)),
        "meshes.batman",
        lambda reader, file: reader.read_vis_document(file.json),
    ),
    Format(
        "Terragraph",
        in_json(
            lambda document: (
                first_keys(document, "links") & {"a_node_name", "z_node_name"}
                or "pop_node" in first_keys(document, "nodes")
            )
        ),
        "meshes.terragraph",
        lambda reader, file: reader.read_terragraph(file.json),
    ),
    Format(
        "native JSON",
        in_json(
            lambda document: (
                "vertices" in document.values
                or ("nodes" not in document.values and document.values.keys() & {"demands", "matrices"})
            )
        ),
        "native",
        lambda reader, file: reader.read_native(file.json),
        _native_demands,
    ),
    Format(
        "meshviewer.json",
        in_json(_is_meshviewer),
        "meshes.meshviewer",
        lambda reader, file: reader.read_meshviewer(file.json, file.options),
    ),
    Format(
        "node-link JSON",
        in_json(lambda document: isinstance(document.values.get("nodes"), list)),
        "graphs.attributed_graphs",
        lambda reader, file: reader.use_labels(
            reader.read_node_link(file.json, "node-link JSON", file.options)
        ),
        _native_demands,
    ),
    Format(
        "GraphML",
        xml_root("graphml"),
        "graphs.graphml",
        lambda reader, file: reader.read_graphml(file.xml, file.options, file.log),
    ),
    Format(
        "CNML",
        xml_root("cnml"),
        "meshes.cnml",
        lambda reader, file: reader.read_cnml(file.xml, file.options, file.log),
    ),
    Format(
        "SNDlib",
        xml_root("network", "networkStructure", "demands"),
        "libraries.sndlib",
        lambda reader, file: reader.read_sndlib(reader.parse_sndlib_xml(file.xml, file.log), file.options),
        lambda reader, file: reader.read_sndlib_demands(
            reader.parse_sndlib_xml(file.xml, file.log), file.path.stem, file.options
        ),
    ),
    Format(
        "REPETITA",
        in_text(r"\A(NODES|DEMANDS)[ \t]++\d{1,9}[ \t]*+$"),
        "libraries.repetita",
        lambda reader, file: reader.read_repetita(file.text, file.log),
        lambda reader, file: reader.read_repetita_demands(file.text, file.path.stem, file.log),
    ),
    Format(
        "SNDlib",
        in_text(r"^(\?SNDlib native|(NODES|DEMANDS)[ \t]*+\([ \t]*+$)"),
        "libraries.sndlib",
        lambda reader, file: reader.read_sndlib(reader.parse_sndlib_text(file.text, file.log), file.options),
        lambda reader, file: reader.read_sndlib_demands(
            reader.parse_sndlib_text(file.text, file.log), file.path.stem, file.options
        ),
    ),
    Format(
        "GML",
        in_text(r'(^|"[ \t]*+)graph\s*+\[(?!\s*+\w++ ?=)'),
        "graphs.gml",
        lambda reader, file: reader.read_gml(file.text, file.options, file.log),
    ),
)
