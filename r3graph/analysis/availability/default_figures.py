"""Availabilities for the circuits, SRLGs and vertices that have none of their own."""

from dataclasses import dataclass, fields, replace

import numpy as np

from r3graph.errors import InputError
from r3graph.network.arrays import Floats
from r3graph.network.attributes import share_of_time
from r3graph.network.model import Network
from r3graph.network.route_lengths import coordinates, great_circle_km
from r3graph.text import counted

_KM_PER_MILLISECOND = 200  # of light in glass


@dataclass(frozen=True)
class DefaultFigures:
    circuit_availability: float | None = None
    availability_per_km: float | None = None  # a circuit of n km has its n-th power
    srlg_availability: float | None = None
    vertex_availability: float | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            if (value := getattr(self, field.name)) is not None and (fault := share_of_time(value)):
                raise InputError(f"{field.name} {fault}")

    def filled_in(self, network: Network) -> tuple[Network, list[str]]:
        """The network with these figures, and sentences that say what got them and what has none."""
        by_circuit, sentences = self._circuits(network)
        links = tuple(
            replace(link, availability=by_circuit.get(link.circuit or link.id, link.availability))
            for link in network.links
        )
        srlgs = tuple(
            replace(each, availability=each.availability or self.srlg_availability) for each in network.srlgs
        )
        vertices = tuple(
            replace(each, availability=each.availability or self.vertex_availability)
            for each in network.vertices
        )
        bare_srlgs = sum(each.availability is None for each in network.srlgs)
        bare_vertices = sum(each.can_fail and each.availability is None for each in network.vertices)
        sentences += _sentence(bare_srlgs, "SRLG", self.srlg_availability)
        sentences += _sentence(bare_vertices, "vertex", self.vertex_availability)
        return replace(network, vertices=vertices, links=links, srlgs=srlgs), sentences

    def _circuits(self, network: Network) -> tuple[dict[str, float | None], list[str]]:
        members = {name: network.arrays.number_links(ids) for name, ids in network.circuits.items()}
        bare = [
            name
            for name, links in members.items()
            if any(network.links[link].can_fail for link in links)
            and all(network.links[link].availability is None for link in links)
        ]
        by_length, sentences = {}, []
        if (per_km := self.availability_per_km) is not None and bare:
            km = _kilometres(network)
            lengths = {name: float(np.fmax.reduce(km[members[name]])) for name in bare}
            by_length = {name: max(per_km**length, 1e-12) for name, length in lengths.items() if length >= 0}
            if not by_length:
                raise InputError(
                    "a figure per kilometre needs lengths, and no circuit without an availability has one: "
                    "give the vertices longitudes and latitudes, or the links a delay"
                )
            sentences.append(
                f"An availability of {100 * per_km:.10g}% per km is assumed for "
                f"{counted(len(by_length), 'circuit')}, measured in a straight line or else by delay."
            )
        sentences += _sentence(len(bare) - len(by_length), "circuit", self.circuit_availability)
        return {name: by_length.get(name, self.circuit_availability) for name in bare}, sentences


def _sentence(count: int, noun: str, figure: float | None) -> list[str]:
    if not count:
        return []
    if figure is None:
        return [f"No availability is given for {counted(count, noun)}, which therefore cannot fail."]
    return [f"An availability of {100 * figure:.10g}% is assumed for {counted(count, noun)}."]


def _kilometres(network: Network) -> Floats:
    """Per link. NaN where neither coordinates in degrees nor a delay tell."""
    x, y = coordinates(network).T
    by_delay = np.array([link.delay for link in network.links], dtype=float) * _KM_PER_MILLISECOND
    if (abs(x) > 180).any() or (abs(y) > 90).any():
        return np.asarray(by_delay)
    a, b = network.arrays.source, network.arrays.target
    straight = great_circle_km(x[a], y[a], x[b], y[b])
    return np.where(np.isnan(straight), by_delay, straight)
