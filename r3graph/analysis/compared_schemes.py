"""Routing schemes in the one form that `compare` judges: given the failed links, where the traffic goes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from r3graph.failures.proofs import Proofs
from r3graph.failures.repair import Repair
from r3graph.failures.replay import Replay, Tunnelling
from r3graph.failures.scheme import Scheme
from r3graph.failures.update import passes
from r3graph.network.arrays import Bools, Floats, Ints


class Carrier(Protocol):
    def carry(self, failed: Ints) -> tuple[Floats, float]:
        """matrices x links: the loads while these repairable links are down. And the most volume lost."""


@dataclass(frozen=True, eq=False)
class Detours:
    """A plan under its bypasses and (2) to (4) alone: no loop is removed, and no other path is looked for."""

    loads: Floats
    xi: sparse.csr_array
    tunnelling: Tunnelling | None = None
    # The detours were not made for the plan's exceptions, so those have the loads that `fail` gives.
    exceptions: Mapping[tuple[int, ...], Floats] = field(default_factory=dict)

    @staticmethod
    def of(scheme: Scheme) -> "Detours":
        replay = Replay.of(scheme)
        exceptions = {}
        for down in (scheme.network.arrays.link_mask(each.down) for each in scheme.exceptions):
            flows = Repair(scheme, Proofs(scheme), down | scheme.absent).chosen.flows
            exceptions[tuple(np.flatnonzero(down).tolist())] = scheme.traffic.weights @ flows
        return Detours(replay.loads, replay.xi, replay.tunnelling, exceptions)

    def carry(self, failed: Ints) -> tuple[Floats, float]:
        if (given_up := self.exceptions.get(tuple(failed.tolist()))) is not None:
            return given_up, 0.0
        loads = self.loads
        if self.tunnelling:
            down = np.isin(np.arange(loads.shape[1]), failed)[None]
            loads = np.concatenate([self.tunnelling.loads(at, load, down) for at, load in enumerate(loads)])
        ways, stranded = self.xi[failed].toarray(), loads[:, failed]
        loaded = stranded.sum(axis=0) > 0
        counts = passes(ways[:, failed], loaded)
        if counts is None:
            ways[_trapping(ways[:, failed])] = 0
            counts = passes(ways[:, failed], loaded)
        if counts is None:
            ways, counts = np.zeros(ways.shape), np.eye(len(failed))
        entering = stranded @ counts
        loads = loads + entering @ ways
        loads[:, failed] = 0
        return loads, float(entering[:, ~ways.any(axis=1)].sum(axis=1).max())


def _trapping(crossing: Floats) -> Bools:
    """The failed links whose detours send traffic round among them for ever."""
    count, part = csgraph.connected_components(sparse.csr_array(crossing), connection="strong")
    closed = [passes(crossing * (part == each), part == each) is None for each in range(count)]
    return np.asarray(np.array(closed)[part])
