"""The result of planning."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from r3graph.execution.jobs import AnyExecutor
from r3graph.failures.counted_loads import why_matrix_is_needed
from r3graph.failures.routing_frames import bypass_frame, fractions_frame, protection_frame, utilization_frame
from r3graph.failures.scheme import GivenUp, Scheme
from r3graph.failures.state import State
from r3graph.failures.survey.risks import Risks, find_risks
from r3graph.failures.verification import Verification, verify
from r3graph.network.arrays import Floats
from r3graph.network.model import Network
from r3graph.network.outage import Outage, resolve
from r3graph.planning.settings import Settings
from r3graph.progress import OnProgress, silent

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Binding:
    """A constraint that holds the bound up: one with a positive dual value."""

    # `link` or `group`: its utilization. `detour`: what lands on the failed link `id` must fit its detour.
    # `radio`: the paper's (18) for the group `id`.
    kind: str
    id: str
    scenario: tuple[str, ...]  # the failed links that are detoured
    matrix: int  # 0 for `Network.demands`, and then `Network.matrices` from 1
    share: float  # the dual value. Those of links and groups add up to 1.


@dataclass(frozen=True)
class LpSize:
    """How many variables the LP has."""

    full: int  # the paper's n²N + 2N² + N + 1, on the virtualized topology
    indexed: int  # those that the index sets leave
    generated: int  # those in the largest LP that GLOP was given
    rows: int  # that LP's constraints


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """A base routing and a detour for every link, with the bound that they are certified to keep."""

    scheme: Scheme
    settings: Settings  # with its unit spelled out
    bound: float  # U, or the paper's raw μ
    lower_bound: float  # no plan of this model has a lower bound
    congestion_free: bool
    worst: Floats  # per resource: the most it reaches in a covered scenario; for `paper`, as V-A evaluates it
    bottleneck: tuple[str, str] | None  # the kind and id of a resource at the bound; None with no traffic
    bottleneck_scenario: tuple[str, ...]  # the failed links that take it there
    unprotected: tuple[str, ...]  # the links with no detour
    unreachable: tuple[tuple[str, str], ...]  # the pairs with traffic and no path
    limits: tuple[Binding, ...]
    size: LpSize
    # Why the search ended: `optimal`, `gap`, `within limit`, `time limit`, `interrupted` or `stalled`.
    stopped: str
    seconds: Mapping[str, float]  # `index_sets` and `solve`; through Neo4j, `write` too
    # The links that were down in the graph when `stored_plan` read it. The plan is without `absent` alone.
    down_now: tuple[str, ...] | None = None

    def __repr__(self) -> str:
        return f"<Plan for {self.network.name!r}: {self.model}, F = {self.failures}, bound {self.bound:.6g}>"

    @property
    def network(self) -> Network:
        return self.scheme.network

    @property
    def model(self) -> str:
        return self.settings.model

    @property
    def unit(self) -> str:
        return self.scheme.unit

    @property
    def failures(self) -> int:
        return self.scheme.failures

    @property
    def vertex_failures(self) -> bool:
        """Whether the bound also holds with any one vertex down."""
        return self.settings.vertex_failures

    @property
    def keep_routes(self) -> bool:
        """Whether the base routing is today's shortest paths, so that only the detours are new."""
        return self.settings.keep_routes

    @property
    def proved_by_counters(self) -> bool:
        """Whether the bound holds for every matrix that loads no link above its counter."""
        absent = self.scheme.absent
        return self.keep_routes and not why_matrix_is_needed(self.network, absent, self.vertex_failures)

    @property
    def limit(self) -> float | None:
        """The utilization that the operator accepts, if one was given."""
        return self.settings.limit

    @property
    def exceptions(self) -> tuple[GivenUp, ...]:
        """The scenarios that were given up to keep the limit. The bound says nothing of them."""
        return self.scheme.exceptions

    @property
    def unprotected_vertices(self) -> tuple[str, ...]:
        """The vertices that `vertex_failures` could not cover, for one-way links leave no way round."""
        return self.scheme.unprotected_vertices

    @property
    def rest_utilization(self) -> float:
        """The highest utilization with nothing down, in the worst matrix."""
        return self.network.arrays.peak(self.scheme.reserved_loads)

    @property
    def absent(self) -> tuple[str, ...]:
        """The links that were down already, and that the plan does without."""
        return self.network.arrays.name_links(np.flatnonzero(self.scheme.absent))

    @property
    def gap(self) -> float:
        """How far the bound may be above the optimum, as a share of the bound."""
        return 1 - self.lower_bound / self.bound if self.bound else 0.0

    @property
    def headroom(self) -> float | None:
        """The factor by which all demand can grow before the bound reaches 1. μ gives none."""
        if self.model == "paper":
            return None
        return 1 / self.bound if self.bound else math.inf

    @property
    def evaluated_load(self) -> float | None:
        """For `paper`: the worst link utilization with every p_l(l) = 1 set to zero (section V-A)."""
        return float(self.worst[: len(self.network.links)].max(initial=0)) if self.model == "paper" else None

    @cached_property
    def risks(self) -> Risks:
        """What the bound does not tell: cuts, overloads, dead vertices and the stretch of routes."""
        return find_risks(self.scheme)

    @cached_property
    def exception_floors(self) -> tuple[float | None, ...]:
        """For each exception, the least peak of any routing. None for those past the worst few."""
        from r3graph.planning.exception_floors import exception_floors

        return exception_floors(self)

    @cached_property
    def base(self) -> "pd.DataFrame":
        """r: `origin`, `destination`, `link` and `fraction`, for the pairs with traffic."""
        return fractions_frame(self.network.arrays, self.scheme.routing)

    @cached_property
    def protection(self) -> "pd.DataFrame":
        """p: `protects`, `link` and `fraction`."""
        return protection_frame(self.network.arrays, self.scheme.protection)

    @cached_property
    def bypass(self) -> "pd.DataFrame":
        """`protects`, `merge`, `link` and `fraction`: the tunnels round vertices, with `vertex_failures`."""
        return bypass_frame(self.network.arrays, self.scheme.bypasses)

    @property
    def utilization(self) -> "pd.DataFrame":
        """`kind`, `id`, `utilization` and `worst_utilization` of every link and group, the worst first."""
        arrays = self.network.arrays
        planned = arrays.utilization(self.scheme.reserved_loads[0])
        return utilization_frame(arrays, utilization=planned, worst_utilization=self.worst)

    def fail(self, *ids: str) -> State:
        """The state with these links, circuits, groups, SRLGs or vertices down."""
        return State(self.scheme, Outage(frozenset(self.absent)) | resolve(self.network, ids))

    def verify(
        self,
        failures: int | None = None,
        *,
        unit: str | None = None,
        sample: int | None = None,
        seed: int = 0,
        exhaustive: bool = False,
        each: bool = False,
        executor: AnyExecutor | None = None,
        progress: OnProgress = silent,
    ) -> Verification:
        """Replay every scenario of up to `failures` units, or a seeded `sample`, which proves nothing.

        A very long replay is refused with an estimate of its time, unless it is `exhaustive`. The `unit` may
        be `vertex`. `each` adds a table with a row per scenario, cuts and dead vertices included.
        """
        return verify(
            self.scheme,
            failures,
            unit,
            sample=sample,
            seed=seed,
            exhaustive=exhaustive,
            each=each,
            executor=executor,
            progress=progress,
        )
