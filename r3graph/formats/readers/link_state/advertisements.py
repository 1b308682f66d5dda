"""What routers advertise, in the terms that OSPF and IS-IS share."""

import re
from dataclasses import dataclass, field

from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.values.units import sure_factor

_BANDWIDTH = re.compile(r"(\d{1,20}(?:\.\d{1,20})?(?:e[+-]?\d\d?)?) ?\(?([a-z/]*)\)?(?:,.*)?", re.IGNORECASE)
_DELAY = re.compile(
    r"(?:\w+ )?(?:Average (?:unidirectional )?Link Delay|Link Average Delay|Unidirectional link delay"
    r"|Uni Link Delay\(Avg\.\) A-bit:\d Value) ?: ?(\d{1,9})",
    re.IGNORECASE,
)


@dataclass(slots=True)
class Adjacency:
    """One router's word that it reaches a neighbour or a LAN."""

    place: str
    router: str
    neighbour: str
    to_lan: bool = False
    metric: float | None = None
    address: str | None = None
    remote_address: str | None = None
    interface: str | None = None  # only where it is known to tell the router's interfaces apart
    marks: tuple[str, ...] = ()  # all the addresses and numbers that tell it from a parallel link
    bandwidth: float | None = None  # Mbit/s
    is_printed_by_frr: bool = False  # its bandwidth, that is
    delay: float | None = None  # ms

    def take_bandwidth(self, text: str, place: str, log: Log, bare_unit: str = "") -> None:
        match = _BANDWIDTH.fullmatch(text)
        factor = match and sure_factor(match[2] or bare_unit)
        if not (match and factor):
            log.fault(place, f"the bandwidth must be a number with a unit of rate, not {shown(text)}")
        elif not self.bandwidth:
            # It travelled as a 32-bit float, so 10 Gbit/s may print as 1249999872 bytes/s. Routers
            # advertise zero when they do not know.
            self.bandwidth = float(f"{float(match[1]) * factor:.6g}") or None
            self.is_printed_by_frr = text.endswith("(Bytes/sec)")

    def take_delay(self, line: str) -> None:
        if self.delay is None and (match := _DELAY.match(line)):
            self.delay = int(match[1]) / 1000


@dataclass
class Area:
    """An OSPF area or an IS-IS level. The two-way check holds within one."""

    routers: dict[str, str] = field(default_factory=dict)  # with their places
    lans: dict[str, set[str]] = field(default_factory=dict)  # with the routers that each lists
    adjacencies: list[Adjacency] = field(default_factory=list)
    overloaded: set[str] = field(default_factory=set)  # the routers that ask for no transit traffic
