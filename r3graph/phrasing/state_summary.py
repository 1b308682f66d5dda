"""The routing as it is now, for people and for scripts."""

import heapq
from collections.abc import Iterator

import numpy as np

from r3graph.errors import StalePlanError
from r3graph.failures.state import State
from r3graph.network.arrays import Floats
from r3graph.network.assumed_figures import doubted_figures, is_estimated
from r3graph.network.tolerance import TOLERANCE, exceeds
from r3graph.phrasing.naming import NOUNS, link_ends, links_in_words, thing_name, unit_count, vertex_name
from r3graph.phrasing.operator_standing import (
    protection_facts,
    protection_fields,
    standing_facts,
    standing_fields,
    standing_of,
    utilization_in_words,
)
from r3graph.routers.detour_paths import decompose
from r3graph.store.standing import StoredState
from r3graph.text import counted, listed, number, percent

_ROWS_SHOWN = 5
_DETOURS_SHOWN = 4
_PATHS_SHOWN = 3
_DEMANDS_SHOWN = 4
_ROUTED_BY = {
    "plan": "by the planned detours",
    "patched": "as planned up to the failure, then on shortest paths",
    "shortest paths": "on shortest paths",
}

Table = tuple[list[str], list[list[object]]]


def state_document(state: State) -> dict[str, object]:
    arrays = state.network.arrays
    groups = state.resource_utilization[arrays.link_count :].tolist()
    return {
        "network": state.network.name,
        "stale": False,
        "guaranteed": state.guaranteed,
        "bound_holds": state.bound_holds,
        "overloaded": state.overloaded,
        "failures_left": state.failures_left,
        "routed_by": state.routed_by,
        "needs_new_tables": state.needs_new_tables,
        "reason": state.reason,
        "down": state.down,
        "max_utilization": state.max_utilization,
        "matrix_utilization": state.matrix_utilization,
        "lost": state.lost,
        "dropped": state.dropped,
        "moved": state.moved,
        "loads": state.loads,
        "group_utilization": dict(zip(arrays.group_ids, groups, strict=True)),
        **protection_fields(state),
        **standing_fields(None),
    }


def stale_document(name: str, error: StalePlanError) -> dict[str, object]:
    unknown = [
        "overloaded",
        "routed_by",
        "needs_new_tables",
        "max_utilization",
        "matrix_utilization",
        "lost",
        "dropped",
        "moved",
        "loads",
        "group_utilization",
    ]
    known = {"network": name, "stale": True, "guaranteed": False, "bound_holds": False, "failures_left": 0}
    document = known | {"reason": str(error), "down": error.down} | dict.fromkeys(unknown)
    return document | protection_fields(None) | standing_fields(error)


def stale_verdict(name: str, error: StalePlanError) -> str:
    peak = standing_of(error).standing_max_utilization
    now = "" if peak is None else f" On the new rates it gives {utilization_in_words(peak)}."
    return f"{name} is OUTSIDE the guarantee: its plan is stale.{now}"


def stale_facts(error: StalePlanError) -> Iterator[tuple[str, str]]:
    yield from standing_facts(error)
    first, *more = str(error).split("\n")
    yield from [("Why", first), *(("", line) for line in more), ("Down", listed(error.down) or "nothing")]


def state_verdict(state: State) -> str:
    name, bound, load = state.network.name, percent(state.scheme.promise or 0), _load_in_words(state)
    loss = ", and traffic is LOST" if state.lost else ""
    is_reduced = isinstance(state, StoredState) and state.unused and not state.full_protection
    end = f"{load}{loss}.{' Its protection is REDUCED.' if is_reduced else ''}"
    end = " ".join([end, *(doubted_figures(state.network) if is_estimated(state.network) else ())])
    if state.guaranteed:
        where = "OVERLOADED, though within" if state.overloaded else "within"
        return f"{name} is {where} the plan's bound of {bound}: {end}"
    return f"{name} is {'OVERLOADED and ' if state.overloaded else ''}OUTSIDE the guarantee: {end}"


def _load_in_words(state: State) -> str:
    load = f"the highest utilization is {percent(state.max_utilization)}"
    if exceeds(state.max_utilization):
        return f"{load}, an OVERLOAD"
    if state.overloaded:
        return f"{load}, but {percent(max(state.matrix_utilization.values()))} in another matrix"
    return load


def state_facts(state: State) -> Iterator[tuple[str, str]]:
    network = state.network
    if state.reason:
        yield "Why", state.reason
    if state.bound_holds and not state.guaranteed:
        yield "Bound", f"{percent(state.scheme.promise or 0)} still holds for all traffic that has a path"
    if state.needs_new_tables:
        yield "Routed", f"{_routing_in_words(state)}: routers need new tables"
    vertices = [thing_name(network, "vertex", vertex) for vertex in sorted(state.outage.vertices)]
    yield "Down", ", ".join([*vertices, links_in_words(network, state.down, 8)]).rstrip(", ") or "nothing"
    yield "Covered", _cover(state)
    yield from protection_facts(state)
    if peaks := state.matrix_utilization:
        busiest = max(peaks, key=peaks.__getitem__)
        yield (
            "Matrices",
            f"these figures are for the first; of the others, {busiest} peaks at {percent(peaks[busiest])}",
        )
    if moved := state.moved:
        volume = number(sum(demand.volume for demand in moved))
        yield "Moved", f"{volume} in {counted(len(moved), 'demand')}, each to the nearest gateway in reach"
    elif state.dropped and not network.gateway_failover:
        gateways = {vertex.id for vertex in network.vertices if vertex.gateway}
        if gateways & state.outage.vertices and gateways - state.outage.vertices:
            yield (
                "Gateway",
                "its traffic is dropped here; loaded with --gateway-failover, it moves to another",
            )
    if dropped := state.dropped:
        largest = heapq.nlargest(_DEMANDS_SHOWN, dropped, key=lambda demand: demand.volume)
        pairs = ", ".join(
            f"{vertex_name(network, d.source)} -> {vertex_name(network, d.target)}" for d in largest
        )
        more = f" and {len(dropped) - len(largest):,} more" if len(dropped) > len(largest) else ""
        yield "Lost", f"{number(state.lost)} in {counted(len(dropped), 'demand')} with no path: {pairs}{more}"
    else:
        yield "Lost", "nothing: all traffic arrives"
    if state.guaranteed and state.routed_by == "plan":
        yield from _detours(state)


def _routing_in_words(state: State) -> str:
    how = _ROUTED_BY[state.routed_by]
    if not state.bound_holds:
        return f"{how}, with no proof for this state"
    if state.routed_by != "plan":
        return f"{how}, since the planned detours would overload"
    return f"{how}, but with some routes that the plan does not have"


def _cover(state: State) -> str:
    scheme = state.scheme
    more = [unit_count(state.failures_left, scheme.unit if state.guaranteed else "circuit", "more")]
    more = more if state.failures_left else []
    if scheme.bypasses and state.bound_holds and not (state.down_mask & ~scheme.absent).any():
        more.append("any 1 vertex")
    if not more:
        return "NO further failure"
    failed = set(state.network.arrays.name_links(np.flatnonzero(state.down_mask & ~scheme.absent)))
    ahead = sum(failed < set(each.down) for each in scheme.exceptions)
    return f"{' or '.join(more)} may fail" + (f", but for {counted(ahead, 'exception')}" if ahead else "")


def _detours(state: State) -> Iterator[tuple[str, str]]:
    scheme, arrays, loads = state.scheme, state.network.arrays, state.scheme.loads[0]
    # Nothing leaves a dead vertex, so its own links need no repair.
    is_alive = ~np.isin(arrays.source, arrays.number_vertices(state.outage.vertices))
    failed = np.flatnonzero(state.down_mask & is_alive & (loads > 0)).tolist()
    for link in sorted(failed, key=lambda link: -loads[link])[:_DETOURS_SHOWN]:
        name, start, rest = arrays.link_ids[link], int(arrays.source[link]), loads[link]
        tunnels = _tunnels(state, link)
        for merge, volume, fractions in tunnels[:_PATHS_SHOWN]:
            end = vertex_name(state.network, arrays.vertex_ids[merge])
            yield "Bypass", f"of link {name}, for the {number(volume)} that went on to {end}:"
            yield from _paths(state, start, merge, fractions)
        rest -= sum(volume for _, volume, _ in tunnels)
        if rest > TOLERANCE * loads[link]:
            what = "which carried" if rest == loads[link] else "for the remaining"
            yield "Detour", f"of link {name}, {what} {number(rest)}:"
            yield from _paths(state, start, int(arrays.target[link]), scheme.detours[[link]].toarray()[0])


def _tunnels(state: State, link: int) -> list[tuple[int, float, Floats]]:
    """The merge vertex, volume and fractions of each of the link's bypasses that carries traffic."""
    scheme, arrays = state.scheme, state.network.arrays
    if not scheme.bypasses:
        return []
    onward = (scheme.traffic.weights[0] * scheme.flows[:, link]) @ scheme.routing.splits
    onward *= arrays.source == arrays.target[link]
    volumes = np.bincount(arrays.target, onward, arrays.vertex_count)
    rows = np.flatnonzero(scheme.bypasses.link == link)
    found = zip(scheme.bypasses.merge[rows].tolist(), scheme.bypasses.fractions[rows].toarray(), strict=True)
    tunnels = [(merge, float(volumes[merge]), fractions) for merge, fractions in found if volumes[merge]]
    return sorted(tunnels, key=lambda tunnel: -tunnel[1])


def _paths(state: State, start: int, end: int, fractions: Floats) -> Iterator[tuple[str, str]]:
    network, arrays = state.network, state.network.arrays
    paths = decompose(arrays, start, end, fractions)
    for path in paths[:_PATHS_SHOWN]:
        stops = [start, *arrays.target[list(path.links)]]
        route = " -> ".join(vertex_name(network, arrays.vertex_ids[stop]) for stop in stops)
        parallel = f", on link {arrays.link_ids[path.links[0]]}" if len(path.links) == 1 else ""
        yield "", f"{percent(path.share):>7}  {route}{parallel}"
    if rest := paths[_PATHS_SHOWN:]:
        yield "", f"{percent(sum(path.share for path in rest)):>7}  {counted(len(rest), 'other path')}"


def state_tables(state: State) -> list[Table]:
    rise = state.link_loads - state.scheme.loads[0]
    rise[rise < TOLERANCE * state.link_loads] = 0
    rankings = {"Took on most": rise, "Busiest": state.resource_utilization}
    return [
        ([heading, "", "load", "planned", "now"], _top_rows(scores, state))
        for heading, scores in rankings.items()
        if scores.any()
    ]


def _top_rows(scores: Floats, state: State) -> list[list[object]]:
    network, arrays = state.network, state.network.arrays
    planned = arrays.utilization(state.scheme.loads[0])
    rows: list[list[object]] = []
    for resource in np.argsort(-scores, kind="stable")[: min(_ROWS_SHOWN, np.count_nonzero(scores))].tolist():
        kind, name = arrays.name_resource(resource)
        link = (link_ends(network, name), state.link_loads[resource]) if kind == "link" else ("", None)
        now = state.resource_utilization[resource]
        rows.append([f"{NOUNS[kind]} {name}", *link, percent(planned[resource]), percent(now)])
    return rows
