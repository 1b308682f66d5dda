"""What is down, and why: a batch of scenarios, and one scenario of it. No way of routing comes into it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from r3graph.network.arrays import Arrays, Bools, Floats, Ints
from r3graph.network.failover import Failover, Moved
from r3graph.network.model import Network
from r3graph.network.paths import Graph
from r3graph.network.reach import Reach

# What fails, as the qualified ids that `fail` takes.
Cause = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Scenarios:
    arrays: Arrays
    absent: Bools  # per link: down in all of them, and no part of any cause
    failed: Bools  # scenarios x links: down besides
    names: Sequence[str]  # of the things that can fail
    chosen: Ints  # scenarios x places: the things that do, filled up with -1
    weight: Floats | None = None  # per scenario: the share of time that it lasts
    rates: sparse.csr_array | None = None  # scenarios x links: of those that are up, but not at capacity
    failover: Failover | None = None
    _singles: dict[int, "Scenario"] = field(default_factory=dict, init=False, repr=False)

    @staticmethod
    def one(network: Network, absent: Bools, down: Bools, cause: Cause = ()) -> "Scenario":
        """`down` is all that is down, so what is absent and not in it has come back."""
        failed, chosen = (down & ~absent)[None], np.arange(len(cause))[None]
        return Scenarios(network.arrays, absent & down, failed, cause, chosen, failover=network.failover)[0]

    def __len__(self) -> int:
        return len(self.failed)

    def __getitem__(self, at: int) -> "Scenario":
        if at not in self._singles:
            self._singles[at] = Scenario(self.only(np.array([at])))
        return self._singles[at]

    def only(self, kept: Ints | Bools) -> "Scenarios":
        weight, rates = (None if each is None else each[kept] for each in (self.weight, self.rates))
        return replace(self, failed=self.failed[kept], chosen=self.chosen[kept], weight=weight, rates=rates)  # type: ignore[arg-type]

    def cause(self, at: int) -> Cause:
        return tuple(self.names[thing] for thing in sorted(self.chosen[at].tolist()) if thing >= 0)

    def link_ids(self, at: int) -> tuple[str, ...]:
        return self.arrays.name_links(np.flatnonzero(self.failed[at]))

    def utilization(self, loads: Floats) -> Floats:
        """From scenarios x matrices x links to scenarios x matrices x resources, at each one's rates."""
        utilization = self.arrays.utilization(loads)
        if self.rates is not None:
            slowing = self.rates.copy()
            slowing.data = self.arrays.capacity[slowing.indices] / slowing.data - 1
            utilization += (
                self.arrays.utilization(loads * slowing.toarray()[:, None]) * self.arrays.is_airtime
            )
        return utilization

    @cached_property
    def repairable(self) -> Bools:
        """scenarios x links: it has failed, and its source still reaches its target."""
        return Graph(self.arrays).repairable(self.failed | self.absent, self.failed)

    @cached_property
    def covered(self) -> Bools:
        """Per scenario: all its failed links are repairable. The others are cuts."""
        return np.asarray((self.repairable == self.failed).all(axis=1))

    @cached_property
    def at_rest(self) -> "Scenario":
        """With only what is absent down."""
        nothing = np.zeros((1, len(self.absent)), dtype=bool), (), np.zeros((1, 0), np.intp)
        return Scenario(Scenarios(self.arrays, self.absent, *nothing, failover=self.failover))

    @property
    def never_joined(self) -> Ints:
        """The pairs of `Arrays` that are lost even before anything fails."""
        return self.at_rest.cut_off

    def cut_off(self, at: int) -> Ints:
        """The pairs that are lost, those that always were included."""
        return self.never_joined if self.covered[at] else self[at].cut_off

    @cached_property
    def has_moved(self) -> Bools:
        """Per scenario: some traffic has changed its gateway."""
        has_moved = np.full(len(self), bool(self.failover and len(self.at_rest.movable)))
        for at in np.flatnonzero(~self.covered).tolist() if self.failover else ():
            has_moved[at] = len(self[at].movable)
        return has_moved

    @cached_property
    def lost(self) -> Floats:
        """scenarios x matrices: the volume that is lost."""
        volumes = self.arrays.volumes
        lost = np.tile(volumes[:, self.never_joined].sum(axis=1), (len(self), 1))
        for at in np.flatnonzero(~self.covered).tolist():
            lost[at] = volumes[:, self.cut_off(at)].sum(axis=1)
        return lost

    # What a cut is taken to mean. Left as it is, its demands that have no path are dropped.

    def without_cuts(self) -> "Scenarios":
        return self.only(self.covered)

    def only_cuts(self) -> "Scenarios":
        return self.only(~self.covered)

    def only_failovers(self) -> "Scenarios":
        return self.only(self.has_moved)

    def with_bridges_up(self) -> "Scenarios":
        """As in the tight model, only repairable links go down, so all traffic could be delivered."""
        return replace(self, failed=self.repairable)


class Scenario:
    """A batch of one, for work that is done a scenario at a time."""

    def __init__(self, batch: Scenarios) -> None:
        self._batch, self._arrays = batch, batch.arrays
        self.failed: Bools = batch.failed[0]
        self.down: Bools = self.failed | batch.absent

    @cached_property
    def reach(self) -> Reach:
        return Reach(self._arrays, ~self.down)

    @cached_property
    def movable(self) -> Ints:
        """The pairs that have no path, and that gateway failover saves."""
        failover = self._batch.failover
        return failover.movable(self.down, self.reach) if failover else self.reach.cut_off[:0]

    @cached_property
    def moved(self) -> Moved:
        failover = self._batch.failover
        return failover.moved(self.down, self.movable) if failover else Moved()

    @cached_property
    def cut_off(self) -> Ints:
        """The pairs that are lost."""
        pathless = self.reach.cut_off
        return np.setdiff1d(pathless, self.movable, assume_unique=True) if len(self.movable) else pathless

    @cached_property
    def dead_vertices(self) -> Ints:
        """Those that its cause names."""
        named = (name.partition(":") for name in self._batch.cause(0))
        return self._arrays.number_vertices(vertex for kind, _, vertex in named if kind == "vertex")

    def is_own(self, pairs: Ints) -> Bools:
        """Per pair: it starts or ends at a dead vertex."""
        is_dead = np.zeros(self._arrays.vertex_count, dtype=bool)
        is_dead[self.dead_vertices] = True
        return np.asarray(is_dead[self._arrays.origin[pairs]] | is_dead[self._arrays.destination[pairs]])

    def utilization(self, loads: Floats) -> Floats:
        """From matrices x links to matrices x resources."""
        return np.asarray(self._batch.utilization(loads[None])[0])
