"""Ids for circuits whose two directions a reader pairs by itself."""

from collections.abc import Iterator
from itertools import count

from r3graph.formats.draft import Draft


def circuit_names(draft: Draft) -> Iterator[str]:
    """c1, c2, ..., but none that a vertex has."""
    taken = {vertex.id for vertex in draft.vertices}
    return (name for number in count(1) if (name := f"c{number}") not in taken)
