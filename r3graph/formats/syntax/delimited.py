"""CSV and its kin. The delimiter is the one that reveals a header."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any

from r3graph.formats.notes_and_faults import Log
from r3graph.formats.syntax.size_limits import MAX_CELLS, TOO_MANY_CELLS
from r3graph.formats.tables.grids import HEADER_SEARCH, Grid

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
# Enough to hold a title and the start of the widest matrix.
_SAMPLE = 500_000
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))


def parse_delimited(text: str, name: str, log: Log, has_header: Callable[[Grid], object]) -> Grid | None:
    """None if no delimiter gives a grid that `has_header`."""
    for delimiter in _DELIMITERS:
        try:
            rows = csv.reader(io.StringIO(text[:_SAMPLE]), delimiter=delimiter, skipinitialspace=True)
            cleaned = (cells for row in rows if any(cells := [tidy_cell(cell) for cell in row]))
            sample = Grid(name, list(enumerate(islice(cleaned, 2 * HEADER_SEARCH), 1)), log, delimiter)
        except csv.Error:
            continue
        if has_header(sample):
            if text.count(delimiter) + text.count("\n") > MAX_CELLS:
                log.refuse("", TOO_MANY_CELLS)
            log.note(f"In {log.file}, {_DELIMITERS[delimiter]} separate the cells.")
            return Grid(name, _rows(text, delimiter, log), log, delimiter)
    return None


def tidy_cell(cell: str) -> str | None:
    """Without what cannot be seen: outer spaces, zero-width marks, the way accents are composed."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    return cell.strip() or None


def _rows(text: str, delimiter: str, log: Log) -> list[tuple[object, Sequence[Any]]]:
    # Strict parsing finds a quote that swallows the rows after it, but minds padding after a quote.
    if delimiter != " ":
        text = re.sub(rf'" +(?=[{delimiter}\n]|\Z)', '"', text)
    rows: list[tuple[object, Sequence[Any]]] = []
    number = 0
    try:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
        for number, row in enumerate(reader, 1):
            if any(cells := [tidy_cell(cell) for cell in row]):
                rows.append((number, cells))
    except csv.Error as error:
        log.refuse(f"row {number + 1}", f"a quote is not closed where it should be ({error})")
    return rows
