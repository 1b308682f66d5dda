"""The tables that `export` writes."""

from typing import TYPE_CHECKING

from r3graph.failures.routing_frames import bypass_frame, fractions_frame, protection_frame
from r3graph.routers.router_tables import RouterTables

if TYPE_CHECKING:
    import pandas as pd

PLAN_TABLES = ("base", "protection", "bypass", "current")
ROUTER_TABLES = ("forwarding", "detours", "bypasses", "current_forwarding")


def default_tables(tables: RouterTables, *, for_routers: bool) -> list[str]:
    left_out = () if tables.scheme.bypasses else ("bypass", "bypasses")
    return [name for name in (ROUTER_TABLES if for_routers else PLAN_TABLES) if name not in left_out]


def table_of(tables: RouterTables, name: str) -> "pd.DataFrame":
    """After rounding, the fractions too are those of the rounded weights."""
    arrays = tables.plan.network.arrays
    if name == "protection":
        return protection_frame(arrays, tables.scheme.protection)
    if name == "addresses":
        from r3graph.routers.linux.address_table import blank_table

        return blank_table(tables.plan.network)
    if name == "bypass":
        return bypass_frame(arrays, tables.scheme.bypasses)
    if name in PLAN_TABLES:
        return fractions_frame(arrays, tables.scheme.routing if name == "base" else tables.current_routing)
    frame: pd.DataFrame = getattr(tables, name)
    return frame


def as_one_table(frames: dict[str, "pd.DataFrame"]) -> "pd.DataFrame":
    """For CSV. Several tables share their columns, behind one that names the table."""
    import pandas as pd

    flat = {name: _hop_by_hop(frame) if "links" in frame else frame for name, frame in frames.items()}
    if len(flat) == 1:
        return next(iter(flat.values()))
    # As objects, whole numbers stay whole beside the empty cells of other tables.
    joined = pd.concat({name: frame.astype(object) for name, frame in flat.items()}, names=["table"])
    return joined.reset_index("table").reset_index(drop=True)


def _hop_by_hop(paths: "pd.DataFrame") -> "pd.DataFrame":
    """An id can hold any separator, so a path takes a row for each of its links."""
    import pandas as pd

    rows = [
        (*path, hop, link, vertices[hop - 1], vertices[hop])
        for *path, links, vertices in paths.itertuples(index=False, name=None)
        for hop, link in enumerate(links, 1)
    ]
    return pd.DataFrame(rows, columns=[*paths.columns[:-2], "hop", "link", "vertex", "next_hop"])
