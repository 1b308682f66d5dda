"""The LSAs in an OSPFv2 database, as FRR, Quagga, Cisco and Junos print them."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.readers.link_state.advertisements import Adjacency
from r3graph.formats.readers.link_state.appended_dumps import dump_lines
from r3graph.formats.syntax.lines import first_match

MAX_AGE = 3600
_IP = r"\d{1,3}(?:\.\d{1,3}){3}"
# The first word that fits says what a link of a router LSA leads to.
_LINK_KINDS = ("stub", "transit", "virtual", "point", "router")


@dataclass
class LsaLink:
    kind: str
    adjacency: Adjacency


@dataclass
class Lsa:
    place: str
    area: tuple[str, str]  # the process, and the area in it
    age: int = 0
    kind: str = ""  # router, network, or the first word of another
    id: str = ""
    origin: str = ""
    sequence: int = 0
    announced: int | None = None  # how many links, or attached routers, the header promises
    links: list[LsaLink] = field(default_factory=list)  # in an opaque LSA, of kind "te"
    attached: list[str] = field(default_factory=list)
    is_border: bool = False  # its router is in further areas
    is_unreachable: bool = False  # left behind by a router that is gone
    ends_file: bool = False


# Junos prints a label on one line and its value on the next; such lines are joined first.
_JUNOS_LABEL = re.compile(r"(LinkID|LocIfAdr|RemIfAdr|MaxBW) \(\d+\), length \d+:")
# Each pattern's groups are named after what they set. The first that fits the start of a line counts.
_LINES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"OSPF Router with ID \S+(?: \(Process ID (?P<process>[^)]*))?",
        r"(?:[\w -]+ Link States \(|Area-Local Opaque-LSA \(|OSPF (?:link state )?database, )"
        r"Area (?P<area>[\d.]+)",
        r"(?P<unreachable>Adv Router is not-reachable)",
        r"LS age: (?P<start>.*)",
        rf"(?P<start>)(?P<kind>[a-z]+)[ *]+(?P<id>{_IP}) (?P<origin>{_IP}) 0x(?P<sequence>[0-9a-f]+) "
        r"(?P<age>\d{1,5})\b(?:.* 0x\w+ 0x\w+ (?P<length>\d{1,5})$)?",
        r"LS Type: (?P<kind>[a-z]+)",
        r"Link State ID: (?P<id>\S+)",
        r"Advertising Router: (?P<origin>\S+)",
        r"LS Seq Number: (?:0x)?(?P<sequence>[0-9a-f]+)",
        r"Length: (?P<length>\d{1,5})$",
        r"(?:Number of Links ?:|bits 0x(?P<bits>[0-9a-f]+), link count) (?P<announced>\d{1,5})",
        r"(?P<border>Area Border Router|Flags: 0x\w+ ?:.*\bABR)",
        r"Attached Router:? (?P<attached>\S+)",
        r"Link connected to: (?P<link>.*)",
        r"id (?P<neighbour>\S+), data (?P<address>\S+), Type (?P<link>.*)",
        r"\(Link ID\)[^:]*: (?P<neighbour>\S+)",
        r"\(Link Data\)[^:]*: (?P<address>\S+)",
        r"(?:(?:TOS|MTID) 0 Metrics?|(?:Topology|TOS) count:? \d+, (?:Default|TOS 0) metric):? "
        r"(?P<metric>.*)",
        rf"Link[ -]?ID ?:.*? (?P<te_link>{_IP})$",
        rf"(?:LocIfAdr|Interface Address|Local Interface IP Address\S*) ?:.*? (?P<address>{_IP})$",
        rf"(?:RemIfAdr|Neighbor Address|Remote Interface IP Address\S*) ?:.*? (?P<remote_address>{_IP})$",
        r"(?:MaxBW|Maximum Bandwidth) ?: (?P<bandwidth>.*)",
    )
]


def parse_lsas(text: str, log: Log) -> list[Lsa]:
    lsas: list[Lsa] = []
    process, area, label = "", "", ""
    is_unreachable = False  # Cisco says so before the LSA
    for place, line in dump_lines(text, log):
        if label:
            line, label = f"{label} {line.removeprefix('#0: ')}", ""
        elif junos := _JUNOS_LABEL.match(line):
            label = f"{junos[1]}:"
        elif "Interface IP Address(es)" in line:
            label = line
        values = _values(line)
        if "process" in values:
            process = values["process"] or ""
        elif "area" in values:
            area = _dotted(values["area"])
        elif "unreachable" in values:
            is_unreachable = True
        elif "start" in values:
            lsas.append(Lsa(place, (process, area), _age(values["start"]), is_unreachable=is_unreachable))
            is_unreachable = False
        if lsas:
            _fill(lsas[-1], values, place, log)
            if lsas[-1].links:
                lsas[-1].links[-1].adjacency.take_delay(line)
    if lsas:
        lsas[-1].ends_file = not _follows_links(line)
    return lsas


@lru_cache(maxsize=1024)  # most lines of a dump recur
def _values(line: str) -> dict[str, str]:
    match = first_match(_LINES, line)
    return match.groupdict() if match else {}


def _follows_links(line: str) -> bool:
    """Junos's closing lines, or the next prompt."""
    return bool(re.match(r"Topology default|Aging timer|Installed|Last changed|\S+[#>]", line))


def _dotted(area: str) -> str:
    is_number = area.isdecimal() and len(area) <= 10
    return ".".join(str(int(area) >> shift & 255) for shift in (24, 16, 8, 0)) if is_number else area


def _age(text: str) -> int:
    number = re.match(r"\d{1,5}", text)
    return MAX_AGE if "maxage" in text.lower() else int(number[0]) if number else 0


def _fill(lsa: Lsa, values: dict[str, str], place: str, log: Log) -> None:
    lsa.kind = values.get("kind", lsa.kind).lower()
    lsa.id, lsa.origin = values.get("id", lsa.id), values.get("origin", lsa.origin)
    if "age" in values:
        lsa.age = int(values["age"])
    if "sequence" in values:
        # They are signed, and start at 0x80000001.
        lsa.sequence = int(values["sequence"], 16) ^ 0x8000_0000
    if lsa.kind == "network":
        if values.get("length"):
            # The header and the mask take 24 bytes, and each router 4.
            lsa.announced = (int(values["length"]) - 24) // 4
        if "attached" in values:
            lsa.attached.append(values["attached"])
    elif lsa.kind == "router":
        if "border" in values or int(values.get("bits") or "0", 16) & 1:
            lsa.is_border = True
        if "announced" in values:
            lsa.announced = int(values["announced"])
        if "link" in values:
            kind = next((word for word in _LINK_KINDS if word in values["link"].lower()), None)
            if kind is None:
                log.fault(place, f"a link leads to a router or a network, not to {shown(values['link'])}")
            lsa.links.append(LsaLink(kind or "stub", Adjacency(place, lsa.id, "", to_lan=kind == "transit")))
    elif "te_link" in values:
        lsa.links.append(LsaLink("te", Adjacency(place, lsa.origin, values["te_link"])))
    if lsa.links:
        _fill_link(lsa.links[-1].adjacency, values, place, log)


def _fill_link(link: Adjacency, values: dict[str, str], place: str, log: Log) -> None:
    link.neighbour = link.neighbour or values.get("neighbour", "")
    link.address = link.address or values.get("address")
    link.remote_address = link.remote_address or values.get("remote_address")
    if "metric" in values and link.metric is None:
        if not (number := re.match(r"\d{1,5}(?![\w.,])", values["metric"])):
            log.fault(place, f"the metric must be a whole number, not {shown(values['metric'])}")
        link.metric = int(number[0]) if number else 1
    if "bandwidth" in values:
        # Cisco prints the field as it is sent, in bytes per second.
        link.take_bandwidth(values["bandwidth"], place, log, bare_unit="bytes/s")
