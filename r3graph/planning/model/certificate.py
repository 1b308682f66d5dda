"""The tight bound of given r and p: first the least room `a` of each link, and then U."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from r3graph.failures.counted_loads import at_least_counted
from r3graph.failures.routing import Routing
from r3graph.failures.scheme import Scheme
from r3graph.failures.update import MAX_PASSES
from r3graph.network.arrays import Floats, Ints
from r3graph.network.model import Network
from r3graph.planning.model.rows import LpRow, RowKind
from r3graph.planning.model.scenario_table import ScenarioTable
from r3graph.planning.model.tunnels import Tunnels
from r3graph.planning.sparse_matrices import Matrix, batches, entries_of, values_at

# A larger scenario replaces a smaller one as the worst only if it is worse by more than rounding.
_WORSE = 1 + 1e-12


@dataclass(eq=False)
class Worst:
    """Per resource, the highest value over all scenarios and matrices, and where it occurs."""

    value: Floats
    scenario: list[tuple[int, ...]]
    matrix: Ints

    @staticmethod
    def zero(count: int) -> "Worst":
        return Worst(np.zeros(count), [()] * count, np.zeros(count, dtype=np.intp))

    @property
    def peak(self) -> float:
        return float(self.value.max(initial=0))

    def row(self, kind: RowKind, resource: int) -> LpRow:
        return LpRow(kind, resource, self.scenario[resource], int(self.matrix[resource]))

    def rows_above(self, kind: RowKind, limit: Floats | float) -> list[LpRow]:
        return [self.row(kind, resource) for resource in np.flatnonzero(self.value > limit).tolist()]

    def absorb(self, sets: Ints, matrix: int, use: Floats) -> None:
        peak = use.max(axis=0)
        worse = np.flatnonzero(peak > self.value * _WORSE)
        self.raise_to(worse, peak[worse], sets[use[:, worse].argmax(axis=0)], matrix)

    def raise_to(self, resources: Ints, values: Floats, sets: Ints, matrix: int) -> None:
        self.value[resources], self.matrix[resources] = values, matrix
        for resource, links in zip(resources.tolist(), sets.tolist(), strict=True):
            self.scenario[resource] = tuple(links)


def utilizations(
    table: ScenarioTable, usage: sparse.csr_array, loads: Floats, detoured: Matrix
) -> Iterator[tuple[Ints, int, Floats]]:
    """Chunk by chunk: the sets S, the matrix, and sets x resources, the utilization under x."""
    count, tunnels = usage.shape[1], table.tunnels
    per_unit, groups = usage.diagonal(), usage[count:]
    for sets, first in zip(table.chunks, table.starts.tolist(), strict=False):
        starts, shape = np.arange(len(sets) + 1) * sets.shape[1], (len(sets), tunnels.cause_count)
        members = sparse.csr_array((np.ones(sets.size), sets.ravel(), starts), shape=shape)
        for matrix, load in enumerate(loads[:, :count]):
            x = members @ detoured
            x = x if isinstance(x, np.ndarray) else x.toarray()
            x += load
            if table.is_vertex(sets):
                x[entries_of(tunnels.removes, sets[:, 0])[:2]] = 0
            else:
                np.put_along_axis(x, sets, 0, axis=1)
            if table.levels is not None:
                x /= table.levels[first : first + len(sets), None]
            shared = (groups @ x.T).T if groups.shape[0] else None
            x *= per_unit
            yield sets, matrix, x if shared is None else np.hstack([x, shared])


def worst_use(table: ScenarioTable, usage: sparse.csr_array, loads: Floats, detoured: Matrix) -> Worst:
    """The worst utilization of every resource, where `detoured` is g + q by cause."""
    worst = Worst.zero(usage.shape[0])
    for sets, matrix, use in utilizations(table, usage, loads, detoured):
        worst.absorb(sets, matrix, use)
    return worst


def excess_rows(
    table: ScenarioTable, usage: sparse.csr_array, loads: Floats, detoured: Matrix, limit: Floats
) -> tuple[Worst, list[LpRow]]:
    """`worst_use`, and rows above `limit`: each resource's worst, and the worst scenarios' too."""
    worst = Worst.zero(usage.shape[0])
    by_excess: dict[float, LpRow] = {}
    for sets, matrix, use in utilizations(table, usage, loads, detoured):
        worst.absorb(sets, matrix, use)
        use -= limit
        resource = use.argmax(axis=1)
        # A failure that adds nothing gives the same excess again, and so no new row.
        excess, scenario = np.unique(use[np.arange(len(use)), resource], return_index=True)
        for place in np.flatnonzero(excess > 0)[-len(limit) :]:
            links = tuple(sets[scenario[place]].tolist())
            by_excess.setdefault(
                excess[place], LpRow(RowKind.USE, int(resource[scenario[place]]), links, matrix)
            )
    others = [by_excess[excess] for excess in sorted(by_excess)[-len(limit) :]]
    return worst, worst.rows_above(RowKind.USE, limit) + others


def landings(table: ScenarioTable, detoured: Matrix) -> Iterator[tuple[Ints, Floats]]:
    """Chunk by chunk: the sets S of failed links, and in the same shape what the tunnels put on each."""
    for sets in table.chunks:
        if not table.is_vertex(sets):
            yield sets, values_at(detoured, sets[:, :, None], sets[:, None, :]).sum(axis=1)


def worst_landing(table: ScenarioTable, loads: Floats, detoured: Matrix) -> Worst:
    """For every tunnel, the most that enters it."""
    worst = Worst.zero(loads.shape[1])
    for sets, landing in landings(table, detoured):
        scenario, place = np.nonzero(landing > worst.value[sets] * _WORSE)
        order = np.argsort(-landing[scenario, place], kind="stable")
        links, first = np.unique(sets[scenario, place][order], return_index=True)
        scenario, place = scenario[order[first]], place[order[first]]
        worst.raise_to(links, landing[scenario, place], sets[scenario], 0)
    entering = table.tunnels.entering(loads)
    worst.value += entering.max(axis=0)
    worst.value[~table.protected] = 0
    worst.matrix = entering.argmax(axis=0)
    return worst


def least_room(table: ScenarioTable, loads: Floats, protection: sparse.csr_array) -> Floats | None:
    """The least a that holds what enters every tunnel in every S, or None if there is none.

    Fixing each link's worst scenario gives a linear system. Its solution is a step up towards a.
    """
    tunnels = table.tunnels
    load = np.where(table.protected, tunnels.entering(loads).max(axis=0), 0)
    room = load
    filled: list[list[int]] = [[]] * len(load)
    for _ in range(100):
        landing = worst_landing(table, loads, tunnels.detoured(room, protection))
        short = np.flatnonzero(landing.value > room * (1 + 1e-10))
        if not len(short):
            return room
        for link in short:
            filled[link] = tunnels.filled_by(list(landing.scenario[link]))
        onto = np.repeat(np.arange(len(load)), [len(each) for each in filled])
        source = np.array([tunnel for each in filled for tunnel in each])
        spill = sparse.csr_array((protection[source, onto], (onto, source)), shape=(len(load), len(load)))
        if (solved := _least_solution(spill, load)) is None:
            return None
        room = np.maximum(room, solved)
    return None


def _least_solution(spill: sparse.csr_array, load: Floats) -> Floats | None:
    """The least a >= 0 with a = load + spill @ a."""
    spill.eliminate_zeros()
    steps = csgraph.dijkstra(spill.T, indices=np.flatnonzero(load), unweighted=True, min_only=True)
    fed = np.flatnonzero(np.isfinite(steps))
    try:
        factors = linalg.splu(sparse.csc_array(sparse.eye_array(len(fed)) - spill[fed][:, fed]))
    except RuntimeError:
        return None
    passes = factors.solve(np.ones(len(fed)))
    if not ((passes > 0.5) & (passes < MAX_PASSES)).all():
        return None
    room = np.zeros(len(load))
    room[fed] = factors.solve(load[fed])
    return room


def certify(
    table: ScenarioTable, usage: sparse.csr_array, loads: Floats, protection: sparse.csr_array
) -> Worst | None:
    room = least_room(table, loads, protection)
    return None if room is None else worst_use(table, usage, loads, table.tunnels.detoured(room, protection))


def loads_of(network: Network, routing: Routing, tunnels: Tunnels, is_kept: bool) -> Floats:
    """matrices x a flow's width: what the splits put on each link and turn, or the counters if more."""
    traffic = routing.traffic(network.arrays)
    loads = np.zeros((len(traffic.weights), tunnels.count))
    for batch in batches(len(routing.splits), tunnels.count):
        part = Routing(routing.destinations[batch], routing.origins[batch], routing.splits[batch])
        flows = part.flows(tunnels.arrays, traffic.supply[batch])
        loads += traffic.weights[:, batch] @ tunnels.with_turns(flows)
    return at_least_counted(loads, network, ~tunnels.up) if is_kept else loads


def certified_bound(scheme: Scheme) -> float:
    """The tight bound of any routing, detours and bypasses, such as rounded ones. Infinite for none."""
    arrays = scheme.network.arrays
    tunnels = Tunnels(scheme.network, scheme.absent, scheme.bypasses is not None)
    table = ScenarioTable.of(tunnels, scheme.units, scheme.failures, None)
    if scheme.exceptions:
        given_up = [
            (arrays.link_count + arrays.vertex_number[each.vertex],)
            if each.vertex
            else tuple(arrays.number_links(each.down).tolist())
            for each in scheme.exceptions
        ]
        table = table.without(np.isin(np.arange(len(table)), table.numbers(given_up)))
    loads = loads_of(scheme.network, scheme.routing, tunnels, scheme.keeps_routes)
    protection = tunnels.protection(scheme.detours, scheme.bypasses)
    room = least_room(table, loads, protection)
    needed = slice(0 if scheme.failures else arrays.link_count, None)
    if room is None or (room * (protection.sum(axis=1) == 0))[needed].any():
        return math.inf
    return worst_use(table, arrays.usage, loads, tunnels.detoured(room, protection)).peak
