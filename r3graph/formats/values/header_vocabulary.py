"""The words that people put above columns and on attributes, and what they mean.

A header is taken apart into words, and each word stands for a concept. A meaning has patterns of concepts,
best first. In a pattern the order is free, `a|b` is either, and `a?` may be absent.
"""

import unicodedata
from dataclasses import dataclass

_WORDS = {
    # Which end, or which way
    "first": "source src from origin orig originating start ingress a 1 local near head left von quelle "
    "origen origine desde",
    "second": "target to dst dest destination terminating end egress sink b z 2 remote far tail right nach "
    "ziel neighbor neighbour peer destino hasta vers naar connectsto connectedto linksto linkedto uplinkto",
    "forward": "forward fwd ab az a2b a2z",
    "backward": "reverse rev back backward return ba za b2a z2a",
    "out": "tx out outbound outgoing transmit sent",
    "in": "rx in inbound incoming receive received",
    "upward": "up uplink upstream upload ul",
    "downward": "down downlink downstream download dl",
    "twoway": "twoway bidirectional bidir bidi undirected bothways bothdirections symmetric symmetrical",
    "oneway": "oneway unidirectional directed simplex",
    "eachway": "eachway eachdirection perdirection",
    "duplex": "duplex fullduplex",
    "direction": "direction dir directionality",
    # Things
    "node": "node vertex knoten",
    "device": "router device switch system sysname ne equipment chassis pe",
    "host": "host hostname",
    "site": "site pop city location loc town building dc datacenter facility office clli station standort",
    "port": "port interface intf iface if ifname",
    "address": "ip address addr mac country region vlan vendor model role rack as asn provider carrier owner "
    "technology band height population",
    "radio": "radio sector antenna",
    "link": "link edge",
    "circuit": "circuit cct ckt cid",
    "group": "group",
    "p2mp": "p2mp p2mpgroup",
    "risk": "srlg srg risk sharedrisk duct conduit trench",
    "route": "cable route path span sheath",
    "id": "id ids identifier",
    "name": "name",
    "label": "label",
    "number": "no nr num number ref reference code key index seq row",
    # Rates, and which of several a column holds
    "capacity": "capacity cap kapazität capacité capacidad capacidade capacità capaciteit",
    "bandwidth": "bandwidth bw bandbreite",
    "rate": "rate bitrate datarate débit datenrate",
    "speed": "speed geschwindigkeit vitesse velocidad ifhighspeed",
    "throughput": "throughput",
    "raw": "linkspeedraw ifspeed",
    "traffic": "volume traffic load usage verkehr trafic tráfico",
    "demand": "demand flow",
    "amount": "amount value",
    "committed": "cir cdr committed commit contracted contract purchased subscribed leased shaped shaper "
    "policed policer guaranteed usable effective ratelimit limit garanti garantiert garantizado",
    "physical": "line access bearer physical phy nominal design gross pir eir burst optic media handoff type",
    "total": "total installed aggregate aggregated agg combined",
    "bundle": "bundle lag lacp portchannel trunk",
    "each": "each per",
    "members": "member wavelength wave lambda parallel",
    "several": "links circuits",
    "count": "count qty quantity size multiplier anzahl quantité cantidad aantal",
    "counted": "ports channels carriers users subscribers sessions",
    "used": "used utilized utilised utilization utilisation util auslastung "
    "consumed occupied free spare remaining "
    "unused headroom reserved sold",
    "counter": "counter octets",
    "available": "available avail",
    "max": "max maximum",
    "peak": "peak busy busyhour bh p95 95th 95 p99 99th percentile",
    "mean": "avg average mean median typical offpeak",
    "other_time": "future forecast projected new next upgrade growth previous old",
    "faded": "rain faded fade storm",
    "width": "channel width frequency freq spectrum",
    "unit": "unit uom",
    # Other figures
    "cost": "cost kosten coût costo coste",
    "price": "price capex",
    "metric": "metric weight metrik métrique métrica",
    "igp": "igp ospf ospfv isis eigrp routing spf",
    "delay": "delay latency owd",
    "rtt": "rtt roundtrip rtd ping",
    "availability": "availability uptime sla",
    "canfail": "canfail mayfail",
    "failsbothways": "failsbothways",
    "protected": "protected protection",
    "x": "longitude lon lng long x",
    "y": "latitude lat y",
    "gateway": "gateway gw",
    "transit": "transit",
    "forwards": "forwards forwarding forwarder relay relaying carriestransit allowtransit transitallowed",
    "stub": "stub notransit nontransit noforwarding overload overloaded overloadbit olbit maxmetric",
    # Whether a row counts, and when
    "status": "status state stage phase lifecycle",
    "admin": "admin administrative oper",
    "live": "active enabled live inservice inuse operational online lit rfs golive readyforservice "
    "built commissioned deployed connected delivered",
    "unbuilt": "planned proposed ordered",
    "gone": "decommissioned decommission decommissioning decom retired ceased cease disconnected disconnect "
    "cancelled canceled terminated removed deleted disabled inactive outofservice offline shutdown",
    "matrix": "matrix scenario period hour day weekday week month quarter year interval snapshot season wk",
    "date": "date time timestamp datetime",
    "record": "created updated modified added last since order install expiry",
    # These say nothing.
    "": "of the is on at for data bit side endpoint point shared fiber fibre current service information",
}
CONCEPTS = {word: concept for concept, words in _WORDS.items() for word in words.split()}

RATES = (
    *("capacity", "reverse capacity", "volume", "added volume", "reverse volume"),
    *("counter", "reverse counter", "sent", "received"),
)
RATE_NOUNS = frozenset({"capacity", "bandwidth", "rate", "speed", "throughput", "raw"})
PLACES = frozenset({"node", "device", "host", "site"})
_RATE = "capacity|bandwidth|rate|speed|throughput"
_PLACE = "node|site|device|host"


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """A kind of table, and the patterns of each meaning. One without any is chosen by other rules."""

    patterns: dict[str, tuple[str, ...]]


def squeezed(text: str) -> str:
    """Only the letters and digits, in lower case."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))


def _at_ends(meaning: str, *patterns: str) -> dict[str, tuple[str, ...]]:
    return {
        f"{end} {meaning}".strip(): tuple(f"{side} {pattern}" for pattern in patterns)
        for end, side in (("source", "first"), ("target", "second"))
    }


_CAPACITY = (
    "raw",
    f"committed {_RATE}? link?",
    *(f"{noun} link|circuit? total? forward?" for noun in _RATE.split("|")),
    f"{_RATE} link? max|physical|port",
)
_ROWS = {
    **_at_ends("", "", f"{_PLACE} id|name|number?", "id|name"),
    "unit": (f"unit {_RATE}|traffic|committed? link?",),
    "direction": ("direction link|circuit|traffic|demand?",),
    "two-way": ("twoway link|circuit|traffic|demand?",),
    "one-way": ("oneway link|circuit|traffic|demand?",),
    "status": ("status link|circuit|port|demand? admin|live? first|second?",),
    "members": (),
    "factor": (),
}
_AVAILABILITY = {"availability": ("availability link|circuit|site|node|device? second?",)}
_CAN_FAIL = {"can_fail": ("canfail",)}
_COST = ("cost unit? each? other_time?", "price unit? each? other_time?")

LINKS = Vocabulary(
    {
        **_ROWS,
        "capacity": _CAPACITY,
        "reverse capacity": (f"backward {_RATE} link?",),
        "id": ("id", "link id", "link", "link name", "name"),
        "circuit": ("circuit", "circuit id", "circuit name"),
        **_at_ends("port", "port id|name|number?"),
        "source radio": ("first|out radio id|name?", "radio", "p2mp group?"),
        "target radio": ("second|in radio id|name?",),
        "srlg": ("risk link? group? id|name|number? first|second|digits? route? physical|amount?",),
        "cost": (*_COST, "cost link|route|port"),
        "metric": (
            "metric link? forward|first?",
            "igp metric|cost? link|port? forward|first? digits?",
        ),
        "reverse metric": ("metric link? backward|second", "igp metric|cost link|port? backward|second"),
        "delay": ("delay link? oneway? mean?", "rtt delay|date? mean?"),
        "counter": ("counter",),
        "reverse counter": (),
        "protected": (),
        "parent": (),
        "limit": (),
        "aggregate": (),
        **_CAN_FAIL,
        **_AVAILABILITY,
    }
)
DEMANDS = Vocabulary({**_ROWS, "volume": (), "added volume": (), "reverse volume": (), "matrix": ()})
VERTICES = Vocabulary(
    {
        "id": ("id", "node", "site", "device", f"{_PLACE} id|number", "name"),
        "label": ("label", "host name?", f"{_PLACE} name"),
        "x": ("x",),
        "y": ("y",),
        "gateway": ("gateway",),
        "transit": ("transit",),
        "stub": ("stub igp? node|device|site?",),
        "sent": (),
        "received": (),
        **_CAN_FAIL,
        **_AVAILABILITY,
    }
)
MEMBERS = Vocabulary(
    {
        "id": ("id", "group id|name?", "risk group? id|name?", "radio", "name"),
        "link": ("link id?",),
        "capacity": _CAPACITY,
        "cost": _COST,
        "fails_both_ways": ("failsbothways",),
        **_AVAILABILITY,
    }
)
PORTS = Vocabulary(
    {
        "host": (
            "host name|id?",
            "device name?",
            "node name?",
            f"first {_PLACE}? name?",
            f"{_PLACE} name|id?",
        ),
        "port": ("port name? first?", "port id|number"),
        "neighbour": (f"second {_PLACE}? name|id?",),
        "circuit": ("circuit id|name|number?", "link id"),
        "speed": ("speed port|link?", "raw", "bandwidth|capacity port|link?"),
        "sent": (),
        "received": (),
    }
)
MEANINGS = (
    *{meaning: None for each in (LINKS, DEMANDS, VERTICES, MEMBERS, PORTS) for meaning in each.patterns},
    "ignore",
)
