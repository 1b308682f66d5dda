"""Finding the vertex that a demand or an option means."""

import unicodedata
from collections import Counter
from functools import cached_property

from r3graph.formats.draft import Draft
from r3graph.formats.notes_and_faults import shown


class VertexNames:
    """A vertex is found by its id, else by its id in the source, else by a label that only it has."""

    def __init__(self, draft: Draft) -> None:
        self.ids = [vertex.id for vertex in draft.vertices]
        uses = Counter(vertex.label for vertex in draft.vertices)
        self.known = {
            **{
                vertex.label: vertex.id
                for vertex in draft.vertices
                if vertex.label and uses[vertex.label] == 1
            },
            **draft.aliases,
            **{unicodedata.normalize("NFC", name): name for name in self.ids},
            **{name: name for name in self.ids},
        }
        self._labelled = {vertex.label: vertex.id for vertex in draft.vertices if vertex.label}

    def why_unknown(self, name: str) -> str:
        cause = f"{shown(name)} is an unknown vertex"
        if name in self._labelled:
            return f"{shown(name)} labels several vertices: write an id, such as {self._labelled[name]!r}"
        if near := self._by_spelling.get(plain_spelling(name)):
            return f"{cause}, but there is {near!r}: ids must match in case and spacing"
        if name.isdigit() and (near := self._by_spelling.get(name.lstrip("0"))):
            return f"{cause}, but there is {near!r}: ids are text, so leading zeros count"
        if name.isdigit() and (near := self._by_number.get(name.lstrip("0"))):
            return f"{cause}, but there is {near!r}: a spreadsheet may have dropped the leading zeros"
        return cause

    @cached_property
    def _by_spelling(self) -> dict[str, str]:
        return {plain_spelling(name): name for name in self.known}

    @cached_property
    def _by_number(self) -> dict[str, str]:
        return {name.lstrip("0"): name for name in self.ids}


def plain_spelling(name: str) -> str:
    """The same for names that a reader would take for one."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
