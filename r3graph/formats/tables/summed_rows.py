"""Rows that repeat others: a subtotal, a total beside its classes, or a part beside its whole."""

import math
import re
from collections import defaultdict

from r3graph.formats.notes_and_faults import shown, some
from r3graph.formats.tables.column_choice import ColumnChoice
from r3graph.formats.tables.table_columns import TableColumn
from r3graph.formats.values.names import is_total, may_be_total

_PART = re.compile(r"[-– ]*(of which|o/w|thereof|davon|dont|waarvan|di cui)\b", re.IGNORECASE)
_STATISTIC = re.compile(
    r"avg|average|mean|median|(off.?)?peak|busy.?hour|m(in|ax)(imum)?|p?9[59](th)?( percentile)?",
    re.IGNORECASE,
)
# A spreadsheet adds up the figures before it rounds them.
_ROUNDING = 0.01


def repeated_rows(choice: ColumnChoice, meaning: str) -> set[int]:
    """The identities of the rows to leave out, so that no `volume` or `capacity` counts twice."""
    choice.settle()
    if not (figure := choice.first(meaning)):
        return set()
    keys = (each.texts for part in ("source", "target", "matrix") for each in choice.chosen.get(part, ()))
    pairs: defaultdict[tuple[str | None, ...], list[int]] = defaultdict(list)
    for at, key in enumerate(zip(*keys, strict=True)):
        pairs[key].append(at)
    repeated = _margins(pairs, figure)
    if meaning == "volume":
        groups = [rows for key, rows in pairs.items() if len(rows) > 1 and all(key[:2])]
        repeated |= _within_pairs(groups, figure, choice)
    places = [f"row {figure.rows[at][0]}" for at in sorted(repeated)]
    choice.log.dropped("row", places, f"whose {meaning} other rows of {choice.log.file} already hold")
    return {id(figure.rows[at][1]) for at in repeated}


def _within_pairs(groups: list[list[int]], volume: TableColumn, choice: ColumnChoice) -> set[int]:
    for column in (each for each in choice.free if groups and each.sample and not each.holds_rates):
        found = {at for rows in groups for at in _repeats(rows, column, volume, choice)}
        if found := found or _unnamed_totals(groups, column, volume, choice):
            choice.pass_over(column, "it tells totals from their parts")
            return found
    _doubt_sums(groups, volume, choice)
    return set()


def _total(rows: list[int], volume: TableColumn) -> float:
    return sum(volume.rates[at] or 0 for at in rows)


def _is_sum(at: int, rows: list[int], volume: TableColumn) -> bool:
    others = [row for row in rows if row != at]
    return math.isclose(volume.rates[at] or -1, _total(others, volume), rel_tol=_ROUNDING)


def _margins(pairs: dict[tuple[str | None, ...], list[int]], volume: TableColumn) -> set[int]:
    """`Paris, Total` after the rows from Paris. By the sum, since a vertex may have any name."""
    totals = set(filter(may_be_total, {end for key in pairs for end in key[:2]}))

    def is_margin(ends: tuple[str | None, ...]) -> bool:
        return not totals.isdisjoint(ends[:2])

    margins = {key: rows for key, rows in pairs.items() if is_margin(key)}
    parts: defaultdict[tuple[str | None, ...], list[int]] = defaultdict(list)
    for (source, target, *period), rows in pairs.items() if margins else ():
        if not is_margin((source, target)):
            for ends in ((source, None), (None, target), (None, None)):
                parts[*ends, *period] += rows
    found, most_parts = set(), 0
    for (source, target, *period), rows in margins.items():
        named = [_subject(str(end)) if end in totals else end for end in (source, target)]
        for summed in (parts[*ends, *period] for ends in (named, (None, None))):
            if math.isclose(_total(rows, volume), _total(summed, volume), rel_tol=_ROUNDING):
                found.update(rows)
                most_parts = max(most_parts, len(summed))
                break
    # A row that equals one other is no sign of a sum.
    return found if most_parts > 1 else set()


def _subject(total: str) -> str | None:
    """`Paris`, of `Paris subtotal` or `Total Paris`."""
    words = [] if is_total(total) else total.split()
    return " ".join(word for word in words if not may_be_total(word)) or None


def _repeats(rows: list[int], label: TableColumn, volume: TableColumn, choice: ColumnChoice) -> list[int]:
    """Among the rows of one pair, by what they are called."""
    if all(_STATISTIC.fullmatch(label.texts[at] or "") for at in rows):
        # The mean and the peak are one traffic, but two peaks may be of two customers.
        is_each_once = len({label.texts[at] for at in rows}) == len(rows)
        return sorted(rows, key=lambda at: volume.rates[at] or 0)[:-1] if is_each_once else []
    totals = [
        at
        for at in rows
        if is_total(label.texts[at])
        or (may_be_total(label.texts[at]) and len(rows) > 2 and _is_sum(at, rows, volume))
    ]
    most = max(volume.rates[at] or 0 for at in rows)
    parts = [at for at in rows if _PART.match(label.texts[at] or "") and (volume.rates[at] or 0) < most]
    classes = [at for at in rows if at not in totals and at not in parts]
    if not (totals and classes):
        return parts if totals or classes else []
    whole = max(totals, key=lambda at: volume.rates[at] or 0)
    if _is_sum(whole, classes, volume):
        return totals + parts
    # The classes may be only some of the traffic, or have their peaks at different hours.
    is_more = (volume.rates[whole] or 0) > _total(classes, volume)
    choice.log.assume(
        f"Demands of a pair whose {shown(label.texts[whole])} under {label} is not the sum of its other rows "
        "are the larger of the two."
    )
    return [at for at in rows if at != whole] if is_more else totals + parts


def _unnamed_totals(
    groups: list[list[int]], label: TableColumn, volume: TableColumn, choice: ColumnChoice
) -> set[int]:
    """In whatever language, a label whose row is the sum of the others for pair after pair is a total."""
    by_label: defaultdict[str | None, list[tuple[int, list[int]]]] = defaultdict(list)
    for rows in groups:
        for at in rows:
            by_label[label.texts[at]].append((at, rows))
    for text, found in by_label.items():
        telling = {volume.rates[at] for at, rows in found if len(rows) > 2}
        if len(telling) > (1 if text else 0) and all(_is_sum(at, rows, volume) for at, rows in found):
            choice.log.assume(
                f"Demands with {shown(text) if text else 'nothing'} under {label} are the sums of their "
                f"pair's other rows, and are left out; {choice.option('ignore', label)} adds them."
            )
            return {at for at, _ in found}
    return set()


def _doubt_sums(groups: list[list[int]], volume: TableColumn, choice: ColumnChoice) -> None:
    largest = ((max(rows, key=lambda at: volume.rates[at] or 0), rows) for rows in groups if len(rows) > 2)
    sums = [f"row {volume.rows[at][0]}" for at, rows in largest if _is_sum(at, rows, volume)]
    # Among many pairs, a few are so by chance.
    if 2 * len(sums) > sum(len(rows) > 2 for rows in groups):
        choice.log.assume(
            f"Demands that are the sum of their pair's other rows ({some(sums)}) are added to those. "
            "If they are totals, remove them."
        )
