"""The LSPs in an IS-IS database, as Cisco, Junos, FRR and Arista print them."""

import re
from dataclasses import dataclass, field
from enum import IntEnum

from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.readers.link_state.advertisements import Adjacency, bandwidth
from r3graph.formats.syntax.lines import first_match, printed_lines

SYSTEM_ID = r"(?:[0-9a-fA-F]{4}\.){2}[0-9a-fA-F]{4}"


class Style(IntEnum):
    """The ways in which one neighbour may be listed. The first that an LSP uses for it counts."""

    WIDE, NARROW, SUMMARY, OTHER_TOPOLOGY = range(4)


@dataclass
class Lsp:
    place: str
    system: str  # a hostname, perhaps cut short, or a system id
    pseudonode: str  # "00" for the router itself
    fragment: str
    sequence: int
    is_purged: bool
    is_overloaded: bool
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
    lsps: list[Lsp] = field(default_factory=list)


@dataclass
class Dump:
    listings: list[Listing]
    hostnames: dict[str, str] = field(default_factory=dict)  # by system id
    srlg_place: str | None = None


def _any_of(*patterns: str) -> list[re.Pattern[str]]:
    return [re.compile(pattern, re.IGNORECASE) for pattern in patterns]


_NODE = r"(?P<node>\S+\.[0-9a-f]{2})"
_INSTANCE = re.compile(r"(?:Tag|Area) (\S+):$|IS-?IS (?:Process|Instance): (.*)")
_LEVEL = re.compile(r"IS-?IS (?:(\S+) \()?Level[- ]([12])\)? (?:Link[- ]State Database|LSP )", re.IGNORECASE)
_WITH_TOTAL = re.compile(r"IS-IS (\S+ \(Level-\d\) Link State Database|Level-\d link-state database:)")
_TOTAL = re.compile(r"Total .*LSP count|\d+ LSPs?$")
_HOSTNAME_ROW = re.compile(
    rf"(?:[L12,]+ )?(?:\* )?\*?({SYSTEM_ID})(?:\.00)?\*? ([^\s.]\S*)(?: Dynamic| Static)?$"
)
_LSP_ID = re.compile(r"(\S+)\.([0-9a-f]{2})-([0-9a-f]{2})(?:[ *]+(.*)|$)", re.IGNORECASE)
_LSP_HEADERS = _any_of(
    r"(?:\d+ |Sequence: )?0x(?P<hex>[0-9a-f]+),? (?:Checksum: )?0x\w+,? (?:Lifetime: )?\*?(?P<life>\(?\d+)",
    r"(?P<decimal>\d{1,10}) \d+ (?P<life>\d+) ",
)
_OVERLOAD = re.compile(r"\b\d/\d/1\b|Overload")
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
_SRLG = re.compile(r"MPLS SRLG|Shared Risk Link|SRLG|IPv[46] SRLG", re.IGNORECASE)
_NEXT_TLV = re.compile(r"Metric:|Hostname|IP (extended )?prefix|.*Reachability|Extended IP|Router Cap")
_LINK_VALUES = _any_of(
    r"(?:(?:Local )?Interface IP Address(?:\(es\))?|IPv4 Interface Address) ?: (?P<address>[\d.]+)$",
    r"(?:Neighbor(?:'s)? IP|Remote Interface IP|IP(?:v4)? Neighbor) Address\S* ?: (?P<remote>[\d.]+)$",
    r"(?:Physical (?:LINK )?BW|Max(?:imum)? (?:link )?(?:bandwidth|BW)) ?: (?P<bandwidth>.*)",
)


def parse_lsps(text: str, log: Log) -> Dump:
    dump = Dump([Listing("", "")])
    instance, wrapped, style = "", "", Style.WIDE
    lsp: Lsp | None = None
    link: Adjacency | None = None  # the one whose sub-TLVs are being listed
    for place, line in printed_lines(text):
        line, wrapped = wrapped + line, ""
        if match := _LSP_ID.match(line):
            if match[4] in (None, "", "\\"):
                wrapped = line.rstrip("\\ ") + " "
            else:
                dump.listings[-1].lsps.append(lsp := _lsp(match, place, log))
            link = None
        elif match := _INSTANCE.match(line):
            instance = match[1] or match[2]
        elif match := _LEVEL.match(line):
            dump.listings.append(Listing(match[1] or instance, match[2], bool(_WITH_TOTAL.match(line))))
            lsp = link = None
        elif _TOTAL.match(line):
            dump.listings[-1].lacks_total = False
            lsp = link = None
        elif match := first_match(_NEIGHBOURS, line):
            style = _style(match.groupdict(), style)
            link = Adjacency(place, "", match["node"], metric=_metric(match["metric"], place, log))
            if lsp:
                lsp.neighbours.append((style, link))
        elif match := _HOSTNAME_ROW.match(line):
            dump.hostnames[match[1].lower()] = match[2]
        elif lsp and _BROKEN_NEIGHBOUR.match(line):
            log.fault(
                place, f"a neighbour needs a name and a metric, and {shown(line)} is cut short or damaged"
            )
        elif _SRLG.match(line):
            dump.srlg_place, link = dump.srlg_place or place, None
        elif _NEXT_TLV.match(line):
            link = None
            if lsp and (match := re.match(r"Hostname ?: (\S+)", line)):
                lsp.hostname = lsp.hostname or match[1]
        elif lsp and line.startswith("Checksum:") and "Overload" in line:
            lsp.is_overloaded = True
        elif link:
            _fill_link(link, line, place, log)
    if wrapped:
        log.refuse(place, "the file ends in the header of an LSP: it was cut short")
    return dump


def _lsp(name: re.Match[str], place: str, log: Log) -> Lsp:
    header = first_match(_LSP_HEADERS, name[4]) or log.refuse(
        place, f"an LSP's header needs a sequence number, a checksum and a lifetime, not {shown(name[4])}"
    )
    values = header.groupdict()
    sequence = int(values["hex"], 16) if "hex" in values else int(values["decimal"])
    # FRR shows in brackets how long it will keep a purged LSP.
    is_purged = values["life"].startswith("(") or not int(values["life"])
    return Lsp(place, name[1], name[2].lower(), name[3], sequence, is_purged, bool(_OVERLOAD.search(name[4])))


def _style(values: dict[str, str | None], previous: Style) -> Style:
    topology = (values.get("topology") or values.get("also") or "").lower()
    if values.get("more") is not None:
        return previous
    if topology and "ipv4 unicast" not in topology:
        return Style.OTHER_TOPOLOGY
    return Style.WIDE if values.get("wide") else Style.SUMMARY if "summary" in values else Style.NARROW


def _metric(text: str, place: str, log: Log) -> int:
    if re.fullmatch(r"[0-9]{1,8}", text):
        return int(text)
    log.fault(place, f"the metric must be a whole number, not {shown(text)}")
    return 1


def _fill_link(link: Adjacency, line: str, place: str, log: Log) -> None:
    link.take_delay(line)
    # In this spelling it is Junos's for the interface. Cisco's `IP Address` is the router's.
    if line.startswith("IP address: "):
        link.address = link.address or line.split()[2]
    elif match := first_match(_LINK_VALUES, line):
        values = match.groupdict()
        link.address = link.address or values.get("address")
        link.remote_address = link.remote_address or values.get("remote")
        if "bandwidth" in values:
            link.bandwidth = link.bandwidth or bandwidth(values["bandwidth"], place, log)
