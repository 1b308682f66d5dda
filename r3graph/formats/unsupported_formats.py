"""Kinds of file that people try and that are not read, so that each is refused by name."""

from r3graph.formats.input_file import InputFile
from r3graph.formats.known_formats import Sign, first_keys, in_json, in_text, xml_root

_DUMP = "save the link-state database instead, as docs/formats/link-state.md shows"
_EXPORT = "export it as GraphML, or as a table of links"

# These would pass the sign of a supported format, or fail as bad JSON or XML, so they are tried first.
LOOKALIKES: tuple[tuple[Sign, str, str], ...] = (
    (
        in_text(
            r"^(OSPFv3 Router|OSPFv3 \d++ address-family|OSPF3 database|Area Scoped Link State Database)"
        ),
        "an OSPFv3 database",
        "save that of OSPFv2 or IS-IS",
    ),
    (
        in_text(r"^(OSPF Process \d++ with Router ID|Database information for IS-?IS)"),
        "Huawei's or H3C's link-state database",
        "save it on an FRR, Cisco or Junos router of the same area",
    ),
    (
        in_text(r"^(Router|Rtr) \S++ (ISIS|OSPFv2) Instance \d++ (Link State )?Database"),
        "Nokia's link-state database",
        "save it on an FRR, Cisco or Junos router of the same area",
    ),
    (
        in_text(r'\A\{\s*+"(routerId|areas|default|vrfs)" ?:', r'"(routerLinkStates|lsaAge|lsp|lsps)" ?:'),
        "a link-state database as JSON",
        "save it as text, without 'json'",
    ),
    (in_text(r"(?i)\A<(!doctype html|html)"), "a web page, neither GraphML nor SNDlib", "save the raw file"),
)

OTHERS: tuple[tuple[Sign, str, str], ...] = (
    (
        in_json(lambda document: "batadv" in document.values),
        "a Freifunk map's graph.json",
        "give its meshviewer.json",
    ),
    (
        in_json(lambda document: "remoteIP" in first_keys(document, "links")),
        "OLSR's jsoninfo without its topology",
        "ask the daemon for /all",
    ),
    (
        in_json(lambda document: document.values.get("type") == "clab"),
        "containerlab's topology-data.json",
        "give the lab's .clab.yml",
    ),
    (in_json(lambda document: document.values.get("type") == "FeatureCollection"), "GeoJSON", _EXPORT),
    (xml_root("rpc-reply"), "a router's reply in XML", "save it as text, without '| display xml'"),
    (xml_root("gexf"), "GEXF", _EXPORT),
    (
        in_text(r"^Table: (Links|Neighbors|Routes|HNA|MID)$"),
        "OLSR's txtinfo without its topology",
        "ask the daemon for /all",
    ),
    (
        in_text(r"^(OSPF Router with ID|OSPF database, Area)"),
        "an OSPF database without the links of router LSAs",
        "save 'show ip ospf database router' and '... network', or 'show ospf database extensive'",
    ),
    (in_text(r"^\[B\.A\.T\.M\.A\.N\. adv"), "batctl's view of one router", "save 'batadv-vis -f jsondoc'"),
    (in_text(r'^(strict )?(di)?graph\b[ \t]*+("[^"\n]*+"|\w*+)\s*+\{'), "a Graphviz drawing", _EXPORT),
    (
        in_text(r"\A[^{<\[]", r'^(\{\s*+"[^"\n]++" ?:|<\?xml )'),
        "JSON or XML after other text",
        "remove what stands before it",
    ),
    (in_text(r"(?i)^\*vertices \d"), "a Pajek network", _EXPORT),
    (
        in_text(
            r"^(Building configuration|Current configuration|frr version \d|## Last (commit|changed)"
            r"|hostname \S++$|sysname \S++$|router (ospf|isis|bgp)\b|interface [\w/.:-]*\d$"
            r"|config interface\b"
            r"|set (interfaces|protocols|system) |(interfaces|protocols|system) \{$|/(ip|interface) [a-z])"
        ),
        "a router's configuration",
        _DUMP,
    ),
    (
        in_text(
            r"^([\w@:/.()~-]++ ?[#>$] ?(run |do )?(sh|sho|show|display|vtysh|birdc) |show [a-z]++ [a-z]"
            r"|<[\w.-]++> ?dis|\{(master|backup|primary)\b"
            r"|(Capability codes|Codes): |Kernel IP routing table|Routing tables|Chain \w++ \(policy"
            r"|(Ingress|Egress|Transit) (LSP|RSVP): |Neighbor ID ++Pri |Device ID ++Local Int"
            r"|Local Interface ++Parent Interface|System Id ++(Type|Interface) |BIRD [\d.]++ ready"
            r"|SrcIf ++SrcIPaddress|TED database: |IS-IS paths to level|BGP table version)"
        ),
        "a router's output",
        _DUMP,
    ),
    (
        in_text(r"\A(#.*+\n|\s)*+(---[ \t]*+$|%YAML|(- )?[\w.-]++:( .*+)?\n(#.*+\n|\s)*+(- |[\w.-]++:\s))"),
        "YAML, but no containerlab topology",
        "write the links as a table",
    ),
    (
        in_text(r"\A([#;].*+\n|\s)*+\[\[?[\w. -]++\]\]?[ \t]*+$", r"^[\w.-]++ *+="),
        "a file of settings",
        "write the links as a table",
    ),
    (
        in_text(r"\A#!/|^(from [\w.]++ import |import [\w.]++$|(?i:create table|insert into) )"),
        "a program",
        "write the links as a table",
    ),
)


def why_refused(file: InputFile, kinds: tuple[tuple[Sign, str, str], ...]) -> str | None:
    causes = (
        f"this is {kind}, which is not supported: {remedy}" for sign, kind, remedy in kinds if sign(file)
    )
    return next(causes, None)
