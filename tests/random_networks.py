"""Random multigraphs with one-way links, parallel links, radios and ducts."""

import random
from dataclasses import replace
from itertools import permutations

from hypothesis import strategies as st

from r3graph import Demand, Group, Link, Matrix, Network, Srlg, Vertex


def random_network(seed, vertices=(2, 6), circuits=(1, 9), capacities=(1, 2.5, 4, 10, 40), matrices=0):
    draw = random.Random(seed)
    names = [f"v{number}" for number in range(draw.randint(*vertices))]
    links = []
    for number in range(draw.randint(*circuits)):
        a, b = draw.sample(names, 2)
        links.append(Link(f"c{number}+", a, b, draw.choice(capacities), f"c{number}"))
        if draw.random() < 0.8:
            links.append(Link(f"c{number}-", b, a, draw.choice(capacities), f"c{number}"))

    def some(items, most):
        return draw.sample(items, draw.randint(1, min(most, len(items))))

    groups = []
    for number in range(draw.randint(0, 3)):
        vertex, half_duplex = draw.choice(links).source, draw.random() < 0.3
        near = [link.id for link in links if link.source == vertex or (half_duplex and link.target == vertex)]
        groups.append(Group(f"g{number}", some(near, 4), draw.choice([None, *capacities])))
    srlgs = [Srlg(f"s{number}", some([link.id for link in links], 3)) for number in range(draw.randint(0, 2))]

    def demands():
        pairs = some(list(permutations(names, 2)), 3 * len(names))
        return [Demand(a, b, draw.choice([0.1, 0.5, 1, 3])) for a, b in pairs]

    more = [Matrix(f"m{number}", demands()) for number in range(matrices)]
    return Network("random", map(Vertex, names), links, demands(), groups=groups, srlgs=srlgs, matrices=more)


def with_clients(network, seed):
    """About a third of its vertices forward nothing."""
    draw = random.Random(seed)
    return replace(network, vertices=[replace(v, transit=draw.random() > 0.35) for v in network.vertices])


def with_metrics(network, seed):
    """Few different ones, so that paths often tie."""
    draw = random.Random(seed)
    return replace(network, links=[replace(link, metric=draw.randint(1, 3)) for link in network.links])


def networks(**shape):
    return st.integers(0, 10**6).map(lambda seed: random_network(seed, **shape))


units = st.sampled_from(["link", "circuit", "group", "srlg"])
