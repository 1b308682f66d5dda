"""One header, taken apart into its concepts and its unit."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from r3graph.formats.values.header_vocabulary import CONCEPTS, RATE_NOUNS, Vocabulary
from r3graph.formats.values.units import find_unit, milliseconds

UNKNOWN = "?"
SIDES = frozenset({"first", "second"})
_LONGEST = 120
_LONGEST_WORD = max(map(len, CONCEPTS))
_SIGNS = {"<->|<=>|↔|⇄": " twoway ", "<-|←|<": " leftward ", "->|=>|→|>": " to ", "#": " number "}
_BRACKETS = re.compile(r"[(\[{][^)\]}]*[)\]}]?")
_PER_PERIOD = re.compile(r"(per |/ ?)(day|week|month|year)|daily|weekly|monthly|yearly", re.IGNORECASE)
_TOKEN = re.compile(r"[^\W\d_]+|\d+")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")


@dataclass(frozen=True)
class Header:
    text: str
    concepts: frozenset[str] = frozenset()  # UNKNOWN stands for any other word outside brackets
    outside: frozenset[str] = frozenset()  # those that are not in brackets
    stem: tuple[str, ...] = ()  # the words but for the end, which `Site A` and `Site B` share
    unit: str | None = None  # of rate, or for a delay of time
    odd_unit: str | None = None  # any other, such as MHz or pps

    def says(self, *concepts: str) -> bool:
        return not self.concepts.isdisjoint(concepts)

    def says_only(self, *concepts: str) -> bool:
        return self.concepts <= set(concepts)


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    if len(text) > _LONGEST:
        return Header(text, frozenset({UNKNOWN}), frozenset({UNKNOWN}))
    plain = unicodedata.normalize("NFKC", text).replace("_", " ")
    unit, odd_unit, rest = find_unit(plain)
    outer, inner = _words(_BRACKETS.sub(" ", rest)), _words(" ".join(_BRACKETS.findall(rest)))
    concepts = _concepts([*outer, *(word for word in inner if word in CONCEPTS or word == "leftward")])
    if concepts & {"delay", "rtt"}:
        unit = next((word for word in (*inner, *outer) if milliseconds(word)), None)
        outer = [word for word in outer if word not in (unit, "in")]
        concepts = _concepts([*outer, *(word for word in inner if word in CONCEPTS and word != "in")])
    elif "ifhighspeed" in outer:
        unit = unit or "Mbit/s"
    elif "raw" in concepts:
        # The Topology Zoo's attribute and SNMP's ifSpeed are in bit/s without saying so.
        unit = unit or "bit/s"
    elif not unit and concepts & {*RATE_NOUNS, "traffic", "demand", "committed"}:
        letter = re.search(r"[(\[]\s*([kmgt])\s*[)\]]", rest, re.IGNORECASE)
        unit = letter[1] if letter else None
    is_amount = "traffic" in concepts and not concepts & {"peak", "max", "mean", *RATE_NOUNS}
    if is_amount and not (unit or odd_unit):
        period = _PER_PERIOD.search(rest)
        odd_unit = f"amounts {period[0].lower()}" if period else None
    stem = tuple(word for word in (*outer, *inner) if CONCEPTS.get(word) not in (*SIDES, ""))
    return Header(text, concepts, _concepts(outer), stem, unit, odd_unit)


class Said(NamedTuple):
    meaning: str
    rank: int  # of the pattern: the lower the plainer


@lru_cache(maxsize=4096)
def meaning_of(header: Header, vocabulary: Vocabulary) -> Said | None:
    """What the header alone says."""
    for penalty, concepts in ((0, header.concepts), (100, header.outside)):
        for meaning, patterns in vocabulary.patterns.items():
            for rank, pattern in enumerate(patterns):
                if _matches(pattern, concepts):
                    return Said(meaning, rank + penalty)
    if header.unit and not header.concepts and "capacity" in vocabulary.patterns:
        return Said("capacity", 99)
    return None


def _matches(pattern: str, concepts: frozenset[str]) -> bool:
    left = set(concepts)
    for term in pattern.split():
        choices = term.rstrip("?").split("|")
        if left.isdisjoint(choices) and not term.endswith("?"):
            return False
        left.difference_update(choices)
    return not left


def _words(text: str) -> list[str]:
    """`Band-Width` is one word, and `srcnode` is two."""
    for sign, word in _SIGNS.items():
        text = re.sub(sign, word, text)
    tokens = _TOKEN.findall(_HUMP.sub(" ", text).casefold())
    words: list[str] = []
    while tokens:
        # The s of `delay s` is no plural.
        lengths = (n for n in (4, 3, 2) if n <= len(tokens) and tokens[n - 1] != "s")
        length = next((n for n in lengths if _known("".join(tokens[:n]))), 1)
        word = "".join(tokens[:length])
        words += _unglued(word) or [word]
        del tokens[:length]
    return words


def _known(word: str) -> str | None:
    singular = word.removesuffix("s") if len(word) > 3 else word
    return next((each for each in (word, singular) if each in CONCEPTS), None)


def _unglued(token: str) -> list[str] | None:
    """The fewest known words that spell the token. A lone letter may only open or close it."""
    if token.isdigit():
        return None
    best: dict[int, list[str]] = {0: []}
    for end in range(1, len(token) + 1):
        splits = [
            [*best[start], word]
            for start in range(max(0, end - _LONGEST_WORD - 1), end)
            if start in best
            and (word := _known(token[start:end]))
            and (len(word) > 1 or len(token) == 1 or (word in "abz" and (not start or end == len(token))))
        ]
        if splits:
            best[end] = min(splits, key=len)
    return best.get(len(token))


def _concepts(words: list[str]) -> frozenset[str]:
    ends = [word for word in words if CONCEPTS.get(word) in SIDES]
    others = (word for word in words if word not in ends and word != "leftward")
    concepts = {CONCEPTS.get(word, "digits" if word.isdigit() else UNKNOWN) for word in others}
    return frozenset(concepts - {""} | set(_end_or_way(ends, "leftward" in words)))


def _end_or_way(ends: list[str], leftward: bool) -> Iterable[str]:
    """`A end` names an end. `A to B`, `B<-A` and `to A` name a way."""
    # Beside a word that names the end, these only lead up to it.
    weak = {"end"} if {"1", "2"} <= set(ends) else {"end", "1", "2"}
    ends = [word for word in ends if word not in weak] or [word for word in ends if word != "end"] or ends
    named = [word for word in ends if word not in ("from", "to")]
    sides = list(dict.fromkeys(CONCEPTS[word] for word in named))
    if len(sides) < 2:
        sides = list(dict.fromkeys(CONCEPTS[word] for word in ends))
        if len(sides) == 2 and named:
            leaves = "from" in ends if "to" not in ends else ends[0] != "to"
            return ["forward" if leaves == (CONCEPTS[named[0]] == "first") else "backward"]
    if len(sides) < 2:
        return sides
    return ["forward" if (sides[0] == "first") != leftward else "backward"]
