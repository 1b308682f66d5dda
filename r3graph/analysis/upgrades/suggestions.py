"""Circuits worth a quote, found from the vertices' coordinates. Their capacities and prices are assumed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from r3graph.analysis.upgrades.market import Market
from r3graph.analysis.upgrades.survival import KINDS, separations
from r3graph.errors import InputError
from r3graph.formats.candidates import Candidate
from r3graph.network.arrays import Floats
from r3graph.network.circuit_ids import taken_circuit_ids
from r3graph.network.model import Network
from r3graph.network.parts import Link
from r3graph.network.route_lengths import coordinates, distances_between
from r3graph.text import number

_NEIGHBOURS = 2  # per vertex, and per part that one failure cuts off
_MOST_SHORT_CUTS = 60


def suggested(market: Market, target: float, failures: int) -> list[Candidate]:
    """Short circuits between vertices that have none, and ways out of each part that one failure cuts off."""
    network, arrays, distance = market.network, market.arrays, _distances(market.network)
    if not np.isfinite(distance).any():
        raise InputError(
            f"no circuits can be suggested, since the vertices of {network.name!r} have no coordinates. Give "
            "them with --vertices FILE, or list the circuits that could be built with --candidates FILE"
        )
    joined = np.zeros(distance.shape, dtype=bool)
    joined[arrays.source, arrays.target] = joined[arrays.target, arrays.source] = True
    apart = np.where(joined, np.inf, distance)
    nearest = np.argsort(apart, axis=1, kind="stable")[:, :_NEIGHBOURS].tolist()
    pairs = {(min(a, b), max(a, b)) for a, row in enumerate(nearest) for b in row if apart[a, b] < math.inf}
    needs = dict.fromkeys(sorted(pairs, key=lambda pair: (apart[pair], pair))[:_MOST_SHORT_CUTS], 0.0)
    for pair, traffic in _ways_out(market, distance, apart):
        # A new way out must hold all of the part's traffic, and with more failures others' detours too.
        needs[pair] = max(needs.get(pair, 0), traffic * max(failures, 1) / target)
    widest = np.zeros(arrays.vertex_count)
    np.maximum.at(widest, np.append(arrays.source, arrays.target), np.tile(arrays.capacity, 2))
    usual = float(np.median(arrays.capacity)) if arrays.link_count else 1.0
    taken, candidates = taken_circuit_ids(network), []
    for (a, b), need in sorted(needs.items()):
        capacity = float(min(widest[a], widest[b], usual)) or usual
        capacity = capacity if capacity >= need else _standard_rate(need)
        source, end = arrays.vertex_ids[a], arrays.vertex_ids[b]
        name = f"new-{source}-{end}"
        while name.rstrip("+-") in taken:
            name += "x"
        taken.add(name.rstrip("+-"))
        links = Link(f"{name}+", source, end, capacity, name), Link(f"{name}-", end, source, capacity, name)
        candidates.append(Candidate(name, links, None, ()))
    return candidates


def _ways_out(market: Market, distance: Floats, apart: Floats) -> Iterator[tuple[tuple[int, int], float]]:
    """The nearest pairs between each part that is cut off and the largest, with the part's traffic."""
    arrays = market.arrays
    is_placed = np.isfinite(distance).any(axis=1)
    for separation in separations(market, KINDS):
        part, alive = separation.reach.part, is_placed & (np.arange(arrays.vertex_count) != separation.dead)
        main = np.bincount(part[alive], minlength=1).argmax()
        ends = part[arrays.origin[separation.pairs]], part[arrays.destination[separation.pairs]]
        for each in np.setdiff1d(np.concatenate(ends), [main]):
            traffic = max(arrays.volumes[:, separation.pairs[end == each]].sum(axis=1).max() for end in ends)
            inside, outside = np.flatnonzero(alive & (part == each)), np.flatnonzero(alive & (part == main))
            # A second circuit beside one that exists is likely to share its fate, so that comes last.
            lengths = apart[np.ix_(inside, outside)]
            lengths = lengths if np.isfinite(lengths).any() else distance[np.ix_(inside, outside)]
            for place in np.argsort(lengths, axis=None, kind="stable")[:_NEIGHBOURS].tolist():
                if np.isfinite(lengths.flat[place]):
                    a, b = int(inside[place // len(outside)]), int(outside[place % len(outside)])
                    yield (min(a, b), max(a, b)), float(traffic)


def with_assumed_prices(market: Market, candidates: Sequence[Candidate]) -> tuple[list[Candidate], str]:
    """Prices in the money that widening is paid in, and a sentence that says how they were made."""
    arrays, distance = market.arrays, _distances(market.network)
    rate = float(np.median([item.rate for item in market.items if item.kind == "circuit"] or [1])) or 1.0
    known = distance[arrays.source, arrays.target]
    usual = float(np.median(known[np.isfinite(known) & (known > 0)].tolist() or [math.inf]))
    priced = []
    for candidate in candidates:
        first = candidate.links[0]
        length = distance[arrays.vertex_number[first.source], arrays.vertex_number[first.target]]
        share = length / usual if math.isfinite(length) and math.isfinite(usual) else 1
        price = candidate.capacity * rate * (1 + share)
        priced.append(replace(candidate, cost=float(f"{price:.3g}")))
    per = "Mbit/s" if market.network.in_mbps else "unit of capacity"
    return priced, (
        f"The prices of new circuits are assumed: {number(rate)} per {per}, as for widening, and as much "
        "again for each length of the network's median circuit."
    )


def _standard_rate(least: float) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return next(step * decade for step in (1, 2.5, 4, 10, 25) if step * decade >= least)


def _distances(network: Network) -> Floats:
    """vertices x vertices. Infinite from a vertex to itself, and where one has no place."""
    everyone = np.arange(len(network.vertices))
    distance = distances_between(_places(network), everyone[:, None], everyone)
    np.fill_diagonal(distance, np.inf)
    return np.where(np.isnan(distance), np.inf, distance)


def _places(network: Network) -> Floats:
    """A vertex without coordinates is put amid its neighbours, unless it is a stand-in that cannot fail."""
    arrays, places = network.arrays, coordinates(network)
    is_site = np.array([vertex.can_fail for vertex in network.vertices], dtype=bool)
    ends, others = np.append(arrays.source, arrays.target), np.append(arrays.target, arrays.source)
    while True:
        is_placed = ~np.isnan(places.sum(axis=1))
        next_to_placed = (is_site & ~is_placed)[ends] & is_placed[others]
        if not next_to_placed.any():
            return places
        for vertex in np.unique(ends[next_to_placed]):
            places[vertex] = places[others[next_to_placed & (ends == vertex)]].mean(axis=0)
