"""Routings and utilizations as DataFrames. pandas is imported late, as rerouting must start fast."""

from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from r3graph.failures.bypasses import Bypasses
from r3graph.failures.routing import Routing
from r3graph.network.arrays import Arrays, Floats

if TYPE_CHECKING:
    import pandas as pd


def fractions_frame(arrays: Arrays, routing: Routing) -> "pd.DataFrame":
    import pandas as pd

    fractions = routing.fractions(arrays).tocoo()
    vertices, links = np.array(arrays.vertex_ids, dtype=object), np.array(arrays.link_ids, dtype=object)
    return pd.DataFrame(
        {
            "origin": vertices[arrays.origin[fractions.row]],
            "destination": vertices[arrays.destination[fractions.row]],
            "link": links[fractions.col],
            "fraction": fractions.data,
        }
    )


def protection_frame(arrays: Arrays, protection: sparse.csr_array) -> "pd.DataFrame":
    import pandas as pd

    fractions = protection.sorted_indices().tocoo()
    links = np.array(arrays.link_ids, dtype=object)
    return pd.DataFrame(
        {"protects": links[fractions.row], "link": links[fractions.col], "fraction": fractions.data}
    )


def bypass_frame(arrays: Arrays, bypasses: Bypasses | None) -> "pd.DataFrame":
    import pandas as pd

    bypasses = bypasses or Bypasses.none(arrays.link_count)
    fractions = bypasses.fractions.sorted_indices().tocoo()
    vertices, links = np.array(arrays.vertex_ids, dtype=object), np.array(arrays.link_ids, dtype=object)
    return pd.DataFrame(
        {
            "protects": links[bypasses.link[fractions.row]],
            "merge": vertices[bypasses.merge[fractions.row]],
            "link": links[fractions.col],
            "fraction": fractions.data,
        }
    )


def utilization_frame(arrays: Arrays, **columns: Floats) -> "pd.DataFrame":
    """A row per link and group, sorted by the last column from the top."""
    import pandas as pd

    kinds = ["link"] * arrays.link_count + ["group"] * len(arrays.group_ids)
    frame = pd.DataFrame({"kind": kinds, "id": arrays.link_ids + arrays.group_ids, **columns})
    return frame.sort_values(list(columns)[-1], ascending=False, kind="stable", ignore_index=True)
