"""Which rows are in service: the columns that say so, and what each row's cells say."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from r3graph.formats.notes_and_faults import Log, shown, some
from r3graph.formats.options import Options
from r3graph.formats.tables.column_choice import ColumnChoice
from r3graph.formats.tables.table_columns import TableColumn
from r3graph.formats.values.dates import is_date, is_past
from r3graph.formats.values.header_vocabulary import squeezed
from r3graph.formats.values.names import is_blank, is_placeholder
from r3graph.formats.values.records import NO, YES, cell_text
from r3graph.formats.values.statuses import hints_not_live, is_live, is_only_a_status
from r3graph.text import counted, listed

STRUCK = "struck"
_OF_SOMETHING_ELSE = re.compile(
    "contract|bill|invoice|pay|licen|support|warranty|ticket|alarm|monitor|maint|bgp|bfd|mpls|lacp|ipv6|qos|crypt",
    re.IGNORECASE,
)
_SAY_LIVE, _SAY_NOT_LIVE = ("live", "upward", "available"), ("unbuilt", "gone", "downward")


def choose_status(choice: ColumnChoice, options: Options, *, of_links: bool) -> None:
    if "status" in choice.stated:
        return
    headed = choice.headed("status")
    dated = []
    for column in choice.free:
        header = column.header
        # A link may be called `DOWN`.
        if not column.written or header.says("other_time", "protected") or header.text in ("id", "circuit"):
            continue
        is_yes_or_no = header.says(*_SAY_LIVE, *_SAY_NOT_LIVE) and header.says_only(
            *_SAY_LIVE, *_SAY_NOT_LIVE, "link", "circuit", "admin", "date", "in"
        )
        is_yes_or_no |= header.stem == ("installed",) and not (column.holds_rates or column.holds_dates)
        # Keeping a demand flatters no plan, so an odd status there needs no question.
        is_telling = of_links or is_yes_or_no or column.holds_flags
        is_about_status = header.says("status") or _is_all_statuses(column)
        if not (is_telling or (is_about_status and _leaves_out(column, options))):
            continue
        if is_yes_or_no and column.holds_dates:
            dated.append(column)
        elif (is_yes_or_no and column.holds_flags) or (column in headed and _holds_statuses(column)):
            choice.take("status", column)
        elif header.says("risk", "site", "device", "node", "address") and not header.says("status"):
            continue
        elif _is_all_statuses(column) or (header.says("status") and _holds_statuses(column)):
            _take_or_doubt(column, choice, options)
        elif of_links and not options.includes("all"):
            _doubt_remarks(column, choice)
    # A status is kept up to date more often than a date is.
    if "status" not in choice.chosen:
        choice.take("status", *(each for each in dated if not each.header.says("unbuilt")))


def _holds_statuses(column: TableColumn) -> bool:
    """`State` may be Texas, and `Phase` a number. What is headed `Status` is asked about, if it varies."""
    if any(is_live(text) is not None for text in column.written):
        return True
    return "status" in column.header.stem and (len(column.written) > 1 or column.holds_flags)


def _leaves_out(column: TableColumn, options: Options) -> bool:
    return any(is_live(text) is False or options.excludes(text) for text in column.written)


def _is_all_statuses(column: TableColumn) -> bool:
    return 2 * sum(map(is_only_a_status, column.written[:100])) > len(column.written[:100])


def _take_or_doubt(column: TableColumn, choice: ColumnChoice, options: Options) -> None:
    """The values are statuses, under a header that does not say of what."""
    word = next((text for text in column.written if is_live(text) is False), None)
    if word is None:
        return
    if any(map(is_live, column.written)) and not _OF_SOMETHING_ELSE.search(column.header.text):
        choice.take("status", column)
    elif not options.includes("all") and (hints_not_live(word) or not _has_status(choice)):
        _ask(column, word, choice)


def _has_status(choice: ColumnChoice) -> bool:
    return "status" in choice.chosen or any(map(_holds_statuses, choice.headed("status")))


def _doubt_remarks(column: TableColumn, choice: ColumnChoice) -> None:
    remark = next((text for text in column.written if hints_not_live(text)), None)
    if remark and not _has_status(choice):
        _ask(column, remark, choice)


def _ask(column: TableColumn, text: str, choice: ColumnChoice) -> None:
    row = column.rows[column.texts.index(text)][0]
    choice.ask(
        f"{column} says {shown(text)} in row {row}, so some rows may not be in service",
        otherwise=choice.either("status", column, "to leave them out"),
    )


@dataclass
class LiveRows:
    """Judges the rows of one table, and then tells what it left out."""

    columns: list[TableColumn]
    options: Options
    log: Log
    _left_out: dict[str, str] = field(default_factory=dict)  # the status, by place
    _unclear: set[tuple[int, str]] = field(default_factory=set)
    _unstated: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._of_statuses = set(filter(_is_all_statuses, self.columns))
        # Where the only marks are ticks, an empty cell is a no.
        self._ticked = {
            column
            for column in self.columns
            if not column.header.says(*_SAY_NOT_LIVE) and all(text.lower() in YES for text in column.written)
        }

    def why_not(self, place: str, cells: Sequence[Any], *, is_struck: bool = False) -> str | None:
        """The status that keeps the row out, if any."""
        if not (self.columns or is_struck):
            return None
        reasons = [
            STRUCK if is_struck else None,
            *(self._judge(each, each.cell(cells), place) for each in self.columns),
        ]
        reason = next((each for each in reasons if each and not self.options.includes(each)), None)
        if reason:
            self._left_out[place] = reason
        return reason

    def _judge(self, column: TableColumn, cell: Any, place: str) -> str | None:
        header = column.header
        is_negative = header.says(*_SAY_NOT_LIVE)
        is_headed_so = header.says("status", *_SAY_LIVE, *_SAY_NOT_LIVE)
        is_remark = not (is_headed_so or column.holds_flags or column in self._of_statuses)
        text = "" if is_blank(cell) else cell_text(cell)
        if text and self.options.excludes(text):
            return text
        if not text:
            if column in self._ticked:
                return f"not {header.text}"
            if not (is_negative or is_remark or column.holds_dates):
                self._unstated.append(place)
            return None
        if is_date(cell) and not is_remark:
            live = None if (past := is_past(cell)) is None else past != is_negative
            reason = header.text if is_negative else "future"
        elif text.lower() in YES | NO and not is_remark and not (text.isdigit() and self._is_code(column)):
            live = (text.lower() in YES) != is_negative
            reason = header.text if is_negative else f"not {header.text}"
        elif is_remark:
            live, reason = not (hints_not_live(text) or (is_only_a_status(text) and not is_live(text))), text
        else:
            live, reason = (True if is_negative and is_placeholder(text) else is_live(text)), text
        if live is None and not self.options.includes(text):
            self._ask_once(column, text, place)
        return reason if live is False else None

    def _ask_once(self, column: TableColumn, text: str, place: str) -> None:
        if (key := (column.index, squeezed(text))) not in self._unclear:
            self._unclear.add(key)
            self.log.fault(
                place,
                f"{column} says {shown(text)}, which may or may not be in service: "
                f"give --include {shown(text)} or --exclude {shown(text)}, "
                f"or --column {shown(f'ignore={column.header.text}')}",
            )

    @staticmethod
    def _is_code(column: TableColumn) -> bool:
        return len(column.written) > 2 or any(text not in "01" for text in column.written)

    def tell(self) -> None:
        if self._left_out:
            reasons = Counter(self._left_out.values())
            example = shown(next(iter(reasons)))
            counts = listed([f"{count:,} {shown(word)}" for word, count in reasons.items()])
            self.log.note(
                f"Left out {counted(len(self._left_out), 'row')} of {self.log.file} as not in service "
                f"({some(list(self._left_out))}): {counts}. "
                f"--include {example} or --include all takes them in."
            )
        if unstated := [place for place in dict.fromkeys(self._unstated) if place not in self._left_out]:
            self.log.assume(f"Rows with no status are taken to be in service ({some(unstated)}).")
