"""Numbers and rates as people write them. A ValueError here carries the message for the user."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from r3graph.formats.notes_and_faults import shown
from r3graph.formats.values.units import converted, line_rate, unit_factor

CURRENCY = "$€£¥ \u00a0"
_LONGEST = 100
_SPACES = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'", "−": "-"})
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_QUANTITY = re.compile(
    r"(?:(?P<times>\d+) ?[x×*] ?)?(?P<sign>[+-]?)(?P<digits>[\d.,](?:[\d.,' ]*[\d.,])?)"
    r"(?P<exponent>e[+-]?\d+)? *(?P<unit>.*)",
    re.IGNORECASE | re.ASCII,
)
# `10GE x 24` and `4 x STM-16`
_BUNDLE = re.compile(
    r"(?P<first>[^x×*]+?) *[x×*] *(?P<after>\d+)|(?P<before>\d+) *[x×*] *(?P<last>[^x×*]+)",
    re.IGNORECASE | re.ASCII,
)
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_PLAIN = re.compile(r"\d+[.,]?\d*|[.,]\d+")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?P<group>[.,' ])\d{3}(?:(?P=group)\d{3})*(?:(?!(?P=group))[.,]\d+)?")
_PORT = re.compile(r"[A-Za-z-]+\d[\d/:.]*|\d+(/\d+)+")
# `4G backup` is a mobile network, `300m` a length, and `10GBASE-LR` an optic.
_RATE_IN_TEXT = re.compile(
    r"(?<![^\W_])(?<![.,])(?:\d+ ?[x×] ?)?\d+(?:[.,]\d+)? ?"
    r"(?:(?i:[kmgt](?:bit/s|bps|b/s|bits?|b|be)|[mg]e|gig|meg)|[MG]|(?<=\d)g|(?<=[_-]\d\d)m|(?<=[_-]\d{3})m)"
    r"(?![^\W_])(?!(?<=\b[2-5]G)[ /](?i:lte|nr|[2-5]g|mobile|cell|backup|modem|router|sim"
    r"|site|mast|fwa|ran|\w+haul))"
    r"(?!(?<=M) (?i:mast|tower|pole|cable|patch|high|long))"
)
_OTHER = {".": ",", ",": "."}


@dataclass(frozen=True)
class Notation:
    """What the mark in `1,000` or `1.000` means. If it is in neither set, such a number is ambiguous."""

    decimal: frozenset[str] = frozenset(".")
    grouping: frozenset[str] = frozenset()

    @staticmethod
    def declared(decimal: str | None) -> "Notation":
        return Notation(frozenset(decimal), frozenset(_OTHER[decimal])) if decimal else Notation()

    @staticmethod
    def shown_by(cells: Iterable[object], delimiter: str | None) -> "Notation":
        """The notation that a table's other numbers prove."""
        decimal, grouping = set(), set()
        for cell in cells:
            if not isinstance(cell, str) or not ("," in cell or "." in cell):
                continue
            match = _match(cell.strip(CURRENCY))
            if not match or _EITHER.fullmatch(digits := match["digits"]):
                continue
            if grouped := _GROUPED.fullmatch(digits):
                grouping.add(grouped["group"])
                decimal |= set(digits) & _OTHER.keys() - {grouped["group"]}
            elif _PLAIN.fullmatch(digits):
                decimal |= set(digits) & _OTHER.keys()
        # Semicolons are what a spreadsheet writes where the decimal mark is a comma.
        if not decimal and delimiter != ";":
            decimal = {"."} - grouping
        if len(decimal) > 1:
            decimal = set() if delimiter == ";" else {"."}
        return Notation(frozenset(decimal - grouping), frozenset(grouping - decimal))


# For figures that never have thousands, such as coordinates and shares.
EITHER_MARK = Notation(frozenset(".,"))


class Quantity(NamedTuple):
    number: float
    unit: str  # whatever follows the number


class Rate(NamedTuple):
    value: float
    has_unit: bool  # so the value is in Mbit/s


def parse_quantity(text: str, notation: Notation) -> Quantity:
    match = _match(text)
    if not match:
        raise ValueError(f"must be a finite number, not {shown(text)}")
    digits = _without_grouping(match["digits"], text, notation).replace(",", ".")
    number = float(f"{match['sign']}{digits}{match['exponent'] or ''}") * int(match["times"] or 1)
    if not math.isfinite(number):
        raise ValueError(f"must be a finite number, not {shown(text)}")
    return Quantity(number, match["unit"])


def parse_rate(text: str, notation: Notation) -> Rate:
    has_factor = "x" in text or "X" in text or "×" in text or "*" in text
    if has_factor and len(text) <= _LONGEST and (bundle := _BUNDLE.fullmatch(text)):
        each, has_unit = parse_rate(bundle["first"] or bundle["last"], notation)
        return Rate(converted(each, int(bundle["before"] or bundle["after"])), has_unit)
    if text[:1].isalpha() and (rate := line_rate(text)):
        return Rate(rate, True)
    number, unit = parse_quantity(text, notation)
    if not unit:
        return Rate(number, False)
    try:
        factor = unit_factor(unit)
    except ValueError as error:
        raise ValueError(f"{shown(text)} is ambiguous: {error}") from None
    if factor is None:
        raise ValueError(f"must be a number or a rate such as 10G or 100 Mbit/s, not {shown(text)}")
    return Rate(converted(number, factor), True)


def rates_in(remark: str) -> list[float]:
    """The rates that a remark quotes with a unit, in Mbit/s."""
    rates = []
    for text in _RATE_IN_TEXT.findall(remark[:2000]):
        with suppress(ValueError):
            spelt = re.sub("(?i)meg$", "M", text).replace("B", "b")
            rates.append(parse_rate(spelt, Notation(frozenset("."), frozenset(","))).value)
    return [rate for rate in rates if rate]


def factor_of(text: str, header: str = "", *, of_demands: bool = False) -> float | None:
    """Of `1.3`, `x2`, `80%`, `1:4`, or a radio link's `2+0`. The header tells a share from a surcharge."""
    first, is_ratio, second = re.sub(r"(?<=\d)\+\d$", "", text).replace("/", ":").partition(":")
    try:
        number, unit = parse_quantity(first.strip("x×X "), EITHER_MARK)
        low, high = sorted([number, parse_quantity(second, EITHER_MARK).number if is_ratio else 1])
    except ValueError:
        return None
    words = header.lower()
    if unit == "%" or (not unit and re.search("%|percent|pct", words)):
        if "overhead" in words:
            return 1 + number / 100 if of_demands else 1 - number / 100
        return number / 100 + (text.startswith("+") or bool(re.search("growth|increase|uplift", words)))
    if is_ratio or re.search("oversub|contention", words):
        return (high / low if "sampl" in words else low / high) if low > 0 else None
    return None if unit else number


def member_count(cell: object) -> int | None:
    """How many members a cell counts, as in `4` or `4x`, or lists, as in `xe-0/0/1, xe-0/0/2`."""
    text = str(cell).strip()
    if match := re.fullmatch(r"[x×]? ?([0-9]{1,9})(?:[.,]0)? ?[x×]?", text):
        return int(match[1])
    ports = re.split(r"[,;\s]+", text)
    return len(ports) if all(map(_PORT.fullmatch, ports)) else None


def _match(text: str) -> re.Match[str] | None:
    if not text.isascii():
        text = text.translate(_SPACES).translate(_FULL_WIDTH)
    return _QUANTITY.fullmatch(text.strip()) if len(text) <= _LONGEST else None


def _without_grouping(digits: str, text: str, notation: Notation) -> str:
    if either := _EITHER.fullmatch(digits):
        mark = either[1]
        if mark in notation.decimal:
            return digits
        if mark in notation.grouping:
            return digits.replace(mark, "")
        whole, fraction = digits.replace(mark, ""), float(digits.replace(mark, "."))
        raise ValueError(
            f"{shown(text)} is ambiguous: it is {whole} if {mark!r} separates thousands, and {fraction:g} "
            "if it is the decimal mark. Rewrite it, or give --decimal point or --decimal comma"
        )
    if _PLAIN.fullmatch(digits):
        return digits
    if grouped := _GROUPED.fullmatch(digits):
        return digits.replace(grouped["group"], "")
    raise ValueError(f"must be a finite number, not {shown(text)}")
