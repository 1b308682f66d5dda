"""The loads of many scenarios at once, before loops are cancelled. Nothing here comes from the LP."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from r3graph.failures.bypasses import Turns, changed_by
from r3graph.failures.scheme import Scheme
from r3graph.failures.update import MAX_PASSES, xi
from r3graph.network.arrays import Bools, Floats
from r3graph.network.paths import Graph


class Tunnelling:
    """What the bypasses of failed links do to the loads."""

    def __init__(self, scheme: Scheme, turns: Turns) -> None:
        self._turns, self._weights = turns, scheme.traffic.weights
        self._splits, self._flows = scheme.routing.splits, scheme.flows
        turning = (
            sparse.csc_array(self._flows)[:, turns.into] * sparse.csc_array(self._splits)[:, turns.onward]
        )
        volumes = np.asarray(self._weights @ turning)
        count, links = len(turns.into), self._flows.shape[1]
        places = turns.into, np.arange(count)
        # Per matrix, links x links: the change when one link fails alone.
        self._alone = [
            sparse.csr_array((each, places), shape=(links, count)) @ turns.moves for each in volumes
        ]
        self._used = volumes.any(axis=0)

    def loads(self, matrix: int, load: Floats, down: Bools) -> Floats:
        """scenarios x links, before any detour is taken."""
        turns = self._turns
        change = (sparse.csr_array(down) @ self._alone[matrix]).toarray()
        # The changes add up, unless traffic runs from one failed link straight into another.
        chained = (down[:, turns.into[self._used]] & down[:, turns.onward[self._used]]).any(axis=1)
        if chained.any():
            volumes = np.zeros((chained.sum(), len(turns.into)))
            for row, failed in zip(volumes, down[chained], strict=True):
                taken, per_commodity = turns.volumes(self._splits, self._flows, failed)
                row[taken] = self._weights[matrix] @ per_commodity
            change[chained] = volumes @ turns.moves
        return changed_by(load, change)


@dataclass(frozen=True, eq=False)
class Replay:
    """The little that a replay needs of a plan, so that it travels cheaply to a worker."""

    graph: Graph
    usage: sparse.csr_array
    loads: Floats
    xi: sparse.csr_array
    absent: Bools
    tunnelling: Tunnelling | None = None

    @staticmethod
    def of(scheme: Scheme) -> "Replay":
        arrays = scheme.network.arrays
        tunnelling = Tunnelling(scheme, scheme.turns) if scheme.turns else None
        return Replay(
            Graph(arrays), arrays.usage, scheme.loads, xi(scheme.protection), scheme.absent, tunnelling
        )

    def covered(self, down: Bools) -> Bools:
        """Per scenario: all its failed links are repairable."""
        return np.asarray((self.graph.repairable(down | self.absent, down) == down).all(axis=1))

    def run(self, down: Bools) -> tuple[Floats, Bools]:
        """scenarios x resources: the utilization in the worst matrix. And per scenario: traffic is lost."""
        detours = self.xi.toarray()
        utilization = np.zeros((len(down), self.usage.shape[0]))
        lossy = np.zeros(len(down), dtype=bool)
        is_bare = np.diff(self.xi.indptr) == 0
        sizes = down.sum(axis=1)
        for size in np.unique(sizes):
            batch = np.flatnonzero(sizes == size)
            failed = np.nonzero(down[batch])[1].reshape(len(batch), size)
            crossing = detours[failed[:, :, None], failed[:, None, :]]
            for matrix, load in enumerate(self.loads):
                before = np.broadcast_to(load, (len(batch), len(load)))
                if self.tunnelling:
                    before = self.tunnelling.loads(matrix, load, down[batch])
                entering, trapped = _least_solutions(crossing, np.take_along_axis(before, failed, axis=1))
                lossy[batch] |= trapped | ((entering > 0) & is_bare[failed]).any(axis=1)
                rows = np.arange(len(batch) + 1) * size
                sent = sparse.csr_array(
                    (entering.ravel(), failed.ravel(), rows), shape=(len(batch), len(load))
                )
                after = sent @ detours
                after += before
                np.put_along_axis(after, failed, 0, axis=1)
                utilization[batch] = np.maximum(utilization[batch], (self.usage @ after.T).T)
        return utilization, lossy


def _least_solutions(crossing: Floats, load: Floats) -> tuple[Floats, Bools]:
    """Per scenario, the least z >= 0 with z = load + z crossing, and whether there is none (then z is 0)."""
    active = load > 0
    while not active.all():
        wider = active | (active[:, :, None] & (crossing > 0)).any(axis=1)
        if np.array_equal(wider, active):
            break
        active = wider
    identity = np.eye(load.shape[1])
    system = identity - (crossing * active[:, :, None]).transpose(0, 2, 1)
    trapped = np.linalg.det(system) <= 0
    system[trapped] = identity
    # The second column, for a unit of traffic on each link, is positive only if traffic gets out.
    solved = np.linalg.solve(system, np.stack([load, np.ones(load.shape)], axis=2))
    trapped |= ~((solved[:, :, 1] > 0.5) & (solved[:, :, 1] < MAX_PASSES)).all(axis=1)
    return np.where(active & ~trapped[:, None], solved[:, :, 0], 0), trapped
