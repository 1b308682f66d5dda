"""The ways to deliver all traffic that still has a path, and the choice among them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from r3graph.failures.bypasses import changed_by
from r3graph.failures.loops import cancel_loops_through
from r3graph.failures.routing import Entering, Routing, splits_of
from r3graph.failures.scenarios import Scenario, Scenarios
from r3graph.failures.scheme import Scheme
from r3graph.failures.shortest_paths import ShortestPaths
from r3graph.failures.update import detour
from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.network.reach import Reach
from r3graph.network.tolerance import exceeds

# By the plan's detours and bypasses, by its routes as far as they go, or with no regard to it.
Method = Literal["plan", "patched", "shortest paths"]


@dataclass(frozen=True, eq=False)
class Carried:
    """The traffic, by one of `fail`'s routings."""

    method: Method
    loads: Floats  # matrices x links
    peaks: Floats  # per matrix
    # The routing, or else flows without loops to make it from. A sweep seldom needs it.
    routes: Routing | Floats

    @property
    def peak(self) -> float:
        return float(self.peaks.max())


class Repair:
    """What `fail` does in one scenario. Everything is worked out only when it is asked for."""

    def __init__(self, scheme: Scheme, scenario: Scenario, paths: ShortestPaths | None = None) -> None:
        self._scheme, self.scenario, self._paths = scheme, scenario, paths
        self._arrays, self._down, self._cut_off = scheme.network.arrays, scenario.down, scenario.reach.cut_off
        self._has_moved = bool(len(scenario.movable))
        self._is_as_planned = np.array_equal(self._down, scheme.absent) and not self._has_moved
        self._has_returned = bool((scheme.absent & ~self._down).any())
        self.proof = scheme.proofs.find(scenario.failed, scenario.reach)
        if self._has_moved:
            self.proof = replace(self.proof, kind=None)

    @cached_property
    def chosen(self) -> Carried:
        """The plan, if a proof covers it and it fits. Else the first routing that fits, or the lowest.

        So no matrix peaks above both the bound and what shortest paths give it, and nothing is overloaded
        that shortest paths would carry.
        """
        if self._is_as_planned or self.bound_holds:
            assert self.planned
            if self._is_as_planned or not exceeds(self.planned.peak):
                return self.planned
        bound = 1.0 if self._scheme.promise is None else self._scheme.promise
        tried = []
        for candidate in self._candidates():
            if candidate.peak <= min(bound, 1):
                return candidate
            tried.append(candidate)
        allowed = np.maximum(tried[-1].peaks, bound) * (1 + 1e-9)
        sensible = [candidate for candidate in tried if (candidate.peaks <= allowed).all()]
        least = min(candidate.peak for candidate in sensible)
        return next(candidate for candidate in sensible if not exceeds(candidate.peak, least))

    @cached_property
    def routing(self) -> Routing:
        routes = self.chosen.routes
        return routes if isinstance(routes, Routing) else self._routing_of(routes)

    @property
    def bound_holds(self) -> bool:
        """Part of a unit is no scenario of the plan, so the bound is checked and not assumed."""
        if self.proof.kind is None or self.planned is None:
            return False
        return not exceeds(self.planned.peak, self._scheme.promise or 0)

    @property
    def needs_new_tables(self) -> bool:
        """Routers take their detours by themselves, and are trusted with that as far as a proof goes."""
        if self._is_as_planned:
            return False
        if self.chosen.method != "plan" or not self.bound_holds:
            return True
        # A route that crosses a cut and comes back is mended only by removing the loop.
        if self._with_loops is None or self._with_loops[:, self._down].any():
            return True
        return self._has_returned and not set(self._cut_off_without(self._scheme.absent)) <= set(
            self._cut_off
        )

    @cached_property
    def reason(self) -> str | None:
        """Why this scenario is outside the guarantee, or None."""
        scheme, arrays, dead = self._scheme, self._arrays, self.scenario.dead_vertices
        if self._has_moved:
            return "traffic has moved to another gateway"
        ends = np.concatenate([arrays.source[self.scenario.failed], arrays.target[self.scenario.failed]])
        has_died = np.isin(dead, ends).any()
        if has_died and self.proof.kind == "vertex":
            if self._has_lost_a_path():
                return "a vertex is down, which leaves demands with no path"
        elif has_died and scheme.promise is not None:
            return "a vertex is down"
        elif self.proof.reason:
            return self.proof.reason
        if scheme.absent.any() and self._has_lost_a_path():
            return "the network is cut: what was down when it was planned leaves demands with no path"
        if self.planned is None:
            return "the planned detours do not carry all the traffic"
        return (
            None if self.bound_holds else "on the planned detours, a link or group exceeds the plan's bound"
        )

    @cached_property
    def proved_loads(self) -> Floats | None:
        """matrices x links: the loads that the proof of a cut or dead vertex bounds, with their loops."""
        if self.proof.kind not in ("cut", "vertex") or self._with_loops is None:
            return None
        loads = self._scheme.traffic.weights @ self._with_loops
        # In a cut, what is left on the failed links is loops. At a dead vertex it would be traffic.
        return loads * ~self._down if self.proof.kind == "cut" or not loads[:, self._down].any() else None

    @cached_property
    def planned(self) -> Carried | None:
        """By the plan alone, or None if that leaves traffic on a link that is down."""
        scheme = self._scheme
        if self._is_as_planned:
            return self._measured("plan", scheme.loads, scheme.routing)
        if self._with_loops is None:
            return None
        flows = self._with_loops.copy()
        # Only flow on a link that the row's splits do not use can close a loop.
        row, link = np.divmod(np.flatnonzero((flows > 0) & (scheme.routing.splits == 0)), flows.shape[1])
        cancel_loops_through(self._arrays, flows, row, link)
        left = flows[:, self._down]
        if left.any() and (left > 1e-9 * self._supply().sum(axis=1)[:, None]).any():
            return None
        flows[:, self._down] = 0
        return self._of_flows("plan", flows, is_complete=True)

    @cached_property
    def _with_loops(self) -> Floats | None:
        """rows x links: the flows on the plan's bypasses and detours. None if those trap traffic."""
        scheme = self._scheme
        flows = self._without(self._dropped()) if len(self._cut_off) else scheme.flows
        if scheme.turns is not None:
            flows = scheme.turns.tunnel(scheme.routing.splits, flows, self.proof.tunnelled)
        return detour(scheme.detours, flows, self.proof.detoured)

    def _candidates(self) -> Iterator[Carried]:
        """Those that change the routers' tables least come first."""
        scheme = self._scheme
        # The detours of a dead vertex's links only lead back to it.
        is_hopeless = scheme.turns is None and len(scheme.proofs.dead_vertices(self.scenario.failed))
        if (self.bound_holds or not (is_hopeless or self._has_moved)) and self.planned:
            yield self.planned
        paths = self._paths or scheme.shortest_paths
        shortest, loads = paths.reconverged(self._down, scheme.routing)
        if self._moved is not None:
            yield self._patched(shortest, self._moved)
            if widest := scheme.paths_by_capacity:
                yield self._patched(widest.reconverged(self._down, scheme.routing)[0], self._moved)
        if self._has_moved:
            loads = loads + paths.moved_loads(self.scenario.moved, self._down)
        yield self._measured("shortest paths", loads, shortest)

    @cached_property
    def _moved(self) -> Entering | None:
        """The traffic that has changed its gateway. None if the plan's routing has no rows for it."""
        arrays, routing, moved = self._arrays, self._scheme.routing, self.scenario.moved
        if not self._has_moved:
            return Entering(moved.pairs, moved.origin, np.zeros(0))
        pairs, origin, destination = (each[moved.origin != moved.destination] for each in moved)
        rows = routing.rows_of(origin, destination, arrays.vertex_count)
        if len(rows) and (len(arrays.volumes) > 1 or rows.min() < 0):
            return None
        return Entering(rows, origin, arrays.volumes[0, pairs])

    def _patched(self, shortest: Routing, moved: Entering) -> Carried:
        """Traffic keeps its route until that meets a link that is down, and goes on by shortest paths."""
        arrays, scheme = self._arrays, self._scheme
        beyond = _on_links(scheme.flows, self._down, arrays.target)
        flows = self._without(self._dropped().and_also(beyond), ending_on=self._down)
        stranded = _on_links(flows, self._down, arrays.source).and_also(moved)
        flows[:, self._down] = 0
        row, link, volume = shortest.carry(arrays, stranded)
        flows[row, link] += volume
        strayed = (volume > 0) & (scheme.routing.splits[row, link] == 0)
        cancel_loops_through(arrays, flows, row[strayed], link[strayed])
        has_way = self.scenario.reach.joins(stranded.vertex, shortest.destinations[stranded.commodity])
        return self._of_flows("patched", flows, is_complete=bool(has_way.all()))

    def _dropped(self) -> Entering:
        """The demands that have no path."""
        traffic = self._scheme.traffic
        row, origin = traffic.rows[self._cut_off], self._arrays.origin[self._cut_off]
        return Entering(row, origin, traffic.supply[row, origin])

    def _supply(self) -> Floats:
        """rows x vertices, without the demands that have no path, and with those that have moved."""
        supply, (row, origin, _) = self._scheme.traffic.supply.copy(), self._dropped()
        supply[row, origin] = 0
        if self._has_moved and self._moved:
            np.add.at(supply, (self._moved.commodity, self._moved.vertex), self._moved.volume)
        return supply

    def _without(self, traffic: Entering, ending_on: Bools | None = None) -> Floats:
        """The flows at rest, less this traffic."""
        flows = self._scheme.flows.copy()
        row, link, volume = self._scheme.routing.carry(self._arrays, traffic, ending_on=ending_on)
        flows[row, link] = changed_by(flows[row, link], -volume)
        return flows

    def _of_flows(self, method: Method, flows: Floats, *, is_complete: bool) -> Carried:
        """Traffic that ran into a dead end, or has a path that the plan did not know, needs the routing."""
        weights = self._scheme.traffic.weights
        if is_complete and not self._has_returned:
            return self._measured(method, weights @ flows, flows)
        routing = self._routing_of(flows)
        return self._measured(method, weights @ routing.flows(self._arrays, self._supply()), routing)

    def _routing_of(self, flows: Floats) -> Routing:
        scheme, base = self._scheme, self._scheme.routing
        stale = (flows != scheme.flows).any(axis=1) | base.splits[:, self._down].any(axis=1)
        stale |= self._has_returned
        splits = base.splits.copy()
        idle = None
        if scheme.keeps_routes:
            idle = scheme.shortest_paths.reconverged(self._down, base)[0].splits[stale]
        new = splits_of(self._arrays, base.destinations[stale], flows[stale], ~self._down, idle)
        # Away from the detours only rounding differs, and that must not count as a change to be stored.
        splits[stale] = np.where(abs(new - splits[stale]) <= 1e-13 * new, splits[stale], new)
        return replace(base, splits=splits)

    def _measured(self, method: Method, loads: Floats, routes: Routing | Floats) -> Carried:
        return Carried(method, loads, self.scenario.utilization(loads).max(axis=1, initial=0), routes)

    def _has_lost_a_path(self) -> bool:
        """Whether a demand that has no path would have one with everything up."""
        return len(self._cut_off) > len(self._cut_off_without(np.zeros_like(self._down)))

    def _cut_off_without(self, links: Bools) -> Ints:
        return Reach(self._arrays, ~links).cut_off


def repairs_of_exceptions(scheme: Scheme) -> Iterator[Repair]:
    """In the order of `scheme.exceptions`."""
    network, absent = scheme.network, scheme.absent
    for each in scheme.exceptions:
        yield Repair(scheme, Scenarios.one(network, absent, network.arrays.link_mask(each.down) | absent))


def _on_links(flows: Floats, links: Bools, end: Ints) -> Entering:
    """The flows on these links, as traffic that starts at that end of each."""
    numbers = np.flatnonzero(links)
    row, place = np.nonzero(flows[:, numbers])
    return Entering(row, end[numbers[place]], flows[row, numbers[place]])
