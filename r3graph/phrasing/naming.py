"""Parts of a network in a planner's words, with the ids that commands take."""

from collections.abc import Iterable
from itertools import chain, combinations, islice

import numpy as np

from r3graph.errors import InputError
from r3graph.failures.scheme import Scheme
from r3graph.failures.vertex_scenarios import vertex_units
from r3graph.network.arrays import Bools
from r3graph.network.model import Network
from r3graph.network.outage import resolve
from r3graph.network.paths import Graph
from r3graph.network.scenarios import Units
from r3graph.text import counted, listed

_UNIT_NOUNS = {
    "link": ("link", "links"),
    "circuit": ("circuit", "circuits"),
    "group": ("circuit or group", "circuits or groups"),
    "srlg": ("circuit or SRLG", "circuits or SRLGs"),
    "vertex": ("vertex", "vertices"),
}
# A scenario that more combinations of units would have to be tried for is named by its circuits.
_MAX_TRIED = 2_000


def failures_in_words(failures: int, unit: str, vertex_failures: bool = False) -> str:
    """What completes "congestion-free ..."."""
    if not failures:
        return "with any 1 vertex down" if vertex_failures else "with nothing down"
    units = f"{'any' if failures == 1 else 'up to'} {counted(failures, *_UNIT_NOUNS[unit])}"
    return f"with {units}{' or any 1 vertex' if vertex_failures else ''} down"


def unit_count(count: int, unit: str, adjective: str) -> str:
    return counted(count, *(f"{adjective} {noun}" for noun in _UNIT_NOUNS[unit]))


def vertex_name(network: Network, vertex: str) -> str:
    return network.vertices[network.arrays.vertex_number[vertex]].label or vertex


def link_ends(network: Network, link: str, between: str = "->") -> str:
    found = network.links[network.arrays.link_number[link]]
    return f"{vertex_name(network, found.source)} {between} {vertex_name(network, found.target)}"


def resource_name(network: Network, kind: str, name: str) -> str:
    return f"link {name} ({link_ends(network, name)})" if kind == "link" else f"group {name}"


def units_of(network: Network, links: Iterable[str]) -> list[tuple[str, str]]:
    """The kind and id of each whole circuit among the links, and of each link that is left."""
    given = dict.fromkeys(links)
    units: dict[tuple[str, str], None] = {}
    for link in given:
        circuit = network.links[network.arrays.link_number[link]].circuit
        is_whole = circuit is not None and all(member in given for member in network.circuits[circuit])
        units[("circuit", circuit) if circuit and is_whole else ("link", link)] = None
    return list(units)


def thing_name(network: Network, kind: str, name: str) -> str:
    if kind == "circuit":
        return f"circuit {name} ({link_ends(network, network.circuits[name][0], '-')})"
    if kind == "vertex":
        label = vertex_name(network, name)
        return f"vertex {name}" + ("" if label == name else f" ({label})")
    return f"SRLG {name}" if kind == "srlg" else resource_name(network, kind, name)


def things_in_words(network: Network, ids: Iterable[str], limit: int = 4) -> str:
    """Of ids that are qualified by their kind."""
    return listed([thing_name(network, *name.split(":", 1)) for name in ids], limit) or "nothing"


def links_in_words(network: Network, links: Iterable[str], limit: int = 4) -> str:
    return listed([thing_name(network, kind, name) for kind, name in units_of(network, links)], limit)


def scenario_in_words(scheme: Scheme, links: Iterable[str], unit: str | None = None) -> str:
    return f"with {things_in_words(scheme.network, scenario_ids(scheme, links, unit), 8)} down"


def scenario_ids(scheme: Scheme, links: Iterable[str], unit: str | None = None) -> list[str]:
    """What fails when these links do: the fewest ducts, radios, vertices or circuits, as qualified ids.

    A plan names a cut by its repairable links only, so a duct may have more links than are given.
    """
    network, unit, links = scheme.network, unit or scheme.unit, tuple(links)
    failed = network.arrays.link_mask(links)
    plain = [f"{kind}:{name}" for kind, name in units_of(network, links)]
    if links and (unit == "vertex" or scheme.bypasses):
        vertices = vertex_units(network, scheme.absent)
        dead = np.flatnonzero((vertices.links <= failed).all(axis=1))
        dead = dead[np.argsort(-vertices.links[dead].sum(axis=1), kind="stable")]
        if found := _fewest(scheme, vertices, dead.tolist(), failed, len(dead) if unit == "vertex" else 1):
            return found
    if unit in ("group", "srlg") and len(plain) > 1:
        units = Units.of(network, unit, scheme.absent)
        touching = np.flatnonzero(units.links[:, failed].any(axis=1)).tolist()
        return _fewest(scheme, units, touching, failed, len(plain) - 1) or plain
    return plain


def _fewest(scheme: Scheme, units: Units, candidates: list[int], failed: Bools, most: int) -> list[str]:
    graph = Graph(scheme.network.arrays)
    tried = chain.from_iterable(combinations(candidates, size) for size in range(1, most + 1))
    for chosen in islice(tried, _MAX_TRIED):
        down = units.down(np.array([chosen]))
        if (down >= failed).all() and (
            (down == failed).all() or (graph.repairable(down | scheme.absent, down) == failed).all()
        ):
            return [units.names[number] for number in chosen]
    return []


def shortest_id(network: Network, kind: str, name: str) -> str:
    """The id as `fail` takes it: qualified only where it has to be."""
    qualified = f"{kind}:{name}"
    try:
        return name if resolve(network, [name]) == resolve(network, [qualified]) else qualified
    except InputError:
        return qualified
