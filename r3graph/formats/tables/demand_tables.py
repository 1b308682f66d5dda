"""Demands in a table: a list with a row for each, or a matrix."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from r3graph.formats.completion.vertex_names import plain_spelling
from r3graph.formats.draft import DemandSet
from r3graph.formats.notes_and_faults import shown
from r3graph.formats.options import Options
from r3graph.formats.tables.grids import HEADER_SEARCH, TOTALS, Grid, Table
from r3graph.formats.values.edge_values import is_blank
from r3graph.formats.values.header_vocabulary import DEMANDS, squeezed, unit_named_in
from r3graph.formats.values.records import Rates, Record, as_text

NO_DEMAND_HEADER = (
    "found no demands: a list needs a header such as source, target, volume, "
    "and a matrix needs the vertices along its top and its left"
)


@dataclass(frozen=True)
class _MatrixHead:
    start: int
    margin: int  # the column of the row labels
    labels: Sequence[Any]  # of the columns after it


def find_demands(grid: Grid) -> Table | _MatrixHead | None:
    return grid.find_table(DEMANDS, "source", "target", "volume") or _find_matrix(grid)


def read_demand_table(grid: Grid, options: Options) -> list[DemandSet]:
    found = find_demands(grid)
    if found is None:
        grid.log.refuse("", NO_DEMAND_HEADER)
    rates = Rates(options.bare_factor)
    if isinstance(found, Table):
        demand_sets = _read_list(found, rates, options)
    else:
        demand_sets = [_read_matrix(grid, found, rates, options)]
    in_mbps = rates.in_mbps()
    for demand_set in demand_sets:
        demand_set.in_mbps = in_mbps
    return demand_sets


def _read_list(table: Table, rates: Rates, options: Options) -> list[DemandSet]:
    log = table.grid.log
    unnamed = DemandSet(table.grid.name, log)
    named: dict[str, DemandSet] = {}
    for record in table.records(options):
        demand_set = unnamed
        if record.has("matrix"):
            name = as_text(record.values["matrix"]) or str(record.values["matrix"])
            demand_set = named.get(name) or named.setdefault(name, DemandSet(name, log))
        demand_set.add(record, rates.read(record, "volume"))
    return [*([unnamed] if unnamed.demands else []), *named.values()]


def _find_matrix(grid: Grid) -> _MatrixHead | None:
    for start, (_, cells) in enumerate(grid.rows[: min(HEADER_SEARCH, len(grid.rows) - 1)]):
        below = [row for _, row in grid.rows[start + 1 : start + 1 + HEADER_SEARCH]]
        margin = next((index for index, cell in enumerate(below[0]) if cell is not None), 0)
        down = _spellings([row[margin] for row in below if margin < len(row)])
        # R writes no cell for the corner.
        cornerless = len(cells) + 1 == len(below[0]) and bool(_spellings(cells[margin : margin + 1]) & down)
        labels = cells[margin:] if cornerless else cells[margin + 1 :]
        across = _spellings(labels)
        is_square = 2 * len(across & down) > min(len(across), max(len(down), 2))
        has_empty_corner = margin < len(cells) and cells[margin] is None
        if len(across) >= 2 and (
            is_square or (has_empty_corner and _has_only_volumes(below[0][margin + 1 :]))
        ):
            return _MatrixHead(start, margin, labels)
    return None


def _has_only_volumes(cells: Sequence[Any]) -> bool:
    return all(is_blank(cell) or str(cell)[0].isdigit() for cell in cells)


def _spellings(cells: Sequence[Any]) -> set[str]:
    return {plain_spelling(text) for cell in cells if (text := as_text(cell))}


def _read_matrix(grid: Grid, head: _MatrixHead, rates: Rates, options: Options) -> DemandSet:
    log, body = grid.log, grid.rows[head.start + 1 :]
    # Half a matrix may well stand for both directions.
    demand_set = DemandSet(grid.name, log, may_be_undirected=True)
    above = [cell for _, cells in grid.rows[: head.start] for cell in cells]
    above += grid.rows[head.start][1][: head.margin + 1]
    unit = unit_named_in(" ".join(cell for cell in above if isinstance(cell, str)))
    log.note(f"{log.file} is a matrix, from its rows to its columns{f', in {unit}' if unit else ''}.")
    notation = grid.notation((cell for _, cells in body for cell in cells[head.margin + 1 :]), options)
    targets = [as_text(label) for label in head.labels]
    sources = [as_text(cells[head.margin]) if head.margin < len(cells) else None for _, cells in body]
    _check_labels(grid, [(grid.rows[head.start][0], target) for target in targets], "columns")
    _check_labels(grid, [(number, source) for (number, _), source in zip(body, sources, strict=True)], "rows")
    totals = {name for name in (*targets[-1:], *sources[-1:]) if name and squeezed(name) in TOTALS}
    if totals:
        log.note(f"The totals in {log.file} were left out.")
    for (number, cells), source in zip(body, sources, strict=True):
        for index, cell in enumerate(cells[head.margin + 1 :]):
            target = targets[index] if index < len(targets) else None
            if is_blank(cell) or source in totals or target in totals:
                continue
            if not source or not target:
                log.fault(
                    f"row {number}", f"{shown(cell)} has no vertex {'above' if source else 'beside'} it"
                )
            elif source != target or str(cell).lower() not in ("x", "0"):
                values = {"source": source, "target": target, "volume": cell, "volume unit": unit}
                record = Record(values, f"row {number}, column {shown(target)}", log, notation)
                if volume := rates.read(record, "volume"):
                    demand_set.add(record, volume)
    return demand_set


def _check_labels(grid: Grid, labels: list[tuple[object, str | None]], lines: str) -> None:
    seen = set()
    for number, label in labels:
        if label and label in seen:
            grid.log.fault(f"row {number}", f"two {lines} are labelled {shown(label)}")
        seen.add(label)
