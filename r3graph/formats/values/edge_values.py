"""An edge from named values: a table's row, or a graph's attributes."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from r3graph.formats.draft import EDGE_FIELDS, Edge
from r3graph.formats.notes_and_faults import shown
from r3graph.formats.values.attribute_values import read_attributes
from r3graph.formats.values.header_vocabulary import squeezed
from r3graph.formats.values.headers import Header
from r3graph.formats.values.names import is_blank, is_placeholder
from r3graph.formats.values.numbers import factor_of, member_count
from r3graph.formats.values.records import NO, Rates, Record, as_text, cell_text
from r3graph.formats.values.units import converted
from r3graph.network.parts import Link

# The index and header of the columns of each meaning. The first that is filled counts.
Fields = Mapping[str, Sequence[tuple[int, Header]]]

_AS_WRITTEN = {"source", "target", "id", "link", "circuit", "label", "matrix", "volume", "status"}
# Here `TBD` is an error, since the value that stands in for an empty cell could flatter the plan.
_NEVER_GUESSED = {"capacity", "reverse capacity", "reverse volume", "unit", "direction", "two-way", "one-way"}
_WAYS = {
    "both": "twoway both bothways bothdirections bidirectional bidir bidi bi duplex full fullduplex "
    "undirected symmetric symmetrical 2 2way <-> <=> <> ↔ ⇄",
    "out": "oneway asymmetric unidirectional uni simplex directed forward fwd out outbound tx ab az "
    "atob atoz 1 1way -> => > →",
    "back": "reverse backward back return in inbound rx ba za btoa ztoa <- <= < ←",
}
_WAY_OF = {word: way for way, words in _WAYS.items() for word in words.split()}


def named_values(cells: Sequence[Any], fields: Fields) -> dict[str, Any]:
    """The cells by their meaning. The unit in a header goes under `<meaning> unit`."""
    values: dict[str, Any] = {}
    for meaning, columns in fields.items():
        if meaning == "srlg":
            values[meaning] = [cells[at] for at, _ in columns if at < len(cells) and not is_blank(cells[at])]
            continue
        is_empty = is_blank if meaning in _NEVER_GUESSED else is_placeholder
        for index, header in columns:
            if index < len(cells) and (meaning in _AS_WRITTEN or not is_empty(cells[index])):
                values[meaning] = cells[index]
                if header.unit:
                    values[f"{meaning} unit"] = header.unit
                if meaning == "factor":
                    values["factor header"] = header.text
                if meaning == "delay" and "rtt" in header.concepts:
                    values["round trip"] = True
                break
    return values


def read_edge(record: Record, rates: Rates) -> Edge | None:
    """None if an end is missing, which is logged."""
    source, target = record.text("source", required=True), record.text("target", required=True)
    members = multiplier_of(record)
    out, back = (rates.read(record, key) for key in ("capacity", "reverse capacity"))
    edge = Edge(
        record.place,
        source or "",
        target or "",
        out and converted(out, members),
        record.text("id"),
        record.text("circuit"),
        reverse_capacity=back and converted(back, members),
        source_radio=record.text("source radio"),
        target_radio=record.text("target radio"),
        srlgs=_srlgs(record),
        metric=record.number("metric"),
        reverse_metric=record.number("reverse metric"),
        attributes=read_attributes(record, Link, but=EDGE_FIELDS),
    )
    if record.has("source port") and record.has("target port"):
        edge.ports = str(record.values["source port"]), str(record.values["target port"])
    if record.has("round trip") and "delay" in edge.attributes:
        edge.attributes["delay"] /= 2
    if record.has("protected") and _is_protected(record):
        edge.attributes["can_fail"] = False
    if way := read_way(record):
        edge.two_way = way == "both"
    if way == "back":
        edge.source, edge.target = edge.target, edge.source
        edge.source_radio, edge.target_radio = edge.target_radio, edge.source_radio
        edge.ports = edge.ports and (edge.ports[1], edge.ports[0])
    return edge if source and target else None


def multiplier_of(record: Record, *, of_demands: bool = False) -> float:
    """The members times the factor."""
    count = member_count(record.values["members"]) if record.has("members") else 1
    if not count:
        record.fault(f"the members must be a whole number from 1, not {shown(record.values['members'])}")
    if not record.has("factor"):
        return count or 1
    text = cell_text(record.values["factor"])
    factor = factor_of(text, record.values.get("factor header", ""), of_demands=of_demands)
    if factor is None or factor < 0:
        record.fault(f"the factor must be a figure such as 1.3, 80% or 1:4, not {shown(text)}")
        return 1
    return (count or 1) * factor


def way_of(text: str) -> str | None:
    """`both`, `out` or `back`. An arrow between A and B outweighs their order."""
    word = squeezed(text) or text
    if word in ("ab", "az", "ba", "za") and re.search("[<←↔⇄]", text):
        return "both" if re.search("[>→↔⇄]", text) else _WAY_OF[word[::-1]]
    return _WAY_OF.get(word)


def read_way(record: Record) -> str | None:
    """Which way a row runs, if it says."""
    if text := record.text("direction"):
        if not way_of(text):
            record.fault(f"the direction must be two-way or one-way, not {shown(text)}")
        return way_of(text) or "out"
    for key, if_so, if_not in (("two-way", "both", "out"), ("one-way", "out", "both")):
        if record.has(key):
            value = record.values[key]
            spelt_out = way_of(value) if isinstance(value, str) and not value.isdigit() else None
            return spelt_out or (if_so if record.flag(key) else if_not)
    return None


def _is_protected(record: Record) -> bool:
    word = squeezed(as_text(record.values["protected"]) or "")
    if word in ("protected", "11", "sncp", "msp", "aps"):
        return True
    return word not in (*NO, "unprotected", "10") and bool(record.flag("protected"))


def _srlgs(record: Record) -> tuple[str, ...]:
    cells = record.values.get("srlg", ())
    flat = [item for cell in cells for item in (cell if isinstance(cell, list | tuple) else [cell])]
    texts = Record({"srlg": flat}, record.place, record.log).texts("srlg")
    return tuple(name for text in texts for part in re.split(r"[;,|\n]", text) if (name := part.strip()))
