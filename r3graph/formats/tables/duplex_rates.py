"""A capacity that is the sum of both directions."""

import re

from r3graph.formats.notes_and_faults import some
from r3graph.formats.tables.column_choice import ColumnChoice
from r3graph.formats.tables.row_references import LinkRow
from r3graph.formats.tables.table_columns import TableColumn
from r3graph.formats.values.header_vocabulary import squeezed
from r3graph.formats.values.records import NO, YES
from r3graph.formats.values.units import converted

_SPLIT = re.compile(r"(?:[DU]L ?)?(\d\d?) ?%? ?(?:[DU]L)? ?[/:] ?(?:[DU]L ?)?(\d\d?) ?%? ?(?:[DU]L)?", re.I)
_NAMES_SPLIT = re.compile(
    r"tdd|duplex|duty|frame|split|[du]l\W*[du]l|tx\W*rx|down\w*\W*up|up\w*\W*down", re.IGNORECASE
)
_TAKES_TURNS = re.compile(r"tdd|hdx|half[- ]?duplex|halbduplex", re.IGNORECASE)
_SUM_OF_WAYS = re.compile(
    r"\b(tx|rx|ul|dl|up\w*|down\w*|in|out) ?\+ ?(tx|rx|ul|dl|up\w*|down\w*|in|out)\b|half[- ]?duplex|\btdd"
    r"|(sum|total|combined|aggregate)\b.*\b(both|bi-?dir|two-way)|(both|bi-?dir).*\b(sum|total|combined|together)",
    re.IGNORECASE,
)
_OF_RADIOS = re.compile(
    r"radio|antenna|freq|channel|modulation|mcs|rssi|snr|\bband\b|[mg]hz|dbm", re.IGNORECASE
)


def share_between_ways(rows: list[LinkRow], choice: ColumnChoice) -> None:
    """A radio that sends and receives in turns is sold by the sum of both directions."""
    capacity = choice.first("capacity")
    is_stated = "aggregate" in choice.stated
    if not capacity or "reverse capacity" in choice.chosen or "capacity" in choice.stated:
        return
    says_sum = bool(_SUM_OF_WAYS.search(capacity.header.text.replace("_", " ")))
    if capacity.header.says("eachway", "duplex") and not (says_sum or is_stated):
        return
    split = next(filter(_holds_splits, choice.free), None)
    modes = [each for each in choice.free if any(_says_turns(each, text) for text in each.distinct)]
    is_aggregate = bool({"aggregate", "aggregated", "agg", "combined", "sum"} & set(capacity.header.stem))
    is_bundle = any(each.header.says("members", "bundle", "several") for each in choice.columns)
    has_radios = any(_OF_RADIOS.search(each.header.text) for each in choice.columns)
    is_all = is_stated or says_sum or (is_aggregate and has_radios and not (split or modes))
    if is_aggregate and not (is_all or split or modes or is_bundle):
        doubt = f"{capacity} could be the sum of both directions, as radios are sold, or the rate of each"
        choice.ask(doubt, ("aggregate", capacity), ("capacity", capacity))
    shared = []
    for row in rows:
        ahead = _share_ahead(row.text(split)) if split else None
        if row.edge.capacity and (
            ahead or is_all or any(_says_turns(each, row.text(each)) for each in modes)
        ):
            whole, ahead = row.edge.capacity, ahead or 0.5
            row.edge.capacity, row.edge.reverse_capacity = (
                converted(whole, ahead),
                converted(whole, 1 - ahead),
            )
            shared += [row.edge.place] * row.edge.live
    if shared:
        choice.take("duplex", *([split] if split else modes))
        how = f"by {split}, with the first share from source to target" if split else "evenly"
        choice.log.assume(
            f"{capacity} is the sum of both directions, which share it {how} ({some(shared)}); "
            f"{choice.option('capacity', capacity)} gives each all of it."
        )


def _says_turns(column: TableColumn, text: str) -> bool:
    if "duplex" in column.header.text.lower() and text.lower() in ("half", "halb", "hd"):
        return True
    if squeezed(column.header.text) == "fullduplex":
        return text.lower() in NO
    if _TAKES_TURNS.fullmatch(column.header.text.rstrip("?")):
        return text.lower() in YES
    return len(text) < 200 and bool(_SUM_OF_WAYS.search(text) or _TAKES_TURNS.fullmatch(text))


def _holds_splits(column: TableColumn) -> bool:
    return bool(_NAMES_SPLIT.search(column.header.text)) and any(map(_share_ahead, column.distinct))


def _share_ahead(text: str) -> float | None:
    """Of `75/25`, or of `3:1`."""
    match = _SPLIT.fullmatch(text)
    ahead, back = map(int, match.groups()) if match else (0, 0)
    is_split = ahead and back and (ahead + back == 100 or (":" in text and ahead + back <= 10))
    return ahead / (ahead + back) if is_split else None
