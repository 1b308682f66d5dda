"""What people leave out of a table, put back in: repeated names, rows, columns and units."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from r3graph.formats.notes_and_faults import shown, some
from r3graph.formats.options import Options
from r3graph.formats.tables.end_columns import possible_ends
from r3graph.formats.tables.grids import HeadedTable
from r3graph.formats.tables.netbox_exports import as_cables, with_circuit_units
from r3graph.formats.tables.table_columns import TableColumn, quantity
from r3graph.formats.values.header_vocabulary import PLACES, RATE_NOUNS
from r3graph.formats.values.headers import Header, parse_header
from r3graph.formats.values.names import is_total
from r3graph.formats.values.numbers import rates_in

_DITTOS = {'"', "”", "〃", "''", '-"-', "ditto", "Ditto", "idem", "dito"}
_OF_RATES = (*RATE_NOUNS, "committed", "physical", "traffic", "peak", "mean", "used")
_WAYS = ("in", "out", "upward", "downward", "forward", "backward")
_OF_SHARES = re.compile(r"ratio\b|split|%", re.IGNORECASE)
_BETWEEN_NAMES = re.compile(r" ?[,;&\n] ?")
_SERVICE_ON_PORT = re.compile(
    r"\b(on|over|auf|sur|c[di]r|commit\w*|bearer|port|polic\w+|shaped)\b", re.IGNORECASE
)
_TWO_NAMES = re.compile(r"([^/(\[]+)/([^/(\[]+)([(\[].*)?")
_TWO_FIGURES = re.compile(r"([\d.,]+) ?((?:[^\W\d]+(?:/s)?)?) ?/ ?([\d.,]+) ?((?:[^\W\d]+(?:/s)?)?)")


def spelt_out(table: HeadedTable, options: Options, *, of_links: bool) -> HeadedTable:
    if table.grid.verbatim:
        return table
    table = as_cables(table) or _with_repeats(table, of_links=of_links)
    for column in reversed(table.choice().free):
        if halves := _halves(column):
            table = _split(table, column.index, halves)
    return with_circuit_units(_with_a_row_each(_with_limits(table)), options) if of_links else table


def _with_limits(table: HeadedTable) -> HeadedTable:
    """`2G on 10G` and `10G (CIR 2G)` are a service and its port, and the lower is what gets through."""
    for column in (each for each in table.columns if each.header.says(*RATE_NOUNS, "committed")):
        pairs = {text: rates_in(text) for text in column.distinct if _SERVICE_ON_PORT.search(text[:200])}
        if limits := {text: f"{min(rates):f} Mbit/s" for text, rates in pairs.items() if len(rates) == 2}:
            table.grid.log.assume(
                f"Of two rates in a cell under {column}, the lower is the capacity "
                f"({some(list(map(shown, limits)))})."
            )
            at = column.index
            table = table.with_body(
                [
                    (
                        number,
                        [*cells[:at], limit, *cells[at + 1 :]]
                        if (limit := limits.get(str(column.cell(cells))))
                        else cells,
                    )
                    for number, cells in table.body
                ]
            )
    return table


def _with_a_row_each(table: HeadedTable) -> HeadedTable:
    """`Berlin; Milan` under `Connects to` is two links."""
    sources, targets = possible_ends(table.headers)
    if len(sources) != 1 or len(targets) != 1:
        return table
    source, target = table.columns[sources[0]], table.columns[targets[0]]
    origins = set(source.distinct)
    alone = origins.union(target.distinct)
    # Under `From` and `To`, `Paris, Bercy` is likelier one name than in a list of neighbours.
    enough = all if source.header.says("first") else any
    lists = {
        text: parts
        for text in target.distinct
        if len(parts := _BETWEEN_NAMES.split(text)) > 1
        and text not in origins
        and enough(part in alone for part in parts)
    }
    if not lists:
        return table
    table.grid.log.assume(
        f"Each name in a list under {target} is a link of its own ({some(list(map(shown, lists)))})."
    )
    at = target.index
    rows: list[tuple[object, Sequence[Any]]] = []
    for number, cells in table.body:
        if names := lists.get(str(target.cell(cells))):
            rows += ((number, [*cells[:at], name, *cells[at + 1 :]]) for name in names)
        else:
            rows.append((number, cells))
    return table.with_body(rows)


def _with_repeats(table: HeadedTable, *, of_links: bool) -> HeadedTable:
    """A ditto mark, or a name that is typed once for its block of rows, as a merged cell is saved."""
    chosen, log = table.choice().chosen, table.grid.log
    outer, inner = (
        chosen.get(end) or [table.columns[index] for index in indices]
        for end, indices in zip(("source", "target"), possible_ends(table.headers), strict=True)
    )
    # Blocks are of one source, unless the targets stand first and have the gaps.
    if outer and inner and inner[0].index < outer[0].index and None in inner[0].texts:
        outer, inner = inner, outer
    heads = [each for each in outer if _heads_blocks(each)]
    if len(outer) > 1:
        # A `Start` may hold dates, and a `Source` say where the row came from.
        names = {name for each in inner for name in each.distinct}
        heads = [each for each in heads if each.header.says(*PLACES) or not names.isdisjoint(each.distinct)]
    has_dittos = any(isinstance(cell, str) and cell in _DITTOS for _, cells in table.body for cell in cells)
    if has_dittos:
        log.note(f"In {log.file}, a ditto stands for the cell above it.")
    elif not heads:
        return table
    rows: list[tuple[object, Sequence[Any]]] = []
    filled = []
    above: Sequence[Any] = ()
    for number, written in table.body:
        cells = [
            above[at] if isinstance(cell, str) and cell in _DITTOS and at < len(above) else cell
            for at, cell in enumerate(written)
        ]
        blank = [each for each in heads if each.cell(cells) is None and each.cell(above) is not None]
        if blank and all(each.cell(cells) is None for each in inner):
            is_last = written is table.body[-1][1]
            blank = [] if of_links or not _is_further_class(cells, is_last=is_last) else [*blank, *inner]
        for column in blank:
            cells += [None] * (column.index + 1 - len(cells))
            cells[column.index] = column.cell(above)
        if blank:
            filled.append(f"row {number}")
        rows.append((number, cells))
        above = cells
    if filled:
        subject = "Links" if of_links else "Demands"
        log.assume(f"{subject} with an empty {heads[0]} have that of the row above ({some(filled)}).")
    return table.with_body(rows)


def _heads_blocks(column: TableColumn) -> bool:
    """Who types a name again in the next row has not left it out on purpose elsewhere."""
    names = [text for text in column.texts if text and text not in _DITTOS]
    return None in column.texts and all(name != below for name, below in pairwise(names))


def _is_further_class(cells: Sequence[Any], *, is_last: bool) -> bool:
    """A pivot table leaves out both ends of `Video, 200`. A last `Total, 900` is the whole table's."""
    has_label = any(isinstance(cell, str) and cell[:1].isalpha() for cell in cells)
    return has_label and any(map(quantity, cells)) and not (is_last and any(map(is_total, cells)))


def _halves(column: TableColumn) -> tuple[Header, Header] | None:
    """The two headers in `CIR/Port (Mbps)`, above cells such as `2000/10000`."""
    text = re.sub(r"[(\[]([^()\[\]]+/[^()\[\]]{2,})[)\]]", r"\1", column.header.text)
    names = _TWO_NAMES.fullmatch(re.sub(r"(?<=bit)/s|(?<=b)/s\b", "ps", text))
    if not names or _OF_SHARES.search(text) or not any(map(_TWO_FIGURES.fullmatch, column.distinct)):
        return None
    unit = f" ({column.header.unit})" if column.header.unit else ""
    texts = [name.strip() for name in names.groups()[:2]]
    first, second = map(parse_header, texts)
    if first.says(*_WAYS) and second.says(*_WAYS):
        # In `Rate Tx/Rx` and `Tx/Rx rate`, the noun is for both.
        *before, one = texts[0].split()
        other, *after = texts[1].split()
        texts = [" ".join([*before, way, *after]) for way in (one, other)]
    elif not (first.says(*_OF_RATES) or second.says(*_OF_RATES)):
        return None
    first, second = (parse_header(each if parse_header(each).unit else each + unit) for each in texts)
    return first, second


def _split(table: HeadedTable, at: int, halves: tuple[Header, Header]) -> HeadedTable:
    def parts(cell: Any) -> tuple[Any, Any]:
        match = _TWO_FIGURES.fullmatch(cell) if isinstance(cell, str) else None
        # In `2/10G` the unit is for both.
        return (f"{match[1]}{match[2] or match[4]}", f"{match[3]}{match[4]}") if match else (cell, cell)

    def widened(cells: Sequence[Any]) -> Sequence[Any]:
        return [*cells[:at], *parts(cells[at]), *cells[at + 1 :]] if at < len(cells) else cells

    log = table.grid.log
    log.note(
        f"In {log.file}, {shown(table.headers[at].text)} is two columns: "
        f"{shown(halves[0].text)} and {shown(halves[1].text)}."
    )
    grid = replace(table.grid, rows=[(number, widened(cells)) for number, cells in table.grid.rows])
    return replace(table, grid=grid, headers=(*table.headers[:at], *halves, *table.headers[at + 1 :]))
