"""Names as people type them: placeholders, spellings of one name, ports and domains."""

import re
import unicodedata

from r3graph.formats.values.header_vocabulary import squeezed

_BLANKS = {"-", "–", "—", "n/a", "none"}
_PLACEHOLDERS = re.compile(
    r"|n[ak]|nan|no(ne)?known|none|null|nil|unk|unknown|unbekannt|keine?|tb[acd]|todo|pending|missing|blank|empty|xx+"
    r"|un(assigned|specified|defined)|no(data|info|id|ref|duct|srlg|circuitid)|tobe(confirmed|determined|advised)"
    r"|not(yet)?(known|applicable|available|set|assigned|recorded|surveyed|provided|specified|shared)"
)
_INTERFACE = (
    r"(?:[gxfs]e|et|ae|so|gi|te|fa|hu|fo|po|be|eth|ens|eno|swp|lag|bond|wlan|ether|port|serial|sfp(?:-sfp)?plus"
    r"|[a-z]*ethernet|[a-z]*gige?|bundle-ether|port-channel)[- ]?\d+(?:[/:.]\d+)*"
    r"|[a-z]{0,3}-?\d+(?:/c?\d+)+(?:[.:]\d+)?"
)
_WITH_PORT = re.compile(rf"(.*?\S)\s*(?:[:@|]+\s*|[(\[])({_INTERFACE})[)\]]?", re.IGNORECASE)
# After a mere space `SE1` and `1/2` may be part of the name, and `Gi0/1` is not.
_WITH_SPACED_PORT = re.compile(rf"(.*?\S)\s+(?:[-–/]\s+)?(?=[a-z]+-?\d+/|eth)({_INTERFACE})", re.IGNORECASE)
_WITH_JOINED_PORT = re.compile(rf"(.+?)[-_./ ]({_INTERFACE})", re.IGNORECASE)
_WITH_SUFFIX = re.compile(r"([^:]*[^:\s])\s*:\s*([^:]+)")
_HOST = re.compile(r"[\w-]+(\.[\w-]+)*\.[a-z]{2,}\.?", re.IGNORECASE)
_PRIVATE_DOMAINS = {"lan", "local", "localdomain", "net", "com", "org", "corp", "internal", "home", "example"}
_PORT_NAME = re.compile(_INTERFACE, re.IGNORECASE)
_SUM = (
    r"(?:grand |sub-? ?)?total[es]?|sum|summe|gesamt|insgesamt|totaal|somme|suma|razem|итого|всего|合計|合计"
)
_TOTAL = re.compile(rf"(?:{_SUM}|all)(?: (?:traffic|classes|services|sites))?:?|[Σ∑]", re.IGNORECASE)
_MAY_BE_TOTAL = re.compile(
    rf"\b(?:{_SUM}|alle?|any|tous|todos|overall|aggregate|combined)\b|^\*$|\w ?\+ ?\w", re.IGNORECASE
)
_LONGEST = 255


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and (not cell or cell.lower() in _BLANKS))


def is_placeholder(cell: object) -> bool:
    """Blank, or a way to say that there is no value, such as `?`, `TBD` or `unknown`."""
    if not isinstance(cell, str):
        return cell is None
    word = squeezed(cell[:40])
    return bool(_PLACEHOLDERS.fullmatch(word)) and (bool(word) or not cell.strip("-–—_?./* "))


def is_total(cell: object) -> bool:
    """A label such as `Total` or `All classes`."""
    return isinstance(cell, str) and len(cell) <= _LONGEST and bool(_TOTAL.fullmatch(cell))


def may_be_total(cell: object) -> bool:
    """`Paris subtotal` and `Any` are totals only if their figures say so."""
    return is_total(cell) or (isinstance(cell, str) and bool(_MAY_BE_TOTAL.search(cell[:_LONGEST])))


def is_port_name(cell: object) -> bool:
    return isinstance(cell, str) and len(cell) <= _LONGEST and bool(_PORT_NAME.fullmatch(cell))


def plain_spelling(name: str) -> str:
    """The same for names that differ only in case or spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def loose_spelling(name: str) -> str:
    """The same for `Duct 7`, `duct-07` and `DUCT7`, but not for `1-12` and `11-2`."""
    name = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFD", plain_spelling(name)))
    # A column of numbers with gaps comes out of pandas as 101.0.
    name = re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"^(\d+)\.0$", r"\1", name))
    return re.sub(r"(?<=\D)[-–_ #.]+(?=\w)|(?<=\d)[-–_ #.]+(?=[^\W\d])|\.$", "", name)


def split_port(name: str, *, eagerly: bool = False) -> tuple[str, str] | None:
    """The router and the port of `Paris:xe-0/0/1`. Eagerly, of `Paris:3` and `Paris-ge0` too."""
    patterns = (_WITH_PORT, _WITH_SPACED_PORT, *((_WITH_SUFFIX, _WITH_JOINED_PORT) if eagerly else ()))
    if len(name) <= _LONGEST:
        for pattern in patterns:
            if match := pattern.fullmatch(name):
                return match[1], match[2]
    return None


def without_domain(name: str) -> list[str]:
    """A host's shorter names, longest first: `r1.paris` and `r1` for `r1.paris.example.net`."""
    if "." not in name or len(name) > _LONGEST or not _HOST.fullmatch(name):
        return []
    labels = name.rstrip(".").split(".")
    least_dropped = 1 if labels[-1].lower() in _PRIVATE_DOMAINS else 2
    return [".".join(labels[:kept]) for kept in range(len(labels) - least_dropped, 0, -1)]
