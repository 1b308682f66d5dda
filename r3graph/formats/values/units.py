"""Units of rate and of time. Every rate that has a unit is converted to Mbit/s, and every time to ms."""

import re
from functools import lru_cache

_PREFIXES = {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3, "t": 1e6}
_PREFIX_WORDS = {"kilo": "k", "mega": "m", "giga": "g", "gig": "g", "tera": "t"}
_UNIT = re.compile(
    r"(?P<prefix>kilo|mega|giga?|tera|[kmgt]?)(?:(?P<base>bits?|bytes?|b)?(?P<per>/s|/sec|ps|persec|persecond)?|b?e)",
    re.IGNORECASE,
)
_SONET = re.compile(r"(oc|sts|stm)-?(\d{1,4})c?")
_OC1 = 51.84
_CARRIERS = {"t1": 1.544, "ds1": 1.544, "e1": 2.048, "e3": 34.368, "t3": 44.736, "ds3": 44.736}
_TIME = re.compile(r"(?P<prefix>milli|micro|nano|[muµμn]?)s(ec(ond)?s?)?")
_TIME_PREFIXES = {"": 1e3, "m": 1.0, "milli": 1.0, "n": 1e-6, "nano": 1e-6}


@lru_cache(maxsize=256)
def unit_factor(unit: str) -> float | None:
    """How many Mbit/s one of this unit is, or None if it is no unit of rate.

    Raises ValueError for a unit like `MB/s`, which people write for both bits and bytes.
    """
    match = _UNIT.fullmatch("".join(unit.split()))
    if not match or not (match["prefix"] or match["base"]):
        return None
    prefix, base = match["prefix"].lower(), match["base"] or ""
    prefix = _PREFIX_WORDS.get(prefix, prefix)
    # In all capitals, BPS is only bps shouted.
    if base == "B" and match["per"] != "PS":
        letter = prefix.upper()
        raise ValueError(f"{unit.strip()!r} could mean bits or bytes: write {letter}bit/s or {letter}byte/s")
    return _PREFIXES[prefix] * (8 if base.lower().startswith("byte") else 1)


def milliseconds(unit: str) -> float | None:
    """How many ms one of this unit is, or None if it is no unit of time."""
    match = _TIME.fullmatch(unit.strip().lower())
    return _TIME_PREFIXES.get(match["prefix"], 1e-3) if match else None


def line_rate(name: str) -> float | None:
    """The Mbit/s of a line such as OC-192c, STM-16 or E1."""
    name = "".join(name.lower().split())
    if match := _SONET.fullmatch(name):
        return converted(int(match[2]), _OC1 * (3 if match[1] == "stm" else 1))
    return _CARRIERS.get(name.replace("-", ""))


def converted(number: float, factor: float) -> float:
    """The product without binary noise, so that 1.1 G is exactly 1100."""
    return number if factor == 1 else float(f"{number * factor:.15g}")
