"""Counters: the traffic that was measured on a circuit or a port, which is no demand."""

import re
from collections.abc import Iterable
from typing import Literal

from r3graph.formats.completion.vertex_names import VertexNames
from r3graph.formats.draft import Draft
from r3graph.formats.tables.column_choice import ColumnChoice
from r3graph.formats.tables.grids import Grid, HeadedTable
from r3graph.formats.tables.table_columns import TableColumn
from r3graph.formats.values.header_vocabulary import LINKS, RATE_NOUNS
from r3graph.formats.values.headers import SIDES, Header, meaning_of

_MEASURED = ("traffic", "used", "peak", "mean", "counter")
_OUT, _IN = {"out", "output", "egress", "transmitted", "ifout"}, {"input", "ingress", "ifin"}
_OF_LINKS_ALONE = ("metric", "reverse metric", "srlg")
# Of the rows that join neighbours, and of the neighbours that have a row.
_NEARLY_ALL = 0.8


def names_counter(header: Header) -> bool:
    """By the header alone: `95th A->Z (Mbps)`, `Utilisation %`, `In (Mbps)`, `ifOutOctets_rate`."""
    if header.says("cost", "price", "delay", "rtt", "availability", "date", "committed", "metric", "status"):
        return False
    if header.says("used", "counter", "traffic"):
        return True
    if header.says("capacity", "speed", "raw"):
        return False
    return header.says(*_MEASURED) or (header.says("in", "out") and bool(header.unit or header.odd_unit))


def counter_columns(columns: Iterable[TableColumn]) -> list[TableColumn]:
    return [each for each in columns if names_counter(each.header) and (each.holds_rates or each.odd_unit)]


def words_of(header: Header) -> list[str]:
    """`ifHCInOctets` has an `in`, and so has `inbps`."""
    spaced = re.sub(r"(?i:(?<![a-z])(in|out|rx|tx)(?=[kmg]?bps|bits|octets|bytes|util))", r"\1 ", header.text)
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", spaced)]


def way_counted(header: Header) -> Literal["out", "back"] | None:
    """Away from the row's source or its port, or towards it. None if the header does not say."""
    if header.says("forward", "backward"):
        return "out" if header.says("forward") else "back"
    words = words_of(header)
    is_out = header.says("out") or not _OUT.isdisjoint(words)
    # In `Traffic in Mbps` the word only leads to the unit.
    leads = "in" in words and (words[0] in ("in", "if") or "In" in header.text)
    is_in = header.says("in") or not _IN.isdisjoint(words) or (leads and not is_out)
    if is_in == is_out:
        return None
    return "out" if is_out != (header.says("second") and "egress" not in words) else "back"


def find_ports(grid: Grid) -> HeadedTable | None:
    """A monitoring system's table: a row for each port, with its counters, and no column for the far end."""

    def is_header(table: HeadedTable) -> bool:
        has_port = any(each.says("port") and not each.says(*RATE_NOUNS, *SIDES) for each in table.headers)
        return has_port and any(names_counter(each) and way_counted(each) for each in table.headers)

    return grid.find_table(LINKS, is_header)


def why_no_demands(what: str, counters: Iterable[Header]) -> str:
    names = ", ".join(repr(header.text) for header in list(counters)[:2])
    return (
        f"this lists {what} with their counters ({names}), not demands. A counter does not say where its "
        "traffic begins and ends, so as a demand it would understate what a failure moves: "
        "give this file with --counters instead"
    )


def refuse_counters(choice: ColumnChoice, network: Draft | None) -> None:
    """For a table of demands whose ends are chosen. Services that customers buy have ids and rates too."""
    columns = [*choice.free, *choice.chosen.get("volume", ()), *choice.chosen.get("reverse volume", ())]
    if not (counters := counter_columns(columns)):
        return
    meanings = {said.meaning for each in columns if (said := meaning_of(each.header, LINKS))}
    if not meanings.isdisjoint(_OF_LINKS_ALONE) or (network and _follows_links(choice, columns, network)):
        choice.log.refuse(choice.place, why_no_demands("circuits", (each.header for each in counters)))


def _follows_links(choice: ColumnChoice, columns: list[TableColumn], network: Draft) -> bool:
    """Whether the rows are the network's own links: by their ends, and by a further sign."""
    names = VertexNames(network)
    ends = zip(choice.chosen["source"][0].texts, choice.chosen["target"][0].texts, strict=True)
    pairs = {frozenset(map(names.find, (one, other))) for one, other in set(ends) if one and other}
    linked = {frozenset((edge.source, edge.target)) for edge in network.edges if edge.live}
    if not pairs or len(pairs & linked) < _NEARLY_ALL * len(pairs):
        return False
    ids = {name for edge in network.edges for name in (edge.id, edge.circuit) if name and not name.isdigit()}
    headers = [each.header for each in columns]
    if any(each.mostly(lambda cell: isinstance(cell, str) and cell in ids) for each in columns):
        return True
    has_port = any(each.says("port") and not each.says(*RATE_NOUNS) for each in headers)
    if has_port and any(each.says("in", "out") for each in headers):
        return True
    if len(pairs) < 3 or len(pairs & linked) < _NEARLY_ALL * len(linked):
        return False
    if any(each.says("capacity", "speed", "raw", "used", "port", "counter", "link") for each in headers):
        return True
    # In a full mesh every demand joins neighbours.
    is_sparse = len(linked) < _NEARLY_ALL * len(names.ids) * (len(names.ids) - 1) / 2
    has_pipe = any(each.says("bandwidth", "circuit") and not names_counter(each) for each in headers)
    if is_sparse and (has_pipe or any(map(way_counted, headers))):
        return True
    if is_sparse:
        choice.log.assume(
            "Demands run from end to end, though they join only neighbours. "
            "If they are the links' counters, a failure moves more than they show."
        )
    return False
