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
_ETHERNET = {"fe": 100.0, "fastethernet": 100.0, "ge": 1e3, "gbe": 1e3, "gige": 1e3, "gigabitethernet": 1e3}
_TIME = re.compile(r"(?P<prefix>milli|micro|nano|[muµμn]?)s(ec(ond)?s?)?")
_TIME_PREFIXES = {"": 1e3, "m": 1.0, "milli": 1.0, "n": 1e-6, "nano": 1e-6}
_PER = r"(?: ?/ ?| per | ?p| )"
_DATA = r"(?:(?:kilo|mega|giga|tera|peta|[kmgtp]i?) ?(?:bits?|bytes?|b)|bits?|bytes?|octets?)"
_HOURS = {"h": 1, "d": 24, "w": 7 * 24, "m": 730.5, "y": 8766}
_AMOUNT_PER_PERIOD = rf"({_DATA})(?: ?/ ?| per | a | )(h|hr|hour|d|day|wk|week|mo|month|yr|year)"
# What links and demands can both be counted in, and what neither can.
_COUNT = re.compile(
    rf"{_AMOUNT_PER_PERIOD}|(?-i:[kKMGTP]i?B)|(?:kilo|mega|giga|tera|peta|[kmgtp])?(?:bytes?|octets?)|[kmg]?[pf]ps"
    rf"|[kmg]?(?:packets?|pkts?|frames?)(?:{_PER}s(?:ec(?:ond)?)?)?|erlangs?|erl|calls|e1s|t1s|timeslots",
    re.IGNORECASE,
)
_MEASURE = r"[kmg]?hz|percent|pct|dbm?|km|miles|met(?:er|re)s|eur|usd|gbp|chf|[kmg]?(?:baud|bd)"
_RATE_IN_TEXT = rf"(?:(?:kilo|mega|giga|tera|[kmgt]) ?)?(?:bits?|bytes?|b){_PER}s(?:ec(?:ond)?)?"
_SPACE_FOR_PER = re.compile(r"(?<=[bte]) (?=s)|(?<=ts) (?=s)", re.IGNORECASE)
_LINE_RATE_IN_TEXT = re.compile(r"(?<![\d.])[1-9]\d{0,2}(\.\d+)? ?[kmgt]b\S*", re.IGNORECASE)
_START, _END = r"(?:(?<![^\W\d])|(?-i:(?<=[a-z])(?=[A-Z])))(?:in )?", r"(?![^\W\d_])"
# In the order in which they are looked for. `Mbyte/s` is a rate, `Mbyte` is not, and `Mbit` is meant as one.
_UNITS_IN_TEXT = [
    (is_rate, re.compile(pattern, re.IGNORECASE))
    for is_rate, pattern in (
        (False, rf"(?<![\d.])(?P<unit>(?:x ?)?(?:10+|'?000s?) ?(?:{_RATE_IN_TEXT})){_END}"),
        (True, rf"{_START}(?P<unit>{_RATE_IN_TEXT}){_END}"),
        (True, r"(?P<unit>[kmgt](?:bps|bit/s))$"),
        (False, rf"{_START}(?P<unit>{_COUNT.pattern}|{_MEASURE}){_END}"),
        (False, r"(?P<unit>[%$€£¥]|\bx ?10+\b|'000)"),
        (True, rf"(?<!\d)(?<!\d ){_START}(?P<unit>(?:kilo|mega|giga|tera|[kmgt])(?:bits?|b)|gig|gbe){_END}"),
    )
]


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


def sure_factor(unit: str | None) -> float | None:
    """`unit_factor`, but None for an ambiguous unit too."""
    try:
        return unit_factor(unit or "")
    except ValueError:
        return None


def find_unit(text: str) -> tuple[str | None, str | None, str]:
    """The unit of rate that a header names, or else any other unit, and the text without it."""
    for is_rate, pattern in _UNITS_IN_TEXT:
        if match := pattern.search(text):
            rest = f"{text[: match.start()]} {text[match.end() :]}"
            if not is_rate:
                return None, match["unit"], rest
            return _SPACE_FOR_PER.sub("/", match["unit"]), None, rest
    return None, None, text


def unit_named_in(title: str) -> str | None:
    """The unit in a title such as `Traffic matrix (Gbit/s)`, but not in `10 Gbit/s ring`."""
    return find_unit(_LINE_RATE_IN_TEXT.sub("", title[-1000:]))[0]


def is_count_unit(unit: str) -> bool:
    """Packets, bytes or calls: traffic of some kind, unlike megahertz."""
    return bool(_COUNT.fullmatch(unit))


def mean_rate(unit: str) -> float | None:
    """The Mbit/s that carry one `TB/month`, or the like, if it is spread evenly."""
    match = re.fullmatch(_AMOUNT_PER_PERIOD, unit, re.IGNORECASE)
    amount = match and unit_factor(re.sub("B$", "byte", match[1]) + "/s")
    return amount / (3600 * _HOURS[match[2][0].lower()]) if match and amount else None


def milliseconds(unit: str) -> float | None:
    """How many ms one of this unit is, or None if it is no unit of time."""
    match = _TIME.fullmatch(unit.strip().lower())
    return _TIME_PREFIXES.get(match["prefix"], 1e-3) if match else None


def line_rate(name: str) -> float | None:
    """The Mbit/s of a line such as OC-192c, STM-16 or E1."""
    name = "".join(name.lower().split())
    if match := _SONET.fullmatch(name):
        return converted(int(match[2]), _OC1 * (3 if match[1] == "stm" else 1))
    return (_CARRIERS | _ETHERNET).get(name.replace("-", ""))


def converted(number: float, factor: float) -> float:
    """The product without binary noise, so that 1.1 G is exactly 1100."""
    return number if factor == 1 else float(f"{number * factor:.15g}")
