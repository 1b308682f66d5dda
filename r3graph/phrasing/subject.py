"""Which network an answer is for, where something is down. It is said before anything else."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from r3graph.failures.causes import circuits_among
from r3graph.network.model import Network
from r3graph.phrasing.naming import things_in_words
from r3graph.planning.plan_result import Plan

if TYPE_CHECKING:
    from r3graph.analysis.today.check_result import Check


def subject_of(plan: Plan) -> list[str]:
    return subject_lines(plan.network, plan.absent, plan.down_now)


def subject_lines(network: Network, absent: tuple[str, ...], down_now: tuple[str, ...] | None) -> list[str]:
    """One line, or none. The answer is without `absent`; `down_now` is None if the network is not stored."""
    name, without = network.name, f"without {down_in_words(network, absent)}"
    if down_now is None:
        return [f"This is for {name} {without}: the failures come on top."] if absent else []
    now = f"{name} has {down_in_words(network, down_now)} DOWN now" if down_now else f"{name} is all up now"
    if set(down_now) != set(absent):
        other = f"the network {without}" if absent else "the INTACT network"
        return [f"{now}, but this is for {other}. For the network as it is, add --state now."]
    if absent:
        hint = "For the intact network, add --state intact."
        return [f"{now}. This is for the network as it is: the failures come on top. {hint}"]
    return []


def check_subject(
    found: "Check", down_already: tuple[str, ...], down_now: tuple[str, ...] | None
) -> list[str]:
    network, taken_out = found.network, [link for link in found.absent if link not in down_already]
    what = [f"without {down_in_words(network, taken_out)}"] if taken_out else []
    what += [f"with changes: {'; '.join(each.summary for each in found.changes)}"] if found.changes else []
    asked = [f"This is for {network.name} {' and '.join(what)}."] if what else []
    return [*subject_lines(network, down_already, down_now), *asked]


def subject_fields(absent: tuple[str, ...], down_now: tuple[str, ...] | None) -> dict[str, object]:
    return {"absent": absent, "down_now": down_now}


def down_in_words(network: Network, links: Iterable[str]) -> str:
    """A vertex that has lost all of its several circuits is named in their place."""
    arrays, down, dead = network.arrays, network.arrays.link_mask(links), []
    rest = down.copy()
    for vertex in np.unique(arrays.source[down]).tolist():
        own = (arrays.source == vertex) | (arrays.target == vertex)
        if down[own].all() and len(np.unique(arrays.target[arrays.source == vertex])) > 1:
            dead.append(f"vertex:{arrays.vertex_ids[vertex]}")
            rest &= ~own
    circuits = circuits_among(network, arrays.name_links(np.flatnonzero(rest)))
    return things_in_words(network, [*dead, *circuits])
