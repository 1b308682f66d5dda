"""A network with some circuits added or altered, from a table with the columns of links."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from r3graph.formats.candidates import checked_links, draft_beside, fit_ends, grid_of, name_new_edges
from r3graph.formats.draft import Edge
from r3graph.formats.notes_and_faults import Log, shown, some
from r3graph.formats.options import Options, PathLike
from r3graph.formats.tables.grids import Grid, HeadedTable
from r3graph.formats.tables.network_tables import find_links, read_edges
from r3graph.formats.values.header_vocabulary import CONCEPTS, LINKS, squeezed
from r3graph.formats.values.records import as_text
from r3graph.network.model import Network
from r3graph.network.near_names import nearest_name
from r3graph.network.parts import Link, Srlg
from r3graph.network.validation import InvalidNetworkError

if TYPE_CHECKING:
    import pandas as pd

ChangeTable: TypeAlias = "PathLike | pd.DataFrame"


class Changed(NamedTuple):
    network: Network
    summary: str  # what the table did
    notes: list[str]  # how it was read


def with_changes(network: Network, source: ChangeTable, **options: Any) -> Changed:
    """An empty cell changes nothing. The options are those of `read`."""
    chosen = Options(**{"include": ("all",), **options})
    grid = grid_of(source, "changes", chosen, lambda grid: find_links(grid) or _with_ids(grid))
    log, draft = grid.log, draft_beside(network, grid.log)
    _, choice = read_edges(grid if find_links(grid) else _with_ends(grid, network), draft, chosen)
    choice.report()
    for column in choice.chosen.get("status", ()):
        for (number, _), text in zip(column.rows, column.texts, strict=True):
            if CONCEPTS.get(squeezed(text or "")) == "gone":
                log.fault(f"row {number}", f"{column} says {shown(text)}: take a circuit out with --down")
    if not draft.edges:
        log.refuse_empty("there are no changes")
    log.check_stated_columns()
    fit_ends(draft)
    if network.in_mbps and draft.in_mbps is False:
        draft.assume_bare_capacities_in_mbps()
    elif draft.in_mbps and not network.in_mbps:
        log.assume("The network states no unit. Its rates are taken as Mbit/s, since the changes have one.")

    meant = [(edge, _links_meant(edge, network, log)) for edge in draft.edges]
    links, risks = {link.id: link for link in network.links}, dict[str, tuple[str, ...]]()
    for edge, old in meant:
        # Where each end has a row, each tells of its own direction.
        is_paired = any(other.source == edge.target and its == old for other, its in meant)
        if old and not edge.srlgs and not _values(edge, is_forward=False):
            log.fault(edge.place, "it gives nothing to alter, such as a capacity, a metric or an SRLG")
        for link in old:
            is_forward = link.source == edge.source
            if is_forward or not (is_paired or edge.two_way is False):
                links[link.id] = replace(links[link.id], **_values(edge, is_forward=is_forward))
            risks |= {link.id: edge.srlgs} if edge.srlgs else {}
    draft.edges = [edge for edge, old in meant if not old]
    name_new_edges(network, draft)
    for edge, link in checked_links(network, draft, chosen) if draft.edges else ():
        links[link.id], risks[link.id] = replace(link, counter=None), edge.srlgs
    log.raise_faults()
    try:
        changed = replace(
            network,
            links=tuple(links.values()),
            srlgs=_with_risks(network.srlgs, risks),
            assumptions=(*network.assumptions, *log.assumptions),
        )
    except InvalidNetworkError as error:
        log.refuse("", str(error))
    altered = {
        link.circuit or link.id: None for link in network.links if links[link.id] != link or link.id in risks
    }
    added = [circuit for circuit in changed.circuits if circuit not in network.circuits]
    done = (
        f"{verb} {some(list(map(shown, names)))}"
        for verb, names in (("adds", added), ("alters", list(altered)))
        if names
    )
    return Changed(changed, f"{log.file} {' and '.join(done) or 'changes nothing'}", log.notes)


def _with_ids(grid: Grid) -> HeadedTable | None:
    return grid.find_table(LINKS, lambda table: table.has("circuit") or table.has("id"))


def _with_ends(grid: Grid, network: Network) -> Grid:
    """A table that only alters circuits need not repeat their ends."""
    table = _with_ids(grid) or grid.log.refuse(
        "", "the header needs a circuit's id, or its source and target"
    )
    choice = table.choice()
    column = (
        choice.chosen.get("circuit")
        or choice.chosen.get("id")
        or choice.headed("circuit")
        or choice.headed("id")
    )[0]
    number, header = grid.rows[table.start]
    rows = [*grid.rows[: table.start], (number, ["source", "target", *header])]
    rows += [(number, [None, None, *cells]) for number, cells in grid.rows[table.start + 1 : table.end]]
    for number, cells in table.body:
        name = as_text(column.cell(cells)) or ""
        if links := _named(name, network):
            rows.append((number, [links[0].source, links[0].target, *cells]))
        else:
            near = nearest_name(name, list(network.circuits))
            remedy = f"did you mean {shown(near)}?" if near else "a new one needs a source and a target"
            grid.log.fault(f"row {number}", f"the network has no circuit {shown(name)}: {remedy}")
    grid.log.raise_faults()
    return replace(grid, rows=rows)


def _named(name: str, network: Network) -> list[Link]:
    number = network.arrays.link_number
    return [network.links[number[link]] for link in network.circuits.get(name, [name] * (name in number))]


def _links_meant(edge: Edge, network: Network, log: Log) -> list[Link]:
    """Those that the row alters. With none it is a new circuit."""
    ends = {edge.source, edge.target}
    if name := edge.id if edge.id and _named(edge.id, network) else edge.circuit or edge.id:
        named = _named(name, network)
        joining = [link for link in named if {link.source, link.target} == ends]
        if named and not joining:
            where = f"{shown(named[0].source)} and {shown(named[0].target)}"
            log.fault(
                edge.place, f"circuit {shown(name)} joins {where}: correct the ends, or choose a new id"
            )
        alike = [each for each in network.circuits if squeezed(each) == squeezed(name)] if not named else []
        if alike:
            cause = f"the network has no circuit {shown(name)}, but {shown(alike[0])}"
            log.fault(edge.place, f"{cause}: write that to alter it, or choose another id")
        return joining or named
    joining = [link for link in network.links if {link.source, link.target} == ends]
    circuits = list({link.circuit or link.id: None for link in joining})
    if len(circuits) > 1 or (circuits and edge.capacity is not None):
        log.fault(
            edge.place,
            f"{some(list(map(shown, circuits)))} already {'joins' if len(circuits) == 1 else 'join'} these "
            "vertices: in a column `circuit`, give that id to alter it, or a new id to add another",
        )
    return joining


def _values(edge: Edge, *, is_forward: bool) -> dict[str, Any]:
    values = {"capacity": edge.capacity, "metric": edge.metric, **edge.attributes}
    if not is_forward:
        back = {"capacity": edge.reverse_capacity, "metric": edge.reverse_metric}
        values |= {name: value for name, value in back.items() if value is not None}
    return {name: value for name, value in values.items() if value is not None and name != "counter"}


def _with_risks(srlgs: tuple[Srlg, ...], risks: dict[str, tuple[str, ...]]) -> tuple[Srlg, ...]:
    """Each link of `risks` is in just those SRLGs."""
    known = {srlg.id: srlg for srlg in srlgs}
    known |= {name: Srlg(name, ()) for names in risks.values() for name in names if name not in known}
    members = {
        name: (
            *(link for link in srlg.links if link not in risks),
            *(link for link in risks if name in risks[link]),
        )
        for name, srlg in known.items()
    }
    return tuple(replace(known[name], links=links) for name, links in members.items() if links)
