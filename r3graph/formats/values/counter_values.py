"""A counter's cell, in the units that monitoring systems use."""

import re

from r3graph.formats.draft import Counted
from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.values.headers import Header
from r3graph.formats.values.names import is_placeholder
from r3graph.formats.values.records import Rates, Record

LINK_COUNTERS = ("counter", "reverse counter")
_BYTES = re.compile(r"(kilo|mega|giga|[kmg])? ?(?:octets?|bytes?)", re.IGNORECASE)
_PER_SECOND = re.compile(r"rate|(/|per)[ _]?s(ec(ond)?)?\b", re.IGNORECASE)
_PERCENT = ("%", "percent", "pct")
# What RRDtool, spreadsheets and dashboards write where a poll was missed.
_NO_READING = re.compile(r"u|-?nan|#n/a|no data", re.IGNORECASE)


def plain_reading(record: Record, key: str = "counter") -> tuple[Counted, ...]:
    """Of a value that has no header but its name."""
    header = Header(key, unit=record.values.get(f"{key} unit"))
    found = reading_of(record.values.get(key), header, record)
    return (found,) if found else ()


def reading_of(cell: object, header: Header, record: Record) -> Counted | None:
    """None if the cell is empty: the counter is unknown. The row is the record's."""
    if is_placeholder(cell) or (isinstance(cell, str) and _NO_READING.fullmatch(cell)):
        return None
    unit, odd = header.unit or record.values.get("unit"), (header.odd_unit or "").lower()
    is_percent = odd in _PERCENT or (isinstance(cell, str) and cell.endswith("%"))
    if is_percent:
        cell, unit = cell.rstrip("% \u00a0\u202f") if isinstance(cell, str) else cell, None
    elif (size := _BYTES.fullmatch(odd)) and _PER_SECOND.search(header.text):
        unit = f"{size[1] or ''}byte/s"
    elif odd:
        cause = f"{shown(header.text)} counts {odd}, not a rate: export the rate, or add '/s' if it is one"
        return Counted(0, "", record.log, "", cause)
    name, aside, rates = f"counter under {shown(header.text)}", Log(""), Rates()
    name = "counter" if header.text == "counter" else name
    value = rates.read(Record({name: cell, "unit": unit}, record.place, aside, record.notation), name) or 0.0
    fault = next((cause for *_, cause in aside.faults), None)
    if value < 0:
        fault = f"the {name} must be zero or more, not {shown(cell)}: leave it empty if it is unknown"
    return Counted(
        value, "Mbit/s" if rates.in_mbps() else "%" if is_percent else "", record.log, record.place, fault
    )
