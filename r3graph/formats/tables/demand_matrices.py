"""Demands as a matrix, with the vertices along its top and its left."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from r3graph.formats.draft import DemandSet, WrittenUnit
from r3graph.formats.notes_and_faults import shown
from r3graph.formats.options import Options
from r3graph.formats.tables.grids import HEADER_SEARCH, Grid
from r3graph.formats.values.names import is_blank, is_total, plain_spelling
from r3graph.formats.values.records import Rates, Record, as_text
from r3graph.formats.values.units import find_unit, is_count_unit, unit_named_in
from r3graph.network.parts import Demand

_ENDS = {
    "source": r"from|sources?|src|origins?|ingress|senders?|von|a[- ]end",
    "target": r"to|targets?|dst|dest|destinations?|egress|receivers?|sinks?|nach|[bz][- ]end",
}
_END = re.compile(rf"\b(?:(?P<source>{_ENDS['source']})|(?P<target>{_ENDS['target']}))\b", re.IGNORECASE)
_LINE = re.compile(
    r"\b(?:(?P<rows>rows?)|(?P<columns>col(?:umn)?s?))\b|(?P<down>[↓⬇▼]|\bdown\b)"
    r"|(?P<across>[→➡►▶]|\bacross\b)",
    re.IGNORECASE,
)
BOTH_WAYS = re.compile(
    r"both (ways|directions)|bi-?directional|two-way|symmetric|each (way|direction)", re.IGNORECASE
)


@dataclass(frozen=True)
class MatrixHead:
    start: int
    margin: int  # the column of the row labels
    labels: Sequence[Any]  # of the columns after it
    is_square: bool  # the same vertices stand along both sides


def find_matrix(grid: Grid) -> MatrixHead | None:
    for start in range(min(HEADER_SEARCH, len(grid.rows) - 1)):
        filled = [index for index, cell in enumerate(grid.rows[start + 1][1]) if cell is not None] or [0]
        heads = [head for margin in filled[:2] if (head := _head_at(grid, start, margin))]
        # Row numbers, or `From`, may stand to the left of the row labels.
        fitting = [each for each in heads if each.is_square]
        if fitting := fitting or [each for each in heads if each.margin == filled[0]]:
            return fitting[0]
    return None


def _head_at(grid: Grid, start: int, margin: int) -> MatrixHead | None:
    cells = grid.rows[start][1]
    below = [row for _, row in grid.rows[start + 1 : start + 1 + HEADER_SEARCH]]
    down = _spellings([row[margin] for row in below if margin < len(row)])
    # R writes no cell for the corner.
    cornerless = len(cells) + 1 == len(below[0]) and bool(_spellings(cells[margin : margin + 1]) & down)
    labels = cells[margin:] if cornerless else cells[margin + 1 :]
    across = _spellings(labels)
    is_square = 2 * len(across & down) > min(len(across), max(len(down), 2))
    corner = cells[margin] if margin < len(cells) else ""
    has_corner = corner is None or len(_END.findall(str(corner)[:200])) == 2
    if len(across) >= 2 and (is_square or (has_corner and _has_only_volumes(below[0][margin + 1 :]))):
        return MatrixHead(start, margin, labels, is_square)
    return None


def _has_only_volumes(cells: Sequence[Any]) -> bool:
    return all(is_blank(cell) or str(cell)[0].isdigit() for cell in cells)


def _spellings(cells: Sequence[Any]) -> set[str]:
    return {plain_spelling(text) for cell in cells if (text := as_text(cell))}


def read_matrix(grid: Grid, head: MatrixHead, rates: Rates, options: Options) -> DemandSet:
    log, body = grid.log, grid.rows[head.start + 1 :]
    # Half a matrix may well stand for both directions.
    demand_set = DemandSet(grid.name, log, may_be_undirected=True)
    corner = " ".join(cell for cell in grid.rows[head.start][1][: head.margin + 1] if isinstance(cell, str))
    title = f"{grid.text_above(head.start)} {corner}"[-1000:]
    unit, odd_unit = unit_named_in(title), find_unit(title)[1]
    if odd_unit and is_count_unit(odd_unit) and not (unit or options.rate_unit):
        demand_set.written_unit = WrittenUnit(
            odd=odd_unit.lower(), remedy="--rate-unit to take the numbers as rates"
        )
    across, down = ("source", "target") if _rows_are(grid, head, corner) == "target" else ("target", "source")
    way = "from its rows to its columns" if down == "source" else "from its columns to its rows"
    log.note(f"{log.file} is a matrix, {way}{f', in {unit}' if unit else ''}.")
    notation = grid.notation((cell for _, cells in body for cell in cells[head.margin + 1 :]), options)
    tops = [as_text(label) for label in head.labels]
    lefts = [as_text(cells[head.margin]) if head.margin < len(cells) else None for _, cells in body]
    _check_labels(grid, [(grid.rows[head.start][0], top) for top in tops], "columns")
    _check_labels(grid, [(number, left) for (number, _), left in zip(body, lefts, strict=True)], "rows")
    totals = {name for name in (*tops[-1:], *lefts[-1:]) if name and is_total(name)}
    if totals:
        log.note(f"The totals in {log.file} were left out.")
    for (number, cells), left in zip(body, lefts, strict=True):
        for index, cell in enumerate(cells[head.margin + 1 :]):
            top = tops[index] if index < len(tops) else None
            if is_blank(cell) or left in totals or top in totals:
                continue
            if not left or not top:
                log.fault(f"row {number}", f"{shown(cell)} has no vertex {'above' if left else 'beside'} it")
            elif left != top or str(cell).lower() not in ("x", "0"):
                values = {down: left, across: top, "volume": cell, "volume unit": unit}
                record = Record(values, f"row {number}, column {shown(top)}", log, notation)
                if volume := rates.read(record, "volume"):
                    demand_set.add(record, volume)
    if BOTH_WAYS.search(title) and not options.two_way_demands:
        _mirror_half(demand_set)
    return demand_set


def _mirror_half(demand_set: DemandSet) -> None:
    pairs = {(demand.source, demand.target) for demand in demand_set.demands}
    if not any(pair[::-1] in pairs for pair in pairs if pair[0] != pair[1]):
        demand_set.demands += [Demand(each.target, each.source, each.volume) for each in demand_set.demands]
        demand_set.places *= 2
        demand_set.log.note(f"Each demand of {demand_set.log.file} flows both ways, as its title says.")


def _end_named(cell: object) -> str | None:
    """`source` or `target`, if the cell says that and little else."""
    if not isinstance(cell, str):
        return None
    text = re.sub(r"[(\[].*|\b(site|node|router|pop)s?\b", "", cell[:80], flags=re.IGNORECASE)
    found = _END.fullmatch(text.strip(" :_↓→"))
    return found.lastgroup if found else None


def _rows_are(grid: Grid, head: MatrixHead, corner: str) -> str:
    """Which end the row labels are: by `--column`, else by what stands in or around the corner."""
    other = {"source": "target", "target": "source"}
    for meaning, name in grid.log.stated_columns:
        if meaning in other and (line := name.lower()) in ("rows", "columns", corner.lower()):
            grid.log.used_columns.add((meaning, name))
            return other[meaning] if line == "columns" else meaning
    corner_words = corner[:200].replace("_", " ")
    for text, is_corner in ((corner_words, True), (grid.text_above(head.start)[-1000:], False)):
        lines = [line for line in _LINE.finditer(text) if is_corner or line.lastgroup in ("rows", "columns")]
        ends = list(_END.finditer(text))
        # The arrow in `From → To` points at no line.
        if not (lines and ends) or (len(lines) == 1 and lines[0][0] == "→" and len(ends) > 1):
            continue
        # In `rows: to, columns: from` and `From ↓ To →`, the first end goes with the first line.
        nearest = min(ends, key=lambda end: abs(end.start() - lines[0].start()))
        end = str((ends[0] if len(lines) == len(ends) == 2 else nearest).lastgroup)
        return end if lines[0].lastgroup in ("rows", "down") else other[end]
    ends_in_corner = [str(end.lastgroup) for end in _END.finditer(corner_words)]
    if len(set(ends_in_corner)) == 2:
        return ends_in_corner[0]
    beside = [cell for _, cells in grid.rows[head.start + 1 :] for cell in cells[: head.margin]]
    first_row = grid.rows[head.start + 1][1]
    if all(cell is None for cell in first_row[head.margin + 1 :]):
        beside.append(first_row[head.margin])
    if end_beside := next(filter(None, map(_end_named, beside)), None):
        return end_beside
    above = grid.rows[head.start - 1][1][head.margin + 1 :] if head.start else ()
    if end_above := next(filter(None, map(_end_named, above)), None):
        return other[end_above]
    if _end_named(corner) == "target":
        grid.log.assume(
            f"Demands run from the columns to the rows, since {shown(corner)} heads the row labels; "
            "--column source=rows says otherwise."
        )
        return "target"
    return "source"


def _check_labels(grid: Grid, labels: list[tuple[object, str | None]], lines: str) -> None:
    seen = set()
    for number, label in labels:
        if label and label in seen:
            grid.log.fault(f"row {number}", f"two {lines} are labelled {shown(label)}")
        seen.add(label)
