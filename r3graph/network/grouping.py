"""Places in an array, by the number that each holds: the links that leave each vertex, say."""

import numpy as np
from numpy.typing import NDArray


class Grouping:
    def __init__(self, keys: NDArray[np.intp], count: int) -> None:
        self.sizes = np.bincount(keys, minlength=count)
        self.starts = np.concatenate([[0], self.sizes.cumsum()])
        self.order = np.argsort(keys, kind="stable")

    def members(self, keys: NDArray[np.intp]) -> NDArray[np.intp]:
        """Those of each key in turn."""
        sizes = self.sizes[keys]
        offsets = (self.starts[keys + 1] - sizes.cumsum()).repeat(sizes)
        return np.asarray(self.order[offsets + np.arange(len(offsets))])
