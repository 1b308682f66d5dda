"""Cells that name another row of a table of links, by its id or its port."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from r3graph.formats.draft import Edge
from r3graph.formats.tables.column_choice import ColumnChoice
from r3graph.formats.tables.table_columns import TableColumn
from r3graph.formats.values.headers import SIDES
from r3graph.formats.values.names import loose_spelling
from r3graph.formats.values.records import cell_text

_NAMING = ("id", "name", "number", "label")
_CODE = re.compile(r"(?<![\w/.-])(?=[\w/.-]*\d)\w[\w/.-]*(?<![/.-])")
_LONGEST = 500


@dataclass(eq=False, slots=True)
class LinkRow:
    edge: Edge
    cells: Sequence[Any]
    is_folded: bool = False  # it gives no link, since another row contains it

    @property
    def ends(self) -> frozenset[str]:
        return frozenset((self.edge.source, self.edge.target))

    def text(self, column: TableColumn) -> str:
        cell = column.cell(self.cells)
        return "" if cell is None else cell_text(cell)


class RowNames:
    """An id names its row anywhere, and a port only between the row's own ends."""

    def __init__(self, rows: list[LinkRow], choice: ColumnChoice) -> None:
        self._rows = rows
        self._named: defaultdict[tuple[str, frozenset[str] | None], list[LinkRow]] = defaultdict(list)
        headed = [each for each in choice.columns if each.header.concepts]
        ids = [each for each in headed if each.header.says_only(*_NAMING, "link", "circuit")]
        ids = [each for each in ids if each in choice.free and not each.has_rate_unit]
        ports = [
            each
            for each in headed
            if each.header.says("port") and each.header.says_only("port", *_NAMING, *SIDES)
        ]
        for row in rows:
            for name in {row.edge.id, row.edge.circuit, *map(row.text, ids)}:
                if name:
                    self._named[loose_spelling(name), None].append(row)
            for name in {*(row.edge.ports or ()), *map(row.text, ports)}:
                if name:
                    self._named[loose_spelling(name), row.ends].append(row)

    def referred_to_in(self, column: TableColumn, *, by_numbers: bool) -> dict[LinkRow, list[LinkRow]]:
        """For each row, the others that its cell names. Only `by_numbers` does a bare number count."""
        if not self._named or (column.holds_rates and not by_numbers):
            return {}
        spellings = {
            text: [
                loose_spelling(name)
                for name in dict.fromkeys([text, *_CODE.findall(text[:_LONGEST])])
                if by_numbers or not name.isdigit()
            ]
            for text in column.distinct
        }
        found = {}
        for row in self._rows:
            others = [each for name in spellings.get(row.text(column), ()) for each in self._find(name, row)]
            if others and row not in others:
                found[row] = list(dict.fromkeys(others))
        return found

    def _find(self, name: str, row: LinkRow) -> list[LinkRow]:
        on_ports = self._named.get((name, row.ends), [])[:_LONGEST]
        # In a list of each router's own ports, a description names the far port of the same cable.
        on_ports = [each for each in on_ports if each.edge.ports or each.edge.source == row.edge.source]
        found = on_ports or self._named.get((name, None), [])[:_LONGEST]
        # Where both ends list their rows, each has its own copy of the bundle.
        return [each for each in found if each.edge.source == row.edge.source] or found
