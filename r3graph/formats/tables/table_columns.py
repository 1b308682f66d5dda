"""A column of a table: its header, and what its values look like."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any

from r3graph.formats.notes_and_faults import shown
from r3graph.formats.values.dates import is_date
from r3graph.formats.values.headers import Header
from r3graph.formats.values.names import is_blank, is_placeholder
from r3graph.formats.values.numbers import Notation, Quantity, Rate, parse_quantity, parse_rate
from r3graph.formats.values.records import cell_text, is_flag
from r3graph.formats.values.units import find_unit, sure_factor

Rows = Sequence[tuple[object, Sequence[Any]]]

_SAMPLE = 60
# Only to judge and compare columns. Reading their values is stricter.
_ANY_NOTATION = Notation(frozenset("."), frozenset(","))


@dataclass(frozen=True, eq=False)
class TableColumn:
    index: int
    header: Header
    rows: Rows = field(default=(), repr=False)
    decimal_mark: str = "."

    def __str__(self) -> str:
        return shown(self.header.text) if self.header.text else f"column {self.index + 1}"

    def cell(self, cells: Sequence[Any]) -> Any:
        return cells[self.index] if self.index < len(cells) else None

    @cached_property
    def cells(self) -> list[Any]:
        return [self.cell(cells) for _, cells in self.rows]

    @cached_property
    def texts(self) -> list[str | None]:
        return [None if cell is None else cell_text(cell) for cell in self.cells]

    @cached_property
    def distinct(self) -> list[str]:
        """Each text once, without placeholders."""
        return [text for text in self.written if not is_placeholder(text)]

    @cached_property
    def written(self) -> list[str]:
        """Each text once. As a status, `pending` and `unknown` do say something."""
        return [text for text in dict.fromkeys(self.texts) if text and not is_blank(text)]

    @cached_property
    def sample(self) -> list[Any]:
        """Values from all over the column."""
        filled = [cell for cell in self.cells if cell is not None]
        return [cell for cell in filled[:: len(filled) // _SAMPLE + 1] if not is_placeholder(cell)]

    def mostly(self, test: Callable[[Any], object]) -> bool:
        """A remark, a total or a slip does not change what a column is."""
        return 2 * sum(bool(test(cell)) for cell in self.sample) > len(self.sample)

    @cached_property
    def holds_dates(self) -> bool:
        return self.mostly(is_date)

    @cached_property
    def holds_flags(self) -> bool:
        return self.mostly(is_flag)

    @cached_property
    def holds_rates(self) -> bool:
        """Numbers, with or without a unit of rate."""
        return self.mostly(lambda cell: _rate(cell) is not None)

    @cached_property
    def has_rate_unit(self) -> bool:
        return bool(self.header.unit) or self.mostly(lambda cell: (rate := _rate(cell)) and rate.has_unit)

    @cached_property
    def odd_unit(self) -> str | None:
        """A unit that is no bit rate, in the header or in the cells."""
        if self.header.odd_unit:
            return None if not self.header.unit and self.has_rate_unit else self.header.odd_unit
        return next(filter(None, map(_odd_unit, self.sample))) if self.mostly(_odd_unit) else None

    @cached_property
    def rates(self) -> list[float | None]:
        """Row by row, in Mbit/s where there is a unit."""
        factor = sure_factor(self.header.unit) or 1.0
        notation = Notation.declared(self.decimal_mark)
        found = (_rate(cell, notation) for cell in self.cells)
        return [rate and rate.value * (1 if rate.has_unit else factor) for rate in found]

    def exceeds(self, other: "TableColumn") -> bool:
        """Whether this is larger in some row, or might be since only one of the two has a unit."""
        pairs = [pair for pair in zip(self.rates, other.rates, strict=True) if None not in pair]
        if self.has_rate_unit != other.has_rate_unit:
            return bool(pairs)
        return any(mine > theirs * (1 + 1e-9) for mine, theirs in pairs if mine and theirs is not None)

    def is_sum_of(self, parts: "list[TableColumn]") -> bool:
        """In every row, but for rounding. Parts with no unit are in this column's."""
        factor = sure_factor(self.header.unit) or 1.0
        scales = [1.0 if part.has_rate_unit else factor for part in parts]
        return all(
            math.isclose(
                total or 0,
                sum((rate or 0) * by for rate, by in zip(rates, scales, strict=True)),
                rel_tol=0.01,
            )
            for total, *rates in zip(self.rates, *(part.rates for part in parts), strict=True)
        )

    def differs_from(self, other: "TableColumn") -> bool:
        return self.exceeds(other) or other.exceeds(self)


def quantity(cell: object) -> Quantity | None:
    if isinstance(cell, str):
        try:
            return parse_quantity(cell, _ANY_NOTATION)
        except ValueError:
            return None
    return Quantity(rate.value, "") if (rate := _rate(cell)) else None


def _rate(cell: object, notation: Notation = _ANY_NOTATION) -> Rate | None:
    if isinstance(cell, bool) or cell is None:
        return None
    try:
        if isinstance(cell, str):
            # `MB/s` is a rate, though one whose reading will be refused.
            return parse_rate(re.sub(r"B(?=/s|ps)", "b", cell), notation)
        return Rate(float(str(cell)), False) if isinstance(cell, Real) or hasattr(cell, "is_finite") else None
    except ValueError:
        return None


def _odd_unit(cell: object) -> str | None:
    found = quantity(cell) if isinstance(cell, str) else None
    return find_unit(found.unit)[1] if found and found.unit and _rate(cell) is None else None
