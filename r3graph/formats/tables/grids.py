"""Cells in rows, from delimited text, a worksheet or a DataFrame, and the header among them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from r3graph.formats.notes_and_faults import Log, shown, some
from r3graph.formats.options import Options
from r3graph.formats.values.edge_values import named_values
from r3graph.formats.values.header_vocabulary import (
    RATES,
    Column,
    Vocabulary,
    find_columns,
    squeezed,
    unit_named_in,
)
from r3graph.formats.values.numbers import Notation
from r3graph.formats.values.records import Record, as_text

# How many rows with anything in them may stand above the header.
HEADER_SEARCH = 50
_COLUMN_SEARCH = 500
TOTALS = {"total", "totals", "sum", "grandtotal", "subtotal"}
_NUMERIC = {*RATES, "cost", "metric", "delay", "x", "y"}


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, each with the number that its user sees. Empty cells are None."""

    name: str
    rows: list[tuple[object, Sequence[Any]]]
    log: Log
    delimiter: str | None = None

    def find_table(self, vocabulary: Vocabulary, *required: str) -> "Table | None":
        """The table under the first row that has these columns."""
        for start, (_, cells) in enumerate(self.rows[:HEADER_SEARCH]):
            headers = tuple(as_text(cell) or "" for cell in cells)
            columns = find_columns(headers[:_COLUMN_SEARCH], vocabulary)
            if all(meaning in columns for meaning in required):
                if units := self._units_below(start, columns):
                    columns = {
                        meaning: [
                            replace(column, unit=units.get(column.index, column.unit)) for column in found
                        ]
                        for meaning, found in columns.items()
                    }
                return Table(self, start, headers, columns, self.rows[start + 1 + bool(units) :])
        return None

    def _units_below(self, start: int, columns: dict[str, list[Column]]) -> dict[int, str]:
        """The units of the rates, if a row of them follows the header."""
        cells = self.rows[start + 1][1] if start + 1 < len(self.rows) else ()
        return {
            column.index: unit
            for meaning in RATES
            for column in columns.get(meaning, ())
            if column.index < len(cells)
            and isinstance(cell := cells[column.index], str)
            and (unit := unit_named_in(cell)) == cell.strip("()[]")
            and unit
        }

    def notation(self, cells: Iterator[object], options: Options) -> Notation:
        notation = options.notation if options.decimal else Notation.shown_by(cells, self.delimiter)
        if "," in notation.decimal:
            self.log.note(f"In {self.log.file}, the decimal mark is a comma.")
        return notation


@dataclass(frozen=True)
class Table:
    grid: Grid
    start: int
    headers: tuple[str, ...]
    columns: dict[str, list[Column]]
    body: list[tuple[object, Sequence[Any]]]

    def records(self, options: Options) -> Iterator[Record]:
        """The rows below the header, by the meaning of their cells."""
        log = self.grid.log
        self._describe()
        numeric = [columns[0].index for meaning, columns in self.columns.items() if meaning in _NUMERIC]
        notation = self.grid.notation(
            (cells[index] for _, cells in self.body for index in numeric if index < len(cells)), options
        )
        skipped = []
        for number, cells in self.body:
            values = named_values(cells, self.columns)
            if self._is_remark(cells, values):
                skipped.append(f"row {number}")
            elif self._overflows(cells):
                log.fault(
                    f"row {number}",
                    f"{len(cells)} cells under {len(self.headers)} headers: "
                    f"put quotes around a value that holds {self.grid.delimiter!r}",
                )
            else:
                yield Record(values, f"row {number}", log, notation)
        log.dropped("row", skipped, f"of totals, remarks or repeated headers in {log.file}")

    @cached_property
    def _usual_width(self) -> int:
        return max(len(self.headers), min(len(cells) for _, cells in self.body))

    @cached_property
    def _named_width(self) -> int:
        return max(index for index, header in enumerate(self.headers) if header) + 1

    def _overflows(self, cells: Sequence[Any]) -> bool:
        """An unquoted delimiter, as in 2,5, has pushed the cells to the right."""
        if not self.grid.delimiter:
            return False
        return len(cells) > self._usual_width or any(cell is not None for cell in cells[self._named_width :])

    def _is_commented_out(self, cells: Sequence[Any]) -> bool:
        return _starts_with_hash(cells) and self._has_comments and cells[0] not in self._targets

    @cached_property
    def _has_comments(self) -> bool:
        """Where every row starts with #, that is part of the ids."""
        return bool(self.grid.delimiter) and not all(_starts_with_hash(cells) for _, cells in self.body)

    @cached_property
    def _targets(self) -> set[object]:
        index = self.columns["target"][0].index
        return {cells[index] for _, cells in self.body if index < len(cells)}

    def _is_remark(self, cells: Sequence[Any], values: dict[str, Any]) -> bool:
        if "target" not in self.columns:
            return False
        if self._is_commented_out(cells):
            return True
        if values.get("source") is not None and values.get("target") is not None:
            return all(
                isinstance(cell, str) and cell == header
                for cell, header in zip(cells, self.headers, strict=False)
                if header
            )
        if (
            values.get("source") is None
            and values.get("target") is None
            and not any(re.search(r"\d", str(cell)) for cell in cells)
        ):
            return True
        first = next((cell for cell in cells if cell is not None), None)
        return isinstance(first, str) and (first.startswith(("#", "```")) or squeezed(first) in TOTALS)

    def _describe(self) -> None:
        log, place = self.grid.log, f"row {self.grid.rows[self.start][0]}"
        used: dict[int, str] = {}
        for meaning, (best, *others) in self.columns.items():
            used |= {column.index: meaning for column in (best, *(others if meaning == "srlg" else ()))}
            if meaning != "srlg" and any(squeezed(other.header) == squeezed(best.header) for other in others):
                log.fault(place, f"two columns are headed {shown(best.header)}")
        read = [
            meaning
            if squeezed(self.headers[index]) == squeezed(meaning)
            else f"{shown(self.headers[index])} as {meaning}"
            for index, meaning in sorted(used.items())
        ]
        ignored = [shown(header) for index, header in enumerate(self.headers) if header and index not in used]
        log.note(
            f"Columns of {log.file}, from {place}: {', '.join(read)}."
            + (f" Ignored: {some(ignored)}." if ignored else "")
        )


def _starts_with_hash(cells: Sequence[Any]) -> bool:
    return isinstance(cells[0], str) and cells[0].startswith("#")
