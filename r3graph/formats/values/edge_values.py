"""An edge from named values: a table's row, or a graph's attributes."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from r3graph.formats.draft import EDGE_FIELDS, Edge
from r3graph.formats.notes_and_faults import shown
from r3graph.formats.values.attribute_values import read_attributes
from r3graph.formats.values.header_vocabulary import Column, squeezed
from r3graph.formats.values.numbers import CURRENCY
from r3graph.formats.values.records import Rates, Record
from r3graph.network.parts import Link

_BLANKS = {"-", "–", "—", "n/a", "none"}
_NEVER_BLANK = {"source", "target", "id", "link", "circuit", "label", "matrix", "volume"}
_TWO_WAY = (
    "twoway both bothways bidirectional bidir bi duplex fullduplex undirected symmetric 2 2way <-> <=> ↔"
)
_FORWARD = "oneway unidirectional uni simplex directed forward fwd ab 1 1way -> => →"
_BACKWARD = "reverse backward back ba <- <= ←"


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and (not cell or cell.lower() in _BLANKS))


def named_values(cells: Sequence[Any], columns: Mapping[str, list[Column]]) -> dict[str, Any]:
    """The cells by their meaning. The unit in a rate's header goes under `<meaning> unit`."""
    values: dict[str, Any] = {}
    for meaning, (column, *_) in columns.items():
        if column.index < len(cells) and (meaning in _NEVER_BLANK or not is_blank(cells[column.index])):
            values[meaning] = cells[column.index]
            if column.unit:
                values[f"{meaning} unit"] = column.unit
    if isinstance(values.get("cost"), str):
        values["cost"] = values["cost"].strip(CURRENCY)
    if "srlg" in columns:
        values["srlg"] = [
            cells[column.index]
            for column in columns["srlg"]
            if column.index < len(cells) and not is_blank(cells[column.index])
        ]
    return values


def read_edge(record: Record, rates: Rates) -> Edge | None:
    """None if an end is missing, which is logged."""
    source, target = record.text("source", required=True), record.text("target", required=True)
    edge = Edge(
        record.place,
        source or "",
        target or "",
        rates.read(record, "capacity"),
        record.text("id"),
        record.text("circuit"),
        reverse_capacity=rates.read(record, "reverse capacity"),
        source_radio=record.text("source radio"),
        target_radio=record.text("target radio"),
        srlgs=_srlgs(record),
        metric=record.number("metric"),
        attributes=read_attributes(record, Link, but=EDGE_FIELDS),
    )
    if record.has("protected") and record.flag("protected"):
        edge.attributes["can_fail"] = False
    _set_direction(edge, record)
    return edge if source and target else None


def _srlgs(record: Record) -> tuple[str, ...]:
    cells = record.values.get("srlg", ())
    flat = [item for cell in cells for item in (cell if isinstance(cell, list | tuple) else [cell])]
    texts = Record({"srlg": flat}, record.place, record.log).texts("srlg")
    return tuple(name for text in texts for part in re.split(r"[;,|\n]", text) if (name := part.strip()))


def _direction_word(cell: str) -> str:
    """An arrow between A and B outweighs their order."""
    word = squeezed(cell) or cell
    if word not in ("ab", "ba") or not re.search("[<←↔⇄]", cell):
        return word
    return "both" if re.search("[>→↔⇄]", cell) else word[::-1]


def _set_direction(edge: Edge, record: Record) -> None:
    if word := record.text("direction"):
        word = _direction_word(word)
        if word not in f"{_TWO_WAY} {_FORWARD} {_BACKWARD}".split():
            record.fault(f"the direction must be two-way or one-way, not {shown(record.values['direction'])}")
        edge.two_way = word in _TWO_WAY.split()
        if word in _BACKWARD.split():
            edge.source, edge.target = edge.target, edge.source
            edge.source_radio, edge.target_radio = edge.target_radio, edge.source_radio
    elif record.has("two-way flag"):
        edge.two_way = record.flag("two-way flag")
    elif record.has("one-way flag"):
        edge.two_way = not record.flag("one-way flag")
