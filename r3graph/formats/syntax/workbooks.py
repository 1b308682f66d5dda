"""Excel workbooks, as the grids of their visible sheets."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from r3graph.errors import InputError
from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.syntax.delimited import tidy_cell
from r3graph.formats.syntax.size_limits import MAX_BYTES, MAX_CELLS, TOO_LARGE, TOO_MANY_CELLS
from r3graph.formats.tables.grids import Grid
from r3graph.formats.values.units import unit_named_in

_EXCEL_ROWS = 2**20
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell ref=[\"']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")


@dataclass(frozen=True, eq=False)
class _Unusable:
    """A cell that is neither text nor a number. It is an error only where its value is needed."""

    description: str
    # A matrix may be named by a date or time, but as an id or a rate that is a spreadsheet's mistake.
    moment: object = None

    def __repr__(self) -> str:
        return self.description

    def __str__(self) -> str:
        return self.description if self.moment is None else str(self.moment)


def parse_workbook(data: bytes, log: Log) -> list[Grid]:
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would lose on saving.
            warnings.simplefilter("ignore")
            return list(_grids(data, _inspect(data, log), log))
    except InputError:
        raise
    except Exception as error:  # A damaged workbook makes openpyxl raise almost anything.
        log.refuse("", f"not a readable xlsx workbook ({shown(str(error))})")


def _inspect(data: bytes, log: Log) -> bool:
    """Refuses what is too large or not xlsx, and tells whether there are formulas."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            log.refuse("", f"unpacked, it is {TOO_LARGE}")
        if "[Content_Types].xml" not in archive.namelist():
            log.refuse("", "an archive, but not an xlsx workbook: unpack it, or save it as xlsx or CSV")
        return any(_FORMULA.search(archive.read(name)) for name in archive.namelist() if "sheets/" in name)


def _grids(data: bytes, has_formulas: bool, log: Log) -> Iterator[Grid]:
    from openpyxl import load_workbook

    values = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    formulas = load_workbook(io.BytesIO(data), read_only=True, keep_links=False) if has_formulas else None
    archive = zipfile.ZipFile(io.BytesIO(data))
    room = MAX_CELLS
    for sheet in values.worksheets:
        if sheet.sheet_state != "visible":
            log.note(f"The hidden sheet {shown(sheet.title)} was left out.")
            continue
        written = _rows(formulas[sheet.title]) if formulas else None
        rows: list[tuple[object, Sequence[Any]]] = []
        merged = _MergedCells(archive.read(sheet._worksheet_path))  # type: ignore[attr-defined]
        struck = set()
        for number, row in enumerate(_rows(sheet), 1):
            room -= max(len(row), merged.width)
            if room < 0 or number > _EXCEL_ROWS:
                log.refuse("", TOO_MANY_CELLS)
            cells = list(map(_value, row, next(written) if written else row))
            if any(cell is not None for cell in cells):
                rows.append((number, merged.filled(number, cells)))
                if _is_struck(row):
                    struck.add(number)
        if rows:
            sheet_log = log.for_file(f"{log.file}, sheet {shown(sheet.title)}")
            yield Grid(sheet.title, rows, sheet_log, struck=frozenset(struck))


class _MergedCells:
    """A cell that is merged down several rows belongs to each of them, though only the first stores it."""

    def __init__(self, sheet_xml: bytes) -> None:
        from openpyxl.utils import column_index_from_string

        # openpyxl lists merged cells only if it loads the whole sheet at once, which is far slower.
        self._last_rows: dict[int, dict[int, int]] = {}
        for letters, first, last in _MERGED.findall(sheet_xml):
            column = column_index_from_string(letters.decode()) - 1
            self._last_rows.setdefault(int(first), {})[column] = int(last)
        self._open: dict[int, tuple[object, int]] = {}
        self.width = 0

    def filled(self, number: int, cells: list[object]) -> list[object]:
        self._open = {column: each for column, each in self._open.items() if each[1] >= number}
        self.width = max(self._open, default=-1) + 1
        cells += [None] * (self.width - len(cells))
        for column, (value, _) in self._open.items():
            cells[column] = value
        for column, last in self._last_rows.get(number, {}).items():
            if column < len(cells):
                self._open[column] = cells[column], last
        return cells


def _is_struck(row: Sequence[Any]) -> bool:
    """Most of the row, since one struck cell is a corrected value."""
    marks = [bool(cell.font and cell.font.strike) for cell in row if cell.value is not None]
    return 2 * sum(marks) > len(marks)


def _rows(sheet: Any) -> Iterator[Sequence[Any]]:
    # Many programs record a wrong size for the sheet.
    sheet.reset_dimensions()
    yield from sheet.iter_rows()


def _value(cell: Any, as_written: Any) -> object:
    value = cell.value
    if value is None:
        # A formula that gives empty text has the type "str". One that was never calculated has none.
        uncalculated = as_written.data_type == "f" and cell.data_type != "str"
        return _Unusable("a formula with no result: open and save the workbook") if uncalculated else None
    if cell.data_type == "e":
        return _Unusable(f"the error {shown(value)}")
    if isinstance(value, str):
        return tidy_cell(value)
    if not isinstance(value, int | float):
        return _Unusable(f"the date {value}: format the cell as text", value)
    # A number format can supply an id's leading zeros, or a rate's unit.
    style = cell.number_format or ""
    if isinstance(value, int) and re.fullmatch("00+", style):
        return str(value).zfill(len(style))
    unit = _unit_of_format(style)
    return f"{value:.15e} {unit}" if unit else value


@lru_cache(maxsize=256)
def _unit_of_format(style: str) -> str | None:
    return unit_named_in(re.sub(r'[\\"]', "", style))
