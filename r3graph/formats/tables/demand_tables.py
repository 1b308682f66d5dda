"""Demands in a table: a list with a row for each, or a matrix."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from r3graph.formats.draft import DemandSet, Draft
from r3graph.formats.notes_and_faults import shown
from r3graph.formats.options import Options
from r3graph.formats.tables.column_choice import ColumnChoice
from r3graph.formats.tables.counter_columns import find_ports, names_counter, refuse_counters, why_no_demands
from r3graph.formats.tables.demand_matrices import BOTH_WAYS, MatrixHead, find_matrix, read_matrix
from r3graph.formats.tables.end_columns import choose_ends
from r3graph.formats.tables.grids import Grid, HeadedTable
from r3graph.formats.tables.leftover_columns import judge_leftovers
from r3graph.formats.tables.link_columns import choose_direction_by_values
from r3graph.formats.tables.live_rows import LiveRows, choose_status
from r3graph.formats.tables.shorthand import spelt_out
from r3graph.formats.tables.summed_rows import repeated_rows
from r3graph.formats.tables.table_columns import TableColumn
from r3graph.formats.tables.volume_columns import choose_matrix, choose_volume, names_volume
from r3graph.formats.values.dates import is_period
from r3graph.formats.values.edge_values import multiplier_of, named_values, read_way, way_of
from r3graph.formats.values.header_vocabulary import DEMANDS, squeezed
from r3graph.formats.values.names import is_blank
from r3graph.formats.values.records import Rates, Record, as_text
from r3graph.formats.values.units import mean_rate

NO_DEMAND_HEADER = (
    "found no demands: a list needs a header such as source, target, volume, or --column to name those, "
    "and a matrix needs the vertices along its top and its left"
)
_UP_OR_DOWN = re.compile(r"(up|down)(load|link|stream)?|[ud]l")
_NOT_EACH = re.compile(r"\b(not|non|asymmetric)", re.IGNORECASE)
_TWO_WAY_HEADERS = ("duplex", "fullduplex", "both", "return", "mirror", "mirrored", "reciprocal", "2way")


def find_demands(grid: Grid, *, plainly: bool = False) -> HeadedTable | MatrixHead | None:
    """Unless `plainly`, any list of pairs is found, and then searched for its volumes."""

    def is_plain(table: HeadedTable) -> bool:
        return table.has_ends() and ("volume" in table.stated or any(map(names_volume, table.headers)))

    table, matrix = grid.find_table(DEMANDS, is_plain), find_matrix(grid)
    # The top of a matrix may read like a header: `Mbit/s, Site A, Site B`.
    if table and not (matrix and matrix.is_square and matrix.start <= table.start):
        return table
    return matrix or (None if plainly else grid.find_table(DEMANDS, HeadedTable.has_ends))


def read_demand_table(grid: Grid, options: Options, network: Draft | None = None) -> list[DemandSet]:
    """The network tells its links' counters from demands."""
    found, ports = find_demands(grid), find_ports(grid)
    if ports and (found is None or ports.start < found.start):
        grid.log.refuse("", why_no_demands("ports", filter(names_counter, ports.headers)))
    if found is None:
        grid.log.refuse("", NO_DEMAND_HEADER)
    rates = Rates(options.bare_factor)
    if isinstance(found, HeadedTable):
        demand_sets = _read_list(spelt_out(found, options, of_links=False), rates, options, network)
    else:
        demand_sets = [read_matrix(grid, found, rates, options)]
    in_mbps = rates.in_mbps()
    for demand_set in demand_sets:
        demand_set.in_mbps = in_mbps
    return demand_sets


def _read_list(table: HeadedTable, rates: Rates, options: Options, network: Draft | None) -> list[DemandSet]:
    log, choice = table.grid.log, table.choice()
    other_names = choose_ends(choice)
    refuse_counters(choice, None if table.grid.verbatim else network)
    choice.take_by_header(("unit", "two-way", "one-way"))
    choice.take_unit_by_cells()
    _choose_direction(choice)
    choose_volume(choice)
    choose_matrix(choice)
    choose_status(choice, options, of_links=False)
    volume = choice.first("volume")
    if volume and "volume" in choice.stated and (factor := mean_rate(volume.header.odd_unit or "")):
        rates.factor = factor
        log.assume(f"Demands are the mean rates of {volume}, which the busy hour exceeds.")
    live_rows = LiveRows(choice.chosen.get("status", []), options, log)
    unnamed = DemandSet(table.grid.name, log)
    by_name = {"": unnamed}
    both_ways = _remarks_of_both_ways(choice)
    sent_back = 0
    repeated = set() if table.grid.verbatim else repeated_rows(choice, "volume")
    for _, cells, row in table.records(choice, options, without=repeated):
        if live_rows.why_not(row.place, cells):
            continue
        if any(str(each.cell(cells)) in texts for each, texts in both_ways.items()):
            row.values = {"direction": "both", **row.values}
        for name, record in _by_matrix(row, cells, choice):
            if name not in by_name:
                by_name[name] = DemandSet(name, log)
            for part in _with_added(record, cells, choice):
                sent_back += _add(by_name[name], part, rates, choice, options)
    judge_leftovers(choice, "volume")
    choice.report()
    live_rows.tell()
    if sent_back:
        log.note(f"Demands that {log.file} marks as two-way are sent back as well: {sent_back:,}.")
    demand_sets = [each for each in by_name.values() if each is not unnamed or each.demands]
    if len(by_name) > 1 and unnamed.demands:
        log.note(f"The rows of {log.file} that name no matrix are one of their own, and part of no other.")
    for demand_set in demand_sets:
        demand_set.written_unit = choice.written_unit("volume", table.title_unit)
        demand_set.other_names = other_names.of if other_names else {}
    return demand_sets


def _choose_direction(choice: ColumnChoice) -> None:
    for column in choice.free:
        if squeezed(column.header.text) in _TWO_WAY_HEADERS and column.holds_flags and not column.holds_rates:
            choice.take("two-way", column)
    if "direction" in choice.stated:
        return
    for column in choice.headed("direction"):
        words = {squeezed(text) for text in column.distinct}
        # `Return` may turn its row round, or describe one whose ends already are.
        if words & {"reverse", "backward", "back", "return", "in", "inbound", "rx"}:
            choice.ask(
                f"{column} may say that some demands run from the target to the source",
                otherwise=choice.either("direction", column, "if so"),
            )
        elif any(map(_UP_OR_DOWN.fullmatch, words)):
            choice.log.assume(f"Demands run from their source to their target, whatever {column} says.")
        elif any(map(way_of, column.distinct)):
            choice.take("direction", column)
    choose_direction_by_values(choice)


def _remarks_of_both_ways(choice: ColumnChoice) -> dict[TableColumn, set[str]]:
    """Such as `same in both directions`, in a table that has no column for that."""
    found = {}
    for column in () if choice.chosen.keys() & {"direction", "two-way", "one-way"} else choice.free:
        if texts := {
            text for text in column.distinct if BOTH_WAYS.search(text) and not _NOT_EACH.search(text)
        }:
            found[column] = texts
            choice.pass_over(column, "only its remarks on directions count")
            choice.log.assume(
                f"Demands with a remark such as {shown(min(texts))} under {column} are sent back as well; "
                f"{choice.option('ignore', column)} says otherwise."
            )
    return found


def _by_matrix(row: Record, cells: Sequence[Any], choice: ColumnChoice) -> Iterator[tuple[str, Record]]:
    """The row under its matrix's name, or once for each column if the matrices stand side by side."""
    labels = (column.cell(cells) for column in choice.chosen.get("matrix", ()))
    name = " ".join(
        as_text(label) or str(label).removesuffix(" 00:00:00") for label in labels if label is not None
    )
    if name.isalpha() and is_period(name) and choice.chosen["matrix"][0].header.text != "matrix":
        name = name.capitalize()  # `mon` and `Mon` are one day
    volumes = choice.chosen["volume"]
    if len(volumes) == 1:
        yield name, row
        return
    for column in volumes:
        if not is_blank(column.cell(cells)):
            yield f"{name} {column.header.text}".strip(), _with_volume(row, column, cells)


def _with_added(row: Record, cells: Sequence[Any], choice: ColumnChoice) -> Iterator[Record]:
    """The row, and once more for each column of further traffic."""
    added = [each for each in choice.chosen.get("added volume", ()) if not is_blank(each.cell(cells))]
    if row.has("volume") or not added:
        yield row
    for column in added:
        yield _with_volume(row, column, cells, "reverse volume")


def _with_volume(row: Record, column: TableColumn, cells: Sequence[Any], *without: str) -> Record:
    shared = {key: value for key, value in row.values.items() if not key.startswith(("volume", *without))}
    values = shared | named_values(cells, {"volume": [(column.index, column.header)]})
    return Record(values, row.place, row.log, row.notation)


def _add(demand_set: DemandSet, record: Record, rates: Rates, choice: ColumnChoice, options: Options) -> bool:
    """Whether the row is marked as two-way."""
    is_each_way = choice.chosen["volume"][0].header.says("twoway", "eachway")
    way = read_way(record) or ("both" if is_each_way else "out")
    if way == "out" and not (record.has("reverse volume") or record.has("members") or record.has("factor")):
        demand_set.add(record, rates.read(record, "volume"))
        return False
    turned = {"source": record.values.get("target"), "target": record.values.get("source")}
    out, back = record, Record(turned, record.place, record.log)
    if way == "back":
        out, back = back, out
    volume, back_volume = (rates.read(record, key) for key in ("volume", "reverse volume"))
    if back_volume is not None and volume is None:
        volume = 0.0
    count = multiplier_of(record, of_demands=True)
    demand_set.add(out, volume and volume * count)
    is_mirrored = way == "both" and back_volume is None and not options.two_way_demands
    if (back_volume := volume if is_mirrored else back_volume) and all(turned.values()):
        demand_set.add(back, back_volume * count)
    return is_mirrored
