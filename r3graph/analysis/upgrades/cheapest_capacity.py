"""The cheapest added capacity that brings the tight bound to a target: the same LP, with another aim."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from r3graph.clock import Clock
from r3graph.network.arrays import Bools, Floats, Ints
from r3graph.network.model import Network
from r3graph.planning.lp.master import Solution
from r3graph.planning.lp.objectives import Objective
from r3graph.planning.model.certificate import Worst
from r3graph.planning.model.index_sets import compute_index_sets
from r3graph.planning.model.models import SLACK, Point
from r3graph.planning.model.rows import RowKind
from r3graph.planning.plan_assembly import assemble, binding
from r3graph.planning.plan_result import Binding, Plan
from r3graph.planning.planner import build_model
from r3graph.planning.search.generation import NoPlan, Search
from r3graph.planning.search.plan_draft import PlanDraft
from r3graph.planning.search.pricing import add_columns
from r3graph.planning.search.seeds import Seed, congestion_lengths
from r3graph.planning.search.warm_start import carry_over
from r3graph.planning.stages.real_turns import with_real_turns

# A utilization this far above the target, as a share, still meets it.
LEEWAY = 10 * SLACK
_SLOW_ROUNDS = 4
_REAL_ROUNDS, _PULL = 4, 0.01


@dataclass(frozen=True, eq=False)
class Catalogue:
    """What is for sale. One item serves each resource, and an amount of 1 adds `gain` of the capacity."""

    item: Ints  # per resource; -1 if it cannot be widened
    gain: Floats  # per resource
    limited: Bools  # per resource; false if another resource's limit implies its own
    price: Floats  # per item, for an amount of 1

    def needed(self, utilization: Floats, target: float) -> Floats | None:
        """The amounts that bring these utilizations to the target, or None if none do."""
        excess = utilization / target - 1
        short = self.limited & (excess > LEEWAY)
        if (self.item[short] < 0).any():
            return None
        amounts = np.zeros(len(self.price))
        np.maximum.at(amounts, self.item[short], excess[short] / self.gain[short])
        return amounts


@dataclass(frozen=True, eq=False)
class Quote:
    """A solution of the LP, in which any amount of each item is sold."""

    lower: float | None  # nothing costs less: infinite if nothing will do, None if this is no optimum
    amounts: Floats | None  # None unless they reach the target for less than the cutoff
    limits: tuple[Binding, ...]  # the rows with a positive dual value; none with vertex failures
    # At an optimum, what those prove of any purchase that will do: with each resource's capacity as a
    # multiple of the present one, `weights @ multiples >= least`.
    weights: Floats
    least: float


class Shopper:
    """Keeps the cheapest amounts for which it has certified a routing, so it can be stopped at any time."""

    def __init__(
        self,
        network: Network,
        start: Plan,
        catalogue: Catalogue,
        target: float,
        bill: Callable[[Floats], float],
        on_round: Callable[[], None],
    ) -> None:
        """`start` is a plan for the same links with any capacities. `bill` is what amounts really cost."""
        self._network, self._settings, forever = network, start.settings, Clock.start(math.inf)
        absent = np.zeros(len(network.links), dtype=bool)
        model = build_model(network, compute_index_sets(network), start.settings, absent, forever)
        point = carry_over(start, model, forever)
        assert point
        self._search = search = Search(PlanDraft.of(model, Seed(point)))
        assert search.draft.worst
        self._catalogue, self._target, self._bill = catalogue, target / model.scale, bill
        # Free items get a trace of a price, so that no more of them is taken than is needed.
        self._dearest = catalogue.price.max(initial=0) or 1.0
        self._price = np.maximum(catalogue.price / self._dearest, 1e-7)
        self._on_round = on_round
        self.amounts: Floats | None = None
        self.cost = math.inf
        self._bought_for = search.draft
        self._offer(search, point, search.draft.worst)
        self._objective = self._make_objective()
        search.master.aim(self._objective)
        search.master.stay_near(point, 0)
        search.master.add_rows(search.draft.worst.rows_above(RowKind.USE, 0.9 * self._limits_with(start)))

    def routing(self) -> Plan:
        """The plan that `amounts` were bought for. A plan of the widened network can start from it."""
        return assemble(self._bought_for, self._settings, {}, "gap", Clock.start(math.inf))

    def quote(self, at_least: Floats, cutoff: float, clock: Clock, patience: float = 0) -> Quote:
        """The cheapest amounts from `at_least` up. It ends early once they are known to reach the cutoff.

        It also settles for what it has once a few rounds save less than `patience`, in money.
        """
        search, objective = self._search, replace(self._objective, lower=np.append(at_least, 0))
        has_traces = (self._price != self._catalogue.price / self._dearest).any()
        ceiling, patience = math.inf if has_traces else cutoff / self._dearest, patience / self._dearest
        while True:
            solution, is_exact = self._solve(search, objective, ceiling, patience, clock)
            amounts, overflow = solution.extras[:-1], solution.extras[-1]
            if solution.value >= ceiling:
                return self._quote(solution, cutoff if is_exact else None, None)
            if overflow <= SLACK:
                if search.model.is_relaxed:
                    self._make_real(solution, objective, patience, clock)
                return self._quote(
                    solution, float(self._catalogue.price @ amounts) if is_exact else None, amounts
                )
            only_overflow = replace(objective, cost=np.append(0 * self._price, 1))
            if (closest := self._solve(search, only_overflow, LEEWAY, 0, clock)[0]).value > SLACK:
                return self._quote(closest, math.inf, None)
            objective = replace(objective, cost=objective.cost * np.append(1 + 0 * self._price, 100))

    def _make_real(self, relaxed: Solution, objective: Objective, patience: float, clock: Clock) -> None:
        """With vertex failures the LP is a relaxation. Fix its base routing, and buy for the real bypasses.

        Where those need more, try the optimum of the relaxation that is nearest to the real plan.
        """
        search, point, dearest = self._search, relaxed.point, math.inf
        for _ in range(_REAL_ROUNDS):
            real = Search(with_real_turns(replace(search.draft, point=point)))
            try:
                real.find_any(clock)
            except NoPlan:
                break
            real.master.aim(objective)
            solution, _ = self._solve(real, objective, math.inf, patience, clock)
            is_near = solution.value <= relaxed.value * (1 + 1e-6) + patience
            if is_near or solution.value > dearest * (1 - 1e-3):
                break
            dearest = solution.value
            search.master.stay_near(solution.point, _PULL * max(relaxed.value, 1e-3))
            point = self._solve(search, objective, math.inf, patience, clock)[0].point
            search.master.stay_near(point, 0)

    def _make_objective(self) -> Objective:
        """The items, and last an overflow at a high price, which keeps the LP feasible."""
        catalogue, count = self._catalogue, len(self._price)
        sold = np.flatnonzero(catalogue.limited & (catalogue.item >= 0))
        places = sold, catalogue.item[sold]
        bought = sparse.csr_array((catalogue.gain[sold], places), shape=(len(catalogue.item), count))
        allowance = sparse.hstack([bought, sparse.csr_array(np.ones((len(catalogue.item), 1)))], format="csr")
        # Buying everything in proportion does what the overflow does, for a hundredth of its price.
        overflow = 100 * float(self._price[catalogue.item[sold]] @ (1 / catalogue.gain[sold])) or 1.0
        return Objective(
            np.where(catalogue.limited, self._target, np.inf),
            allowance * self._target,
            np.append(self._price, overflow),
            np.zeros(count + 1),
            np.full(count + 1, np.inf),
        )

    def _limits_with(self, start: Plan) -> Floats:
        """What each resource may reach with the capacities that `start` was planned for."""
        multiples = self._network.arrays.usage.sum(axis=1) / start.network.arrays.usage.sum(axis=1)
        return np.asarray(self._objective.free * multiples)

    def _solve(
        self, search: Search, objective: Objective, ceiling: float, patience: float, clock: Clock
    ) -> tuple[Solution, bool]:
        """A solution that breaks no row or is above the ceiling, and whether no column could improve it."""
        model, master = search.model, search.master
        master.objective, lowest, values, is_settled = objective, math.inf, [], False
        while True:
            self._on_round()
            solution = master.solve(clock)
            limit = (objective.free + objective.allowance @ solution.extras) * (1 + SLACK)
            use, rows = model.survey(solution.point, solution.room, limit)
            if (
                not model.is_relaxed
                and self._cost_of(use) < self.cost
                and (worst := model.certify(solution.point))
            ):
                self._offer(search, solution.point, worst)
            values.append(solution.value)
            is_settled |= len(values) > _SLOW_ROUNDS and np.ptp(values[-_SLOW_ROUNDS:]) < patience
            is_priced, columns = not is_settled or solution.extras[-1] > SLACK, 0
            if is_priced:
                lengths = congestion_lengths(model, use.value / limit, 8)
                columns, _ = add_columns(master, solution, clock, lengths * 1e-12 / lengths.max())
            if not columns and solution.value >= ceiling:
                return solution, is_priced
            if solution.value < lowest * (1 - 1e-6):
                master.prune()
            lowest = min(lowest, solution.value)
            if not columns + master.add_rows(rows + model.broken(solution.point, solution.room)):
                return solution, is_priced

    def _cost_of(self, worst: Worst) -> float:
        amounts = self._catalogue.needed(worst.value, self._target)
        # The trace of a price tells free amounts apart.
        return math.inf if amounts is None else self._bill(amounts) + 1e-12 * self._dearest * amounts.sum()

    def _offer(self, search: Search, point: Point, worst: Worst) -> None:
        if (cost := self._cost_of(worst)) < self.cost:
            self._bought_for, self.cost = replace(search.draft, point=point, worst=worst), cost
            self.amounts = self._catalogue.needed(worst.value, self._target)

    def _quote(self, solution: Solution, lower: float | None, amounts: Floats | None) -> Quote:
        rows = solution.arrays
        is_use = rows.kind == RowKind.USE
        weights = np.bincount(rows.resource[is_use], solution.duals[is_use], len(self._catalogue.item))
        least = weights @ (1 + self._objective.allowance @ solution.extras / self._target)
        places = [] if self._settings.vertex_failures else np.flatnonzero(solution.duals).tolist()
        limits = [binding(self._search.model.tunnels, solution.rows[at], solution.duals[at]) for at in places]
        return Quote(lower, amounts, tuple(limits), weights.astype(float), float(least))
