"""The attributes that a plan depends on, as lists of the snapshot, and the Cypher that compares them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from r3graph.network.attributes import ATTRIBUTES, Attribute, Part
from r3graph.network.parts import Group, Link, Srlg, Vertex

# The snapshot's lists of ids, and the check's variables. Groups and SRLGs share one.
LISTS: dict[type[Part], str] = {Vertex: "vertices", Link: "links", Group: "sets", Srlg: "sets"}
_IN_FORMAT_1 = {
    (Link, "capacity"): "capacities",
    (Link, "circuit"): "circuits",
    (Group, "capacity"): "limits",
}
# A list cannot hold a null. These stand for it, in Python and in Cypher, and no valid value equals them.
_BLANKS: dict[type, tuple[str | float, str]] = {str: ("", "''"), float: (math.inf, "Infinity")}


@dataclass(frozen=True)
class SnapshotColumn:
    kind: type[Part]
    attribute: Attribute

    @property
    def is_in_format_1(self) -> bool:
        return (self.kind, self.attribute.name) in _IN_FORMAT_1

    @property
    def name(self) -> str:
        own = self.attribute.name
        return _IN_FORMAT_1.get((self.kind, own), f"{self.kind.__name__.lower()}_{own}")

    @property
    def _blank(self) -> tuple[object, str]:
        default = self.attribute.default
        return _BLANKS[self.attribute.type] if default is None else (default, str(default).lower())

    def of(self, parts: Sequence[Part]) -> list[object] | None:
        """None if all are blank, which is how older snapshots, that never had this column, are read."""
        blank, _ = self._blank
        found = (
            getattr(part, self.attribute.name) if isinstance(part, self.kind) else None for part in parts
        )
        values = [blank if value is None else self.attribute.type(value) for value in found]
        return values if self.is_in_format_1 or self.attribute.steers or set(values) - {blank} else None

    def value(self, stored: Sequence[object] | None, place: int) -> object:
        is_blank = stored is None or stored[place] == self._blank[0]
        return self.attribute.default if stored is None or is_blank else stored[place]

    def comparison(self) -> str:
        """Whether the graph agrees with this column of the snapshot `s`."""
        parts, (_, blank), value = LISTS[self.kind], self._blank, f"x.{self.attribute.name}"
        if parts == "sets":
            value = f"CASE WHEN {'' if self.kind is Srlg else 'NOT '}x:SRLG THEN {value} END"
        value = f"coalesce({value}, {blank})" + (" IN [true, 1]" if self.attribute.type is bool else "")
        stored = f"s.{self.name}"
        if self.attribute.steers:
            return f"AND ({stored} IS NULL OR {stored} = [x IN {parts} | ({value})])"
        if not self.is_in_format_1:
            stored = f"coalesce({stored}, [x IN {parts} | {blank}])"
        return f"AND {stored} = [x IN {parts} | ({value})]"


def columns_for(keep_routes: bool) -> list[SnapshotColumn]:
    """Only a plan that keeps the routes depends on what steers them."""
    return [column for column in SNAPSHOT_COLUMNS if keep_routes or not column.attribute.steers]


SNAPSHOT_COLUMNS = [
    SnapshotColumn(kind, each)
    for kind, table in ATTRIBUTES.items()
    for each in table
    if each.stales_plan or each.steers
]
