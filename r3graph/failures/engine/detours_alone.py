"""What routers do by themselves, for many scenarios at once. Nothing here comes from the LP."""

import numpy as np
from scipy import sparse

from r3graph.failures.bypasses import Turns, changed_by
from r3graph.failures.engine.outcomes import Outcomes
from r3graph.failures.repair import repairs_of_exceptions
from r3graph.failures.scenarios import Scenarios
from r3graph.failures.scheme import Scheme
from r3graph.failures.update import passes, trapping, ways_round
from r3graph.network.arrays import Bools, Floats


class DetoursAlone:
    """A plan's bypasses and (2) to (4): no loop is removed, no demand dropped and no other path looked for.

    The detours were not made for the plan's exceptions, so those get the loads that `fail` gives, unless
    `exceptions` is false. It looks for no proof. It holds little of the plan, and so travels cheaply to
    a worker.
    """

    def __init__(self, scheme: Scheme, *, exceptions: bool = True) -> None:
        self._loads, self._detours = scheme.reserved_loads, scheme.detours
        self._has_detour = scheme.has_detour
        self._tunnelling = _Tunnelling(scheme, scheme.turns) if scheme.turns else None
        self._given_up = {
            repair.scenario.failed.tobytes(): repair.chosen.loads
            for repair in (repairs_of_exceptions(scheme) if exceptions else ())
        }
        self.cost = scheme.loads.size

    def __call__(self, scenarios: Scenarios) -> Outcomes:
        failed, count = scenarios.failed, len(scenarios)
        sizes = np.count_nonzero(failed, axis=1)
        # The links come first in memory, as `Arrays.utilization` wants them.
        loads, trapped = np.empty((*self._loads.T.shape, count)).T, np.zeros(count)
        for size in np.unique(sizes).tolist():
            batch = slice(None) if (sizes == size).all() else sizes == size
            loads[batch], trapped[batch] = self._detoured(failed[batch], size)
        bound_holds, rerouted = np.zeros((2, count), dtype=bool)
        for at, links in enumerate(failed if self._given_up else ()):
            if (given_up := self._given_up.get(links.tobytes())) is not None:
                loads[at], trapped[at], rerouted[at] = given_up, 0, True
        return Outcomes(scenarios, loads, trapped, bound_holds, rerouted)

    def _detoured(self, down: Bools, size: int) -> tuple[Floats, Floats]:
        """The loads and the trapped volume of scenarios that each have `size` links down."""
        count, (matrices, links) = len(down), self._loads.shape
        failed = (np.flatnonzero(down) % max(links, 1)).reshape(count, size)
        before = np.broadcast_to(self._loads, (count, matrices, links))
        if self._tunnelling:
            before = np.stack(
                [self._tunnelling.loads(*each, down) for each in enumerate(self._loads)], axis=1
            )
        different, way = np.unique(failed, return_inverse=True)
        ways = ways_round(self._detours, different)
        crossing, is_open = ways[way[:, :, None], failed[:, None, :]], self._has_detour[failed]
        stranded = np.take_along_axis(before, failed[:, None], axis=2)
        is_loaded = np.asarray(stranded.any(axis=1))
        counts, is_endless = passes(crossing, is_loaded)
        if is_endless.any():
            # Traffic that enters a ring of detours is lost there, and the other detours still work.
            is_open[is_endless] &= ~trapping(crossing[is_endless])
            opened = crossing[is_endless] * is_open[is_endless][:, :, None]
            counts[is_endless], is_endless[is_endless] = passes(opened, is_loaded[is_endless])
            counts[is_endless], is_open[is_endless] = np.eye(size), False
        entering = stranded @ counts
        sent = sparse.csr_array(
            (
                (entering * is_open[:, None]).ravel(),
                way.repeat(matrices, axis=0).ravel(),
                np.arange(count * matrices + 1) * size,
            ),
            shape=(count * matrices, len(different)),
        )
        after = (sent @ ways).reshape(before.shape)
        after += before
        np.put_along_axis(after, failed[:, None], 0, axis=2)
        return after, (entering * ~is_open[:, None]).sum(axis=2).max(axis=1)


class _Tunnelling:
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
