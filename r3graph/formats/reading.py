"""Reading a network from a file of any supported format, from TopoHub, or from the examples."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from r3graph.errors import InputError
from r3graph.examples import EXAMPLES
from r3graph.formats.completion.draft_to_network import network_of
from r3graph.formats.draft import Draft
from r3graph.formats.notes_and_faults import ColumnReport, Log, shown
from r3graph.formats.options import Options, PathLike
from r3graph.formats.readers.libraries.topohub_keys import read_topohub, with_assumed_capacity
from r3graph.formats.readers.native import native_draft, to_document
from r3graph.formats.values.records import Record
from r3graph.network.model import Network
from r3graph.network.routing_metrics import with_all_metrics

_TOPOHUB, _EXAMPLE = "topohub:", "example:"
_EXTENSIONS = {".json", ".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".graphml", ".gml", ".xml", ".graph"}
_EXTENSIONS |= {".yml", ".yaml", ".cnml", ".conf", ".log", ".dot"}


@dataclass(frozen=True)
class Reading:
    """A network, and how it was read. What had to be assumed is in `network.assumptions`."""

    network: Network
    format: str
    notes: tuple[str, ...]
    columns: tuple[ColumnReport, ...]


def read(
    source: PathLike,
    *,
    name: str | None = None,
    demands: PathLike | Sequence[PathLike] | None = None,
    default_capacity: float | str | None = None,
    **options: Any,
) -> Network:
    """Read a file, `topohub:KEY` or `example:wireless`. A file's format is recognised by its content.

    `demands` is one or more files that replace the source's own demands; a plan then holds for each.
    With no demands they are estimated from the counters, and with none of those the PageRank model
    supplies them. `default_capacity` is for links that have
    none. The other options are the command line's, as in `half_duplex=True`: see docs/formats.md.
    The network's `notes` say how it was read.
    """
    return read_with_notes(
        source, name=name, demands=demands, default_capacity=default_capacity, **options
    ).network


def read_with_notes(
    source: PathLike,
    *,
    demands: PathLike | Sequence[PathLike] | None = None,
    **options: Any,
) -> Reading:
    """`read`, with the format's name and sentences on how it was read."""
    # Commands on a stored network import this module too, and need none of the parsers.
    from r3graph.formats.recognition import read_counter_file, read_demand_file, read_network_file

    chosen = Options(**options)
    demand_files = [demands] if isinstance(demands, str | os.PathLike) else list(demands or ())
    if demand_files and chosen.demand_model:
        raise InputError("give --demands or --demand-model, not both")
    text = os.fspath(source)
    log = Log(text, chosen.stated_columns)
    if is_topohub := text.startswith(_TOPOHUB):
        draft = read_topohub(text.removeprefix(_TOPOHUB), chosen, log)
    elif text.startswith(_EXAMPLE):
        draft = _example(text.removeprefix(_EXAMPLE), log)
    else:
        wants_demands = not (demand_files or chosen.demand_model)
        draft = read_network_file(Path(text), chosen, log, wants_demands=wants_demands)
    if demand_files:
        draft.drop_demands("--demands")
        for path in demand_files:
            draft.demand_sets += read_demand_file(Path(path), chosen, log.for_file(os.fspath(path)), draft)
    if chosen.counters:
        draft.ports = read_counter_file(Path(chosen.counters), chosen, log)
    title = text if text.startswith((_TOPOHUB, _EXAMPLE)) else Path(text).name
    draft.source = ", ".join([title, *(Path(each).name for each in (*demand_files, chosen.counters) if each)])
    if is_topohub:
        chosen = with_assumed_capacity(draft, chosen)
    network = network_of(draft, chosen, Path(text).stem)
    # What r3graph saved comes back as it was. Its blank metrics are filled in when they are needed.
    links, assumed = with_all_metrics(network.links)
    if assumed and draft.direction != "exact":
        network = replace(network, links=tuple(links), assumptions=(*network.assumptions, *assumed))
    return Reading(network, draft.format, tuple(log.notes), tuple(log.columns))


def looks_like_source(text: str) -> bool:
    """Whether this is meant as something to read, and not as the name of a stored network."""
    if text.startswith((_TOPOHUB, _EXAMPLE, "/", "./", "../", "~/", ".\\", "..\\")):
        return True
    # Unlike pathlib's, these tests answer "no" for a name that is too long or holds a zero byte.
    exists = os.path.isfile(text) or os.path.isdir(os.path.dirname(text))  # noqa: PTH112, PTH113, PTH120
    return exists or Path(text).suffix.lower() in _EXTENSIONS


def _example(name: str, log: Log) -> Draft:
    if name not in EXAMPLES:
        log.refuse("", f"there is no example {shown(name)}: choose from {', '.join(EXAMPLES)}")
    draft = native_draft(Record(to_document(EXAMPLES[name]()), "", log))
    draft.format, draft.in_mbps = "example", True
    draft.demand_sets[0].in_mbps = True
    return draft
