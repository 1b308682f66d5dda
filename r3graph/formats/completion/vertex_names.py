"""Finding the vertex that a demand or an option means."""

import unicodedata
from collections import Counter
from functools import cached_property

from r3graph.formats.draft import Draft
from r3graph.formats.notes_and_faults import shown
from r3graph.formats.values.names import plain_spelling, split_port, without_domain
from r3graph.network.near_names import nearest_name


class VertexNames:
    """A vertex is found by its id, else by its id in the source, else by a label that only it has."""

    def __init__(self, draft: Draft) -> None:
        self.ids = [vertex.id for vertex in draft.vertices]
        uses = Counter(vertex.label for vertex in draft.vertices)
        self._labelled = {vertex.label: vertex.id for vertex in draft.vertices if vertex.label}
        self.known = {
            **{label: vertex for label, vertex in self._labelled.items() if uses[label] == 1},
            **draft.aliases,
            **{unicodedata.normalize("NFC", name): name for name in self.ids},
            **{name: name for name in self.ids},
        }
        self._hints = draft.hints

    def find(self, name: str) -> str | None:
        """The id. The name may also have a port after it, and may have or lack a domain."""
        if name in self.known or name in self._hints:
            return self.known.get(name)
        name = (split_port(name) or (name,))[0]
        if name in self.known:
            return self.known[name]
        if longer := self._by_short_name.get(name.casefold()):
            return min(longer) if len(longer) == 1 else None
        shorter = (self._by_spelling.get(plain_spelling(form)) for form in without_domain(name))
        return next((self.known[form] for form in shorter if form), None)

    @cached_property
    def _by_short_name(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = {}
        for name, vertex in self.known.items():
            for form in without_domain(name):
                found.setdefault(form.casefold(), set()).add(vertex)
        return found

    def why_unknown(self, name: str) -> str:
        if name in self._hints:
            return f"{shown(name)} {self._hints[name]}"
        if longer := self._by_short_name.get(name.casefold()):
            return f"{shown(name)} could be several vertices: write one in full, such as {min(longer)!r}"
        cause = f"{shown(name)} is an unknown vertex"
        if name in self._labelled:
            return f"{shown(name)} labels several vertices: write an id, such as {self._labelled[name]!r}"
        if near := self._by_spelling.get(plain_spelling(name)):
            return f"{cause}, but there is {near!r}: ids must match in case and spacing"
        if name.isdigit() and (near := self._by_spelling.get(name.lstrip("0"))):
            return f"{cause}, but there is {near!r}: ids are text, so leading zeros count"
        if name.isdigit() and (near := self._by_number.get(name.lstrip("0"))):
            return f"{cause}, but there is {near!r}: a spreadsheet may have dropped the leading zeros"
        near = nearest_name(name, self.known)
        return f"{cause}: did you mean {near!r}?" if near else cause

    @cached_property
    def _by_spelling(self) -> dict[str, str]:
        return {plain_spelling(name): name for name in self.known}

    @cached_property
    def _by_number(self) -> dict[str, str]:
        return {name.lstrip("0"): name for name in self.ids}
