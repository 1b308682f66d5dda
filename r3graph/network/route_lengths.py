"""How long a link is for the traffic on it: its delay, else its distance, else one hop."""

import numpy as np

from r3graph.network.arrays import Floats, Ints
from r3graph.network.model import Network

# No link is shorter than this share of the mean, so that a hop within a site still counts.
_SHORTEST = 1e-3


def route_lengths(network: Network) -> tuple[str, Floats]:
    """The measure, `delay`, `distance` or `hops`, and each link's length in it.

    A link with no delay gets one in proportion to its distance. One with neither gets the median.
    """
    distances = distances_between(coordinates(network), network.arrays.source, network.arrays.target)
    delays = np.array([link.delay for link in network.links], dtype=float)
    both = (delays > 0) & (distances > 0)
    if both.any():
        delays = np.where(np.isnan(delays), distances * np.median(delays[both] / distances[both]), delays)
    # Positions of a few vertices say little about the rest, but whoever gives a delay wants it used.
    for measure, lengths, least_known in (("delay", delays, 0), ("distance", distances, 0.8)):
        known = ~np.isnan(lengths)
        if lengths[known].any() and known.mean() > least_known:
            lengths = np.where(known, lengths, np.median(lengths[known]))
            return measure, np.maximum(lengths, _SHORTEST * lengths.mean())
    return "hops", np.ones(len(network.links))


def coordinates(network: Network) -> Floats:
    """vertices x 2. NaN where a vertex has none."""
    return np.array([(vertex.x, vertex.y) for vertex in network.vertices], dtype=float).reshape(-1, 2)


def distances_between(places: Floats, a: Ints, b: Ints) -> Floats:
    """On the globe if the coordinates can be degrees, and else in the plane. NaN where an end has none."""
    x, y = places.T
    if (abs(x) > 180).any() or (abs(y) > 90).any():
        return np.asarray(np.hypot(x[a] - x[b], y[a] - y[b]))
    return great_circle_km(x[a], y[a], x[b], y[b])


def great_circle_km(x: Floats, y: Floats, other_x: Floats, other_y: Floats) -> Floats:
    """Between points given as longitude and latitude, in degrees."""
    east, north, other_north = np.radians(other_x - x), np.radians(y), np.radians(other_y)
    haversine = np.sin((other_north - north) / 2) ** 2
    haversine += np.cos(north) * np.cos(other_north) * np.sin(east / 2) ** 2
    return np.asarray(2 * 6371 * np.arcsin(np.sqrt(np.minimum(haversine, 1))))
