"""What the page's scripts draw. Things refer to each other by number, so no name is ever a key."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from r3graph.analysis.comparison import Comparison
from r3graph.analysis.explanation import Explanation
from r3graph.phrasing.sections import SCHEME_NAMES, records
from r3graph.planning.plan_result import Plan
from r3graph.report.outcomes import Outcome, sparse_vector
from r3graph.report.positions import positions
from r3graph.text import printable

_RANKS_DRAWN = 30

Data = dict[str, object]


def map_data(plan: Plan, found: Explanation, outcomes: list[Outcome | None]) -> Data:
    network, arrays = plan.network, plan.network.arrays
    points, known = positions(network)
    bottleneck_of = {(row.kind, row.id): row.bottleneck for row in records(found.limits)}
    return {
        "vertices": [
            {"name": printable(vertex.label or vertex.id), "x": x, "y": y, "located": located}
            for vertex, (x, y), located in zip(network.vertices, points.tolist(), known.tolist(), strict=True)
        ],
        "links": list(_links(plan, bottleneck_of)),
        "groups": list(_groups(plan, bottleneck_of)),
        "circuits": [
            {"id": printable(name), "links": arrays.number_links(links), "outcome": outcome}
            for (name, links), outcome in zip(network.circuits.items(), outcomes, strict=True)
        ],
        "routes": _routes(plan),
    }


def _links(plan: Plan, bottleneck_of: dict[tuple[str, str], int]) -> Iterator[Data]:
    arrays, loads, unprotected = plan.network.arrays, plan.fail().link_loads, set(plan.unprotected)
    for number, link in enumerate(plan.network.links):
        yield {
            "id": printable(link.id),
            "source": arrays.source[number],
            "target": arrays.target[number],
            "capacity": link.capacity,
            "load": loads[number],
            "worst": plan.worst[number],
            "unprotected": link.id in unprotected,
            "absent": plan.scheme.absent[number],
            "bottleneck": bottleneck_of.get(("link", link.id)),
        }


def _groups(plan: Plan, bottleneck_of: dict[tuple[str, str], int]) -> Iterator[Data]:
    arrays = plan.network.arrays
    for resource, group in enumerate(plan.network.groups, arrays.link_count):
        usage = arrays.usage[[resource]]
        ends = [*arrays.source[usage.indices].tolist(), *arrays.target[usage.indices].tolist()]
        if ends:
            yield {
                "id": printable(group.id),
                "vertex": Counter(ends).most_common(1)[0][0],
                "links": usage.indices,
                "usage": usage.data,
                "worst": plan.worst[resource],
                "bottleneck": bottleneck_of.get(("group", group.id)),
            }


def _routes(plan: Plan) -> Data:
    """Next-hop splits, which are far smaller than the pairs' fractions. Volumes are only for reading."""
    arrays, routing = plan.network.arrays, plan.scheme.routing
    starts = np.searchsorted(arrays.origin, np.arange(arrays.vertex_count + 1))
    return {
        "rows": [
            {"destination": destination, "origin": origin, "splits": sparse_vector(splits, splits > 0)}
            for destination, origin, splits in zip(
                routing.destinations, routing.origins, routing.splits, strict=True
            )
        ],
        "demands": [
            [
                arrays.destination[start:end],
                [float(f"{volume:.4g}") for volume in arrays.volumes[0, start:end]],
            ]
            for start, end in pairwise(starts)
        ],
    }


def chart_data(plan: Plan, found: Explanation, comparison: Comparison) -> Data:
    ranked = found.utilization.groupby("failures").head(_RANKS_DRAWN)
    return {
        "boundName": "Bound" if plan.model == "tight" else "Raw μ",
        "bounds": [
            {"name": f"F = {row.failures}", "value": row.bound, "own": row.failures == plan.failures}
            for row in records(found.bounds)
        ],
        "ranks": [
            {
                "failures": failures,
                "values": rows["worst_utilization"],
                "ids": list(map(printable, rows["id"])),
            }
            for failures, rows in ranked.groupby("failures")
        ],
        "schemes": [
            {
                "name": SCHEME_NAMES[row.scheme],
                "value": row.worst_utilization,
                "own": row.scheme == plan.model,
            }
            for row in records(comparison.schemes)
        ],
    }
