"""A network in numbers. Vertices and links are numbered in the network's order.

A *resource* is anything with a utilization: the links, and after them the groups.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from r3graph.network.demand_columns import DemandColumns
from r3graph.network.grouping import Grouping
from r3graph.network.parts import Group, Link, Vertex

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]


class Arrays:
    def __init__(
        self,
        vertices: Sequence[Vertex],
        links: Sequence[Link],
        groups: Sequence[Group],
        matrices: Sequence[DemandColumns],
    ) -> None:
        self.vertex_ids = tuple(vertex.id for vertex in vertices)
        self.link_ids = tuple(link.id for link in links)
        self.group_ids = tuple(group.id for group in groups)
        self.vertex_number = {vertex: number for number, vertex in enumerate(self.vertex_ids)}
        self.link_number = {link: number for number, link in enumerate(self.link_ids)}
        self.vertex_count = len(vertices)
        self.link_count = len(links)
        self.source = self.number_vertices(link.source for link in links)
        self.target = self.number_vertices(link.target for link in links)
        self.capacity: Floats = np.array([link.capacity for link in links], dtype=float)
        self.transit: Bools = np.array([vertex.transit for vertex in vertices], dtype=bool)
        # resources x links: `usage @ loads` is the utilization of every resource.
        self.usage = self._usage(groups)
        # Per resource: it is the time that its links are busy, and so rises when their rates fall.
        self.is_airtime = np.array([True] * len(links) + [group.capacity is None for group in groups], bool)
        # The pairs with traffic in any matrix, and matrices x pairs. Row 0 is `Network.demands`.
        self.origin, self.destination, self.volumes = self._pairs(matrices)

    def number_vertices(self, ids: Iterable[str]) -> Ints:
        return np.fromiter(map(self.vertex_number.__getitem__, ids), dtype=np.intp)

    def number_links(self, ids: Iterable[str]) -> Ints:
        return np.fromiter(map(self.link_number.__getitem__, ids), dtype=np.intp)

    def link_mask(self, ids: Iterable[str]) -> Bools:
        mask = np.zeros(self.link_count, dtype=bool)
        mask[self.number_links(ids)] = True
        return mask

    def utilization(self, loads: Floats) -> Floats:
        """Of every resource. The last axis of `loads` is the links, and any before it are kept."""
        flat = loads.reshape(math.prod(loads.shape[:-1]), self.link_count)
        return np.asarray(self.usage @ flat.T).T.reshape(*loads.shape[:-1], self.usage.shape[0])

    def peak(self, loads: Floats) -> float:
        """The highest utilization of any resource, under any of these loads."""
        return float(self.utilization(loads).max(initial=0))

    @cached_property
    def totals(self) -> Floats:
        """Per matrix, all its traffic, to divide by: 1 where there is none."""
        totals = self.volumes.sum(axis=1)
        return np.where(totals > 0, totals, 1)

    def shares(self, pairs: Ints) -> Floats:
        """Per matrix, how much of all its traffic these pairs have."""
        return np.asarray(self.volumes[:, pairs].sum(axis=1) / self.totals)

    def name_links(self, numbers: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.link_ids[number] for number in numbers)

    def name_resource(self, resource: int) -> tuple[str, str]:
        """The kind, `link` or `group`, and the id."""
        if resource < self.link_count:
            return "link", self.link_ids[resource]
        return "group", self.group_ids[resource - self.link_count]

    @cached_property
    def leaving(self) -> Grouping:
        """The links, by their source."""
        return Grouping(self.source, self.vertex_count)

    def open_to(self, destinations: Ints) -> Bools:
        """these x links: traffic for it may take the link, which ends there or at a vertex with transit."""
        return np.asarray(self.transit[self.target] | (self.target == destinations[:, None]))

    @cached_property
    def is_barrier(self) -> Bools:
        """Per vertex: it has no transit, and that matters, since it has several neighbours."""
        if self.transit.all():
            return ~self.transit
        pairs = np.unique([[*self.source, *self.target], [*self.target, *self.source]], axis=1)
        neighbours = np.bincount(pairs[0].astype(np.intp), minlength=self.vertex_count)
        return np.asarray(~self.transit & (neighbours > 1))

    def pairs_at(self, vertices: Ints) -> Ints:
        """The pairs that start or end at any of these, sorted."""
        pairs = np.sort(self._pair_ends.members(vertices) % max(len(self.origin), 1))
        return pairs[np.diff(pairs, prepend=-1) > 0]

    @cached_property
    def _pair_ends(self) -> Grouping:
        return Grouping(np.concatenate([self.origin, self.destination]), self.vertex_count)

    @cached_property
    def opposite(self) -> Ints:
        """Per link: one that joins the same vertices the other way and has this as its own, or -1."""
        waiting: dict[tuple[int, int], list[int]] = {}
        opposite = np.full(self.link_count, -1)
        for link, (source, target) in enumerate(zip(self.source.tolist(), self.target.tolist(), strict=True)):
            if partners := waiting.get((target, source)):
                opposite[link] = partners.pop()
                opposite[opposite[link]] = link
            else:
                waiting.setdefault((source, target), []).append(link)
        return opposite

    def _usage(self, groups: Sequence[Group]) -> sparse.csr_array:
        members = [np.arange(self.link_count), *(self.number_links(group.links) for group in groups)]
        rows = [members[0]]
        rates = [self.capacity]
        for resource, (group, links) in enumerate(zip(groups, members[1:], strict=True), self.link_count):
            rows.append(np.full(len(links), resource))
            is_airtime = group.capacity is None
            rates.append(self.capacity[links] if is_airtime else np.full(len(links), group.capacity, float))
        return sparse.csr_array(
            (1 / np.concatenate(rates), (np.concatenate(rows), np.concatenate(members))),
            shape=(self.link_count + len(groups), self.link_count),
        )

    def _pairs(self, matrices: Sequence[DemandColumns]) -> tuple[Ints, Ints, Floats]:
        matrix = np.repeat(np.arange(len(matrices)), [len(matrix) for matrix in matrices])
        keys = np.concatenate([each.source * self.vertex_count + each.target for each in matrices])
        pairs, pair = np.unique(keys, return_inverse=True)
        volumes = np.zeros((len(matrices), len(pairs)))
        np.add.at(volumes, (matrix, pair), np.concatenate([each.volume for each in matrices]))
        used = volumes.any(axis=0)
        origin, destination = np.divmod(pairs[used], max(self.vertex_count, 1))
        return origin, destination, volumes[:, used]
