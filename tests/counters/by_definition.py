"""The bracket as it is defined: an LP on HiGHS for each scenario and resource, over paths walked by hand."""

import math
import random
from dataclasses import replace
from itertools import permutations

import numpy as np
from scipy.optimize import linprog


def distances(network, down, destination):
    forwards = {vertex.id: vertex.transit or vertex.id == destination for vertex in network.vertices}
    usable = [link for link in network.links if link.id not in down and forwards[link.target]]
    distance = dict.fromkeys(forwards, math.inf) | {destination: 0}
    for _ in forwards:
        for link in usable:
            distance[link.source] = min(distance[link.source], link.metric + distance[link.target])
    return distance, [link for link in usable if distance[link.source] == link.metric + distance[link.target]]


def walk(network, down, origin, destination):
    """The share on each link, or None if there is no path."""
    distance, shortest = distances(network, down, destination)
    if distance[origin] == math.inf:
        return None
    shares, waiting = dict.fromkeys((link.id for link in network.links), 0.0), [(origin, 1.0)]
    while waiting:
        at, share = waiting.pop()
        onward = [link for link in shortest if link.source == at]
        for link in onward:
            shares[link.id] += share / len(onward)
            waiting.append((link.target, share / len(onward)))
    return shares


def pairs_of(network):
    ids = [vertex.id for vertex in network.vertices]
    return [pair for pair in permutations(ids, 2) if walk(network, (), *pair)]


def link_shares(network, down, pairs):
    """links x pairs."""
    walks = [walk(network, down, *pair) or {} for pair in pairs]
    return np.array([[shares.get(link.id, 0) for shares in walks] for link in network.links])


def resource_shares(network, down, pairs):
    """By kind and id: the utilization that a unit of each pair causes."""
    loads = dict(zip((link.id for link in network.links), link_shares(network, down, pairs), strict=True))
    found = {("link", link.id): loads[link.id] / link.capacity for link in network.links}
    for group in network.groups:
        shares = (
            loads[link] / group.capacity if group.capacity else found["link", link] for link in group.links
        )
        found["group", group.id] = sum(shares)
    return found


def volumes_of(demands, pairs):
    return np.array([sum(d.volume for d in demands if (d.source, d.target) == pair) for pair in pairs], float)


def with_metrics(network, seed):
    draw = random.Random(seed)
    return replace(network, links=[replace(link, metric=draw.choice([1, 1, 2, 3])) for link in network.links])


def with_counters(network, seed=0, *, totals=0.0, missing=0.0, noise=0.0):
    """What its own demands would show, with these shares of the totals known and of the counters missing."""
    draw, pairs = random.Random(seed), pairs_of(network)
    volumes = volumes_of(network.demands, pairs)

    def read(value, chance):
        return float(value) * (1 + noise * draw.uniform(-1, 1)) if draw.random() < chance else None

    def total(vertex, end):
        return read(volumes @ [pair[end] == vertex.id for pair in pairs], totals)

    loads = zip(network.links, link_shares(network, (), pairs) @ volumes, strict=True)
    return replace(
        network,
        links=[
            replace(link, counter=read(load, 1 - missing * (load <= link.capacity))) for link, load in loads
        ],
        vertices=[replace(each, sent=total(each, 0), received=total(each, 1)) for each in network.vertices],
    )


class Fitting:
    """The matrices d with `rows @ d <= limits + tolerance * widths`."""

    def __init__(self, network):
        self.pairs = pairs_of(network)
        busiest = max([1, *((link.counter or 0) / link.capacity for link in network.links)])
        known, rows = [], []
        for link, row in zip(network.links, link_shares(network, (), self.pairs), strict=True):
            if link.counter is None:
                rows.append((row, link.capacity * busiest, 0))
            else:
                known.append((row, link.counter, link.capacity))
        for vertex in network.vertices:
            near = [link.capacity for link in network.links if vertex.id in (link.source, link.target)]
            for end, total in enumerate((vertex.sent, vertex.received)):
                if total is not None:
                    row = np.array([pair[end] == vertex.id for pair in self.pairs], float)
                    known.append(
                        (row, total, min(near, default=max(link.capacity for link in network.links)))
                    )
        for row, value, capacity in known:
            rows += [(sign * row, sign * value, max(value, capacity / 100)) for sign in (1, -1)]
        self.rows, self.limits, self.widths = map(np.array, zip(*rows, strict=True))

    def least_tolerance(self):
        cost = [0] * len(self.pairs) + [1]
        return linprog(cost, np.column_stack([self.rows, -self.widths]), self.limits).fun

    def fits(self, volumes, tolerance):
        return (volumes >= 0).all() and (
            self.rows @ volumes <= self.limits + tolerance * self.widths + 1e-6
        ).all()

    def extremes(self, weights, tolerance):
        limits = self.limits + (tolerance + 1e-9) * self.widths
        return [
            sign * linprog(sign * weights, self.rows, limits).fun if weights.any() else 0 for sign in (1, -1)
        ]
