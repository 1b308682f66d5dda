"""Values as words, lists and tables. Nothing here prints."""

import math
import re
import shlex
import unicodedata
from collections.abc import Iterable, Sequence
from numbers import Integral, Real

# Bounds of 2 or 3 occur on real networks. From here on, a forgotten percent sign is the likelier story.
LOOKS_LIKE_A_PERCENTAGE = 5
# Controls, line separators, lone surrogates, and the marks that reorder the text around them.
_HARMFUL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_NUMERIC_CELL = re.compile(r"[-+]?[\d,.]+(e[-+]\d+)?[%x]?|-|inf|")


def printable(text: str) -> str:
    """The text with escapes for whatever could move the cursor, start a line or command the terminal."""
    return _HARMFUL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def number(value: float) -> str:
    """Four significant digits, but whole numbers in full up to a trillion, and the nines of a share."""
    if 0.9995 < value < 1 - 9e-7:
        return f"{value:.{math.floor(-math.log10(1 - value)) + 3}f}".rstrip("0")
    if (type(value) is not float and isinstance(value, Integral)) or 1000 <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value:.4g}"


def rate(megabits: float) -> str:
    """A rate in Mbit/s, in the unit that suits its size."""
    for unit, size in (("T", 1e6), ("G", 1e3), ("M", 1.0)):
        if abs(megabits) >= size * (1 - 5e-5):
            return f"{number(megabits / size)} {unit}bit/s"
    return f"{number(megabits * 1e3)} kbit/s" if megabits else "0 Mbit/s"


def percent(share: float) -> str:
    """A utilization. One just past its limit never looks as if it were within it."""
    if not math.isfinite(share):
        return number(share)
    if 0 < share < 0.001:
        return f"{100 * share:.2g}%"
    return f"{100 * share:,.4f}%" if 1 + 1e-6 < share < 1.0005 else f"{100 * share:,.1f}%"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    plural = plural or (noun[:-2] + "ices" if noun.endswith(("vertex", "matrix")) else noun + "s")
    return f"{count:,} {noun if count == 1 else plural}"


def listed(items: Sequence[str], limit: int = 8, between: str = ", ") -> str:
    shown = between.join(items[:limit])
    return shown if len(items) <= limit else f"{shown} and {len(items) - limit:,} more"


def command_line(command: str, *names: str) -> str:
    """A command to paste, whatever the names hold."""
    separator = ["--"] if any(name.startswith("-") for name in names) else []
    return f"r3graph {command} {shlex.join([*separator, *names])}".rstrip()


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
    """Aligned lines. Numbers go to the right, and no cell is ever cut."""
    cells = [[printable(_cell(value)) for value in row] for row in [headers, *rows]]
    columns = list(zip(*cells, strict=True))
    widths = [max(map(_width, column)) for column in columns]
    numeric = [all(map(_NUMERIC_CELL.fullmatch, column[1:])) for column in columns]

    def padded(cell: str, width: int, to_right: bool) -> str:
        gap = " " * (width - _width(cell))
        return gap + cell if to_right else cell + gap

    return ["  ".join(map(padded, row, widths, numeric)).rstrip() for row in cells]


def _cell(value: object) -> str:
    if type(value) is str:  # Most cells are, and the abstract types below are slow to test.
        return value
    if type(value) is float and not math.isnan(value):
        return number(value)
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return number(float(value))
    if isinstance(value, list | tuple):
        return ", ".join(
            f"[{_cell(item)}]" if isinstance(item, list | tuple) else _cell(item) for item in value
        )
    return str(value)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(letter) else 1 + (unicodedata.east_asian_width(letter) in "WF")
        for letter in text
    )
