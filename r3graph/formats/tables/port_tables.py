"""A table of counters beside a network: a monitoring system's ports, or circuits with their traffic."""

from collections.abc import Sequence
from typing import Any

from r3graph.formats.draft import Counted, Port
from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.options import Options
from r3graph.formats.tables.column_choice import ColumnChoice
from r3graph.formats.tables.counter_choice import TOTALS, choose_port_counters, may_count, readings
from r3graph.formats.tables.counter_columns import way_counted
from r3graph.formats.tables.grids import Grid, HeadedTable
from r3graph.formats.tables.table_columns import TableColumn
from r3graph.formats.values.header_vocabulary import PLACES, PORTS
from r3graph.formats.values.names import is_port_name, is_total, split_port
from r3graph.formats.values.records import Rates, Record, cell_text

NO_PORT_HEADER = (
    "a table of counters needs a header such as hostname, ifName, ifAlias, In (Mbps), Out (Mbps), "
    "or --column host=HEADER --column received=HEADER --column sent=HEADER"
)
# `ifSpeed` has 32 bits, and shows this many Mbit/s for any faster port.
_FULL_GAUGE = 4294.967295


def find_counters(grid: Grid) -> HeadedTable | None:
    def is_header(table: HeadedTable) -> bool:
        counting = [each for each in table.headers if way_counted(each) and may_count(each)]
        others = [each for each in table.headers if each not in counting]
        names = any(each.says("port", "circuit", "link", "first", *PLACES) for each in others)
        return bool(counting or table.stated & set(TOTALS)) and (names or "host" in table.stated)

    return grid.find_table(PORTS, is_header)


def read_ports(grid: Grid, options: Options) -> list[Port]:
    table = find_counters(grid) or grid.log.refuse("", NO_PORT_HEADER)
    choice = table.choice()
    _choose_columns(choice)
    ports: dict[object, Port] = {}
    above = None
    for _, cells, record in table.records(choice, options):
        if above and record.has("port") and not record.has("host"):
            grid.log.assume(f"In {grid.log.file}, a port with no host is of the host above it.")
            record.values = {**record.values, "host": above}
        host = above = record.text("host")
        if not (host or record.has("port") or record.has("circuit")) or is_total(host):
            continue
        if any(
            each.cell(cells) == each.header.text for side in TOTALS for each in choice.chosen.get(side, ())
        ):
            continue
        port = _port(choice, cells, record)
        if port.name and not port.host:
            grid.log.refuse(
                record.place, f"the port {shown(port.name)} has no host: give --column host=HEADER"
            )
        earlier = ports.setdefault((port.host, port.name) if port.name else port, port)
        if _figures(earlier) != _figures(port):
            record.fault(
                f"{shown(f'{port.host} {port.name}')} has other figures in {earlier.place}: "
                "export one row for each port, with its busy hour or its 95th percentile"
            )
    choice.report()
    if not any(port.sent or port.received for port in ports.values()):
        grid.log.refuse_empty("there are no counters")
    return list(ports.values())


def _choose_columns(choice: ColumnChoice) -> None:
    choose_port_counters(choice)
    choice.take_by_header(("host", "port", "neighbour", "circuit", "speed"))
    if "port" not in choice.chosen:
        choice.take("port", *[each for each in choice.free if each.mostly(is_port_name)][:1])
    if not any(each.sample for each in choice.columns):
        choice.log.refuse("", "there are no counters")
    if not choice.chosen.keys() & set(TOTALS):
        choice.ask(
            "no column has figures of traffic", otherwise="--column received=HEADER --column sent=HEADER"
        )
    counters = (each.header for side in TOTALS for each in choice.chosen.get(side, ()))
    if not choice.chosen.keys() & {"host", "port"} and any(each.says("in", "out") for each in counters):
        choice.ask(
            "no column says at which end the traffic goes in and out", otherwise="--column host=HEADER"
        )
    choice.take("description", *filter(_describes, choice.free))


def _describes(column: TableColumn) -> bool:
    if column.header.says("status", "date", "address", "first", *PLACES) or not column.sample:
        return False
    return not (column.holds_rates or column.odd_unit or column.holds_dates or column.holds_flags)


def _port(choice: ColumnChoice, cells: Sequence[Any], record: Record) -> Port:
    host, name = record.text("host"), record.text("port")
    if not (host and name) and (both := split_port(host or name or "", eagerly=not host)):
        host, name = both
    texts = (each.cell(cells) for each in choice.chosen.get("description", ()))
    # A speed only tells members from bundles, so one that cannot be read is no fault.
    aside, rates = Record(record.values, record.place, Log(""), record.notation), Rates()
    speed = rates.read(aside, "speed")
    speed = speed if speed != _FULL_GAUGE and rates.in_mbps() and not aside.log.faults else None
    sent, received = (_of_speed(readings(choice, side, cells, record), speed) for side in TOTALS)
    text = " | ".join(cell_text(each) for each in texts if each is not None)
    return Port(
        record.place,
        host,
        name or "",
        text,
        record.text("circuit"),
        record.text("neighbour"),
        speed,
        sent,
        received,
    )


def _of_speed(found: tuple[Counted, ...], speed: float | None) -> Counted | None:
    """A port's percentage is of its own speed, whatever the circuit is limited to."""
    reading = max(found, key=lambda each: each.value, default=None)
    if reading and reading.unit == "%" and speed:
        return reading._replace(value=reading.value * speed / 100, unit="Mbit/s")
    return reading


def _figures(port: Port) -> list[object]:
    return [each and (each.value, each.unit) for each in (port.sent, port.received)]
