"""Cells in rows, from delimited text, a worksheet or a DataFrame, and the header among them."""

import re
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.options import Options
from r3graph.formats.tables.column_choice import ColumnChoice, stated_columns
from r3graph.formats.tables.end_columns import possible_ends
from r3graph.formats.tables.table_columns import Rows, TableColumn, quantity
from r3graph.formats.values.dates import is_date
from r3graph.formats.values.edge_values import named_values
from r3graph.formats.values.header_vocabulary import RATES, Vocabulary
from r3graph.formats.values.headers import SIDES, UNKNOWN, Header, meaning_of, parse_header
from r3graph.formats.values.names import is_total
from r3graph.formats.values.numbers import Notation
from r3graph.formats.values.records import Record, as_text
from r3graph.formats.values.statuses import hints_not_live
from r3graph.formats.values.units import find_unit, milliseconds, unit_named_in

# How many rows with anything in them may stand above the header.
HEADER_SEARCH = 50
_COLUMN_SEARCH = 500
_NUMBER = re.compile(r"[\d.,]+")
_NUMERIC = {*RATES, "cost", "metric", "reverse metric", "delay", "speed", "x", "y"}


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, each with the number that its user sees. Empty cells are None."""

    name: str
    rows: list[tuple[object, Sequence[Any]]]
    log: Log
    delimiter: str | None = None
    struck: frozenset[object] = frozenset()  # the numbers of the rows whose text is struck through
    verbatim: bool = False  # r3graph wrote it, so every name is meant as it stands

    def find_table(
        self, vocabulary: Vocabulary, is_header: "Callable[[HeadedTable], object]"
    ) -> "HeadedTable | None":
        """The table under the first row that passes for its header."""
        for start, (_, cells) in enumerate(self.rows[:HEADER_SEARCH]):
            texts = [_header_text(cell) for cell in cells]
            below = self.rows[start + 1][1] if start + 1 < len(self.rows) else ()
            joined = _with_second_row(texts, below, vocabulary) if len(texts) <= _COLUMN_SEARCH else None
            headers = [
                parse_header(text) if index < _COLUMN_SEARCH and not _NUMBER.fullmatch(text) else Header(text)
                for index, text in enumerate(joined or texts)
            ]
            table = HeadedTable(self, start, start + 1 + bool(joined), tuple(headers), vocabulary)
            if is_header(table):
                return table
        return None

    def notation(self, cells: Iterator[object], options: Options) -> Notation:
        notation = options.notation if options.decimal else Notation.shown_by(cells, self.delimiter)
        if "," in notation.decimal:
            self.log.note(f"In {self.log.file}, the decimal mark is a comma.")
        return notation

    def text_above(self, start: int) -> str:
        return " ".join(cell for _, cells in self.rows[:start] for cell in cells if isinstance(cell, str))


@dataclass(frozen=True)
class HeadedTable:
    grid: Grid
    start: int  # the header's first row
    end: int  # the first row after it
    headers: tuple[Header, ...]
    vocabulary: Vocabulary

    @cached_property
    def stated(self) -> set[str]:
        """The meanings that `--column` gives here."""
        return {meaning for meaning, _, _ in stated_columns(self.headers, self.vocabulary, self.grid.log)}

    def has(self, meaning: str) -> bool:
        """By the headers alone."""
        said = (meaning_of(header, self.vocabulary) for header in self.headers[:_COLUMN_SEARCH])
        return meaning in self.stated or any(each and each.meaning == meaning for each in said)

    def has_ends(self) -> bool:
        """By the headers alone."""
        if stated := self.stated & {"source", "target"}:
            is_numbered = any(name.startswith("#") for _, name in self.grid.log.stated_columns)
            if len(stated) == 2 and not is_numbered:
                return True
        sources, targets = possible_ends(self.headers[:_COLUMN_SEARCH])
        if not ((sources or "source" in stated) and (targets or "target" in stated)):
            return False
        # `A` and `B` may as well be two vertices in a row of data, and `1` and `2` surely are.
        if any(len(self.headers[index].text) > 1 for index in targets) or "target" in stated:
            return True
        has_numbers = any(quantity(header.text) for header in self.headers)
        return not has_numbers and any(
            header.unit or header.concepts - {UNKNOWN, *SIDES} for header in self.headers
        )

    @cached_property
    def title_unit(self) -> str | None:
        return unit_named_in(self.grid.text_above(self.start))

    @cached_property
    def body(self) -> Rows:
        return self.grid.rows[self.end :]

    def with_body(self, rows: Rows) -> "HeadedTable":
        return replace(self, grid=replace(self.grid, rows=[*self.grid.rows[: self.end], *rows]))

    @cached_property
    def columns(self) -> list[TableColumn]:
        """They are judged by the rows that look like data."""
        header_row = list(self.grid.rows[self.start][1])
        rows: Rows = [row for row in self.body if list(row[1]) != header_row]
        # A name alone in its row is a vertex, but no link.
        if "target" in self.vocabulary.patterns:
            rows = [row for row in rows if not _is_aside(row[1])]
        rows = rows or self.body
        first_cells = (cell for _, cells in rows[:HEADER_SEARCH] for cell in cells)
        mark = "," if "," in Notation.shown_by(first_cells, self.grid.delimiter).decimal else "."
        return [
            TableColumn(index, header, rows if index < _COLUMN_SEARCH else (), mark)
            for index, header in enumerate(self.headers)
        ]

    def choice(self) -> ColumnChoice:
        """The columns, yet without meanings."""
        place = f"row {self.grid.rows[self.start][0]}"
        return ColumnChoice(self.columns, self.vocabulary, self.grid.log, place)

    def records(
        self, choice: ColumnChoice, options: Options, without: Container[int] = ()
    ) -> Iterator[tuple[object, Sequence[Any], Record]]:
        """The rows below the header: each one's number, its cells, and those by their meaning.

        `without` has the identities of the rows of cells to skip.
        """
        log = self.grid.log
        choice.settle()
        numeric = [each for meaning, found in choice.chosen.items() if meaning in _NUMERIC for each in found]
        notation = self.grid.notation((cell for column in numeric for cell in column.cells), options)
        fields = {
            meaning: [(each.index, each.header) for each in found] for meaning, found in choice.chosen.items()
        }
        target = choice.first("target")
        # A row that starts with # is a comment, unless another row leads to that name.
        has_comments = target is not None and self._has_comments
        targets = {str(target.cell(cells)) for _, cells in self.body} if target and has_comments else set()
        skipped = []
        for number, cells in (row for row in self.body if id(row[1]) not in without):
            values = named_values(cells, fields)
            is_commented_out = has_comments and _starts_with_hash(cells) and cells[0] not in targets
            if is_commented_out or (target and self._is_remark(cells, values)):
                skipped.append(f"row {number}")
                self._doubt_heading(number, cells, options)
            elif self._overflows(cells):
                log.fault(
                    f"row {number}",
                    f"{len(cells)} cells under {len(self.headers)} headers: "
                    f"put quotes around a value that holds {self.grid.delimiter!r}",
                )
            else:
                yield number, cells, Record(values, f"row {number}", log, notation)
        log.dropped("row", skipped, f"of totals, remarks or repeated headers in {log.file}")

    def _doubt_heading(self, number: object, cells: Sequence[Any], options: Options) -> None:
        """`Planned links` in a row of its own may hold for the rows below it."""
        filled = [str(cell) for cell in cells if cell is not None]
        text = " ".join(filled)
        is_heading = len(filled) == 1 and len(text.split()) <= 4 and not text.startswith("#")
        if is_heading and number != self.body[-1][0] and hints_not_live(text) and not options.includes(text):
            self.grid.log.fault(
                f"row {number}",
                f"{shown(text)} seems to head rows that are not in service: "
                "move it to a column of statuses, or give --include all",
            )

    @cached_property
    def _usual_width(self) -> int:
        return max(len(self.headers), min(len(cells) for _, cells in self.body))

    @cached_property
    def _named_width(self) -> int:
        return max(index for index, header in enumerate(self.headers) if header.text) + 1

    def _overflows(self, cells: Sequence[Any]) -> bool:
        """An unquoted delimiter, as in 2,5, has pushed the cells to the right."""
        if not self.grid.delimiter:
            return False
        return len(cells) > self._usual_width or any(cell is not None for cell in cells[self._named_width :])

    @cached_property
    def _has_comments(self) -> bool:
        """Where every row starts with #, that is part of the ids."""
        return bool(self.grid.delimiter) and not all(_starts_with_hash(cells) for _, cells in self.body)

    def _is_remark(self, cells: Sequence[Any], values: dict[str, Any]) -> bool:
        ends = sum(values.get(end) is not None for end in ("source", "target"))
        if ends == 2:
            return all(
                isinstance(cell, str) and cell == header
                for cell, header in zip(cells, self.grid.rows[self.start][1], strict=False)
                if header
            )
        if not ends and not any(re.search(r"\d", str(cell)) for cell in cells):
            return True
        first = next((cell for cell in cells if cell is not None), None)
        return isinstance(first, str) and (first.startswith(("#", "```")) or is_total(first))


def _header_text(cell: object) -> str:
    return as_text(cell) or (str(cell) if cell is not None and is_date(cell) else "")


def _with_second_row(texts: list[str], below: Sequence[Any], vocabulary: Vocabulary) -> list[str] | None:
    """The headers, if the row below holds their units, or divides them as `Site, Port` under `A end`."""
    if not all(cell is None or isinstance(cell, str) for cell in below):
        return None
    lower = [cell or "" for cell in below]
    width = max(len(texts), len(lower))
    texts, lower = ([*row, *[""] * (width - len(row))] for row in (texts, lower))
    added = {index: text for index, text in enumerate(lower) if text and text != texts[index]}
    units = {index for index, text in added.items() if texts[index] and _is_unit_of(text, texts[index])}
    if units and not any(map(quantity, added.values())):
        return [
            f"{text} ({lower[index].strip('()[]')})" if index in units else text
            for index, text in enumerate(texts)
        ]
    is_divided = any(
        index and not texts[index] and index - 1 in added and texts[index - 1] for index in added
    )
    if not is_divided or sum(map(bool, texts)) < 2 or any(map(quantity, added.values())):
        return None
    if 2 * sum(not parse_header(text).says(UNKNOWN) for text in added.values()) <= len(added):
        return None
    joined, above = [], ""
    for index, text in enumerate(texts):
        above = text or (above if index - 1 in added else "")
        joined.append(_under(above, added[index], vocabulary) if index in added else text)
    return joined


def _under(upper: str, lower: str, vocabulary: Vocabulary) -> str:
    """Both, unless the upper only groups columns, as `Details` does."""
    both = f"{upper} {lower}".strip()
    alone, joined = (meaning_of(parse_header(text), vocabulary) for text in (lower, both))
    is_spoilt = alone and not joined and alone.meaning != "capacity" and not parse_header(upper).says(*SIDES)
    return lower if is_spoilt or parse_header(upper).says_only(UNKNOWN) else both


def _is_unit_of(text: str, header: str) -> bool:
    bare, above = text.strip("()[] "), parse_header(header)
    if above.says("delay", "rtt"):
        return milliseconds(bare) is not None
    unit, odd_unit, rest = find_unit(bare[:40])
    is_only_a_unit = bool(unit or odd_unit) and not rest.strip()
    return is_only_a_unit and not above.says("unit", *SIDES) and not above.says_only(UNKNOWN)


def _is_aside(cells: Sequence[Any]) -> bool:
    """A lone remark, or a total."""
    filled = [cell for cell in cells if cell is not None]
    return len(filled) < 2 <= len(cells) or (is_total(filled[0]) and len(filled) < len(cells))


def _starts_with_hash(cells: Sequence[Any]) -> bool:
    return isinstance(cells[0], str) and cells[0].startswith("#")
