"""The words that people put above columns and on attributes, and what they mean."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from r3graph.formats.values.units import milliseconds, unit_factor

_LONGEST_HEADER = 80
_PLACES = ("node", "site", "vertex", "router", "device", "pop", "city", "id", "name")
_RATE_WORDS = "capacity bandwidth bw rate speed throughput cap"
RATES = ("capacity", "reverse capacity", "volume")
# The Topology Zoo's attribute is in bit/s without saying so.
_IMPLIED_UNITS = {"linkspeedraw": "bit/s"}


def _around(ends: str, nouns: Sequence[str]) -> list[str]:
    """`site a`, `from node` and the like."""
    return [word for end in ends.split() for noun in nouns for word in (end + noun, noun + end)]


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """Each meaning's words, without spaces. Where two columns mean the same, the earlier word wins."""

    words: dict[str, tuple[str, int]]

    @staticmethod
    def of(meanings: dict[str, str | list[str]]) -> "Vocabulary":
        return Vocabulary(
            {
                word: (meaning, rank)
                for meaning, words in meanings.items()
                for rank, word in enumerate(words.split() if isinstance(words, str) else words)
            }
        )


_FIRST, _SECOND = "source from src origin start a 1 local", "target to dst dest destination end b z 2 remote"
_ENDS: dict[str, str | list[str]] = {
    "source": [
        *["source", "from", "src", "origin", "start", "ingress", "aend", "enda"],
        *_around(_FIRST, _PLACES),
    ],
    "target": [
        *[
            "target",
            "to",
            "dst",
            "dest",
            "destination",
            "end",
            "egress",
            "sink",
            "neighbor",
            "neighbour",
            "bend",
            "zend",
            "endb",
            "endz",
        ],
        *_around(_SECOND, _PLACES),
    ],
    "unit": "unit units capacityunit bandwidthunit linkspeedunits",
}
_FAILING: dict[str, str | list[str]] = {"can_fail": "canfail", "availability": "availability"}
_RADIOS = ("radio", "radioid", "sector", "antenna")
_CAPACITY = [
    "linkspeedraw",
    *_RATE_WORDS.split(),
    *_around("link max line data bit port", _RATE_WORDS.split()),
]

LINKS = Vocabulary.of(
    _ENDS
    | {
        "capacity": _CAPACITY + _around("ab forward", ("capacity", "bandwidth")),
        "reverse capacity": _around("reverse ba back return", ("capacity", "bandwidth")),
        "id": "id linkid link linkname edgeid name",
        "circuit": "circuit circuitid circuitname",
        "direction": "direction dir directionality",
        "two-way flag": "twoway bidirectional bidir undirected",
        "one-way flag": "oneway unidirectional directed",
        "source radio": [*_around(f"{_FIRST} tx", _RADIOS), "radio", "p2mpgroup"],
        "target radio": _around(f"{_SECOND} rx", _RADIOS),
        "srlg": "srlg srlgs srlgid srlgids sharedrisk riskgroup sharedriskgroup duct ducts conduit",
        "cost": "cost unitcost price costperunit upgradecost",
        "metric": "metric weight igpmetric igpweight igpcost ospfcost isismetric igp",
        "protected": "protected",
        "delay": "delay latency",
        **_FAILING,
    }
)
DEMANDS = Vocabulary.of(
    _ENDS
    | {
        "volume": f"volume demand traffic demandvalue trafficvolume load flow amount value {_RATE_WORDS}",
        "matrix": "matrix time timestamp hour period scenario",
    }
)
VERTICES = Vocabulary.of(
    {
        "id": "id vertex node site router vertexid nodeid siteid name",
        "label": "label hostname sitename nodename",
        "x": "longitude lon lng long x",
        "y": "latitude lat y",
        "gateway": "gateway isgateway",
        **_FAILING,
    }
)
MEMBERS = Vocabulary.of(
    {
        "id": "id group srlg radio name",
        "link": "link linkid",
        "capacity": _CAPACITY,
        "cost": "cost",
        "availability": "availability",
    }
)


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    unit: str | None


@lru_cache(maxsize=256)
def find_columns(headers: tuple[str, ...], vocabulary: Vocabulary) -> dict[str, list[Column]]:
    """The columns of each meaning, best first."""
    found: dict[str, list[tuple[int, Column]]] = {}
    for index, header in enumerate(headers):
        word, unit = _split(header, vocabulary)
        if word in vocabulary.words:
            meaning, rank = vocabulary.words[word]
            unit = (unit or _IMPLIED_UNITS.get(word)) if meaning in (*RATES, "delay") else None
            found.setdefault(meaning, []).append((rank, Column(index, header, unit)))
    return {
        meaning: [column for _, column in sorted(columns, key=lambda ranked: ranked[0])]
        for meaning, columns in found.items()
    }


def squeezed(text: str) -> str:
    """Only the letters and digits, in lower case."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))


def unit_named_in(text: str) -> str | None:
    """The unit in a title such as `Traffic matrix (Gbit/s)`. A lone letter is too little to go by."""
    words = re.findall(r"[A-Za-z/]{3,}", text[: 4 * _LONGEST_HEADER])
    return next(
        (word for word in words if re.search("bit|ps|/s", word, re.IGNORECASE) and _is_unit(word)), None
    )


def _split(header: str, vocabulary: Vocabulary) -> tuple[str, str | None]:
    """`Capacity (Gbit/s)`, `capacity_gbps` and `CapacityGbps` are all a word and a unit."""
    if len(header) > _LONGEST_HEADER:
        return "", None
    if (whole := squeezed(header)) in vocabulary.words:
        return whole, None
    for cut in range(len(header)):
        word, tail = squeezed(header[:cut]), header[cut:].strip(" _-,.:*()[]/")
        tail = re.sub(r"^in[ _]+", "", tail, flags=re.IGNORECASE).replace("_", "/")
        if vocabulary.words.get(word, ("",))[0] == "delay" and milliseconds(tail):
            return word, tail
        if word in vocabulary.words and (header[cut] in "([" or (len(tail) > 1 and _is_unit(tail))):
            return word, tail if _is_unit(tail) else unit_named_in(tail)
        if not word and len(tail) > 3 and _is_unit(tail):
            return "cap", tail
    return re.sub(r"^(srlg|duct)\d+$", r"\1", whole), None


def _is_unit(text: str) -> bool:
    try:
        return unit_factor(text) is not None
    except ValueError:
        return True
