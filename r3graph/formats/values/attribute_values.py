"""The attributes of `network/attributes.py`, from values as people write them."""

import re
from collections.abc import Callable, Collection
from typing import Any

from r3graph.formats.notes_and_faults import shown
from r3graph.formats.values.numbers import CURRENCY, EITHER_MARK, Notation, parse_quantity
from r3graph.formats.values.records import Record
from r3graph.formats.values.units import converted, milliseconds
from r3graph.network.attributes import ATTRIBUTES, Attribute, Part, share_of_time
from r3graph.network.parts import Vertex

# A bare 99.9 can only be a percentage. A bare 5 may as well count nines.
_LEAST_BARE_PERCENTAGE = 50
_CURRENCY_CODE = re.compile(r"^(EUR|USD|GBP|CHF)|(EUR|USD|GBP|CHF)$")
_MULTIPLES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6}


def read_attributes(record: Record, kind: type[Part], but: Collection[str] = ()) -> dict[str, Any]:
    """Those that the record has, as keywords for `kind`. `<name> unit` may hold a header's unit."""
    return {
        attribute.name: value
        for attribute in ATTRIBUTES[kind]
        if attribute.name not in but
        and record.has(attribute.name)
        and (value := _reader(attribute)(record, attribute.name)) is not None
    }


def vertex_of(name: str, record: Record, position: tuple[float | None, float | None]) -> Vertex:
    return Vertex(name, x=position[0], y=position[1], **read_attributes(record, Vertex, but=("x", "y")))


def _reader(attribute: Attribute) -> Callable[[Record, str], Any]:
    if attribute.unit == "ms":
        return _duration
    if attribute.name == "cost":
        return _price
    if attribute.check is share_of_time:
        return _share
    by_type: dict[type, Callable[[Record, str], Any]] = {str: Record.text, bool: Record.flag}
    return by_type.get(attribute.type, Record.number)


def without_currency(cell: object) -> object:
    return _CURRENCY_CODE.sub("", cell).strip(CURRENCY) if isinstance(cell, str) else cell


def _price(record: Record, key: str) -> float | None:
    bare = Record({key: without_currency(record.values[key])}, record.place, record.log)
    number, unit = _quantity(bare, key, record.notation)
    if unit not in _MULTIPLES:
        record.fault(f"the {key} must be a finite number, not {shown(record.values[key])}")
    return number and converted(number, _MULTIPLES.get(unit, 1))


def _duration(record: Record, key: str) -> float | None:
    number, unit = _quantity(record, key, record.notation)
    factor = milliseconds(unit or record.text(f"{key} unit") or "ms")
    if factor is None:
        record.fault(f"the {key} must be a time such as 5 ms or 300 us, not {shown(record.values[key])}")
    return None if number is None or factor is None else converted(number, factor)


def _share(record: Record, key: str) -> float | None:
    number, unit = _quantity(record, key, EITHER_MARK)
    if unit not in ("", "%"):
        record.fault(f"the {key} must be a share such as 0.999 or 99.9%, not {shown(record.values[key])}")
        return None
    if number is not None and (unit or _LEAST_BARE_PERCENTAGE <= number <= 100):
        return converted(number, 0.01)
    return number


def _quantity(record: Record, key: str, notation: Notation) -> tuple[float | None, str]:
    if not isinstance(value := record.values[key], str):
        return record.number(key), ""
    try:
        return parse_quantity(value.lstrip("<~≈ "), notation)
    except ValueError as error:
        record.fault(f"the {key} {error}: correct it, or leave it empty")
        return None, ""
