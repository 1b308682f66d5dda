"""What a reading has to tell: how it went, what it assumed, and what is wrong."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NoReturn

from r3graph.errors import InputError
from r3graph.formats.syntax.size_limits import MAX_FAULTS
from r3graph.network.validation import list_problems
from r3graph.text import counted, listed

_PLACES_NAMED = 3
_LONGEST_VALUE = 60


@dataclass(frozen=True)
class ColumnReport:
    """What one column of a table was taken for."""

    file: str
    header: str
    meaning: str | None
    unit: str | None
    why_ignored: str | None


@dataclass(frozen=True)
class Log:
    """The log of one file. The logs of one reading share their lists."""

    file: str
    # The meaning and header of each `--column`. They guide the search for a header, and must all be used.
    stated_columns: tuple[tuple[str, str], ...] = ()
    used_columns: set[tuple[str, str]] = field(default_factory=set)
    columns: list[ColumnReport] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    faults: list[tuple[str, str, str]] = field(default_factory=list)

    def for_file(self, file: str) -> "Log":
        return replace(self, file=file)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def assume(self, sentence: str) -> None:
        if sentence not in self.assumptions:
            self.assumptions.append(sentence)

    def dropped(self, noun: str, places: Sequence[str], reason: str = "") -> None:
        """For what cannot change the answer, such as a self-loop."""
        if places:
            self.note(_dropped(noun, places, reason))

    def assume_absent(self, noun: str, places: Sequence[str], reason: str = "") -> None:
        """For what is dropped and could change the answer, so that verdicts repeat it."""
        if places:
            self.assume(_dropped(noun, places, reason))

    def fault(self, place: str, cause: str) -> None:
        """Record an error and read on, so that the user sees them all at once."""
        self.faults.append((self.file, place, cause))
        if len(self.faults) >= MAX_FAULTS:
            raise InputError(f"{self._report()}; reading stopped there")

    def refuse(self, place: str, cause: str) -> NoReturn:
        """An error after which nothing more can be read."""
        self.faults.insert(0, (self.file, place, cause))
        raise InputError(self._report()) from None

    def refuse_empty(self, cause: str) -> NoReturn:
        """For a source that gave nothing. If it had faults, they are the reason, and `cause` is not."""
        self.raise_faults()
        self.refuse("", cause)

    def check_stated_columns(self) -> None:
        headers = ", ".join(dict.fromkeys(shown(column.header) for column in self.columns if column.header))
        for meaning, name in self.stated_columns:
            if (meaning, name) not in self.used_columns:
                cause = f"--column finds no one column {shown(name)} in a table that can have a {meaning}"
                self.fault("", f"{cause}. The headers are {headers}" if headers else cause)

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(self._report()) from None

    def _report(self) -> str:
        files = list(dict.fromkeys(file for file, _, _ in self.faults))

        def position(fault: tuple[str, str, str]) -> tuple[int, list[str]]:
            return files.index(fault[0]), [part.zfill(12) for part in re.split(r"(\d+)", fault[1])]

        return list_problems(
            [
                f"{file}, {place}: {cause}" if place else f"{file}: {cause}"
                for file, place, cause in sorted(dict.fromkeys(self.faults), key=position)
            ]
        )


def _dropped(noun: str, places: Sequence[str], reason: str) -> str:
    return f"Dropped {counted(len(places), noun)}{reason and ' '}{reason} ({some(places)})."


def some(places: Sequence[str]) -> str:
    return listed(places, _PLACES_NAMED)


def shown(value: object) -> str:
    """A value from the input, quoted, escaped and cut short."""
    text = repr(value)
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}..."
