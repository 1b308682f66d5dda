"""Which of a table's columns are taken as its counters, and their readings."""

import re
from collections.abc import Sequence
from typing import Any

from r3graph.formats.draft import Counted
from r3graph.formats.tables.capacity_columns import names_capacity
from r3graph.formats.tables.column_choice import ColumnChoice
from r3graph.formats.tables.counter_columns import way_counted, words_of
from r3graph.formats.tables.table_columns import TableColumn, quantity
from r3graph.formats.values.counter_values import LINK_COUNTERS, reading_of
from r3graph.formats.values.edge_values import read_way
from r3graph.formats.values.header_vocabulary import RATE_NOUNS
from r3graph.formats.values.headers import SIDES, UNKNOWN, Header
from r3graph.formats.values.records import Record

TOTALS = ("sent", "received")
_OTHER_FIGURES = (
    *("capacity", "raw", "committed", "cost", "price", "delay", "rtt", "availability", "date", "metric"),
    *("status", "other_time", "available", "unbuilt", "faded", "id", "number", "width", "address", "radio"),
)
_OTHER_WORDS = re.compile(
    r"err(or)?s?|discards?|drop(s|ped)?|loss|pkts|packets?|[kmg]?pps|\w*cast|crc|power|signal|level|dbm?|snr"
    r"|free|spare|remaining|unused|headroom|reserved|sold|thresholds?|min(imum)?|delta|prev"
)


def may_count(header: Header) -> bool:
    """It names none of the other figures that a port has for each way."""
    return not header.says(*_OTHER_FIGURES) and not any(map(_OTHER_WORDS.fullmatch, words_of(header)))


def choose_link_counters(choice: ColumnChoice) -> None:
    """Before the capacity is chosen, which `Tx rate` and `Rx rate` may be."""
    if choice.stated & set(LINK_COUNTERS):
        return
    pipes = [each.header for each in choice.columns if names_capacity(each.header) and not _way(each, choice)]

    def is_measured(header: Header) -> bool:
        if header.says("traffic", "used", "mean", "counter") or header.odd_unit:
            return True
        if header.says("peak"):
            return not header.says("rate", "speed")
        is_plain = header.says("in", "out", *SIDES) and not header.says(*RATE_NOUNS, "max", UNKNOWN)
        is_of_radio = not {"tx", "rx"}.isdisjoint(words_of(header))
        return (is_plain or not header.concepts) and any(
            each.says("capacity") or not is_of_radio for each in pipes
        )

    measured = [each for each in _figures(choice) if is_measured(each.header)]
    measured = [each for each in measured if each.odd_unit or each.header.concepts]
    twins = [each for each in _figures(choice) if each not in measured and _twin(each, measured)]
    if take_by_way(choice, [*measured, *twins], LINK_COUNTERS):
        return
    if pipes:
        _doubt_bare_ways(choice)
    if named := choice.headed("counter"):
        choice.take("counter", named[0])
    wayless = [
        each for each in measured if each in choice.free and each.header.says("traffic", "used", "peak")
    ]
    if wayless and not named and _lists_each_way(choice):
        _take_best("counter", wayless, choice)
    for column in wayless[:1] if "counter" not in choice.chosen else ():
        options = " ".join(choice.option(meaning, column) for meaning in LINK_COUNTERS)
        choice.pass_over(column, f"it tells of the traffic, but not which way; {options} takes it for both")


def _doubt_bare_ways(choice: ColumnChoice) -> None:
    """Beside a capacity, `A->Z` and `Z->A` may be the traffic, or what each way can really carry."""
    bare = {
        way_counted(each.header): each
        for each in _figures(choice)
        if each.header.says("forward", "backward") and each.header.says_only("forward", "backward", *SIDES)
    }
    if len(bare) == 2 and "capacity" not in choice.stated:
        out, back = bare["out"], bare["back"]
        ways = (
            f"{choice.option(meaning, out)} {choice.option(f'reverse {meaning}', back)}"
            for meaning in ("counter", "capacity")
        )
        choice.ask(f"{out} and {back} could be the traffic or the capacities", otherwise=" or ".join(ways))
        choice.take("ignore", out, back)


def choose_totals(choice: ColumnChoice) -> bool:
    """For a table of vertices. Returns whether the headers leave open which is which."""
    if choice.stated & set(TOTALS):
        return False
    for side in TOTALS:
        named = [each for each in choice.free if side in words_of(each.header) and may_count(each.header)]
        _take_best(side, [each for each in named if each.holds_rates or not each.sample], choice)
    if choice.chosen.keys() & set(TOTALS):
        return False
    figures = [each for each in _figures(choice) if not each.odd_unit and not each.header.says("transit")]
    if not take_by_way(choice, figures, TOTALS):
        for side, way in zip(TOTALS, ("upward", "downward"), strict=True):
            _take_best(side, [each for each in figures if each.header.says(way)], choice)
    return True


def choose_port_counters(choice: ColumnChoice) -> None:
    take_by_way(choice, _figures(choice), TOTALS)


def take_by_way(choice: ColumnChoice, columns: list[TableColumn], meanings: tuple[str, str]) -> bool:
    """The best column for each way. Returns whether there is any."""
    for meaning, way in zip(meanings, ("out", "back"), strict=True):
        if meaning not in choice.chosen:
            _take_best(meaning, [each for each in columns if _way(each, choice) == way], choice)
    return bool(choice.chosen.keys() & set(meanings))


def link_readings(
    choice: ColumnChoice, cells: Sequence[Any], record: Record
) -> tuple[tuple[Counted, ...], tuple[Counted, ...]]:
    """Along the row's edge, and against it."""
    out, back = (readings(choice, meaning, cells, record) for meaning in LINK_COUNTERS)
    is_turned = "reverse counter" in choice.chosen and read_way(record) == "back"
    return (back, out) if is_turned else (out, back)


def readings(choice: ColumnChoice, meaning: str, cells: Sequence[Any], record: Record) -> tuple[Counted, ...]:
    columns = choice.chosen.get(meaning, [])
    sides = {each.header.concepts & SIDES for each in columns}
    if len(sides) < len(columns) and meaning not in choice.stated:
        options = " or ".join(choice.option(meaning, each) for each in columns[:3])
        return (
            Counted(0, "", choice.log, choice.place, f"several columns could be the counter: give {options}"),
        )
    found = (reading_of(each.cell(cells), each.header, record) for each in columns)
    return tuple(filter(None, found))


def _figures(choice: ColumnChoice) -> list[TableColumn]:
    return [
        each
        for each in choice.free
        if may_count(each.header) and each.mostly(quantity) and not each.holds_dates
    ]


def _way(column: TableColumn, choice: ColumnChoice) -> str | None:
    return way_counted(column.header) or ("back" if _twin(column, choice.columns) else None)


def _twin(column: TableColumn, others: list[TableColumn]) -> bool:
    """`traffic_in_mbps` names a way only beside `traffic_out_mbps`."""
    words = words_of(column.header)
    turned = ["out" if word == "in" else word for word in words]
    return turned != words and any(words_of(each.header) == turned for each in others)


def _lists_each_way(choice: ColumnChoice) -> bool:
    ends = list(zip(choice.chosen["source"][0].texts, choice.chosen["target"][0].texts, strict=True))
    return set(ends) == {pair[::-1] for pair in ends}


def _rank(column: TableColumn) -> tuple[object, ...]:
    """A busy hour's figure before a spike's or an average, and a rate before a percentage."""
    header = column.header
    kind = 0 if header.says("peak") else 1 if header.says("max") else 3 if header.says("mean") else 2
    is_amount = bool(column.odd_unit) and not column.header.says("rate") and column.odd_unit != "%"
    return is_amount, kind, "95" not in header.text, not column.has_rate_unit, column.odd_unit == "%"


def _take_best(meaning: str, columns: list[TableColumn], choice: ColumnChoice) -> None:
    """All that tie: each end may have a column of its own."""
    if not columns:
        return
    best = min(columns, key=_rank)
    choice.take(meaning, *(each for each in columns if _rank(each) == _rank(best)))
    for column in columns:
        if _rank(column) != _rank(best):
            choice.pass_over(column, f"{choice.option(meaning, column)} takes it in place of {best}")
