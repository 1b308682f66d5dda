"""The table of `verify --each`: a row per scenario, cuts and dead vertices included."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from r3graph.failures.judge import Judged
from r3graph.failures.repair import TOLERANCE
from r3graph.network.arrays import Arrays, Bools, Ints
from r3graph.network.scenarios import Units

if TYPE_CHECKING:
    import pandas as pd


class Row(NamedTuple):
    scenario: tuple[str, ...]  # the units, as `fail` takes them
    down: tuple[str, ...]  # link ids
    max_utilization: float
    kind: str | None
    id: str | None
    lost: float
    bound_holds: bool  # else the figures are `fail`'s


def rows_of(arrays: Arrays, units: Units, chosen: Ints, down: Bools, judged: Judged) -> list[Row]:
    places = [arrays.name_resource(each) if each >= 0 else (None, None) for each in judged.resource.tolist()]
    return [
        Row(
            tuple(units.names[unit] for unit in sorted(chosen[at])),
            arrays.name_links(np.flatnonzero(down[at])),
            float(judged.peak[at]),
            kind,
            name,
            float(judged.lost[at]),
            bool(judged.bound_holds[at]),
        )
        for at, (kind, name) in enumerate(places)
    ]


def worst_first(rows: list[Row]) -> "pd.DataFrame":
    """Overloads by their peak, then losses by their volume, then the rest by their peak."""
    import pandas as pd

    def harm(row: Row) -> tuple[float, float, float]:
        peak = round(row.max_utilization, 12)
        return -peak if peak > 1 + TOLERANCE else 0, -row.lost, -peak

    return pd.DataFrame(sorted(rows, key=harm), columns=list(Row._fields))
