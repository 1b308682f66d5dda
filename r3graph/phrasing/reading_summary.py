"""What was read, how it was read, and what it replaced."""

from typing import TYPE_CHECKING

from r3graph.formats.reading import Reading
from r3graph.network.assumed_figures import assumptions_of
from r3graph.text import counted

if TYPE_CHECKING:
    from r3graph.store.database import StoredNetwork


def reading_document(reading: Reading, replaced: "StoredNetwork | None") -> dict[str, object]:
    return {
        "network": reading.network.name,
        **_counts(reading),
        "format": reading.format,
        "notes": reading.notes,
        "columns": reading.columns,
        "assumptions": assumptions_of(reading.network),
        "replaced": replaced,
    }


def reading_lines(reading: Reading, replaced: "StoredNetwork | None", verb: str = "Loaded") -> list[str]:
    counts = _counts(reading)
    contents = [
        counted(counts["vertices"], "vertex"),
        f"{counted(counts['links'], 'link')} in {counted(counts['circuits'], 'circuit')}",
        counts["groups"] and counted(counts["groups"], "group"),
        counts["srlgs"] and counted(counts["srlgs"], "SRLG"),
        counted(counts["demands"], "demand"),
        counts["matrices"] and counted(counts["matrices"], "more matrix"),
    ]
    summary = ", ".join(part for part in contents if part)
    lines = [f"{verb} {reading.network.name} ({reading.format}): {summary}."]
    lines += (f"  {note}" for note in reading.notes)
    if replaced:
        lines.append(f"  It replaces the stored network of that name: {_describe_stored(replaced)}.")
    return lines


def _counts(reading: Reading) -> dict[str, int]:
    network = reading.network
    counts = {
        part: len(getattr(network, part)) for part in ("vertices", "links", "circuits", "groups", "srlgs")
    }
    return counts | {"demands": len(network.demand_columns), "matrices": len(network.matrices)}


def _describe_stored(stored: "StoredNetwork") -> str:
    links = counted(stored.links, "link") + (f" ({stored.down:,} down)" if stored.down else "")
    return (
        f"{counted(stored.vertices, 'vertex')}, {links}, {counted(stored.demands, 'demand')} "
        f"and {'its plan' if stored.planned else 'no plan'}"
    )
