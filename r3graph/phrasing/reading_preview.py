"""A source as it was understood, to be checked before anything is stored: `load --dry-run`."""

from collections.abc import Iterator
from dataclasses import asdict
from itertools import groupby, islice
from typing import Any

from r3graph.formats.completion.connected_parts import connected_parts
from r3graph.formats.reading import Reading
from r3graph.network.assumed_figures import assumptions_of
from r3graph.network.attributes import ATTRIBUTES
from r3graph.network.model import Network
from r3graph.network.parts import Link
from r3graph.phrasing.reading_summary import reading_document, reading_lines
from r3graph.text import counted, listed, number, table

_ROWS = 5


def preview_document(reading: Reading) -> dict[str, Any]:
    network = reading.network
    matrices = [network.demands, *(matrix.demands for matrix in network.matrices)]
    return reading_document(reading, None) | {
        "first_circuits": list(islice(_circuits(network), _ROWS)),
        "first_demands": [asdict(demand) for demand in network.demands[:_ROWS]],
        "total_capacity": sum(link.capacity for link in network.links),
        "total_demand": [sum(demand.volume for demand in demands) for demands in matrices],
        "parts": connected_parts(
            (vertex.id for vertex in network.vertices), ((link.source, link.target) for link in network.links)
        ),
    }


def preview_lines(reading: Reading) -> Iterator[str]:
    network, document = reading.network, preview_document(reading)
    # The table below says what those notes do.
    yield from (line for line in reading_lines(reading, None, "Read") if not line.startswith("  Columns of "))
    yield from (f"  Assumed: {assumption}" for assumption in assumptions_of(network))
    for file, columns in groupby(reading.columns, lambda column: column.file):
        rows = [
            {
                "column": each.header,
                "meaning": each.meaning or "(ignored)",
                "unit": each.unit,
                "why": each.why_ignored,
            }
            for each in columns
        ]
        yield from _section(f"Columns of {file}", rows)
    for noun, total in (("circuits", len(network.circuits)), ("demands", len(network.demands))):
        share = f", the first {_ROWS} of {total:,}" if total > _ROWS else ""
        yield from _section(noun.capitalize() + share, document[f"first_{noun}"])
    capacities, totals = [link.capacity for link in network.links], document["total_demand"]
    yield from ("", "Totals")
    yield (
        f"  Capacity  {number(document['total_capacity'])} over all directions; "
        f"a link has {_span(capacities)}"
    )
    yield f"  Demand    {_span(totals)}" + (
        f" in each of {len(totals):,} matrices" if len(totals) > 1 else ""
    )
    parts = document["parts"]
    yield from ("", counted(len(parts), "connected part"))
    yield from (f"  {counted(len(part), 'vertex')}: {listed(part)}" for part in parts[: 2 * _ROWS])
    if len(parts) > 2 * _ROWS:
        yield f"  and {len(parts) - 2 * _ROWS:,} more, none of them larger"
    yield from ("", "Nothing was stored.")


def _circuits(network: Network) -> Iterator[dict[str, Any]]:
    """Each by its first link, with the capacity of the way back."""
    links = {link.id: link for link in network.links}
    for circuit, ids in network.circuits.items():
        out, *others = (links[name] for name in ids)
        back = next((link for link in others if (link.target, link.source) == (out.source, out.target)), None)
        yield {
            "id": circuit,
            "source": out.source,
            "target": out.target,
            "capacity": out.capacity,
            "reverse_capacity": back and back.capacity,
            "srlgs": [srlg.id for srlg in network.srlgs if out.id in srlg.links],
            **{
                each.name: value
                for each in ATTRIBUTES[Link]
                if each.name != "circuit" and (value := getattr(out, each.name)) != each.default
            },
        }


def _section(heading: str, rows: list[dict[str, Any]]) -> Iterator[str]:
    """A table without the columns that are empty throughout."""
    keys = [
        key
        for key in dict.fromkeys(key for row in rows for key in row)
        if any(row.get(key) not in (None, []) for row in rows)
    ]
    if rows:
        yield from ("", heading)
        lines = table(
            [key.replace("_", " ") for key in keys], [[row.get(key) for key in keys] for row in rows]
        )
        yield from (f"  {line}" for line in lines)


def _span(values: list[float]) -> str:
    least, most = number(min(values)), number(max(values))
    return least if least == most else f"{least} to {most}"
