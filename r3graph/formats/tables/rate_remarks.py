"""Remarks that say that a link carries less than its capacity."""

import re
from collections import defaultdict
from typing import Literal

from r3graph.formats.notes_and_faults import shown, some
from r3graph.formats.tables.column_choice import ColumnChoice
from r3graph.formats.tables.row_references import LinkRow
from r3graph.formats.tables.table_columns import TableColumn
from r3graph.formats.values.numbers import member_count, rates_in

_Sense = Literal["limit", "doubt", "condition", "vague", "none"]

_LIMITS = re.compile(
    r"\b(polic(e|ed|er|ing)\b|shap|limit|rate-?limit|cap(s|ped)?\b|throttl|restrict|cir\b|cdr\b|commit"
    r"|contract|guarant|running at|negotiat|degraded|reduced|downgraded|licen[sc]ed|sub-?rate|begrenzt"
    r"|gedrosselt|brid[ée]|garanti|beperkt)"
)
_MAY_LIMIT = re.compile(r"\b(only|max|maximum|nur|usable)\b")
_NO_LIMIT = re.compile(
    r"\b(peak|traffic|load|used|usage|utili[sz]|average|avg|95th|free|spare|headroom|[qxc]?s?fp|optic)"
)
_PAST = re.compile(
    r"\b(was|were|upgraded|previously|formerly|replace[sd]|used to|no longer|removed|lifted|old"
    r"|vorher|früher)\b"
)
_CONDITIONS = re.compile(
    r"\b(if|when|in rain|during|until|will|would|may|can|could|planned|not|backup|fallback|failover|oob"
    r"|management|mgmt|customer|carries|reserved|per|each|members?|lanes?|steps?|increments?"
    r"|lag|bundle)\b"
)
# A limit that is no rate, as in `policed to 2000`, `only 50% usable` and `one member down`.
_VAGUE_LIMIT = re.compile(
    r"\b(polic|shap|limit|capp|throttl|restrict|reduc|degrad)\w* (to|at) \d[\d.,]* ?(%|$|by\b)"
    r"|\b(cir|cdr|commit)\W+\d[\d.,]*($|[ ,;] ?(on|by)\b)|\bonly \d+ ?%|% (usable|of (line|port))"
    r"|\b(members?|legs?|lanes?|waves?|carriers?) (is |are )?(down|failed|faulty|dead|missing)"
)


def limit_by_remarks(rows: list[LinkRow], choice: ColumnChoice, *, in_mbps: bool) -> None:
    """`policed to 2G` is the capacity. A lower rate that the words do not explain is a question."""
    for column in (*choice.chosen.get("limit", ()), *choice.chosen.get("id", ()), *choice.free):
        is_stated = column in choice.chosen.get("limit", ())
        is_no_remark = column.holds_rates or column.header.says("cost", "price", "other_time", "faded")
        if is_no_remark and not is_stated:
            continue
        quoted = {text: rates_in(text) for text in column.distinct}
        vague = {text for text in column.distinct if _VAGUE_LIMIT.search(text[:500].lower())}
        found: defaultdict[_Sense, list[LinkRow]] = defaultdict(list)
        for row in rows if vague or any(quoted.values()) else ():
            text = row.text(column)
            lower = [rate for rate in quoted.get(text, ()) if not in_mbps or _is_below(rate, row, choice)]
            if row.edge.live and lower:
                sense = "limit" if is_stated else _sense_of(text.lower(), len(lower))
                # A rate in an id is often that of years ago.
                is_in_id = column is choice.first("id") and sense != "none"
                found["condition" if is_in_id else sense].append(row)
            elif row.edge.live and text in vague and not _PAST.search(text.lower()):
                found["vague"].append(row)
        if in_mbps:
            _apply_limits(found, column, choice)
        for row in (found["vague"] if in_mbps else found["limit"] + found["vague"])[:1]:
            choice.ask(
                f"{column} says {shown(row.text(column))}, so the link may carry less than its capacity",
                ("ignore", column),
                otherwise="" if in_mbps else "--rate-unit",
                place=row.edge.place,
            )


def _is_below(rate: float, row: LinkRow, choice: ColumnChoice) -> bool:
    """A remark on a bundle may well give its members' speed."""
    count = choice.first("members")
    members = (member_count(row.text(count)) if count else None) or 1
    return rate < (row.edge.capacity or 0) and rate * members != row.edge.capacity


def _sense_of(remark: str, lower_rates: int) -> _Sense:
    words = remark.replace("_", " ")
    is_of_other = _NO_LIMIT.search(words)
    is_limit = _LIMITS.search(words) or (_MAY_LIMIT.search(words) and not is_of_other)
    if is_limit and not (_PAST.search(words) or _CONDITIONS.search(words)):
        return "limit" if lower_rates == 1 or not is_of_other else "doubt"
    if is_limit or _CONDITIONS.search(words):
        return "condition"
    return "none" if is_of_other or _PAST.search(words) else "doubt"


def _apply_limits(found: dict[_Sense, list[LinkRow]], column: TableColumn, choice: ColumnChoice) -> None:
    def quoting(sense: _Sense) -> str:
        return some([f"{row.edge.place}: {shown(row.text(column))}" for row in found[sense]])

    for row in found["doubt"][:1]:
        choice.ask(
            f"{column} says {shown(row.text(column))}, which may be all that the link carries",
            otherwise=choice.either("limit", column, "to take such rates as the capacity"),
            place=row.edge.place,
        )
    if found["condition"]:
        choice.log.assume(
            f"The lower rates under {column} do not limit their links ({quoting('condition')}); "
            f"{choice.option('limit', column)} says otherwise."
        )
    for row in found["limit"]:
        row.edge.capacity = rate = min(rates_in(row.text(column)))
        row.edge.reverse_capacity = row.edge.reverse_capacity and min(row.edge.reverse_capacity, rate)
    if found["limit"] and column in choice.free:
        choice.take("limit", column)
        choice.log.assume(
            f"A limit under {column} is taken as the capacity ({quoting('limit')}); "
            f"{choice.option('ignore', column)} says otherwise."
        )
