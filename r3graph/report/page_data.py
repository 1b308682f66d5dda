"""What the page's scripts draw. Things refer to each other by number, so no name is ever a key."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from r3graph.analysis.comparison import Comparison, own_scheme
from r3graph.analysis.explanation import Explanation
from r3graph.failures.scenarios import Cause
from r3graph.network.arrays import Floats
from r3graph.network.model import Network
from r3graph.network.outage import resolve
from r3graph.phrasing.comparison_summary import SCHEME_NAMES, in_order
from r3graph.phrasing.naming import NOUNS, radio_owner, short_name
from r3graph.phrasing.sections import records
from r3graph.planning.plan_result import Plan
from r3graph.report.map_states import Loading, MapState, MapStates, Sparse
from r3graph.report.positions import hubs, positions
from r3graph.text import printable

_RANKS_DRAWN = 30
# More marks of bottlenecks would hide the map.
_BADGES = 12
# With more changed loads than these in all scenarios, each keeps six digits, or the four that are shown.
_MAX_EXACT_LOADS, _MAX_FINE_LOADS = 50_000, 500_000

Data = dict[str, object]


def map_data(
    plan: Plan, found: Explanation, states: MapStates, singles: Iterable[Cause], shortest_at_rest: Floats
) -> Data:
    """The scenarios keep the order of `states`."""
    network, arrays = plan.network, plan.network.arrays
    heaviest = records(found.limits.sort_values("share", ascending=False, kind="stable").head(_BADGES))
    bottleneck_of = {(row.kind, row.id): row.bottleneck for row in heaviest}
    names = dict.fromkeys(name for scenario in (*singles, *states) for name in scenario)
    number = {name: at for at, name in enumerate(names)}
    changed = sum(len(each.plan.loads.places) for each in states.values())
    digits = None if changed <= _MAX_EXACT_LOADS else 6 if changed <= _MAX_FINE_LOADS else 4
    return {
        "inMbps": network.in_mbps,
        "exceptions": len(plan.exceptions),
        "traffic": arrays.volumes[0].sum(),
        "vertices": list(_vertices(network)),
        "links": list(_links(plan, shortest_at_rest, bottleneck_of)),
        "groups": list(_groups(plan, bottleneck_of)),
        "circuits": [
            {
                "id": printable(name),
                "links": arrays.number_links(links),
                "thing": number.get(f"circuit:{name}"),
            }
            for name, links in network.circuits.items()
        ],
        "things": [_thing(network, name) for name in names],
        "scenarios": [
            {"things": [number[name] for name in scenario]} | _state(state, digits)
            for scenario, state in states.items()
        ],
        "routes": _routes(plan),
    }


def _vertices(network: Network) -> Iterator[Data]:
    points, known = positions(network)
    for vertex, (x, y), located, is_hub in zip(network.vertices, points, known, hubs(network), strict=True):
        name = printable(vertex.label or vertex.id)
        yield {"name": name, "x": x, "y": y, "located": located, "gateway": vertex.gateway, "hub": is_hub}


def _links(plan: Plan, shortest: Floats, bottleneck_of: dict[tuple[str, str], int]) -> Iterator[Data]:
    arrays, unprotected = plan.network.arrays, set(plan.unprotected)
    for number, link in enumerate(plan.network.links):
        yield {
            "id": printable(link.id),
            "source": arrays.source[number],
            "target": arrays.target[number],
            "capacity": link.capacity,
            "rest": {"plan": plan.scheme.loads[0, number], "shortest": shortest[number]},
            "worst": plan.worst[number],
            "unprotected": link.id in unprotected and link.can_fail,
            "absent": plan.scheme.absent[number],
            "bottleneck": bottleneck_of.get(("link", link.id)),
        }


def _groups(plan: Plan, bottleneck_of: dict[tuple[str, str], int]) -> Iterator[Data]:
    arrays = plan.network.arrays
    for resource, group in enumerate(plan.network.groups, arrays.link_count):
        if owner := radio_owner(plan.network, group.id):
            usage = arrays.usage[[resource]]
            yield {
                "id": printable(group.id),
                "number": resource - arrays.link_count,
                "vertex": arrays.vertex_number[owner],
                "links": usage.indices,
                "usage": usage.data,
                "worst": plan.worst[resource],
                "bottleneck": bottleneck_of.get(("group", group.id)),
            }


def _thing(network: Network, qualified: str) -> Data:
    """Something that can fail. A vertex or group has its `number` among its kind."""
    (kind, _, name), arrays = qualified.partition(":"), network.arrays
    among = {"vertex": arrays.vertex_ids, "group": arrays.group_ids}.get(kind)
    return {
        "kind": NOUNS[kind],
        "id": printable(name),
        "name": printable(short_name(network, kind, name)),
        "number": among.index(name) if among else None,
        "links": np.flatnonzero(resolve(network, [qualified]).down_mask(network)),
    }


def _state(state: MapState, digits: int | None) -> Data:
    splits = state.splits
    return {
        "plan": _loading(state.plan, digits),
        "shortest": _loading(state.shortest, digits or 6),
        "lost": state.lost,
        "ownLost": state.own_lost,
        "stranded": state.stranded,
        "reason": state.reason and printable(state.reason),
        "boundHolds": state.bound_holds,
        "needsNewTables": state.needs_new_tables,
        "detour": state.detour and _packed(state.detour),
        "splits": None if splits is None else {row: _packed(each) for row, each in splits.items()},
    }


def _loading(loading: Loading, digits: int | None) -> Data:
    return {"loads": _packed(loading.loads, digits), "peak": loading.peak, "worstPeak": loading.worst_peak}


def _packed(vector: Sparse, digits: int | None = 6) -> tuple[object, object]:
    """The steps from one place to the next, which compress far better than the places, and the values."""
    return np.diff(vector.places, prepend=0), _rounded(vector.values, digits) if digits else vector.values


def _rounded(values: Floats, digits: int) -> Floats:
    places = digits - 1 - np.floor(np.log10(np.where(values > 0, values, 1)))
    # Whole powers of ten are exact, so the results print with no further digits.
    finer, coarser = 10 ** np.maximum(places, 0), 10 ** np.maximum(-places, 0)
    return np.asarray(np.round(values * finer / coarser) * coarser / finer)


def _routes(plan: Plan) -> Data:
    """Next-hop splits, which are far smaller than the pairs' fractions. Volumes are only for reading."""
    arrays, routing = plan.network.arrays, plan.scheme.routing
    starts = np.searchsorted(arrays.origin, np.arange(arrays.vertex_count + 1))
    rows = zip(routing.destinations, routing.origins, routing.splits, strict=True)
    return {
        "rows": [
            {"destination": destination, "origin": origin, "splits": _packed(Sparse.of(splits, splits > 0))}
            for destination, origin, splits in rows
        ],
        "demands": [
            _packed(Sparse(arrays.destination[start:end], arrays.volumes[0, start:end]), 4)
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
                "own": row.scheme == own_scheme(plan),
            }
            for row in in_order(comparison)
        ],
    }
