"""Circuits that could be added to a network, from a table with the columns of links."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from r3graph.formats.completion.capacities import with_capacities
from r3graph.formats.completion.directions import directed_links
from r3graph.formats.completion.draft_to_network import link_of, log_problems
from r3graph.formats.completion.vertex_names import VertexNames
from r3graph.formats.draft import Draft, Edge
from r3graph.formats.input_file import InputFile
from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.options import Options, PathLike
from r3graph.formats.readers.dataframes import frame_grid
from r3graph.formats.syntax.delimited import parse_delimited
from r3graph.formats.tables.grids import Grid
from r3graph.formats.tables.network_tables import NO_LINK_HEADER, find_links, read_edges
from r3graph.formats.tables.sheet_roles import link_sheet
from r3graph.network.circuit_ids import taken_circuit_ids
from r3graph.network.model import Network
from r3graph.network.parts import Link
from r3graph.network.validation import InvalidNetworkError

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Candidate:
    """A circuit that could be built. `cost` is the price of all of it, and its links have none."""

    id: str
    links: tuple[Link, ...]
    cost: float | None
    srlgs: tuple[str, ...]  # the risks that it would share, spelt as in the network if it has them

    @property
    def capacity(self) -> float:
        return max(link.capacity for link in self.links)


def read_candidates(
    source: "PathLike | pd.DataFrame", network: Network, **options: Any
) -> tuple[tuple[Candidate, ...], tuple[str, ...]]:
    """The candidates, whose ids are free in the network, and notes on how they were read.

    Each row is one, whatever its status. The options are those of `read`.
    """
    chosen = Options(**{"include": ("all",), **options})
    grid = grid_of(source, "candidates", chosen, find_links)
    log, draft = grid.log, draft_beside(network, grid.log)
    _, choice = read_edges(grid, draft, chosen, are_candidates=True)
    choice.report()
    if not draft.edges:
        log.refuse_empty("there are no candidates")
    log.check_stated_columns()
    fit_ends(draft)
    name_new_edges(network, draft)
    circuits: dict[str, list[tuple[Edge, Link]]] = {}
    for edge, link in checked_links(network, draft, chosen):
        circuits.setdefault(link.circuit or link.id, []).append((edge, link))
    if network.in_mbps and not draft.in_mbps:
        log.note("The candidates' capacities have no unit, and are taken as Mbit/s.")
    candidates = tuple(_candidate(name, members) for name, members in circuits.items())
    return candidates, (*log.notes, *log.assumptions)


def grid_of(
    source: "PathLike | pd.DataFrame", title: str, options: Options, has_header: Callable[[Grid], object]
) -> Grid:
    if not isinstance(source, str | os.PathLike):
        return frame_grid(source, Log(title, options.stated_columns))
    log = Log(os.fspath(source), options.stated_columns)
    file = InputFile(Path(source), options, log)
    if file.is_workbook:
        return link_sheet(file)
    return parse_delimited(file.text, file.path.stem, log, has_header) or log.refuse("", NO_LINK_HEADER)


def draft_beside(network: Network, log: Log) -> Draft:
    """For a table of further circuits."""
    return Draft("table", log, lenient=False, vertices=list(network.vertices), srlgs=list(network.srlgs))


def fit_ends(draft: Draft) -> None:
    """Give each edge the network's ids for its ends."""
    names = VertexNames(draft)
    for edge in draft.edges:
        for end, name in (("source", edge.source), ("target", edge.target)):
            if edge.live and not names.find(name):
                draft.log.fault(edge.place, f"the {end} {names.why_unknown(name)}")
        edge.source, edge.target = (names.find(name) or name for name in (edge.source, edge.target))


def name_new_edges(network: Network, draft: Draft) -> None:
    """Each gets an id that the network lacks."""
    taken = taken_circuit_ids(network)
    in_use = taken | {name for edge in draft.edges for name in (edge.id, edge.circuit)}
    for number, edge in enumerate(draft.edges, 1):
        for clash in taken & {edge.id, edge.circuit}:
            cause = f"the network already has a circuit {shown(clash)}: choose another id"
            draft.log.fault(edge.place, cause)
        if not (edge.id or edge.circuit):
            edge.id = f"new{number}"
            while edge.id in in_use:
                edge.id += "x"
    draft.log.raise_faults()
    if any(edge.source_radio or edge.target_radio for edge in draft.edges):
        draft.log.assume("The new circuits' radios are ignored: each is taken to have its own.")


def checked_links(network: Network, draft: Draft, options: Options) -> list[tuple[Edge, Link]]:
    edges = with_capacities(directed_links(draft, options), draft, options)
    links = [link_of(edge) for edge in edges]
    try:
        Network("further circuits", network.vertices, tuple(links))
    except InvalidNetworkError as error:
        log_problems(error.problems, draft, edges)
    draft.log.raise_faults()
    return list(zip(edges, links, strict=True))


def _candidate(name: str, members: list[tuple[Edge, Link]]) -> Candidate:
    """Where several rows make up one circuit, their prices add up."""
    prices = {edge.place: link.cost for edge, link in members if link.cost is not None}
    return Candidate(
        name,
        tuple(replace(link, cost=None) for _, link in members),
        sum(prices.values()) if prices else None,
        tuple(dict.fromkeys(srlg for edge, _ in members for srlg in edge.srlgs)),
    )
