"""Which demands load a link or group."""

import numpy as np
import pandas as pd

from r3graph.failures.update import reconfigure
from r3graph.network.arrays import Floats
from r3graph.planning.plan_result import Binding, Plan

COLUMNS = ["kind", "id", "origin", "destination", "volume", "utilization"]


def demands_on(plan: Plan, limits: list[Binding]) -> pd.DataFrame:
    """For each limit in its scenario, the utilization that each demand adds, the largest first."""
    arrays = plan.network.arrays
    vertices = np.array(arrays.vertex_ids, dtype=object)
    frames = []
    for limit in limits:
        is_link = limit.kind == "link"
        row = (
            arrays.link_number[limit.id] if is_link else arrays.link_count + arrays.group_ids.index(limit.id)
        )
        use = _through_detours(plan, limit, arrays.usage[[row]].toarray()[0])
        volumes = arrays.volumes[limit.matrix]
        added = volumes * plan.scheme.routing.per_pair(arrays, use)
        pairs = np.argsort(-added, kind="stable")[: np.count_nonzero(added)]
        ends = vertices[arrays.origin[pairs]], vertices[arrays.destination[pairs]]
        columns = limit.kind, limit.id, *ends, volumes[pairs], added[pairs]
        frames.append(pd.DataFrame(dict(zip(COLUMNS, columns, strict=True))))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=COLUMNS)


def _through_detours(plan: Plan, limit: Binding, use: Floats) -> Floats:
    """Per link, or per row and link: what a unit planned there uses in the scenario.

    As in the bound, no loop is removed, and no credit is taken for load that the failure removes.
    """
    scheme, arrays, use = plan.scheme, plan.network.arrays, use.copy()
    down = arrays.link_mask(limit.scenario)
    dead = scheme.proofs.dead_vertices(down)
    if scheme.bypasses and len(dead):
        # Traffic for a dead vertex is counted once on its detour.
        vertex = max(dead, key=lambda vertex: (down & (arrays.target == vertex)).sum())
        use[down] = 0
        down &= arrays.target == vertex
        use[down] = scheme.detours[down] @ use
    elif down.any():
        units = (np.flatnonzero(down)[:, None] == np.arange(len(down))).astype(float)
        use[down] = reconfigure(arrays, scheme.detours, units, down | scheme.absent)[0] @ use
    if not scheme.turns:
        return use
    turns, per_row = scheme.turns, np.tile(use, (len(scheme.routing.splits), 1))
    change = turns.moves @ use + use[turns.onward]
    for turn in np.flatnonzero(down[turns.into]):
        per_row[:, turns.into[turn]] += scheme.routing.splits[:, turns.onward[turn]] * change[turn]
    return per_row
