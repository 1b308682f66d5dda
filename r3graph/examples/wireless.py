"""An invented stand-in for the paper's Figure 4, whose network cannot be recovered from the text.

It has that network's size, its four capacity tiers and its groups by tier. Ships and a shore party
are joined by one 10 Mbit/s circuit. When that fails, all crossing traffic takes the 1 Mbit/s relay
between air-4 and air-5: the bottleneck.
"""

from collections import defaultdict
from itertools import pairwise

from r3graph.network.assumed_figures import ALL_INVENTED
from r3graph.network.demand_models import with_demands
from r3graph.network.model import Network
from r3graph.network.parts import Group, Link, Vertex

_D = 1e-3
# Kilometres east and north, for ship-1, ship-2 and so on.
_POSITIONS = {
    "ship": [(130, 100), (105, 135), (65, 135), (40, 100), (65, 65), (105, 65)],
    "boat": [(140, 65), (85, 35), (30, 62), (30, 138)],
    "buoy": [(5, 100), (50, 28), (120, 28)],
    "air": [(140, 135), (115, 170), (75, 178), (150, 200), (205, 200), (235, 170)],
    "post": [(205, 100), (245, 130), (280, 100), (245, 75)],
    "truck": [(285, 160), (320, 130), (320, 80), (300, 42), (255, 38)],
    "team": [(325, 172), (355, 105), (345, 45), (280, 8), (212, 48)],
    "sensor": [(275, 198)],
}
# For each tier in Mbit/s, chains of vertices. Neighbours in a chain share a circuit.
_CHAINS = {
    100.0: [
        "ship-1 ship-2 ship-3 ship-4 ship-5 ship-6 ship-1 ship-4",
        "post-1 post-2 post-3 post-4 post-1",
    ],
    10.0: [
        "post-1 ship-1 air-1 air-2 air-3 air-4 air-2 ship-2",
        "ship-3 air-3",
        "post-1 air-5 air-6 post-2 truck-1 truck-2 post-3 truck-3 truck-4 truck-5 post-4",
    ],
    1.0: [
        "air-4 air-5",
        "ship-1 boat-1 ship-6 boat-2 ship-5 boat-3 ship-4 boat-4 ship-3",
        "truck-1 team-1 truck-2 team-2 truck-3 team-3 truck-4 team-4 truck-5 team-5 post-4",
    ],
    0.1: ["ship-4 buoy-1", "ship-5 buoy-2", "ship-6 buoy-3", "truck-1 sensor-1"],
}


def wireless() -> Network:
    vertices = tuple(
        Vertex(f"{kind}-{number}", x=float(x), y=float(y))
        for kind, positions in _POSITIONS.items()
        for number, (x, y) in enumerate(positions, 1)
    )
    circuits = [
        (tier, ends)
        for tier, chains in _CHAINS.items()
        for chain in chains
        for ends in pairwise(chain.split())
    ]
    links = tuple(
        Link(f"c{number}{sign}", source, target, tier, f"c{number}")
        for number, (tier, ends) in enumerate(circuits, 1)
        for sign, (source, target) in (("+", ends), ("-", ends[::-1]))
    )
    radios: defaultdict[tuple[str, float], list[str]] = defaultdict(list)
    for link in links:
        radios[link.source, link.capacity].append(link.id)
    groups = tuple(
        Group(f"{vertex}/{tier:g}M", tuple(ids), tier)
        for (vertex, tier), ids in radios.items()
        if len(ids) > 1
    )
    stand_in = f"{ALL_INVENTED}, as a stand-in for Figure 4 of the paper."
    network = Network("wireless", vertices, links, groups=groups, assumptions=(stand_in,))
    return with_demands(network, "pagerank", scale=_D)
