"""SRLGs and circuit ids from cells, so that one risk is one name and a placeholder is none."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise

from r3graph.formats.completion.connected_parts import connected_parts
from r3graph.formats.draft import Draft, Edge
from r3graph.formats.notes_and_faults import Log, shown, some
from r3graph.formats.tables.risk_remarks import settle_remarks
from r3graph.formats.values.header_vocabulary import squeezed
from r3graph.formats.values.names import is_placeholder, loose_spelling, plain_spelling
from r3graph.text import listed

_DITTO = re.compile(r"[\"”〃]|''|ditto|same|(same )?as above|idem", re.IGNORECASE)
_JOINERS = re.compile(r"\s*[+&/]\s*|\s+and\s+", re.IGNORECASE)
_KIND = re.compile(r"^(srlg|duct|conduit)s?(?=\d+$)")
_KIND_AND_NUMBERS = re.compile(r"(srlg|duct|conduit)s?:? *(\d+(?:(?:[ /+&]|and)+\d+)+)", re.IGNORECASE)
_LONGEST = 2_000


def tidy_risks(draft: Draft) -> None:
    """The names of SRLGs that the draft already has are kept."""
    edges = [edge for edge in draft.edges if edge.live]
    for above, edge in pairwise(draft.edges):
        if any(map(_DITTO.fullmatch, edge.srlgs)):
            edge.srlgs = (*above.srlgs, *(name for name in edge.srlgs if not _DITTO.fullmatch(name)))
            draft.log.note("A ditto among the SRLGs stands for those of the row above.")
    known = dict.fromkeys(srlg.id for srlg in draft.srlgs)
    written = [
        name for name in dict.fromkeys(name for edge in edges for name in edge.srlgs) if name not in known
    ]
    empty = {name for name in written if is_placeholder(name) or squeezed(name) in ("no", "diverse", "false")}
    _note_placeholders([name for name in written if name in empty], "SRLG", draft.log)
    alone = {loose_spelling(name) for name in (*known, *written)}
    parts = {name: _parts(name, alone) for name in written if name not in empty}
    if lists := [shown(name) for name, found in parts.items() if len(found) > 1]:
        draft.log.note(f"Cells that list several SRLGs: {some(lists)}.")
    names = [*known, *(part for found in parts.values() for part in found)]
    spelling = _first_spellings(names, _risk_keys(names), "SRLG", draft.log, known)
    for edge in edges:
        found = (part for name in edge.srlgs if name not in empty for part in parts.get(name, [name]))
        edge.srlgs = tuple(dict.fromkeys(spelling[part] for part in found))
    settle_remarks(draft, edges)


def tidy_ids(edges: Sequence[Edge], log: Log) -> None:
    """`N/A` in two rows does not make them one circuit, and `LC-7` and `lc-7` do."""
    written = dict.fromkeys(name for edge in edges for name in (edge.id, edge.circuit) if name)
    repeated_zero = len({frozenset([edge.source, edge.target]) for edge in edges if edge.circuit == "0"}) > 1
    empty = {name for name in written if is_placeholder(name) or (name == "0" and repeated_zero)}
    _note_placeholders([name for name in written if name in empty], "circuit", log)
    circuits = [name for name in dict.fromkeys(edge.circuit for edge in edges) if name and name not in empty]
    spelling = _first_spellings(circuits, map(plain_spelling, circuits), "circuit", log)
    for edge in edges:
        edge.id = None if edge.id in empty else edge.id
        edge.circuit = spelling.get(edge.circuit or "")
    _tell_long_circuits(edges, log)


def _tell_long_circuits(edges: Sequence[Edge], log: Log) -> None:
    """An id on several routes is a circuit of several hops, or a slip. If they do not meet, likely a slip."""
    circuits: defaultdict[str, list[Edge]] = defaultdict(list)
    for edge in edges:
        if edge.live and edge.circuit:
            circuits[edge.circuit].append(edge)
    joined: list[str] = []
    scattered: list[str] = []
    for name, rows in circuits.items():
        hops = [(edge.source, edge.target) for edge in rows]
        if len(set(map(frozenset, hops))) > 1:
            parts = connected_parts((end for hop in hops for end in hop), hops)
            places = some([edge.place for edge in rows])
            (scattered if len(parts) > 1 else joined).append(f"{shown(name)} ({places})")
    if joined:
        log.note(f"Circuits of several hops, which fail together: {some(joined)}.")
    if scattered:
        log.assume(
            f"Rows with one circuit id fail together, though their routes do not meet: {listed(scattered)}. "
            "If they are separate circuits, give each its own id."
        )


def _parts(name: str, alone: set[str]) -> list[str]:
    """`101 102` and `D1 + D2` are two risks. `Duct 7`, and `2024/17` with no `17` elsewhere, are one."""
    if len(name) > _LONGEST:
        return name.split() if name.replace(" ", "").isdigit() else [name]
    if listing := _KIND_AND_NUMBERS.fullmatch(name):
        return [f"{listing[1]} {number}" for number in re.findall(r"\d+", listing[2])]
    joined = [part for part in _JOINERS.split(name) if part]
    if len(joined) > 1:
        is_one_number = re.fullmatch(r"[\d/]+", name) and len(set(map(len, joined))) > 1
        are_codes = _are_alike(joined) and not is_one_number
        if are_codes or any(loose_spelling(part) in alone for part in joined):
            return [each for part in joined for each in _parts(part, alone)]
    words = name.strip("[]{}()").split()
    pairs = [" ".join(words[start : start + 2]) for start in range(0, len(words), 2)]
    for found in (words, pairs):
        if len(found) > 1 and (_are_alike(found) or all(loose_spelling(part) in alone for part in found)):
            return found
    are_numbered = len(words) > 1 and all(re.search(r"\d", word) for word in words)
    if are_numbered and any(loose_spelling(word) in alone for word in words):
        return words
    # A list that a program printed, such as `[101, 102]`, has been cut at its commas.
    return [name.strip("[]{}'\" ") or name]


def _are_alike(parts: list[str]) -> bool:
    shapes = {re.sub(r"\d+", "0", loose_spelling(part)) for part in parts}
    return len(shapes) == 1 and "0" in shapes.pop()


def _risk_keys(names: list[str]) -> list[str]:
    """`Duct 7` is `7` too, unless there is also an `SRLG 7`."""
    keys = [loose_spelling(name) for name in names]
    kinds = {match[1] for key in keys if (match := _KIND.match(key))}
    return [_KIND.sub("", key) for key in keys] if len(kinds) == 1 else keys


def _first_spellings(
    names: list[str], keys: Iterable[str], noun: str, log: Log, kept: Collection[str] = ()
) -> dict[str, str]:
    first: dict[str, str] = {}
    spelling = {
        name: first.setdefault(key, " ".join(name.split()) if name not in kept else name)
        for name, key in zip(names, keys, strict=True)
    }
    if merged := [f"{shown(name)} is {shown(one)}" for name, one in spelling.items() if name != one]:
        log.note(f"Spellings of one {noun}: {some(merged)}.")
    return spelling


def _note_placeholders(names: list[str], noun: str, log: Log) -> None:
    if names:
        log.note(f"Placeholders that name no {noun}: {some([shown(name) for name in names])}.")
