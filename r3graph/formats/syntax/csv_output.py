"""CSV that is safe to open in a spreadsheet."""

import csv
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    import pandas as pd

# East Asian spreadsheets also take the full-width signs as the start of a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def write_csv(frame: "pd.DataFrame", stream: TextIO) -> None:
    """Write the columns, without the index. Text that could run as a formula gets an apostrophe first."""
    # With the CR LF of RFC 4180 the csv module quotes a cell that holds either; the rows then end in LF.
    writer = csv.writer(_UnixLines(stream))
    writer.writerow(map(_as_text, frame.columns))
    cells = frame.astype(object).where(frame.notna(), "")
    writer.writerows(map(_as_text, row) for row in cells.itertuples(index=False, name=None))


class _UnixLines:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, row: str) -> None:
        self._stream.write(row.removesuffix("\r\n") + "\n")


def _as_text(cell: object) -> object:
    if isinstance(cell, str) and (cell.startswith(("\t", "\r")) or cell.lstrip().startswith(_FORMULA_STARTS)):
        return f"'{cell}"
    return cell
