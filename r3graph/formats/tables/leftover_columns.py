"""The columns that got no meaning, judged by their cells: one that could matter is an assumption."""

import re

from r3graph.formats.notes_and_faults import shown, some
from r3graph.formats.tables.column_choice import ColumnChoice
from r3graph.formats.tables.counter_columns import names_counter
from r3graph.formats.tables.table_columns import TableColumn, quantity
from r3graph.formats.values.header_vocabulary import PLACES
from r3graph.formats.values.headers import UNKNOWN
from r3graph.formats.values.numbers import factor_of, rates_in

# Figures that are known to be neither a rate nor a factor.
_OTHER_CONCEPTS = (
    *("id", "name", "number", "label", "address", "cost", "price", "metric", "igp", "delay", "rtt", "x", "y"),
    *("availability", "status", "date", "matrix", "record", "width", "risk", "route", "radio", "faded"),
    *("first", "second", "canfail", "protected", "gateway"),
)
_OTHER_WORDS = re.compile(
    r"prio|class|tier|level|area|\bring|zone|floor|slot|\bhops?\b|version|order|score|rank|confiden"
    r"|mtu|\blen|länge|longueur|dist|km\b|mile|fib(re|er)|\bcores?\b|strand|pair|lane"
    r"|dscp|\b[qct]os\b|vrf|vni|mrc|nrc|opex|\brent|\bfee|charge|preis|prix|setup|install|\bterm\b|\bage\b"
    r"|loss|error|\bber\b|jitter|snr|rssi|signal|mcs|modul|power|gain|margin|azimuth|temp",
    re.IGNORECASE,
)
_NAMES_FACTOR = re.compile(
    r"factor|faktor|ratio\b|multipl|oversub|contention|sampling|(number|no\.?|#) of ", re.IGNORECASE
)
_WRITTEN_AS_FACTOR = re.compile(r"[x×] ?[\d.,]+|[\d.,]+ ?[x×]|1 ?: ?\d+|\d+ ?: ?1|1/[2-9]", re.IGNORECASE)
_NAMES_WAYPOINT = re.compile(r"\b(via|through|thru|intermediate|express)\b", re.IGNORECASE)
_MOST_MEMBERS = 16


def judge_leftovers(choice: ColumnChoice, meaning: str) -> None:
    """`meaning` is `capacity`, which a lower rate undercuts, or `volume`, which any rate adds to."""
    chosen = choice.first(meaning)
    if chosen is None:
        return
    # Columns that add up to it are its parts.
    figures = [each for each in choice.free if each.holds_rates and not _is_other_figure(each)]
    if len(figures) > 1 and chosen.is_sum_of(figures):
        choice.explained.update(each.index for each in figures)
    opening = "Links have" if meaning == "capacity" else "Demands have"
    ids = [set(each.distinct) for each in choice.free if each.header.says("id") and not each.holds_rates]
    for column in choice.free:
        if column.index in choice.explained or not column.header.text or not column.sample:
            continue
        found = _as_capacity(column, chosen) if meaning == "capacity" else _as_volume(column, chosen)
        if not found and meaning == "capacity":
            found = _as_members(column, choice)
            _doubt_waypoints(column, choice)
        if not found and meaning == "volume" and any(set(column.distinct) < each for each in ids):
            found = "", column.distinct[0]
        if found:
            kind, text = found
            row = column.rows[column.texts.index(text)][0]
            verb = {"factor": "multiplies by", "added volume": "adds"}.get(kind, "takes")
            remedy = f"{choice.option(kind, column)} {verb} it" if kind else "correct the row if it counts"
            choice.log.assume(
                f"{opening} the {meaning} under {chosen}, whatever {column} says "
                f"(row {row}: {shown(text)}); {remedy}."
            )


def _is_other_figure(column: TableColumn) -> bool:
    header = column.header
    if column.holds_dates or column.odd_unit not in (None, "%", "percent", "pct"):
        return True
    is_named = _OTHER_WORDS.search(header.text.replace("_", " "))
    if _NAMES_FACTOR.search(header.text) and not is_named:
        return False
    # `Site` names one, and `Sites` counts them.
    if header.says(*PLACES) and not header.says("count") and not header.text.lower().endswith("s"):
        return True
    return not column.has_rate_unit and bool(header.says(*_OTHER_CONCEPTS) or is_named)


def _factor(column: TableColumn) -> str | None:
    """A cell that would change the rate, in a column of `x2`, `1:4`, `80%` or `0.8`."""

    def is_factor(cell: object) -> bool:
        number, unit = quantity(cell) or (0, "")
        is_share = unit == "%" or (not unit and (bool(column.odd_unit) or 0 < number < 2))
        return is_share or bool(_WRITTEN_AS_FACTOR.fullmatch(str(cell)))

    # A `Share of total` follows from the rates.
    if column.has_rate_unit or column.holds_flags or column.header.says("total"):
        return None
    if not (column.mostly(is_factor) or (_NAMES_FACTOR.search(column.header.text) and column.holds_rates)):
        return next((text for text in column.distinct if re.fullmatch(r"[2-8]\+0", text)), None)
    return next((text for text in column.distinct if factor_of(text, column.header.text) not in (0, 1)), None)


def _as_capacity(column: TableColumn, capacity: TableColumn) -> tuple[str, str] | None:
    header = column.header
    is_withheld = not {"reserved", "sold", "available", "avail"}.isdisjoint(header.stem)
    if _is_other_figure(column) or header.says("other_time", "gone", "faded") or "planned" in header.stem:
        return None
    is_counter = names_counter(header) or header.says("in", "out")
    if (is_counter or header.says("address")) and not is_withheld:
        return None
    if text := _factor(column):
        return "factor", text
    if not column.holds_rates or column.holds_flags:
        return None
    rows = zip(column.texts, column.rates, capacity.rates, strict=True)
    figures = [(text, rate, limit) for text, rate, limit in rows if text and rate and limit]
    if column.has_rate_unit:
        lower = (text for text, rate, limit in figures if rate < limit * (1 - 1e-9))
        return next((("" if header.says("used") else "capacity", text) for text in lower), None)
    if not header.says(UNKNOWN):
        return None
    if _are_counts(column):
        return next((("factor", text) for text, rate, _ in figures if rate > 1), None)
    # Without a unit, rates show by being near the capacity, in Mbit/s, kbit/s or bit/s, or by being round.
    are_round = all(rate % 10 == 0 and rate == float(f"{rate:.2g}") for _, rate, _ in figures)
    for scale in (1, 1e3, 1e6):
        if all(limit / (200 if are_round else 10) <= rate / scale <= limit for _, rate, limit in figures):
            return next((("capacity", text) for text, rate, limit in figures if rate / scale < limit), None)
    return None


def _as_members(column: TableColumn, choice: ColumnChoice) -> tuple[str, str] | None:
    """`Members up`, beside `Members`."""
    members = choice.first("members")
    if not (members and column.header.says("members", "counted", "several") and members.exceeds(column)):
        return None
    rows = zip(column.texts, column.rates, members.rates, strict=True)
    return next((("members", text) for text, own, all_ in rows if text and own and own < (all_ or 0)), None)


def _doubt_waypoints(column: TableColumn, choice: ColumnChoice) -> None:
    """A circuit that runs through a third site fails with it, and may share its circuits' ducts."""
    if not _NAMES_WAYPOINT.search(column.header.text):
        return
    ends = {name for end in ("source", "target") for name in choice.chosen[end][0].distinct}
    if sites := [shown(text) for text in column.distinct if text in ends]:
        choice.log.assume(
            f"Links do not fail with the vertex that they name under {column} ({some(sites)}), "
            "nor with its circuits; an SRLG would say so."
        )


def _are_counts(column: TableColumn) -> bool:
    """Small whole numbers, of which many but not all are 1, as bundles stand among single links."""
    numbers = [rate for rate in column.rates if rate is not None]
    is_small = all(number.is_integer() and 1 <= number <= _MOST_MEMBERS for number in numbers)
    return is_small and len(numbers) / 3 < numbers.count(1) < len(numbers)


def _as_volume(column: TableColumn, volume: TableColumn) -> tuple[str, str] | None:
    if _is_other_figure(column) or column.header.says("used"):
        return None
    if text := _factor(column):
        return "factor", text
    if not column.holds_rates:
        quoted = {text: max(rates) for text in column.distinct if (rates := rates_in(text))}
        rows = zip(column.texts, volume.rates, strict=True) if quoted else ()
        higher = (text for text, rate in rows if text in quoted and quoted[text] > (rate or 0))
        return next((("", text) for text in higher if text), None)
    figures = [(text, rate) for text, rate in zip(column.texts, column.rates, strict=True) if text and rate]
    if not figures or column.holds_flags:
        return None
    if column.header.says("backward", "in"):
        return "reverse volume", figures[0][0]
    if column.has_rate_unit or column.header.says("traffic", "demand"):
        return "added volume" if column.header.says(UNKNOWN) else "volume", figures[0][0]
    is_serial = [rate for _, rate in figures] == [figures[0][1] + n for n in range(len(figures))]
    if is_serial and (len(figures) > 2 or figures[0][1] == 1):
        return None
    return next((("factor", text) for text, rate in figures if rate != 1), None)
