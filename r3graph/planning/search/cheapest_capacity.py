"""The cheapest added capacity that brings the tight bound to a target: the same LP, with another aim."""

import heapq
import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from r3graph.network.arrays import Floats, Ints
from r3graph.planning.clock import Clock
from r3graph.planning.lp.master import Solution
from r3graph.planning.lp.objectives import Objective
from r3graph.planning.model.certificate import Worst
from r3graph.planning.model.models import SLACK, Point
from r3graph.planning.model.rows import Kind
from r3graph.planning.search.generation import Search
from r3graph.planning.search.pricing import add_columns
from r3graph.planning.search.seeds import congestion_lengths
from r3graph.progress import Progress

_WHOLE = 1e-6
_MAX_NODES = 300


@dataclass(frozen=True, eq=False)
class Catalogue:
    """What is for sale. One item serves each resource, and a unit of it adds `gain` of the capacity."""

    item: Ints  # per resource; -1 if another resource's limit implies its own
    gain: Floats  # per resource
    price: Floats  # per item, for a unit
    whole: bool  # only whole units are sold


class Shopper:
    """Branch and bound, which has one node unless units must be whole. It can be stopped at any time."""

    def __init__(self, search: Search, catalogue: Catalogue, target: float) -> None:
        assert search.best
        self.search, self.catalogue, self.target = search, catalogue, target / search.model.scale
        self._sold = np.flatnonzero(catalogue.item >= 0)
        # Free items get a trace of a price, so that no more of them is taken than is needed.
        dearest = catalogue.price.max(initial=0) or 1.0
        self._price = np.maximum(catalogue.price / dearest, 1e-7)
        self.plan, self.units = search.best, self._needed(search.best[1])

    def shop(self, clock: Clock) -> bool:
        """Improve `units` and `plan`. True if they are proven cheapest, false if branching was given up."""
        master = self.search.master
        objective = self._objective()
        master.aim(objective)
        master.stay_near(self.plan[0], 0)
        master.add_rows(self.plan[1].rows_above(Kind.USE, 0.9 * objective.free))
        nodes = [(0.0, 0, objective.lower, objective.upper)]
        solved = 0
        while nodes:
            least, _, lower, upper = heapq.heappop(nodes)
            # Round up until the answer is whole, and leave each other branch for later.
            while least < self._cutoff():
                if solved >= _MAX_NODES:
                    return False
                solution = self._solve(replace(objective, lower=lower, upper=upper), clock)
                solved += 1
                if solution is None or not self.catalogue.whole:
                    break
                least, units = solution.value, solution.extras[:-1]
                parts = np.where(abs(units - units.round()) > _WHOLE, units % 1, 0)
                if not parts.any():
                    break
                item, lower, capped = parts.argmax(), lower.copy(), upper.copy()
                capped[item] = math.floor(units[item])
                heapq.heappush(nodes, (least, solved, lower.copy(), capped))
                lower[item] = math.ceil(units[item])
        return True

    def _cutoff(self) -> float:
        """What a node must cost less than, to hold a cheaper answer."""
        cost = float(self._price @ self.units)
        saves_a_whole_unit = self.catalogue.whole and np.ptp(self._price) == 0
        return cost - self._price[0] * (1 - 1e-4) if saves_a_whole_unit else cost * (1 - 1e-7)

    def _objective(self) -> Objective:
        """The items, and last an overflow at a high price, which keeps every node's LP feasible."""
        catalogue, count = self.catalogue, len(self._price)
        places = self._sold, catalogue.item[self._sold]
        bought = sparse.csr_array((catalogue.gain[self._sold], places), shape=(len(catalogue.item), count))
        allowance = (
            sparse.hstack([bought, sparse.csr_array(np.ones((len(catalogue.item), 1)))], format="csr")
            * self.target
        )
        # Buying everything in proportion does what the overflow does, for a hundredth of its price.
        overflow = 100 * float(self._price[catalogue.item[self._sold]] @ (1 / catalogue.gain[self._sold]))
        free = np.where(catalogue.item >= 0, self.target, np.inf)
        return Objective(
            free, allowance, np.append(self._price, overflow), np.zeros(count + 1), np.full(count + 1, np.inf)
        )

    def _solve(self, objective: Objective, clock: Clock) -> Solution | None:
        """The optimum of a node, or None if it cannot beat the cutoff."""
        model, master = self.search.model, self.search.master
        master.objective, lowest = objective, math.inf
        while True:
            self.search.progress(Progress("Looking for the cheapest upgrade"))
            solution = master.solve(clock)
            limit = (objective.free + objective.allowance @ solution.extras) * (1 + SLACK)
            use, rows = model.survey(solution.point, solution.room, limit)
            self._offer(solution.point, use)
            lengths = congestion_lengths(model, use.value / limit, 8)
            columns, _ = add_columns(master, solution, lengths * 1e-12 / lengths.max())
            if not columns and solution.value >= self._cutoff():
                return None
            if solution.value < lowest * (1 - 1e-6):
                master.prune()
            lowest = min(lowest, solution.value)
            if columns + master.add_rows(rows + model.broken(solution.point, solution.room)):
                continue
            if solution.extras[-1] <= SLACK:
                return solution
            objective = master.objective = replace(
                objective, cost=objective.cost * np.append(np.ones(len(self._price)), 100)
            )

    def _offer(self, point: Point, use: Worst) -> None:
        cost = self._price @ self.units
        if self._price @ self._needed(use) < cost and (worst := self.search.model.certify(point)):
            units = self._needed(worst)
            if self._price @ units < cost:
                self.plan, self.units = (point, worst), units

    def _needed(self, worst: Worst) -> Floats:
        """The units that bring these utilizations to the target."""
        excess = worst.value[self._sold] / self.target - 1
        if self.catalogue.whole:
            excess -= 10 * SLACK
        units = np.zeros(len(self._price))
        short = excess > (0 if self.catalogue.whole else 10 * SLACK)
        np.maximum.at(
            units, self.catalogue.item[self._sold][short], (excess / self.catalogue.gain[self._sold])[short]
        )
        return np.ceil(units) if self.catalogue.whole else units
