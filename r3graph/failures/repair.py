"""The ways to deliver all traffic that still has a path, and the choice among them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from r3graph.failures.loops import cancel_loops
from r3graph.failures.proofs import Proofs
from r3graph.failures.reach import Reach
from r3graph.failures.routing import Routing, splits_of
from r3graph.failures.scheme import Scheme
from r3graph.failures.update import detour
from r3graph.network.arrays import Bools, Floats

TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Rerouted:
    method: (
        str  # `plan`: its detours and bypasses. `patched`: its routes as far as they go. `shortest paths`.
    )
    routing: Routing
    flows: Floats  # rows x links, without loops
    peaks: Floats  # per matrix


class Repair:
    """One set of links down. Everything is worked out only when it is asked for."""

    def __init__(self, scheme: Scheme, proofs: Proofs, down: Bools) -> None:
        self._scheme, self._proofs, self._arrays = scheme, proofs, scheme.network.arrays
        self.down, self.failed = down, down & ~scheme.absent
        self._has_returned = bool((scheme.absent & ~down).any())
        self._reach = Reach(self._arrays, ~down)
        self.proof = proofs.find(self.failed, self._reach)

    @cached_property
    def cut_off(self) -> Bools:
        """Per pair: it has no path."""
        return ~self._reach.joins(self._arrays.origin, self._arrays.destination)

    @cached_property
    def with_loops(self) -> Floats | None:
        """rows x links: the flows on the plan's bypasses and detours. None if those trap traffic."""
        scheme, flows = self._scheme, self._scheme.flows
        if self._supply is not scheme.traffic.supply:
            flows = scheme.routing.flows(self._arrays, self._supply)
        if scheme.turns is not None:
            flows = scheme.turns.tunnel(scheme.routing.splits, flows, self.proof.tunnelled)
        return detour(scheme.detours, flows, self.proof.detoured)

    @cached_property
    def planned(self) -> Rerouted | None:
        """By the plan alone, or None if that leaves traffic on a link that is down."""
        scheme = self._scheme
        if np.array_equal(self.down, scheme.absent):
            return self._measured("plan", scheme.routing, scheme.flows)
        if self.with_loops is None:
            return None
        flows = self._without_loops(self.with_loops)
        if (flows[:, self.down] > 1e-9 * self._supply.sum(axis=1)[:, None]).any():
            return None
        flows[:, self.down] = 0
        routing = self._routing_of(flows)
        if self._has_returned:  # Some demands may have a path that the plan did not know.
            flows = routing.flows(self._arrays, self._supply)
        return self._measured("plan", routing, flows)

    @property
    def bound_holds(self) -> bool:
        """Part of a unit is no scenario of the plan, so the bound is checked and not assumed."""
        if self.proof.kind is None or self.planned is None:
            return False
        return bool(self.planned.peaks.max() <= (self._scheme.promise or 0) * (1 + TOLERANCE))

    @cached_property
    def chosen(self) -> Rerouted:
        """Past every proof, no matrix peaks above both the bound and what shortest paths give it."""
        if self.bound_holds or np.array_equal(self.down, self._scheme.absent):
            assert self.planned
            return self.planned
        bound = 1.0 if self._scheme.promise is None else self._scheme.promise
        tried = []
        for rerouted in self._candidates():
            if rerouted.peaks.max() <= min(bound, 1):
                return rerouted
            tried.append(rerouted)
        allowed = np.maximum(tried[-1].peaks, bound) * (1 + 1e-9)
        sensible = [rerouted for rerouted in tried if (rerouted.peaks <= allowed).all()]
        least = min(rerouted.peaks.max() for rerouted in sensible)
        return next(rerouted for rerouted in sensible if rerouted.peaks.max() <= least * (1 + 1e-9))

    def _candidates(self) -> Iterator[Rerouted]:
        """Those that change the routers' tables least come first."""
        scheme, arrays = self._scheme, self._arrays
        # The detours of a dead vertex's links only lead back to it.
        is_hopeless = scheme.turns is None and len(self._proofs.dead_vertices(self.failed))
        if not is_hopeless and self.planned:
            yield self.planned
        shortest = replace(
            scheme.routing, splits=scheme.shortest_paths.splits(scheme.routing.destinations, self.down)
        )
        yield self._patched(shortest)
        yield self._measured("shortest paths", shortest, shortest.flows(arrays, self._supply))

    def _patched(self, shortest: Routing) -> Rerouted:
        """Traffic keeps its route until that meets a link that is down, and goes on by shortest paths."""
        arrays, base = self._arrays, self._scheme.routing
        passing = replace(base, splits=base.splits * ~self.down).passing(arrays, self._supply)
        flows = passing[:, arrays.source] * base.splits
        stranded = np.zeros(passing.shape)
        np.add.at(stranded.T, arrays.source[self.down], flows[:, self.down].T)
        flows[:, self.down] = 0
        routing = self._routing_of(self._without_loops(flows + shortest.flows(arrays, stranded)))
        return self._measured("patched", routing, routing.flows(arrays, self._supply))

    @cached_property
    def _supply(self) -> Floats:
        """rows x vertices, without the demands that have no path."""
        traffic = self._scheme.traffic
        if not self.cut_off.any():
            return traffic.supply
        supply = traffic.supply.copy()
        supply[traffic.rows[self.cut_off], self._arrays.origin[self.cut_off]] = 0
        return supply

    def _without_loops(self, flows: Floats) -> Floats:
        # Only flow on a link that the row's splits do not use can close a loop.
        strayed = ((flows > 0) & (self._scheme.routing.splits == 0)).any(axis=1)
        flows = flows.copy()
        flows[strayed] = cancel_loops(self._arrays, flows[strayed])
        return flows

    def _routing_of(self, flows: Floats) -> Routing:
        scheme, base = self._scheme, self._scheme.routing
        stale = (flows != scheme.flows).any(axis=1) | base.splits[:, self.down].any(axis=1)
        stale |= self._has_returned
        splits = base.splits.copy()
        new = splits_of(self._arrays, base.destinations[stale], flows[stale], ~self.down)
        # Away from the detours only rounding differs, and that must not count as a change to be stored.
        splits[stale] = np.where(abs(new - splits[stale]) <= 1e-13 * new, splits[stale], new)
        return replace(base, splits=splits)

    def _measured(self, method: str, routing: Routing, flows: Floats) -> Rerouted:
        loads = self._scheme.traffic.weights @ flows
        return Rerouted(method, routing, flows, (self._arrays.usage @ loads.T).max(axis=0, initial=0))
