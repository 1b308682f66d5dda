"""Demands as three arrays. For half a million of them, an object each takes seconds to make and to check."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from r3graph.network.attributes import LARGEST, SMALLEST
from r3graph.network.parts import Demand, Vertex


@dataclass(frozen=True, eq=False)
class DemandColumns:
    """Valid or not, in their order. The ends are places in `vertex_ids`."""

    vertex_ids: tuple[str, ...]
    source: NDArray[np.intp]
    target: NDArray[np.intp]
    volume: NDArray[np.float64]

    @staticmethod
    def of(vertices: Sequence[Vertex], demands: Sequence[Demand]) -> "DemandColumns":
        """Raises KeyError for an unknown end."""
        ids = tuple(vertex.id for vertex in vertices)
        number = {vertex: place for place, vertex in enumerate(ids)}
        return DemandColumns(
            ids,
            np.array([number[demand.source] for demand in demands], dtype=np.intp),
            np.array([number[demand.target] for demand in demands], dtype=np.intp),
            np.array([demand.volume for demand in demands], dtype=float),
        )

    @staticmethod
    def if_plain(vertices: Sequence[Vertex], demands: Sequence[Demand]) -> "DemandColumns | None":
        """None where an end is unknown, or a volume is no plain number."""
        if not {type(demand.volume) for demand in demands} <= {float, int, np.float64}:
            return None
        try:
            return DemandColumns.of(vertices, demands)
        except (KeyError, TypeError, OverflowError):
            return None

    @property
    def are_valid(self) -> bool:
        in_range = (self.volume == 0) | ((self.volume >= SMALLEST) & (self.volume <= LARGEST))
        return bool((in_range & (self.source != self.target)).all())

    def __len__(self) -> int:
        return len(self.volume)

    def __iter__(self) -> Iterator[Demand]:
        ids = np.array(self.vertex_ids, dtype=object)
        return map(Demand, ids[self.source], ids[self.target], self.volume.tolist())
