"""REPETITA's .graph and .demands files. Rates are in kbit/s, and vertices are numbered by position."""

import glob
import re
from collections.abc import Iterator
from pathlib import Path

from r3graph.formats.draft import DemandSet, Draft, Edge
from r3graph.formats.input_file import InputFile
from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.syntax.lines import check_ending
from r3graph.formats.values.records import Rates, Record
from r3graph.network.assumed_figures import ABOUT_DEMANDS
from r3graph.network.parts import Vertex

_KILOBIT = 1e-3
_HEADING = re.compile(r"(NODES|EDGES|DEMANDS) +(\d{1,9})")
_COLUMNS = {
    "NODES": ("label", "x", "y"),
    "EDGES": ("id", "source", "target", "metric", "capacity", "delay"),
    "DEMANDS": ("id", "source", "target", "volume"),
}


def read_repetita(file: InputFile) -> Draft:
    draft = Draft("REPETITA", file.log, direction="one-way", in_mbps=True)
    beside = _demands_beside(file.path)
    draft.demand_file = min(beside, default=None)
    if file.wants_demands and len(beside) > 1:
        file.log.assume(
            f"{ABOUT_DEMANDS}are only the first of {len(beside):,} matrices beside the graph; repeat "
            "--demands to plan for all."
        )
    rates = Rates(_KILOBIT)
    for section, record in _entries(file.text, file.log):
        if section == "NODES":
            x, y = record.position()
            draft.add_vertex(Vertex(str(len(draft.vertices)), label=record.text("label"), x=x, y=y), record)
        elif section == "EDGES":
            ends = record.values["source"], record.values["target"]
            capacity, metric = rates.read(record, "capacity"), record.number("metric")
            draft.add_edge(Edge(record.place, *ends, capacity, record.text("id"), metric=metric))
    file.log.note("REPETITA's rates are in kbit/s, and were converted.")
    draft.drop_unusable_edge_ids()
    draft.name_vertices_by_label()
    return draft


def read_repetita_demands(file: InputFile) -> list[DemandSet]:
    demand_set = DemandSet(file.path.stem, file.log, in_mbps=True, by_position=True)
    rates = Rates(_KILOBIT)
    for section, record in _entries(file.text, file.log):
        if section == "DEMANDS":
            demand_set.add(record, rates.read(record, "volume"))
    # The count shows a missing line, but not a last volume that has lost digits.
    check_ending(file.text, file.log)
    return [demand_set]


def _demands_beside(graph: Path) -> list[Path]:
    """NAME.demands, or else NAME.0000.demands and its fellows."""
    stem, folder = glob.escape(graph.stem), graph.parent
    return list(folder.glob(f"{stem}.demands")) or list(folder.glob(f"{stem}.[0-9]*.demands"))


def _entries(text: str, log: Log) -> Iterator[tuple[str, Record]]:
    lines = [(number, words) for number, line in enumerate(text.split("\n"), 1) if (words := line.split())]
    starts = [index for index, (_, words) in enumerate(lines) if _HEADING.fullmatch(" ".join(words))]
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        number, (section, announced) = lines[start]
        entries, columns = lines[start + 1 : end], _COLUMNS[section]
        if entries and entries[0][1][0] == "label":
            del entries[0]
        if len(entries) != int(announced):
            log.fault(f"line {number}", f"{section} announces {announced} entries, but {len(entries)} follow")
        for number, words in entries:
            if len(words) != len(columns):
                # A skipped vertex would shift the positions of all after it.
                complain = log.refuse if section == "NODES" else log.fault
                complain(f"line {number}", f"expected {', '.join(columns)}, not {shown(' '.join(words))}")
            else:
                yield section, Record(dict(zip(columns, words, strict=True)), f"line {number}", log)
