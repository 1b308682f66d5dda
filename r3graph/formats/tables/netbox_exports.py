"""What NetBox and Nautobot leave unsaid in their exports of circuits and cables."""

from dataclasses import replace

from r3graph.formats.notes_and_faults import some
from r3graph.formats.options import Options
from r3graph.formats.tables.grids import HeadedTable
from r3graph.formats.values.header_vocabulary import squeezed

# In Mbit/s, no port is wider.
_WIDEST_PORT = 8e5
_CARRY_NO_TRAFFIC = ("dcim.power", "dcim.console")
_OF_PATCH_PANELS = ("dcim.frontport", "dcim.rearport")


def with_circuit_units(table: HeadedTable, options: Options) -> HeadedTable:
    """A circuit's rates are bare kbit/s."""
    names = [squeezed(header.text) for header in table.headers]
    if "commitrate" not in names or options.rate_unit or table.title_unit:
        return table
    is_netbox = "provider" in names and not {"cid", "sidea", "terminationa"}.isdisjoint(names)
    rates = [
        column
        for name, column in zip(names, table.columns, strict=True)
        if name in ("commitrate", "portspeed", "upstreamspeed")
        and column.holds_rates
        and not column.has_rate_unit
    ]
    widest = max((rate or 0 for column in rates for rate in column.rates), default=0)
    if widest <= (1000 if is_netbox else _WIDEST_PORT):
        return table
    # Up to the widest port, the figures would make sense in Mbit/s too.
    (table.grid.log.note if is_netbox and widest > _WIDEST_PORT else table.grid.log.assume)(
        f"The rates under {some(list(map(str, rates)))} are in kbit/s, as NetBox exports them; "
        "--rate-unit says otherwise."
    )
    headers = (
        replace(each.header, unit="kbit/s") if each in rates else each.header for each in table.columns
    )
    return replace(table, headers=tuple(headers))


def as_cables(table: HeadedTable) -> HeadedTable | None:
    """Each side has a device, a type and a name, which is the port's. None for any other table."""
    names = [squeezed(header.text) for header in table.headers]
    if not {f"side{side}{what}" for side in "ab" for what in ("device", "type", "name")} <= set(names):
        return None
    types = [table.columns[names.index(name)] for name in ("sideatype", "sidebtype")]

    def rows_of(kinds: tuple[str, ...]) -> dict[int, str]:
        found = (row for row in table.body if any(str(each.cell(row[1])).startswith(kinds) for each in types))
        return {id(cells): f"row {number}" for number, cells in found}

    others, log = rows_of(_CARRY_NO_TRAFFIC), table.grid.log
    log.dropped("row", list(others.values()), "of power and console cables")
    if patched := rows_of(_OF_PATCH_PANELS):
        log.assume(
            "Patch panels are taken as vertices that join all their cables "
            f"({some(list(patched.values()))}), though each only passes one on to another."
        )
    headers = list(table.headers)
    for name, side in (("sideaname", "first"), ("sidebname", "second")):
        port = frozenset({side, "port"})
        headers[names.index(name)] = replace(headers[names.index(name)], concepts=port, outside=port)
    kept = table.with_body([row for row in table.body if id(row[1]) not in others])
    return replace(kept, headers=tuple(headers))
