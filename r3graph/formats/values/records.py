"""One row, object or element of the input, whose values are checked as they are taken."""

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.values.numbers import EITHER_MARK, Notation, parse_quantity, parse_rate
from r3graph.formats.values.units import converted, unit_factor

# Stands in for a number whose fault is already logged, so that it causes no second one.
FAULTY = 1.0
YES = frozenset({"true", "yes", "y", "1", "x", "ja", "✓", "✔", "☑", "✅"})
NO = frozenset({"false", "no", "n", "0", "nein", "✗", "✘", "☐", "❌"})
_POINT = Notation()


class Record:
    __slots__ = ("log", "notation", "place", "values")

    def __init__(self, values: Mapping[str, Any], place: str, log: Log, notation: Notation = _POINT) -> None:
        self.values, self.place, self.log, self.notation = values, place, log, notation

    def fault(self, cause: str) -> None:
        self.log.fault(self.place, cause)

    def has(self, key: str) -> bool:
        value = self.values.get(key)
        return value is not None and not (isinstance(value, str) and not value)

    def text(self, key: str, *, required: bool = False) -> str | None:
        value = self.values.get(key)
        if type(value) is str and value:
            return value
        if not self.has(key):
            if required:
                self.fault(f"the {key} is missing")
            return None
        text = as_text(value)
        if text is None:
            self.fault(f"the {key} must be text, not {shown(value)}")
        return text

    def texts(self, key: str) -> tuple[str, ...]:
        values = self._list(key)
        texts = tuple(text for value in values if (text := as_text(value)) is not None)
        if len(texts) < len(values):
            self.fault(f"{key!r} must hold only text, not {shown(values)}")
        return texts

    def number(self, key: str, *, required: bool = False, notation: Notation | None = None) -> float | None:
        value = self.values.get(key)
        if type(value) is float and math.isfinite(value):
            return value
        if not self.has(key):
            if required:
                self.fault(f"the {key} is missing")
            return FAULTY if required else None
        try:
            if isinstance(value, str):
                number, rest = parse_quantity(value, notation or self.notation)
                if not rest:
                    return number
            elif isinstance(value, Real | Decimal) and not isinstance(value, bool) and math.isfinite(value):
                return float(value)
        except ValueError as error:
            self.fault(f"the {key} {error}")
            return FAULTY
        except OverflowError:
            pass
        self.fault(f"the {key} must be a finite number, not {shown(value)}")
        return FAULTY

    def position(self, x: str = "x", y: str = "y") -> tuple[float | None, float | None]:
        return self.number(x, notation=EITHER_MARK), self.number(y, notation=EITHER_MARK)

    def whole_position(self, x: str = "x", y: str = "y") -> tuple[float | None, float | None]:
        """Both coordinates or neither."""
        position = self.position(x, y)
        return (None, None) if None in position else position

    def flag(self, key: str) -> bool | None:
        if not self.has(key):
            return None
        value = self.values[key]
        word = cell_text(value).strip().lower()
        if word not in YES | NO:
            self.fault(f"the {key} must be true or false, not {shown(value)}")
        return word in YES

    def record(self, key: str) -> "Record":
        """The object under this key, or an empty one."""
        value = self.values.get(key)
        if value and not isinstance(value, Mapping):
            self.fault(f"{key!r} must be an object, not {shown(value)}")
        return Record(value if isinstance(value, Mapping) else {}, self.place, self.log)

    def records(self, key: str) -> Iterator["Record"]:
        prefix = f"{self.place}.{key}" if self.place else key
        for index, value in enumerate(self._list(key)):
            if isinstance(value, dict):
                yield Record(value, f"{prefix}[{index}]", self.log)
            else:
                self.log.fault(f"{prefix}[{index}]", f"expected an object, not {shown(value)}")

    def _list(self, key: str) -> list[Any] | tuple[Any, ...]:
        value = self.values.get(key)
        if value is not None and not isinstance(value, list | tuple):
            self.log.refuse(self.place, f"{key!r} must be a list, not {shown(value)}")
        return value or ()


class Rates:
    """Reads the rates of one column, and remembers whether they had units."""

    def __init__(self, factor: float | None = None, remedy: str = "") -> None:
        self.factor = factor
        self.remedy = remedy  # for a cell that has no figure, such as `TBC`
        self._first_bare: tuple[Record, str] | None = None
        self._first_with_unit: Record | None = None

    def read(self, record: Record, key: str) -> float | None:
        """The rate, or None for an empty cell. If it has no unit, `<key> unit` or `unit` may supply one."""
        if not record.has(key):
            return None
        value = record.values[key]
        try:
            factor = _factor(record.text(f"{key} unit") or record.text("unit")) or self.factor
            if isinstance(value, str):
                rate, has_unit = parse_rate(value, record.notation)
            else:
                rate, has_unit = record.number(key) or 0.0, False
        except ValueError as error:
            has_remedy = self.remedy and key == "capacity" and not any(map(str.isdigit, str(value)))
            record.fault(f"the {key} {error}{f': {self.remedy}' if has_remedy else ''}")
            return FAULTY
        if has_unit or factor:
            self._first_with_unit = self._first_with_unit or record
        elif rate:
            self._first_bare = self._first_bare or (record, key)
        return converted(rate, factor) if factor and not has_unit else rate

    def in_mbps(self) -> bool | None:
        """Whether the rates had units; None if there were no rates. Logs a fault if only some had."""
        if self._first_bare and self._first_with_unit:
            record, key = self._first_bare
            record.fault(
                f"the {key} {shown(record.values[key])} has no unit, but that of "
                f"{self._first_with_unit.place} has one: add it, or give --rate-unit"
            )
        return True if self._first_with_unit else False if self._first_bare else None


def _factor(unit: str | None) -> float | None:
    try:
        factor = unit_factor(unit) if unit else None
    except ValueError as error:
        raise ValueError(f"has an ambiguous unit: {error}") from None
    if unit and not factor:
        raise ValueError(f"has the unit {shown(unit)}, which is not one of rate, such as Mbit/s")
    return factor


def as_text(value: object) -> str | None:
    """An id as text, so that 77, 77.0 and "77" are one. None if it is neither text nor a number."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, float) and math.isfinite(value):
        return str(int(value)) if value.is_integer() else str(value)
    return str(value) if isinstance(value, Integral) and not isinstance(value, bool) else None


def cell_text(value: object) -> str:
    """As `as_text`, but anything else as it prints."""
    return as_text(value) or str(value)


def is_flag(value: object) -> bool:
    return cell_text(value).lower() in YES | NO
