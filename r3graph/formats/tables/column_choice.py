"""Giving columns their meanings: what the user said first, then what header and values agree on."""

import re
import shlex
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from r3graph.formats.draft import WrittenUnit
from r3graph.formats.notes_and_faults import ColumnReport, Log, shown
from r3graph.formats.tables.table_columns import TableColumn, quantity
from r3graph.formats.values.attribute_values import without_currency
from r3graph.formats.values.edge_values import way_of
from r3graph.formats.values.header_vocabulary import RATES, Vocabulary, squeezed
from r3graph.formats.values.headers import Header, meaning_of
from r3graph.formats.values.records import is_flag
from r3graph.formats.values.units import find_unit, mean_rate, milliseconds

# These may be spread over several columns.
_SEVERAL = (
    "srlg",
    "status",
    "matrix",
    "volume",
    "added volume",
    "limit",
    "counter",
    "reverse counter",
    "ignore",
)


def _is_number_in(*units: str) -> Callable[[Any], bool]:
    return lambda cell: (found := quantity(cell)) is not None and found.unit in ("", *units)


def _is_time(cell: Any) -> bool:
    found = quantity(cell.lstrip("<~≈ ") if isinstance(cell, str) else cell)
    return found is not None and (not found.unit or milliseconds(found.unit) is not None)


def _is_unit(text: str) -> bool:
    """A `G` or a `GE` alone may be anything."""
    unit, _, rest = find_unit(text[:20])
    return bool(unit) and not rest.strip() and "s" in text.lower()


def _is_high_share(cell: Any) -> bool:
    number, unit = quantity(cell) or (0, "")
    return unit in ("", "%") and (0.9 <= number <= 1 or 90 <= number <= 100)


def _holds_shares(column: TableColumn) -> bool:
    """An `Uptime` may count days, and an `SLA` hours. Neither is then written `99.9` or `85%`."""
    return column.mostly(_is_high_share) or any(
        found.unit == "%" or (_is_high_share(text) and not found.number.is_integer())
        for text in column.distinct
        if (found := quantity(text))
    )


FITS: dict[str, Callable[[Any], bool]] = {
    "cost": lambda cell: quantity(without_currency(cell)) is not None,
    "metric": _is_number_in(),
    "reverse metric": _is_number_in(),
    "transit": is_flag,
    "stub": is_flag,
    "delay": _is_time,
    "availability": _is_number_in("%"),
    "gateway": lambda cell: is_flag(cell) or way_of(str(cell)) is not None,
}


class ColumnChoice:
    """The columns of one table, while they get their meanings."""

    def __init__(self, columns: list[TableColumn], vocabulary: Vocabulary, log: Log, place: str) -> None:
        self.columns, self.vocabulary, self.log, self.place = columns, vocabulary, log, place
        self.chosen: dict[str, list[TableColumn]] = {}
        self._taken: set[int] = set()
        self.explained: set[int] = set()  # the ignored columns that cannot change the answer
        self._reasons: dict[int, str] = {}
        self._has_questions = False
        headers = [column.header for column in columns]
        for meaning, name, index in stated_columns(headers, vocabulary, log):
            log.used_columns.add((meaning, name))
            if meaning in self.chosen and meaning not in _SEVERAL:
                self.ask(f"--column names both {self.first(meaning)} and {columns[index]} as the {meaning}")
            self.take(meaning, columns[index])
        self.stated = frozenset(self.chosen)

    @property
    def free(self) -> list[TableColumn]:
        return [column for column in self.columns if column.index not in self._taken]

    def first(self, meaning: str) -> TableColumn | None:
        return self.chosen[meaning][0] if meaning in self.chosen else None

    def take(self, meaning: str, *columns: TableColumn) -> None:
        for column in columns:
            self.chosen.setdefault(meaning, []).append(column)
            self._taken.add(column.index)

    def release(self, *columns: TableColumn) -> None:
        self._taken -= {column.index for column in columns}
        for meaning, found in list(self.chosen.items()):
            found[:] = (each for each in found if each not in columns)
            if not found:
                del self.chosen[meaning]

    def written_unit(self, meaning: str, title_unit: str | None) -> WrittenUnit:
        column = self.first(meaning)
        if column is None or not column.odd_unit:
            return WrittenUnit(column.header.unit if column else None, title_unit)
        if meaning in self.stated:
            return WrittenUnit()
        how = "take their mean rate" if mean_rate(column.odd_unit) else "take the numbers as they are"
        remedy = f"{self.option(meaning, column)} to {how}"
        return WrittenUnit(odd=column.odd_unit.lower(), where=f"the column {column}", remedy=remedy)

    def pass_over(self, column: TableColumn, reason: str, *, is_sure: bool = True) -> None:
        """Say why a column that looks as if it mattered does not."""
        if is_sure:
            self.explained.add(column.index)
        self._reasons.setdefault(column.index, reason)

    def headed(self, meaning: str) -> list[TableColumn]:
        """The free columns whose header has this meaning, the plainest first."""
        found = ((meaning_of(column.header, self.vocabulary), column) for column in self.free)
        ranked = [
            (said.rank, column.index, column) for said, column in found if said and said.meaning == meaning
        ]
        return [column for *_, column in sorted(ranked)]

    def take_by_header(self, meanings: Iterable[str]) -> None:
        """For the meanings that need no rule of their own. Values can only speak against a header."""
        for meaning in meanings:
            if meaning not in self.chosen:
                fitting = [column for column in self.headed(meaning) if self._fits(meaning, column)]
                self.refuse_twins(meaning, fitting)
                self.take(meaning, *([column for column in fitting if column.sample] or fitting)[:1])

    def take_unit_by_cells(self) -> None:
        """Under any header, `Gbit/s` alone in a cell is the unit of its row."""
        if "unit" not in self.chosen:
            units = (each for each in self.free if each.distinct and all(map(_is_unit, each.distinct)))
            self.take("unit", *list(units)[:1])

    def _fits(self, meaning: str, column: TableColumn) -> bool:
        if meaning not in FITS or not column.sample:
            return True
        is_loose = meaning == "availability" and not squeezed(column.header.text).startswith(meaning)
        fits = _is_high_share if is_loose else FITS[meaning]
        misfit = next((text for text in column.distinct if not fits(text)), None)
        # An odd cell among good ones is an error in its row, and never costs the column.
        if misfit is None or (_holds_shares(column) if is_loose else any(map(fits, column.distinct))):
            return True
        self.pass_over(column, f"{shown(misfit)} is no {meaning}")
        return False

    def refuse_twins(self, meaning: str, columns: Sequence[TableColumn]) -> None:
        twins = [each for each in columns if _spelling(each.header) == _spelling(columns[0].header)]
        if len(twins) > 1:
            self.ask(f"two columns are headed {twins[0]}", *((meaning, each) for each in twins))

    def ask(
        self, doubt: str, *answers: tuple[str, TableColumn], otherwise: str = "", place: str = ""
    ) -> None:
        """Refuse the table, with the options that would settle the doubt. `place` is the row at fault."""
        options = [*(self.option(*answer) for answer in answers), *filter(None, [otherwise])]
        remedy = f"{'correct it, or ' if place else ''}give {' or '.join(options)}"
        self.log.fault(place or self.place, f"{doubt}: {remedy}" if options else doubt)
        self._has_questions = True

    def ask_if_multiplied(self, rate: TableColumn, count: TableColumn) -> None:
        doubt = f"{rate} could be the rate of each of the {count}, or of all together"
        self.ask(doubt, otherwise=self.either("members", count, "to multiply"))

    def either(self, meaning: str, column: TableColumn, purpose: str) -> str:
        return f"{self.option(meaning, column)} {purpose}, or {self.option('ignore', column)}"

    def option(self, meaning: str, column: TableColumn) -> str:
        text = column.header.text
        is_unique = text and sum(each.header.text.lower() == text.lower() for each in self.columns) == 1
        name = text if is_unique and text.isprintable() else f"#{column.index + 1}"
        return f"--column {shlex.quote(meaning.replace(' ', '-') + '=' + name)}"

    def settle(self) -> None:
        """Raise the questions, before any row is read."""
        if self._has_questions:
            self.log.raise_faults()
        self.chosen.pop("ignore", None)

    def report(self) -> None:
        """Say what each column was taken for, once the rows have had their say too."""
        meanings = {each.index: meaning for meaning, found in reversed(self.chosen.items()) for each in found}
        read, ignored = [], []
        for column in self.columns:
            meaning, reason = meanings.get(column.index), self._reasons.get(column.index)
            if meaning:
                reason = None
                is_plain = squeezed(column.header.text) == squeezed(meaning)
                read.append(meaning if is_plain else f"{column} as {meaning}")
            elif column.header.text or (column.index and column.sample):
                ignored.append(f"{column} ({reason})" if reason else str(column))
            else:
                continue
            unit = column.header.unit if meaning in (*RATES, "delay") else None
            self.log.columns.append(ColumnReport(self.log.file, column.header.text, meaning, unit, reason))
        self.log.note(
            f"Columns of {self.log.file}, from {self.place}: {', '.join(read)}."
            + (f" Ignored: {', '.join(ignored)}." if ignored else "")
        )


def stated_columns(headers: Sequence[Header], vocabulary: Vocabulary, log: Log) -> list[tuple[str, str, int]]:
    """Each `--column` that this table can follow: the meaning, the name as given, and the column's index."""
    return [
        (meaning, name, index)
        for meaning, name in log.stated_columns
        if (meaning in vocabulary.patterns or meaning == "ignore")
        and (index := _named(name, [header.text for header in headers])) is not None
    ]


def _named(name: str, texts: list[str]) -> int | None:
    """A header as it is written, in another case or spacing, without its brackets, or as `#3`."""
    if name not in texts and re.fullmatch(r"#[1-9]\d{0,5}", name):
        return int(name[1:]) - 1 if int(name[1:]) <= len(texts) else None
    for wanted, spelt in (
        (name, texts),
        (name.casefold(), map(str.casefold, texts)),
        (squeezed(name), map(squeezed, texts)),
        (squeezed(name), (squeezed(re.split(r"[(\[]", text)[0]) for text in texts)),
    ):
        found = [index for index, text in enumerate(spelt) if wanted and text == wanted]
        if len(found) == 1:
            return found[0]
    return None


def _spelling(header: Header) -> tuple[object, ...]:
    return squeezed(header.text), header.concepts, header.odd_unit
