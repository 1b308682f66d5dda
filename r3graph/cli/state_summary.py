"""The routing as it is now, for people and for scripts."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from r3graph.cli.connecting import open_database
from r3graph.cli.terminal import Terminal
from r3graph.errors import StalePlanError
from r3graph.failures.state import TOLERANCE, State
from r3graph.network.arrays import Floats
from r3graph.phrasing.naming import link_ends, links_in_words, vertex_name
from r3graph.routers.detour_paths import decompose
from r3graph.text import counted, listed, number, percent

if TYPE_CHECKING:
    from r3graph.store.database import Database

_ROWS_SHOWN = 5
_DETOURS_SHOWN = 4
_PATHS_SHOWN = 3


def report_state(name: str, change: Callable[["Database"], State], terminal: Terminal) -> None:
    """Print the state that `change` leaves. That the plan no longer fits is a finding, and no error."""
    with open_database(terminal) as database:
        try:
            state = change(database)
        except StalePlanError as error:
            _show_stale(name, str(error), error.down, terminal)
            return
    terminal.json(state_document(state))
    show_state(state, terminal)


def state_document(state: State) -> dict[str, object]:
    arrays = state.network.arrays
    groups = state.resource_utilization[arrays.link_count :].tolist()
    return {
        "network": state.network.name,
        "stale": False,
        "guaranteed": state.guaranteed,
        "bound_holds": state.bound_holds,
        "reason": state.reason,
        "down": state.down,
        "max_utilization": state.max_utilization,
        "matrix_utilization": state.matrix_utilization,
        "lost": state.lost,
        "dropped": state.dropped,
        "loads": state.loads,
        "group_utilization": dict(zip(arrays.group_ids, groups, strict=True)),
    }


def _show_stale(name: str, reason: str, down: tuple[str, ...], terminal: Terminal) -> None:
    unknown = dict.fromkeys(
        ["max_utilization", "matrix_utilization", "lost", "dropped", "loads", "group_utilization"]
    )
    terminal.json(
        {
            "network": name,
            "stale": True,
            "guaranteed": False,
            "bound_holds": False,
            "reason": reason,
            "down": down,
        }
        | unknown
    )
    first, *more = reason.split("\n")
    terminal.line(f"{name} is OUTSIDE the guarantee: its plan is stale.")
    terminal.facts([("Why", first), *(("", line) for line in more), ("Down", listed(down) or "nothing")])


def show_state(state: State, terminal: Terminal) -> None:
    terminal.line(_verdict(state))
    terminal.facts(_facts(state))
    rise = state.link_loads - state.scheme.loads[0]
    rise[rise < TOLERANCE * state.link_loads] = 0
    _show_top("Took on most", rise, state, terminal)
    _show_top("Busiest", state.resource_utilization, state, terminal)


def _verdict(state: State) -> str:
    peak, name = state.max_utilization, state.network.name
    load = f"the highest utilization is {percent(peak)}" + (", an OVERLOAD" if peak > 1 + TOLERANCE else "")
    if state.guaranteed:
        return f"{name} is within the plan's bound of {percent(state.scheme.promise or 0)}: {load}."
    return f"{name} is OUTSIDE the guarantee: {load}{', and traffic is LOST' if state.lost else ''}."


def _facts(state: State) -> Iterator[tuple[str, str]]:
    network = state.network
    if state.reason:
        yield "Why", state.reason
    vertices = [f"vertex {vertex}" for vertex in sorted(state.outage.vertices)]
    yield "Down", ", ".join([*vertices, links_in_words(network, state.down, 8)]).rstrip(", ") or "nothing"
    if peaks := state.matrix_utilization:
        busiest = max(peaks, key=peaks.__getitem__)
        yield (
            "Matrices",
            f"these figures are for the first; of the others, {busiest} peaks at {percent(peaks[busiest])}",
        )
    if dropped := sorted(state.dropped, key=lambda demand: -demand.volume):
        pairs = [f"{vertex_name(network, d.source)} -> {vertex_name(network, d.target)}" for d in dropped]
        yield (
            "Lost",
            f"{number(state.lost)} in {counted(len(pairs), 'demand')} with no path: {listed(pairs, 4)}",
        )
    else:
        yield "Lost", "nothing: all traffic arrives"
    # Outside the guarantee, traffic may take other ways than the planned detours.
    if state.guaranteed:
        yield from _detours(state)


def _detours(state: State) -> Iterator[tuple[str, str]]:
    network, arrays, loads = state.network, state.network.arrays, state.scheme.loads[0]
    failed = np.flatnonzero(state.down_mask & (loads > 0)).tolist()
    for link in sorted(failed, key=lambda link: -loads[link])[:_DETOURS_SHOWN]:
        yield "Detour", f"of link {arrays.link_ids[link]}, which carried {number(loads[link])}:"
        paths = decompose(arrays, link, state.scheme.detours[link])
        for path in paths[:_PATHS_SHOWN]:
            stops = [arrays.source[link], *arrays.target[list(path.links)]]
            route = " -> ".join(vertex_name(network, arrays.vertex_ids[stop]) for stop in stops)
            parallel = f", on link {arrays.link_ids[path.links[0]]}" if len(path.links) == 1 else ""
            yield "", f"{percent(path.share):>7}  {route}{parallel}"
        if rest := paths[_PATHS_SHOWN:]:
            yield "", f"{percent(sum(path.share for path in rest)):>7}  {counted(len(rest), 'other path')}"


def _show_top(heading: str, scores: Floats, state: State, terminal: Terminal) -> None:
    network, arrays = state.network, state.network.arrays
    planned = arrays.usage @ state.scheme.loads[0]
    rows = []
    for resource in np.argsort(-scores, kind="stable")[: min(_ROWS_SHOWN, np.count_nonzero(scores))].tolist():
        kind, name = arrays.name_resource(resource)
        link = (link_ends(network, name), state.link_loads[resource]) if kind == "link" else ("", None)
        rows.append(
            [
                f"{kind} {name}",
                *link,
                percent(planned[resource]),
                percent(state.resource_utilization[resource]),
            ]
        )
    if rows:
        terminal.line()
        terminal.table([heading, "", "load", "planned", "now"], rows, "  ")
