"""Rows that are part of another row: the members of a bundle, and services that ride on a bearer."""

import math
import re
from collections import defaultdict

from r3graph.formats.notes_and_faults import shown, some
from r3graph.formats.tables.column_choice import ColumnChoice
from r3graph.formats.tables.row_references import LinkRow, RowNames
from r3graph.formats.tables.table_columns import TableColumn
from r3graph.formats.values.names import is_port_name

_CARRIES = re.compile(r"bearer|underl|carried|rides|runs o|\bover\b")
_CONTAINS = re.compile(
    r"member|parent|bundle|\blag|lacp|channel|aggreg|trunk|part of|belongs|master|child"
    rf"|mitglied|teil von|bündel|membre|agrégat|miembro|{_CARRIES.pattern}"
)
_OF_WHOLES = re.compile(r"(member|part) of|parent|belongs to|(bundle|lag|bearer) id")
_LISTS_PARTS = re.compile(r"members\b(?! of)|children|member (port|link|interface|circuit)s")
_STANDS_APART = re.compile(
    r"back ?up|divers|disjoint|redundan|alternat|\bpair|\bmate\b|fail ?over|\b(not|no) "
)
_SHARES_FATE = re.compile(
    r"co-?routed|\b(shares?|shared|same|common)\b.*\b(duct|route|path|fib(re|er)|cable|risk|fate|trench|entry)"
)
_BUNDLE_PORT = re.compile(
    r"(ae|be|po|lag|bond|trk|bundle-?ether|port-?channel|eth-?trunk)[- ]?\d+", re.IGNORECASE
)
_BUNDLE_WORD = re.compile(
    r"lag|bundle|port-?channel|aggregate|(sub)?total|sum|logical|link aggregation.*", re.IGNORECASE
)


# The rows that lie in each row.
_Nests = dict[LinkRow, list[LinkRow]]


def fold_nested_rows(rows: list[LinkRow], choice: ColumnChoice) -> None:
    """Count each capacity once. The containing row stays, since it fails as a whole and has the metric."""
    columns = [each for each in (*choice.chosen.get("parent", ()), *choice.free) if each.sample]
    names = RowNames(rows if columns else [], choice)
    for column in columns:
        is_of_ids = column not in choice.free or bool(_OF_WHOLES.search(_words(column.header.text)))
        if references := names.referred_to_in(column, by_numbers=is_of_ids):
            _follow(references, column, choice)
    between: defaultdict[tuple[str, str], list[LinkRow]] = defaultdict(list)
    for row in rows:
        if row.edge.live:
            between[row.edge.source, row.edge.target].append(row)
    parallel = [each for each in between.values() if len(each) > 1]
    _fold(_subinterfaces(parallel), "its port", choice)
    _fold_sums(parallel, choice)
    _doubt_shared_ports(rows, choice)


def _words(text: str) -> str:
    return text.lower().replace("_", " ")


def _follow(references: _Nests, column: TableColumn, choice: ColumnChoice) -> None:
    """What it means to name another row is in the header or the remark, or else in the rows' capacities."""
    if column not in choice.free:
        _fold(_by_whole(references), str(column), choice)
        return
    words = {row: _words(f"{column.header.text} {row.text(column)}") for row in references}
    nests: _Nests = {}
    beside: _Nests = {}
    strays, risks = [], []
    for row, others in references.items():
        if _STANDS_APART.search(words[row]):
            continue
        if _SHARES_FATE.search(words[row]):
            _share_risk(row, others)
            risks.append(row.edge.place)
        elif any(other.ends != row.ends for other in others):
            strays += [row] * (row.edge.live and any(other.edge.live for other in others))
        elif _LISTS_PARTS.search(_words(column.header.text)) or (len(others) > 1 and _is_sum(row, others)):
            nests[row] = others
        else:
            beside[row] = others
    for whole, parts in _by_whole(beside).items():
        if _CONTAINS.search(words[parts[0]]) or (len(parts) > 1 and _is_sum(whole, parts)):
            nests[whole] = parts
        else:
            strays += [part for part in parts if part.edge.live and whole.edge.live]
    if risks:
        choice.log.assume(f"Rows share a risk with those that they name under {column} ({some(risks)}).")
    if riding := next((row for row in strays if _CONTAINS.search(words[row])), None):
        choice.ask(
            f"{column} says {shown(riding.text(column))}, a row between other vertices, "
            "so this one may have no capacity of its own",
            otherwise=choice.either("parent", column, "to leave such rows out"),
            place=riding.edge.place,
        )
    elif strays:
        choice.log.assume(
            f"Rows that name another row under {column} ({some([row.edge.place for row in strays])}) have a "
            "capacity of their own and fail apart from it; "
            f"{choice.option('parent', column)} leaves them out."
        )
    if nests or risks:
        choice.take("parent" if nests else "srlg", column)
    elif strays:
        choice.pass_over(column, "it names other rows")
    _fold(nests, str(column), choice)


def _by_whole(references: _Nests) -> _Nests:
    nests: _Nests = defaultdict(list)
    for row, others in references.items():
        nests[next((each for each in others if each.edge.live), others[0])].append(row)
    return nests


def _share_risk(row: LinkRow, others: list[LinkRow]) -> None:
    for other in others:
        if set(row.edge.srlgs).isdisjoint(other.edge.srlgs):
            risk = " with ".join(sorted(map(_name, (row, other))))
            row.edge.srlgs += (risk,)
            other.edge.srlgs += (risk,)


def _name(row: LinkRow) -> str:
    return row.edge.id or row.edge.circuit or row.edge.place


def _is_sum(whole: LinkRow, parts: list[LinkRow]) -> bool:
    return math.isclose(whole.edge.capacity or -1, sum(part.edge.capacity or 0 for part in parts))


def _is_bundle(row: LinkRow, choice: ColumnChoice) -> bool:
    names = (row.edge.id, row.edge.circuit, *(row.edge.ports or ()))
    if any(_BUNDLE_PORT.fullmatch(name or "") for name in names):
        return True
    return any(_BUNDLE_WORD.fullmatch(row.text(each)) for each in choice.free)


def _are_members(parts: list[LinkRow], whole: LinkRow, evidence: str, choice: ColumnChoice) -> bool:
    """Members make up a bundle's capacity, whereas services only use some of it."""
    if not all(part.edge.capacity and part.ends == whole.ends for part in parts):
        return False
    has_vlans = any("." in port for part in parts for port in part.edge.ports or ())
    may_be_bundle = not (has_vlans or _CARRIES.search(evidence.lower())) and _is_bundle(whole, choice)
    return may_be_bundle or whole.edge.capacity is None or _is_sum(whole, parts)


def _fold(nests: _Nests, evidence: str, choice: ColumnChoice) -> None:
    members, services, narrowed = [], [], []
    # A row that lies in one that is itself folded away goes too.
    were_live = {row for whole, parts in nests.items() for row in (whole, *parts) if row.edge.live}
    for whole, parts in nests.items():
        if whole not in were_live or any(whole in nests.get(part, ()) for part in parts):
            continue
        live = [part for part in parts if part in were_live]
        if not live and any(part.is_folded for part in parts):
            continue  # by the other end's column
        total = sum(part.edge.capacity or 0 for part in live)
        if _are_members(parts, whole, evidence, choice):
            if total < (whole.edge.capacity or 0):
                narrowed.append(whole.edge.place)
            whole.edge.capacity = min(whole.edge.capacity or total, total) or whole.edge.capacity
            whole.edge.live &= bool(live)
            members += live
        else:
            services += live
        for part in live:
            part.edge.live, part.is_folded = False, True
            if part.ends == whole.ends:
                whole.edge.srlgs = tuple(dict.fromkeys(whole.edge.srlgs + part.edge.srlgs))
    log = choice.log
    log.dropped("row", [row.edge.place for row in members], f"of members of a listed bundle, by {evidence}")
    if narrowed:
        log.assume(f"A bundle is only as wide as its listed members in service ({some(narrowed)}).")
    if services:
        log.assume(
            f"Rows that lie in another row, by {evidence}, add no capacity, and all of that row's is "
            f"at hand ({some([row.edge.place for row in services])})."
        )


def _subinterfaces(parallel: list[list[LinkRow]]) -> _Nests:
    """`xe-0/0/0.100` lies in `xe-0/0/0`."""
    nests: _Nests = defaultdict(list)
    for rows in parallel:
        by_port = {row.edge.ports[0]: row for row in rows if row.edge.ports}
        for port, row in by_port.items():
            if (whole := by_port.get(re.sub(r"\.\d+$", "", port), row)) is not row:
                nests[whole].append(row)
    return nests


def _doubt_shared_ports(rows: list[LinkRow], choice: ColumnChoice) -> None:
    on_port: defaultdict[tuple[str, str], set[str]] = defaultdict(set)
    for edge in (row.edge for row in rows if row.edge.live and row.edge.ports):
        for end, name in zip((edge.source, edge.target), edge.ports or (), strict=True):
            if is_port_name(name):
                on_port[end, name.partition(".")[0]].add(name)
    if shared := [shown(f"{end} {port}") for (end, port), names in on_port.items() if len(names) > 1]:
        choice.log.assume(
            f"Links on subinterfaces of one port ({some(shared)}) each have their own capacity, "
            "and fail apart."
        )


def _fold_sums(parallel: list[list[LinkRow]], choice: ColumnChoice) -> None:
    """With nothing to tie them to it, a bundle's members show by their sum."""
    nests: _Nests = {}
    doubted = []
    for listed in parallel:
        rows = sorted((row for row in listed if row.edge.live), key=lambda row: -(row.edge.capacity or 0))
        if len(rows) < 3:
            continue
        whole = next((row for row in rows if _is_bundle(row, choice)), rows[0])
        parts = [row for row in rows[rows.index(whole) + 1 :] if not _is_bundle(row, choice)]
        if len(parts) > 1 and _is_sum(whole, parts):
            if _is_bundle(whole, choice):
                nests[whole] = parts
            else:
                doubted.append(whole.edge.place)
    _fold(nests, "their sum", choice)
    if doubted:
        choice.log.assume(
            "A row as wide as the others between its ends together is a circuit of its own "
            f"({some(doubted)}). If it is their bundle or total, remove it."
        )
