"""Remarks among the names of SRLGs. Taken for a name, `same as C1` would make two circuits look diverse."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from r3graph.formats.draft import Draft, Edge
from r3graph.formats.notes_and_faults import shown
from r3graph.formats.values.names import loose_spelling
from r3graph.text import listed

_KIND = re.compile(r"\b(srlg|duct|conduit|trench|route|cable|corridor)s?\b", re.IGNORECASE)
_HEDGE = re.compile(
    r"[?*!~()\[\]]|\b(tb[acd]|probably|possibly|maybe|likely|assumed|unconfirmed|unverified|confirmed|check"
    r"|partly|partial(ly)?|shared|same|also|via|in|the)\b",
    re.IGNORECASE,
)
_SHARES = re.compile(r"\b(same|shares|shared? (\w+ )?with|follows|alongside|ditto)\b", re.IGNORECASE)
# These point elsewhere only before a name that the table has: `AS 65001` is a name itself.
_MAY_POINT = re.compile(r"\b(as|with|see|like|per|shared?)\b|=", re.IGNORECASE)
_DENIES = re.compile(r"\b(not|no|never|diverse|separate|different)\b", re.IGNORECASE)
_WORD = re.compile(r"[^\s()\[\]?*!=:&+]+")
_LONGEST, _MOST_WORDS = 200, 4


def settle_remarks(draft: Draft, edges: Sequence[Edge]) -> None:
    """What surely means another risk becomes that one, and what may is named. Both are assumptions."""
    if not any(edge.srlgs for edge in edges):
        return
    known = [srlg.id for srlg in draft.srlgs]
    written = [(edge, name) for edge in edges for name in edge.srlgs if len(name) <= _LONGEST]
    _follow_references(edges, known)
    twins = _twins(_names(edges, known), known)
    for edge in edges:
        edge.srlgs = tuple(dict.fromkeys(twins.get(name, name) for name in edge.srlgs))
    names = {loose_spelling(name): name for name in _names(edges, known)}
    doubts = {name: _doubt(name, names) for name in {name for _, name in written}.difference(known)}
    read, apart = [], []
    for edge, name in written:
        if name not in edge.srlgs:
            meant = [twins[name]] if name in twins else edge.srlgs
            read.append(f"{shown(name)} in {edge.place} as {' and '.join(map(shown, meant))}")
        elif doubt := doubts.get(name):
            apart.append(f"{shown(name)} in {edge.place} {doubt}")
    if read:
        draft.log.assume(f"Remarks among the shared risks are read so: {listed(read)}.")
    if apart:
        draft.log.assume(
            f"These are taken as separate risks: {listed(apart)}. Where circuits share one, write the same "
            "name in each of their rows."
        )


def _names(edges: Sequence[Edge], known: Sequence[str]) -> list[str]:
    names = dict.fromkeys((*known, *(name for edge in edges for name in edge.srlgs)))
    return [name for name in names if len(name) <= _LONGEST]


def _mentions(text: str, names: Collection[str]) -> list[str]:
    """Those of these loose spellings that the text has as whole words, but not within a longer one."""
    words, found, start = _WORD.findall(text), [], 0
    while start < len(words):
        for end in range(min(start + _MOST_WORDS, len(words)), start, -1):
            if (key := loose_spelling(" ".join(words[start:end]))) in names:
                found.append(key)
                start = end - 1
                break
        start += 1
    return found


def _follow_references(edges: Sequence[Edge], known: Collection[str]) -> None:
    """`M1 (shared with C1)` puts both circuits in M1, and `same as C1` this one in all of C1's risks."""
    circuits: defaultdict[str, list[Edge]] = defaultdict(list)
    for edge in edges:
        for key in {loose_spelling(name) for name in (edge.id, edge.circuit) if name}:
            circuits[key].append(edge)
    copies: list[tuple[Edge, str, list[Edge]]] = []
    for edge in edges:
        for at, name in enumerate(edge.srlgs):
            marks = [mark for pattern in (_SHARES, _MAY_POINT) if (mark := pattern.search(name[:_LONGEST]))]
            if not marks or name in known or _DENIES.search(name):
                continue
            start = min(mark.start() for mark in marks)
            # `same as C1, C2` has been cut at its comma.
            more = [each for each in edge.srlgs[at + 1 :] if loose_spelling(each.rstrip(")")) in circuits]
            keys = _mentions(" ".join([name[start:_LONGEST], *more]), circuits)
            others = [other for key in keys for other in circuits[key] if other is not edge]
            if not others:
                continue
            head = name[:start].strip(" ([-–:")
            edge.srlgs = tuple(each for each in edge.srlgs if each != name)
            if _core(head):
                for each in (edge, *others):
                    each.srlgs = (*each.srlgs, head)
            else:
                copies.append((edge, name, others))
            break
    _copy_risks(copies)


def _copy_risks(copies: list[tuple[Edge, str, list[Edge]]]) -> None:
    """A row may point to one that points further. Where that leads to no risk, the remark names one."""
    pointed = {id(edge): others for edge, _, others in copies}
    for edge, name, _ in copies:
        waiting, seen = list(pointed[id(edge)]), {id(edge)}
        while waiting:
            if id(other := waiting.pop()) in seen:
                continue
            seen.add(id(other))
            waiting += pointed.get(id(other), ())
            if not other.srlgs and (not waiting or id(other) not in pointed):
                other.srlgs = (name,)
            edge.srlgs = tuple(dict.fromkeys((*edge.srlgs, *other.srlgs)))
        del pointed[id(edge)]


def _core(name: str) -> str:
    """The same for `M1`, `M1?`, `M1 duct` and `same as M1`."""
    name = re.sub(r"(?i)^(same|shared)( \w+)? (as|with) ", "", name)
    return loose_spelling(_KIND.sub(" ", _HEDGE.sub(" ", name)).strip(" -–:"))


def _twins(names: list[str], known: Collection[str]) -> dict[str, str]:
    """The name that each one stands for. `Duct 1` and `Trench 1` are not twins."""
    alike: defaultdict[str, list[str]] = defaultdict(list)
    for name in names:
        alike[_core(name)].append(name)
    twins: dict[str, str] = {}
    alike.pop("", None)
    for group in alike.values():
        by_kind: defaultdict[str, list[str]] = defaultdict(list)
        for name in group:
            by_kind[kind[1].lower() if (kind := _KIND.search(name)) else ""].append(name)
        for same in [group] if len(by_kind.keys() - {""}) < 2 else by_kind.values():
            plainest = min(same, key=lambda name: (name not in known, bool(_HEDGE.search(name)), len(name)))
            twins |= {name: plainest for name in same if name != plainest and name not in known}
    return twins


def _doubt(name: str, names: Mapping[str, str]) -> str | None:
    """Why a name that was kept may be a remark. `North bridge` beside `bridge` is none."""
    words = _WORD.findall(name)
    is_annotated = bool(re.search(r"[(\[?]|\s[-–]\s", name))
    for part in (" ".join(words[:-1]), " ".join(words[1:])):
        for other in (names[key] for key in _mentions(part, names)):
            is_code = re.search(r"\d", other) and not other.isdigit()
            if other != name and (is_annotated or is_code):
                return f"(apart from {shown(other)})"
    return "(which reads as a remark)" if _SHARES.search(name) and not _DENIES.search(name) else None
