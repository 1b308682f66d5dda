"""The LSPs in an IS-IS database, as Cisco, Junos, FRR and Arista print them."""

import re
from dataclasses import dataclass, field
from enum import IntEnum

from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.readers.link_state.advertisements import Adjacency
from r3graph.formats.readers.link_state.appended_dumps import dump_lines
from r3graph.formats.syntax.lines import PROMPT, first_match

SYSTEM_ID = r"(?:[0-9a-fA-F]{4}\.){2}[0-9a-fA-F]{4}"


class Style(IntEnum):
    """The ways in which one neighbour may be listed. The first that an LSP uses for it counts."""

    WIDE, NARROW, SUMMARY, IPV6_TOPOLOGY, OTHER_TOPOLOGY = range(5)


@dataclass
class Lsp:
    place: str
    system: str  # a hostname, perhaps cut short, or a system id
    pseudonode: str  # "00" for the router itself
    fragment: str
    sequence: int
    is_purged: bool
    is_attached: bool  # to other areas, through level 2
    is_overloaded: bool
    is_overloaded_for_ipv6: bool = False
    hostname: str | None = None
    neighbours: list[tuple[Style, Adjacency]] = field(default_factory=list)  # each named as a `node`

    @property
    def node(self) -> str:
        return f"{self.system}.{self.pseudonode}"

    @property
    def is_first(self) -> bool:
        """Of a router's own LSPs."""
        return self.pseudonode == self.fragment == "00"


@dataclass
class Listing:
    """What stands under one heading."""

    instance: str
    level: str
    lacks_total: bool = False  # its vendor ends a listing with a count of LSPs, and none has come
    total: int = 0
    lsps: list[Lsp] = field(default_factory=list)
    unreachable: list[Lsp] = field(default_factory=list)  # left behind by routers that are gone


@dataclass
class Dump:
    listings: list[Listing]
    hostnames: dict[str, str] = field(default_factory=dict)  # by system id


def _any_of(*patterns: str) -> list[re.Pattern[str]]:
    return [re.compile(pattern, re.IGNORECASE) for pattern in patterns]


_NODE = r"(?P<node>\S+\.[0-9a-f]{2})"
_INSTANCE = re.compile(r"(?:Tag|Area) (\S+):$|IS-?IS (?:Process|Instance): (.*)")
_LEVEL = re.compile(r"IS-?IS (?:(\S+) \()?Level[- ]([12])\)? (?:Link[- ]State Database|LSP )", re.IGNORECASE)
_WITH_TOTAL = re.compile(r"IS-IS (\S+ \(Level-\d\) Link State Database|Level-\d link-state database:)")
_TOTAL = re.compile(r"Total .*?LSP count: ?(\d{1,9})|(\d{1,9}) LSPs?$")
_HOSTNAME_ROW = re.compile(
    rf"(?:[L12,]+ )?(?:\* )?\*?({SYSTEM_ID})(?:\.00)?\*? ([^\s.]\S*)(?: Dynamic| Static)?$"
)
# Arista puts marks before the id, such as U for unreachable. Others put theirs after it.
_LSP_ID = re.compile(
    r"(?P<marks>(?:[A-Z*]{1,2} ){0,2})(?P<system>\S+)\.(?P<pseudonode>[0-9a-fA-F]{2})"
    r"-(?P<fragment>[0-9a-fA-F]{2})(?:[ *!#?]+(?P<header>.*)|$)"
)
_LSP_HEADERS = _any_of(
    r"(?:\d+ |Sequence: )?0x(?P<hex>[0-9a-f]+),? (?:Checksum: )?0x\w+,? (?:Lifetime: )?\*?(?P<life>\(?\d+)",
    r"(?P<decimal>\d{1,10}) \d+ (?P<life>\d+) ",
)
# Attached, partition and overload. NX-OS adds the router's type, which is 1 for level 1.
_FLAGS = re.compile(r"(?<![\d/])(?P<attached>\d)/\d/(?P<overload>\d)(?:/\d)?(?![\d/])")
_IPV6_OVERLOAD = re.compile(
    r"(?:(?:MT|MT Router Info|Topology): (?:2 \()?)?IPv6(?:[ -]unicast)?\)? "
    r"(?:\d/\d/1$|.*\b(?:Overload|OL)\b)|(?:MT TopoId : )?TopoId:2 .*Ol: 1",
    re.IGNORECASE,
)
_NEIGHBOURS = _any_of(
    # IOS, IOS XE, IOS XR and Quagga
    r"Metric ?: (?P<metric>\S+) (?P<topology>MT \(.*\) )?IS(?P<wide>-Extended)? (?P<also>\(MT.*\) )?(?:: )?"
    rf"{_NODE}(?: |$)",
    # FRR
    rf"(?P<topology>MT )?(?:(?P<wide>Extended )|IS )?Reachability: {_NODE} \(Metric: (?P<metric>\S+)\)",
    # Junos
    rf"(?P<topology>IP.*cast ?)?IS (?P<wide>extended )?neighbor: {_NODE},"
    r".* Metric: default (?P<metric>[^\s,]+)",
    # NX-OS, which prints the label only before the first of a TLV's neighbours
    rf"(?:(?:(?P<topology>MtExtend)|(?P<wide>Extended)) IS : |IS : |(?P<more>))"
    rf"{_NODE} Metric : (?P<metric>\S+)",
    # Arista, and Junos before the TLVs
    rf"(?P<topology>IP.*cast )?IS Neighbor(?P<summary>) ?(?P<also>\(MT.*\))? ?: "
    rf"{_NODE} Metric: (?P<metric>\S+)",
)
_BROKEN_NEIGHBOUR = re.compile(
    r"Metric: \S+ IS(-Extended)?\b|Extended Reachability:"
    r"|IS (extended )?neighbor ?:|Extended IS :",
    re.IGNORECASE,
)
_NEXT_TLV = re.compile(
    r"Metric:|Hostname|IP (extended )?prefix|.*Reachability|Extended IP|Router Cap"
    r"|(?i:MPLS SRLG|Shared Risk Link|SRLG|IPv[46] SRLG)"
)
_LINK_VALUES = _any_of(
    r"(?:(?:Local )?Interface IP Address(?:\(es\))?|IPv4 Interface Address) ?: (?P<address>[\d.]+)$",
    r"(?:Neighbor(?:'s)? IP|Remote Interface IP|IP(?:v4)? Neighbor) Address\S* ?: (?P<remote>[\d.]+)$",
    r"(?:(?:Local )?Interface IPv6|(?:Global )?IPv6 Interface) Address\S* ?: (?P<address>(?!fe80)[\w:]+)$",
    r"(?:Neighbor IPv6|Remote Interface IPv6|IPv6 Neighbor) Address\S* ?: (?P<remote>(?!fe80)[\w:]+)$",
    r"(?:Local Interface (?:ID|index)|Link Local +ID) ?: (?P<number>\w+)",
    r"(?:Physical (?:LINK )?BW|Max(?:imum)? (?:link )?(?:bandwidth|BW)) ?: (?P<bandwidth>.*)",
)


def parse_lsps(text: str, log: Log) -> Dump:
    dump = Dump([Listing("", "")])
    instance, wrapped, style = "", "", Style.WIDE
    lsp: Lsp | None = None
    link: Adjacency | None = None  # the one whose sub-TLVs are being listed
    for place, line in dump_lines(text, log):
        line, wrapped = wrapped + line, ""
        if match := _LSP_ID.match(line):
            if match["header"] in (None, "", "\\"):
                wrapped = line.rstrip("\\ ") + " "
            else:
                listing, lsp = dump.listings[-1], _lsp(match, place, log)
                (listing.unreachable if "U" in match["marks"] else listing.lsps).append(lsp)
            link = None
        elif match := _INSTANCE.match(line):
            instance = match[1] or match[2]
        elif match := _LEVEL.match(line):
            dump.listings.append(Listing(match[1] or instance, match[2], bool(_WITH_TOTAL.match(line))))
            lsp = link = None
        elif match := _TOTAL.match(line):
            dump.listings[-1].lacks_total, dump.listings[-1].total = False, int(match[1] or match[2])
            lsp = link = None
        elif match := first_match(_NEIGHBOURS, line):
            style = _style(match, style)
            link = Adjacency(place, "", match["node"], metric=_metric(match["metric"], place, log))
            if lsp:
                lsp.neighbours.append((style, link))
        elif match := _HOSTNAME_ROW.match(line):
            dump.hostnames[match[1].lower()] = match[2]
        elif lsp and _BROKEN_NEIGHBOUR.match(line):
            log.fault(
                place, f"a neighbour needs a name and a metric, and {shown(line)} is cut short or damaged"
            )
        elif PROMPT.match(line):
            lsp = link = None
        elif _NEXT_TLV.match(line):
            link = None
            if lsp and (match := re.match(r"Hostname ?: (\S+)", line)):
                lsp.hostname = lsp.hostname or match[1]
        elif lsp and line.startswith("Checksum:"):
            lsp.is_attached, lsp.is_overloaded = _flags(line)
        elif lsp and _IPV6_OVERLOAD.match(line):
            lsp.is_overloaded_for_ipv6 = True
        elif link:
            _fill_link(link, line, place, log)
    if wrapped:
        log.refuse(place, "the file ends in the header of an LSP: it was cut short")
    return dump


def _lsp(name: re.Match[str], place: str, log: Log) -> Lsp:
    text = name["header"]
    header = first_match(_LSP_HEADERS, text) or log.refuse(
        place, f"an LSP's header needs a sequence number, a checksum and a lifetime, not {shown(text)}"
    )
    values = header.groupdict()
    sequence = int(values["hex"], 16) if "hex" in values else int(values["decimal"])
    # FRR shows in brackets how long it will keep a purged LSP.
    is_purged = values["life"].startswith("(") or not int(values["life"])
    lsp_id = name["system"], name["pseudonode"].lower(), name["fragment"].lower()
    return Lsp(place, *lsp_id, sequence, is_purged, *_flags(text))


def _flags(text: str) -> tuple[bool, bool]:
    """Attached and overloaded. Junos and Arista spell them out."""
    if bits := _FLAGS.search(text):
        return bits["attached"] != "0", bits["overload"] != "0"
    return "Att" in text.replace("Attributes", ""), "Overload" in text


def _style(neighbour: re.Match[str], previous: Style) -> Style:
    values = neighbour.groupdict()
    topology = (values.get("topology") or values.get("also") or "").lower()
    if values.get("more") is not None:
        return previous
    if topology and "ipv4 unicast" not in topology:
        is_special = re.search(r"(?i)ipv[46][ -](multicast|mgmt|dstsrc)", neighbour.string)
        return Style.OTHER_TOPOLOGY if is_special else Style.IPV6_TOPOLOGY
    return Style.WIDE if values.get("wide") else Style.SUMMARY if "summary" in values else Style.NARROW


def _metric(text: str, place: str, log: Log) -> int:
    if re.fullmatch(r"[0-9]{1,8}", text):
        return int(text)
    log.fault(place, f"the metric must be a whole number, not {shown(text)}")
    return 1


def _fill_link(link: Adjacency, line: str, place: str, log: Log) -> None:
    link.take_delay(line)
    # In this spelling it is Junos's for the interface. Cisco's `IP Address` is the router's.
    if line.startswith(("IP address: ", "IPv6 address: ")):
        values = {"address": line.split()[2]}
    elif match := first_match(_LINK_VALUES, line):
        values = match.groupdict()
    else:
        return
    link.address = link.address or values.get("address")
    link.remote_address = link.remote_address or values.get("remote")
    if "bandwidth" in values:
        link.take_bandwidth(values["bandwidth"], place, log)
    else:
        link.marks += tuple(values.values())
