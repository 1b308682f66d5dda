"""What has changed in a network since it was planned."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from r3graph.network.attributes import Part
from r3graph.network.demand_columns import DemandColumns
from r3graph.network.model import Network
from r3graph.network.parts import Group, Link, Srlg, Vertex
from r3graph.network.routing_metrics import routing_lengths
from r3graph.store.graph.demands import columns_by_matrix
from r3graph.store.graph.parts_as_properties import parts_of
from r3graph.store.graph.snapshot_columns import columns_for

_SHOWN = 5
_NOUNS: dict[type[Part], str] = {Vertex: "vertex", Link: "link", Group: "group", Srlg: "SRLG"}
_ENDS_OR_LINKS = {Vertex: [], Link: ["source", "target"], Group: ["links"], Srlg: ["links"]}


@dataclass(frozen=True)
class Edits:
    """Only those that a plan depends on."""

    first: tuple[str, ...]
    count: int
    only_rates: bool  # only capacities, counters and demands differ, so the plan's routes still stand

    def __bool__(self) -> bool:
        return bool(self.count) or not self.only_rates

    def __str__(self) -> str:
        hidden = self.count - len(self.first)
        shown = [*self.first, *([f"and {hidden} more"] if hidden else [])]
        return "; ".join(shown) or "a vertex or link was deleted and created again"


def edits_between(planned: Network, current: Network, keep_routes: bool = False) -> Edits:
    old, new = _elements(planned, keep_routes), _elements(current, keep_routes)
    lines = list(_part_edits(old, new))
    count = len(lines)
    before, now = columns_by_matrix(planned), columns_by_matrix(current)
    ids = list(dict.fromkeys(vertex.id for vertex in (*planned.vertices, *current.vertices)))
    for matrix in before | now:
        changed, sentences = _demand_edits(ids, matrix, before.get(matrix), now.get(matrix))
        count += changed
        lines += sentences
    rates = dict.fromkeys(["capacity", "counter"])
    shapes = ([(name, values | rates) for name, values in each.items()] for each in (old, new))
    only_rates = next(shapes) == next(shapes) and list(before) == list(now)
    if only_rates and keep_routes:  # Where a metric is missing, a capacity stands in for it.
        only_rates = np.array_equal(routing_lengths(planned.links)[1], routing_lengths(current.links)[1])
    return Edits(tuple(lines[:_SHOWN]), count, only_rates)


def _elements(network: Network, keep_routes: bool) -> dict[str, dict[str, object]]:
    elements = {}
    for kind, parts in parts_of(network).items():
        names = _ENDS_OR_LINKS[kind] + [
            column.attribute.name for column in columns_for(keep_routes) if column.kind is kind
        ]
        for part in parts:
            elements[f"{_NOUNS[kind]} {part.id!r}"] = {name: getattr(part, name) for name in names}
    return elements


def _part_edits(old: dict[str, dict[str, object]], new: dict[str, dict[str, object]]) -> Iterator[str]:
    for element, before in old.items():
        if element not in new:
            yield f"{element} was deleted"
            continue
        for name, value in new[element].items():
            if value != before[name]:
                yield f"the {name} of {element} went from {_show(before[name])} to {_show(value)}"
    yield from (f"{element} was added" for element in new if element not in old)


def _demand_edits(
    ids: list[str], matrix: str, old: DemandColumns | None, new: DemandColumns | None
) -> tuple[int, Iterator[str]]:
    """How many pairs differ, and a sentence for the first few."""
    number = {vertex: place for place, vertex in enumerate(ids)}
    sides = [DemandColumns.of([], []) if each is None else each for each in (old, new)]
    keys = []
    for side in sides:
        place = np.array([number[vertex] for vertex in side.vertex_ids], dtype=np.intp)
        keys.append(place[side.source] * len(ids) + place[side.target])
    pairs, pair = np.unique(np.concatenate(keys), return_inverse=True)
    totals = []
    for side, own in zip(sides, np.split(pair, [len(keys[0])]), strict=True):
        total = np.bincount(own, side.volume, len(pairs))
        totals.append(np.where(np.bincount(own, minlength=len(pairs)), total, -1))
    before, now = totals

    def sentence(place: int) -> str:
        source, target = divmod(pairs[place], len(ids))
        demand = f"demand {ids[source]!r} to {ids[target]!r}" + (f" in {matrix!r}" if matrix else "")
        if min(before[place], now[place]) < 0:
            return f"{demand} was {'added' if before[place] < 0 else 'deleted'}"
        return f"the volume of {demand} went from {_show(before[place])} to {_show(now[place])}"

    changed = np.flatnonzero(before != now)
    return len(changed), map(sentence, changed[:_SHOWN].tolist())


def _show(value: object) -> str:
    if isinstance(value, bool | None):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.15g}"
    return repr(list(value) if isinstance(value, tuple) else value)
