"""A network of any size, for the benchmark and the tests."""

import random

from r3graph import Demand, Link, Network, Vertex

DEMANDS_PER_VERTEX = 20


def ring_network(count: int) -> Network:
    """A ring with half as many chords as vertices. The chords and demands are random, and seeded."""
    draw, ends = random.Random(0), {(vertex, (vertex + 1) % count) for vertex in range(count)}
    while len(ends) < count + count // 2:
        one, other = draw.sample(range(count), 2)
        if (other, one) not in ends:
            ends.add((one, other))
    links = [
        Link(f"c{number}{sign}", f"v{source}", f"v{target}", 10_000, f"c{number}")
        for number, pair in enumerate(sorted(ends))
        for sign, (source, target) in (("+", pair), ("-", pair[::-1]))
    ]
    demands = [
        Demand(f"v{origin}", f"v{(origin + ahead) % count}", draw.uniform(1, 10))
        for origin in range(count)
        for ahead in draw.sample(range(1, count), DEMANDS_PER_VERTEX)
    ]
    return Network(f"ring-{count}", [Vertex(f"v{vertex}") for vertex in range(count)], links, demands)
