"""The tables that `export` writes."""

from typing import TYPE_CHECKING

from r3graph.failures.routing_frames import fractions_frame, protection_frame
from r3graph.routers.router_tables import RouterTables

if TYPE_CHECKING:
    import pandas as pd

PLAN_TABLES = ("base", "protection", "current")
ROUTER_TABLES = ("forwarding", "detours", "current_forwarding")


def table_of(tables: RouterTables, name: str) -> "pd.DataFrame":
    """After rounding, the fractions too are those of the rounded weights."""
    arrays = tables.plan.network.arrays
    if name == "protection":
        return protection_frame(arrays, tables.scheme.protection)
    if name in PLAN_TABLES:
        return fractions_frame(arrays, tables.scheme.routing if name == "base" else tables.current_routing)
    frame: pd.DataFrame = getattr(tables, name)
    return frame


def as_one_table(frames: dict[str, "pd.DataFrame"]) -> "pd.DataFrame":
    """For CSV. Several tables share their columns, behind one that names the table."""
    import pandas as pd

    flat = {name: _hop_by_hop(frame) if name == "detours" else frame for name, frame in frames.items()}
    if len(flat) == 1:
        return next(iter(flat.values()))
    # As objects, whole numbers stay whole beside the empty cells of other tables.
    joined = pd.concat({name: frame.astype(object) for name, frame in flat.items()}, names=["table"])
    return joined.reset_index("table").reset_index(drop=True)


def _hop_by_hop(detours: "pd.DataFrame") -> "pd.DataFrame":
    """An id can hold any separator, so a path takes a row for each of its links."""
    import pandas as pd

    rows = [
        (protects, path, weight, hop, link, vertices[hop - 1], vertices[hop])
        for protects, path, weight, links, vertices in detours.itertuples(index=False, name=None)
        for hop, link in enumerate(links, 1)
    ]
    return pd.DataFrame(rows, columns=["protects", "path", "weight", "hop", "link", "vertex", "next_hop"])
