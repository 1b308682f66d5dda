"""Networks from and to pandas DataFrames."""

from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any

from r3graph.errors import InputError
from r3graph.formats.completion.draft_to_network import network_of
from r3graph.formats.draft import DemandSet, Draft
from r3graph.formats.notes_and_faults import Log
from r3graph.formats.options import Options
from r3graph.formats.tables.demand_tables import read_demand_table
from r3graph.formats.tables.grids import Grid
from r3graph.formats.tables.network_tables import read_members, read_tables
from r3graph.network.attributes import ATTRIBUTES, values_of
from r3graph.network.model import Network
from r3graph.network.parts import Group, Link, Srlg, Vertex

if TYPE_CHECKING:
    import pandas as pd

# Marks the demands that `to_frames` wrote, in which no row is a total or a counter.
_OWN = "r3graph"


def from_frames(
    links: "pd.DataFrame",
    demands: "pd.DataFrame | None" = None,
    *,
    vertices: "pd.DataFrame | None" = None,
    groups: "pd.DataFrame | None" = None,
    srlgs: "pd.DataFrame | None" = None,
    **options: Any,
) -> Network:
    """A network from frames with the columns of a CSV file, and with the options of `read`.

    `demands` is a list, or a matrix with the sources as its index. `groups` and `srlgs` have a row for
    each of their links. `from_frames(**to_frames(network))` equals the network.
    """
    chosen = Options(**options)
    log = Log("links", chosen.stated_columns)
    vertex_grid = None if vertices is None else frame_grid(vertices, log.for_file("vertices"))
    # Only `to_frames` leaves this mark.
    link_grid = replace(frame_grid(links, log), verbatim="assumptions" in links.attrs)
    draft = read_tables("DataFrames", link_grid, vertex_grid, chosen)
    draft.name = links.attrs.get("name")
    log.assumptions.extend(links.attrs.get("assumptions", ()))
    draft.wants_no_demands = bool(links.attrs.get("no_demands"))
    draft.gateway_failover = bool(links.attrs.get("gateway_failover"))
    draft.counter_tolerance = links.attrs.get("counter_tolerance")
    for frame, kind, title in ((groups, Group, "groups"), (srlgs, Srlg, "srlgs")):
        if frame is not None:
            read_members(frame_grid(frame, log.for_file(title)), kind, draft, chosen)
    if demands is not None and not (draft.wants_no_demands and not len(demands)):
        draft.demand_sets = read_demand_frame(demands, chosen, draft)
    return network_of(draft, chosen, "network")


def read_demand_frame(frame: "pd.DataFrame", options: Options, network: Draft) -> list[DemandSet]:
    grid = frame_grid(frame, network.log.for_file("demands"))
    return read_demand_table(replace(grid, verbatim=_OWN in frame.attrs), options, network)


def to_frames(network: Network) -> "dict[str, pd.DataFrame]":
    """The frames `vertices`, `links`, `demands`, `groups` and `srlgs`.

    Demands of further matrices have their id under `matrix`. The name and the assumptions are in
    the `attrs` of `links`.
    """
    import pandas as pd

    def frame(kind: type[Vertex | Link], parts: tuple[Vertex | Link, ...]) -> pd.DataFrame:
        return pd.DataFrame(
            {field.name: [getattr(part, field.name) for part in parts] for field in fields(kind)}
        )

    def members(kind: type[Group | Srlg], parts: tuple[Group | Srlg, ...]) -> pd.DataFrame:
        return pd.DataFrame(
            [(part.id, link, *values_of(part).values()) for part in parts for link in part.links],
            columns=["id", "link", *(attribute.name for attribute in ATTRIBUTES[kind])],
        )

    links = frame(Link, network.links).assign(direction="one-way")
    links.attrs = {"name": network.name, "assumptions": network.assumptions}
    if not (network.demands or network.matrices):
        links.attrs["no_demands"] = True
    if network.gateway_failover:
        links.attrs["gateway_failover"] = True
    if network.counter_tolerance is not None:
        links.attrs["counter_tolerance"] = network.counter_tolerance
    matrices = [(None, network.demands), *((matrix.id, matrix.demands) for matrix in network.matrices)]
    frames = {
        "vertices": frame(Vertex, network.vertices),
        "links": links,
        "demands": pd.DataFrame(
            [(each.source, each.target, each.volume, name) for name, demands in matrices for each in demands],
            columns=["source", "target", "volume", "matrix"],
        ),
        "groups": members(Group, network.groups),
        "srlgs": members(Srlg, network.srlgs),
    }
    frames["demands"].attrs[_OWN] = True
    return frames


def frame_grid(frame: "pd.DataFrame", log: Log) -> Grid:
    """The frame as a sheet would show it: the index to the left, and the column names on top."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{log.file} must be a DataFrame, not {type(frame).__name__}")
    labels = frame.index.to_frame(index=False).to_numpy(dtype=object).tolist()
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = [
        (label, [*levels, *row])
        for label, levels, row in zip(frame.index, labels, cells, strict=True)
        if any(cell is not None for cell in row) or any(frame.index.names)
    ]
    if isinstance(frame.columns, pd.MultiIndex):
        names = [
            " ".join(str(level) for level in levels if not str(level).startswith("Unnamed:"))
            for levels in frame.columns
        ]
        frame = frame.set_axis(names, axis=1)
    header = [*frame.index.names, *frame.columns]
    if isinstance(frame.columns.name, str) and isinstance(header[0], str):
        # A pivot table names both its axes.
        header[0] = f"{header[0]} \\ {frame.columns.name}"
    return Grid("demands", [("of column names", header), *rows], log)
