"""Demands into the graph and back, as arrays and in portions: a network can have a million of them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from r3graph.network.arrays import Ints
from r3graph.network.demand_columns import DemandColumns
from r3graph.network.model import Network
from r3graph.network.parts import Demand, Matrix
from r3graph.store.driver.client import Row, Transaction

# A statement's parameters and rows count against the server's memory for as long as it runs.
_PORTION = 10_000

# What `Network` takes as its `demands`, and its `matrices`.
DemandFields = tuple[Any, tuple[Matrix, ...]]


def columns_by_matrix(network: Network) -> dict[str, DemandColumns]:
    """The network's own demands are the matrix ''."""
    further = {matrix.id: DemandColumns.of(network.vertices, matrix.demands) for matrix in network.matrices}
    return {"": network.demand_columns} | further


def demand_fields(matrices: Mapping[Any, Iterable[Demand]]) -> DemandFields:
    return matrices[""], tuple(Matrix(name, tuple(each)) for name, each in matrices.items() if name != "")


def split_matrices(rows: Iterable[Sequence[Any]], order: Iterable[str]) -> DemandFields:
    """From rows of matrix, source, target and volume, however faulty."""
    matrices: dict[Any, list[Demand]] = {matrix: [] for matrix in ("", *order)}
    for matrix, source, target, volume in rows:
        key = matrix if isinstance(matrix, str) else None
        matrices.setdefault(key, []).append(Demand(source, target, volume))
    return demand_fields(matrices)


def clear_demands(tx: Transaction, wanted: Mapping[str, DemandColumns]) -> dict[str, list[int]]:
    """Delete the demands, but rewrite those of wanted pairs. Returns their positions, by matrix.

    Deleting a relationship and creating it again takes several times the time and the memory.
    """
    origins = tx.run("store/demands/demand_origins")
    # Of two vertices that were given one id by hand, either may be the one that stays.
    has_twins = max(Counter(str(origin["id"]) for origin in origins).values(), default=1) > 1
    kept: dict[str, list[int]] = {matrix: [] for matrix in wanted}
    offers = {} if has_twins else {matrix: _Offers(columns) for matrix, columns in wanted.items()}
    for portion in _portions(origin for origin in origins if origin["demands"]):
        rows = [
            {"node": row["node"], "wanted": {name: each.at(row["id"]) for name, each in offers.items()}}
            for row in portion
        ]
        for row in tx.run("store/demands/reuse_demands", origins=rows):
            kept[row["matrix"]] += row["kept"]
    return kept


class _Offers:
    def __init__(self, columns: DemandColumns) -> None:
        self._columns, self._ids = columns, np.array(columns.vertex_ids, dtype=object)
        self._places = dict(zip(columns.vertex_ids, by_origin(columns.source, len(self._ids)), strict=True))

    def at(self, origin: object) -> dict[str, tuple[int, float]]:
        """By target: the position and the volume of one demand from there."""
        if not isinstance(origin, str) or origin not in self._places:
            return {}
        places, columns = self._places[origin], self._columns
        figures = zip(places.tolist(), columns.volume[places].tolist(), strict=True)
        return dict(zip(self._ids[columns.target[places]], figures, strict=True))


def by_origin(sources: Ints, vertex_count: int) -> list[Ints]:
    """For each vertex, its places in `sources`, in their order."""
    ends = np.bincount(sources, minlength=vertex_count).cumsum()
    return np.split(np.argsort(sources, kind="stable"), ends)[:-1]


def _portions(origins: Iterable[Row]) -> Iterator[list[Row]]:
    portion: list[Row] = []
    size = 0
    for origin in origins:
        portion.append(origin)
        if (size := size + origin["demands"]) >= _PORTION:
            yield portion
            portion, size = [], 0
    if portion:
        yield portion


def create_demands(
    tx: Transaction, wanted: Mapping[str, DemandColumns], kept: Mapping[str, list[int]]
) -> None:
    for matrix, columns in wanted.items():
        missing = np.delete(np.arange(len(columns)), kept[matrix])
        for start in range(0, len(missing), _PORTION):
            places = missing[start : start + _PORTION]
            tx.run(
                "store/demands/write_demands",
                matrix=matrix or None,
                positions=places.tolist(),
                sources=columns.source[places].tolist(),
                targets=columns.target[places].tolist(),
                volumes=columns.volume[places].tolist(),
            )


def read_demands(tx: Transaction, vertex_ids: tuple[str, ...], order: Sequence[str]) -> DemandFields:
    """As they stand. Those that were added by hand have no position, and come last."""
    rows = tx.run("store/demands/read_demands")
    try:
        further = sorted({row["matrix"] for row in rows} - {"", *order})
        return demand_fields(
            {
                matrix: _columns(vertex_ids, [row for row in rows if row["matrix"] == matrix])
                for matrix in ("", *order, *further)
            }
        )
    except (KeyError, TypeError):
        # Something is invalid, and the network's validation can name it only among plain demands.
        plain = (
            (row["matrix"], row["source"], *(None if value is False else value for value in values))
            for row in rows
            for values in zip(row["targets"], row["volumes"], strict=True)
        )
        return split_matrices(plain, order)


def _columns(vertex_ids: tuple[str, ...], rows: list[Row]) -> DemandColumns:
    number = {vertex: place for place, vertex in enumerate(vertex_ids)}
    targets, volumes, positions = (
        list(chain.from_iterable(row[name] for row in rows)) for name in ("targets", "volumes", "positions")
    )
    if not set(map(type, volumes)) <= {float, int}:
        raise TypeError("a volume is no number")
    starts = np.array([number[row["source"]] for row in rows], dtype=np.intp)
    source = np.repeat(starts, [len(row["targets"]) for row in rows])
    target = np.fromiter(map(number.__getitem__, targets), dtype=np.intp)
    volume, position = np.array(volumes, dtype=float), np.array(positions, dtype=float)
    is_numbered = len(np.unique(position)) == len(position)
    order = np.argsort(position) if is_numbered else np.lexsort((volume, target, source, position))
    return DemandColumns(vertex_ids, source[order], target[order], volume[order])
