"""The ways by which failures send traffic elsewhere, numbered for the LP.

A *tunnel* is a link's detour, or the bypass of a turn. A *turn* is a link (u, v) and a next hop w of v.
Tunnels 0 to L - 1 are the detours, and the bypasses follow. A flow is as wide as there are tunnels: its
traffic on each link, and then on each turn. Without vertex failures there are no turns.

A scenario is a tuple of *causes*: failed links, or one dead vertex, which is numbered after the links.
"""

from functools import cached_property, partial

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from r3graph.failures.bypasses import Bypasses
from r3graph.failures.loops import cancel_loops
from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.network.model import Network
from r3graph.planning.model.fewest_hops import fewest_hops
from r3graph.planning.sparse_matrices import (
    Entries,
    Matrix,
    batches,
    dense,
    dense_if_small,
    entries,
    entries_of,
    from_dense,
    joined,
    summed,
    where,
    with_rows_changed,
)


class Tunnels:
    def __init__(self, network: Network, absent: Bools, vertex_failures: bool) -> None:
        self.arrays = arrays = network.arrays
        self.link_count, self.up = arrays.link_count, ~absent
        has_links = np.bincount(arrays.target[self.up], minlength=arrays.vertex_count) > 0
        can_fail = np.array([vertex.can_fail for vertex in network.vertices], dtype=bool)
        # A vertex that no link enters sends no traffic elsewhere when it dies.
        self.fallible: Bools = can_fail & has_links & vertex_failures
        links = np.arange(self.link_count)
        turn_link, merge = self._turns() if self.fallible.any() else (links[:0], links[:0])
        self.link: Ints = np.concatenate([links, turn_link])  # whose failure fills the tunnel
        self.source: Ints = arrays.source[self.link]
        self.target: Ints = np.concatenate([arrays.target, merge])
        self.count = len(self.link)
        self.cause_count = self.link_count + (arrays.vertex_count if self.fallible.any() else 0)
        self.has_turns = self.count > self.link_count

    @cached_property
    def steps(self) -> tuple[Ints, Ints]:
        """All pairs of links that a route can take one after the other."""
        arrays, up = self.arrays, np.flatnonzero(self.up)
        row, second, _ = entries_of(
            _ones(arrays.source[up], up, (arrays.vertex_count, self.link_count)), arrays.target[up]
        )
        onward = (arrays.target[second] != arrays.source[up[row]]) & arrays.transit[arrays.source[second]]
        return up[row][onward], second[onward]

    @cached_property
    def step_tunnel(self) -> Ints:
        """Each step's bypass, or -1."""
        first, second = self.steps
        return self.find(first, self.arrays.target[second])

    @cached_property
    def _steps_from(self) -> sparse.csr_array:
        """links x steps"""
        first = self.steps[0]
        return _ones(first, np.arange(len(first)), (self.link_count, len(first)))

    def find(self, links: Ints, merges: Ints) -> Ints:
        """The tunnel of each of these turns, or -1."""
        keys = (self.link * self.arrays.vertex_count + self.target)[self.link_count :]
        asked = links * self.arrays.vertex_count + merges
        place = np.searchsorted(keys, asked)
        return np.where(np.append(keys, -1)[place] == asked, self.link_count + place, -1)

    def _turns(self) -> tuple[Ints, Ints]:
        """Those at a vertex that can fail, and that have a way round it."""
        arrays, (first, second) = self.arrays, self.steps
        keys = (first * arrays.vertex_count + arrays.target[second])[self.fallible[arrays.target[first]]]
        link, merge = np.divmod(np.unique(keys), arrays.vertex_count)
        ways = fewest_hops(arrays, arrays.source[link], merge, lambda batch: self.avoiding(link[batch]))
        exists = np.diff(ways.indptr) > 0
        return link[exists], merge[exists]

    def avoiding(self, links: Ints) -> Bools:
        """these links x all links: what is up, and does not touch the vertex at the link's end."""
        row, touching, _ = entries_of(self.removes, self.link_count + self.arrays.target[links])
        avoiding = np.tile(self.up, (len(links), 1))
        avoiding[row, touching] = False
        return avoiding

    @cached_property
    def fills(self) -> sparse.csr_array:
        """causes x tunnels: those that take traffic."""
        causes = np.concatenate([self.link, self.link_count + self.arrays.target[self.link]])
        shape = self.link_count + self.arrays.vertex_count, self.count
        return _ones(causes, np.tile(np.arange(self.count), 2), shape)

    @cached_property
    def removes(self) -> sparse.csr_array:
        """causes x links: those that carry nothing."""
        arrays, links = self.arrays, np.arange(self.link_count)
        causes = np.concatenate([links, self.link_count + arrays.source, self.link_count + arrays.target])
        return _ones(causes, np.tile(links, 3), (self.link_count + arrays.vertex_count, self.link_count))

    @cached_property
    def feeds(self) -> sparse.csr_array:
        """tunnels x a flow's width: a bypass takes its turn's traffic, a detour the rest of its link's."""
        turns = np.arange(self.link_count, self.count)
        taken = _ones(self.link[turns], turns, (self.count, self.count))
        return sparse.csr_array(sparse.eye_array(self.count) - taken)

    def entering(self, loads: Floats) -> Floats:
        """matrices x tunnels: what enters each before anything lands on its link. For a detour that is H."""
        if not self.has_turns:
            return loads
        rest = (self.feeds @ loads.T).T
        return np.asarray(np.where(rest > 1e-11 * loads, rest, 0))

    def detoured(self, room: Floats, protection: sparse.csr_array) -> Matrix:
        """causes x links: g + q, when each tunnel carries its room."""
        tunnel, link, share = entries(protection)
        cause, value = self.link[tunnel], room[tunnel] * share
        if self.fallible.any():
            dead = self.link_count + self.arrays.target[cause]
            cause, link, value = joined([(cause, link, value), (dead, link, value)])
        return dense_if_small(cause, link, value, (self.cause_count, self.link_count))

    def filled_by(self, causes: list[int]) -> list[int]:
        if not self.fallible.any():
            return causes
        return [int(tunnel) for tunnel in np.unique(entries_of(self.fills, np.array(causes, np.intp))[1])]

    def links_of(self, scenario: tuple[int, ...]) -> Ints:
        """What a scenario takes down, besides what is absent."""
        links = np.sort(entries_of(self.removes, np.array(scenario, dtype=np.intp))[1])
        return np.asarray(links[self.up[links]])

    def step_flows(self, flows: Floats) -> Entries:
        """commodities x steps, for loop-free flows over the links: each vertex splits all traffic alike."""
        source, (row, link, value) = self.arrays.source, entries(from_dense(flows))
        sent = dense(row, source[link], value, (len(flows), self.arrays.vertex_count))
        entry, step, _ = entries_of(self._steps_from, link)
        onward = flows[row[entry], self.steps[1][step]]
        entry, step, onward = where(onward > 0, (entry, step, onward))
        return row[entry], step, value[entry] * (onward / sent[row[entry], self.arrays.target[link[entry]]])

    def with_turns(self, flows: Floats) -> Floats:
        """Loop-free flows over the links, widened by the traffic that routers put on each turn."""
        if not self.has_turns:
            return flows
        row, step, value = self.step_flows(flows)
        turn = self.step_tunnel[step]
        widened = dense(*where(turn >= 0, (row, turn, value)), (len(flows), self.count))
        widened[:, : self.link_count] = flows
        return widened

    def made_real(self, flows: Floats) -> Floats:
        """Flows with any turns, and even loops, as routers would carry them."""
        parts = (flows[batch, : self.link_count] for batch in batches(*flows.shape))
        return self.with_turns(np.vstack([cancel_loops(self.arrays, part) for part in parts]))

    def padded(self, per_link: Floats | float) -> Floats | float:
        """A price on the links, and none on the turns."""
        if not self.has_turns:
            return per_link
        return np.append(np.broadcast_to(per_link, self.link_count), np.zeros(self.count - self.link_count))

    def protection(self, detours: sparse.csr_array, bypasses: Bypasses | None) -> sparse.csr_array:
        """tunnels x links. A turn that has no row in `bypasses` gets an empty one."""
        bypasses = bypasses or Bypasses.none(self.link_count)
        row, link, share = entries(bypasses.fractions)
        turn = self.find(bypasses.link, bypasses.merge)[row]
        parts = entries(detours), where(turn >= 0, (turn, link, share))
        return summed(*joined(parts), (self.count, self.link_count))

    def without_loops(self, protection: sparse.csr_array) -> sparse.csr_array:
        """Few tunnels have a loop, and only those need to be dense."""
        arrays, (tunnel, link, _) = self.arrays, entries(protection)
        ends = tunnel * arrays.vertex_count + np.array([arrays.source[link], arrays.target[link]])
        places, numbers = np.unique(ends, return_inverse=True)
        tail, head = numbers.reshape(2, -1)
        _, part = csgraph.connected_components(_ones(tail, head, (len(places),) * 2), connection="strong")
        looping = np.unique(tunnel[part[tail] == part[head]])
        return with_rows_changed(protection, looping, partial(cancel_loops, arrays))


def _ones(rows: Ints, columns: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)
