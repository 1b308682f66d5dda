"""Which demands load a link or group."""

import numpy as np
import pandas as pd

from r3graph.failures.routing import Routing
from r3graph.failures.update import reconfigure
from r3graph.network.arrays import Arrays, Floats
from r3graph.planning.plan_result import Limit, Plan

COLUMNS = ["kind", "id", "origin", "destination", "volume", "utilization"]


def demands_on(plan: Plan, limits: list[Limit]) -> pd.DataFrame:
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
        added = volumes * _use_per_pair(arrays, plan.scheme.routing, use)
        pairs = np.argsort(-added, kind="stable")[: np.count_nonzero(added)]
        ends = vertices[arrays.origin[pairs]], vertices[arrays.destination[pairs]]
        columns = limit.kind, limit.id, *ends, volumes[pairs], added[pairs]
        frames.append(pd.DataFrame(dict(zip(COLUMNS, columns, strict=True))))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=COLUMNS)


def _through_detours(plan: Plan, limit: Limit, use: Floats) -> Floats:
    """Per link: what a unit planned on it uses in the scenario. As in the bound, no loop is removed."""
    arrays, use = plan.network.arrays, use.copy()
    down = arrays.link_mask(limit.scenario)
    if down.any():
        units = (np.flatnonzero(down)[:, None] == np.arange(len(down))).astype(float)
        use[down] = reconfigure(arrays, plan.scheme.detours, units, down | plan.scheme.absent)[0] @ use
    return use


def _use_per_pair(arrays: Arrays, routing: Routing, use: Floats) -> Floats:
    """What a unit of each pair's traffic uses, summed back from the destination without forming r_ab."""
    row, link = np.nonzero(routing.splits)
    count = arrays.vertex_count
    tail, head = row * count + arrays.source[link], row * count + arrays.target[link]
    split = routing.splits[row, link]
    total = np.zeros(len(routing.splits) * count)
    ahead = use[link]
    for _ in range(count):
        if not ahead.any():
            break
        step = np.bincount(tail, split * ahead, len(total))
        total += step
        ahead = step[head]
    return np.asarray(total[routing.rows_of_pairs(arrays) * count + arrays.origin])
