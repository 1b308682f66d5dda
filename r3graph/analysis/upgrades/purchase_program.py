"""The cheapest purchase that meets the needs known so far: a small integer program, solved by SCIP.

Every purchase that reaches the target meets every need. So its optimum is a lower bound on the cost.
"""

import math
from collections.abc import Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from ortools.linear_solver.python import model_builder_helper as ortools
from scipy import sparse

from r3graph.analysis.upgrades.market import Market, Purchase
from r3graph.errors import SolverError
from r3graph.network.arrays import Bools, Floats

# A saving of less than this share is rounding.
SAVING = 2e-6
_PARAMETERS = "misc/catchctrlc = FALSE\nnumerics/feastol = 1e-7\n"
_PARAMETERS += "separating/maxroundsroot = 5\nseparating/maxrounds = 1\npresolving/maxrestarts = 0"

LinkNumbers = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Need:
    """`weights @ factors >= least`, over the resources.

    A link with no way round is in no scenario, so a need that rests on its failure holds only once a new
    circuit gives it one. Each of `repairs` is such links, and all that is down with them.
    """

    weights: Floats
    least: float
    repairs: tuple[tuple[LinkNumbers, LinkNumbers], ...] = ()
    only_with: Bools | None = None  # it holds only where exactly these candidates are built
    is_cut: bool = False  # it ignores how detours work, so a plan usually needs more


@dataclass(frozen=True, eq=False)
class Proposal:
    shares: Floats  # per candidate: 0 or 1, unless the program was relaxed
    amounts: Floats

    @property
    def purchase(self) -> Purchase:
        return Purchase(self.shares > 0.5, self.amounts)


class PurchaseProgram:
    """Variables: the candidates, each item's amount or its modules, and one for each of the `repairs`."""

    def __init__(self, market: Market, gains: sparse.csr_array) -> None:
        self.market, self.gains = market, gains
        self.needs: list[tuple[Need, Bools]] = []
        self.alternatives: list[Bools] = []  # one of each of these sets of candidates must be built
        count = len(market.candidates)
        owners, amounts, costs = list(range(count)), [1.0] * count, list(market.prices)
        for owner, item in enumerate(market.items, count):
            sizes, prices = item.module_sizes or (item.size,), item.module_prices or (item.size * item.rate,)
            owners += [owner] * len(sizes)
            amounts += [size / item.size for size in sizes]
            costs += prices
        self._costs = np.array(costs, dtype=float)
        shape = count + len(market.items), len(owners)
        self._bought = sparse.csr_array((amounts, (owners, range(len(owners)))), shape)
        self._is_whole = (np.arange(len(owners)) < count) | market.in_modules
        self._rows: list[tuple[dict[int, float], float]] = []  # the terms, and what they must reach
        self._known: set[Hashable] = set()
        self._repair_variables: dict[tuple[LinkNumbers, LinkNumbers], int | None] = {}

    @property
    def size(self) -> int:
        return len(self._rows)

    def require_one_of(self, candidates: Bools) -> None:
        self.alternatives.append(candidates)
        self._add(dict.fromkeys(np.flatnonzero(candidates).tolist(), 1.0), 1)

    def exclude(self, built: Bools) -> None:
        """Never again exactly these candidates."""
        self._add(dict(enumerate(np.where(built, -1.0, 1.0))), 1 - int(built.sum()))

    def require(self, need: Need, built: Bools) -> None:
        """`built` are the candidates under which it was found."""
        market = self.market
        missing = need.least * (1 - 2e-7) - need.weights @ market.resources_present(market.nothing.built)
        if missing <= need.least * 2e-7:
            return
        self.needs.append((need, built))
        shares = need.weights @ self.gains @ self._bought / missing
        shares = np.where(self._is_whole, np.minimum(shares, 1), shares)
        terms = {each: max(float(shares[each]), 1e-7) for each in np.flatnonzero(shares).tolist()}
        # Each condition that fails counts for as much as the whole need.
        least = 1.0
        for variable in {self._repair_variable(*repair, built) for repair in need.repairs}:
            if variable is not None:
                terms[variable], least = -1, least - 1
        for candidate, is_built in enumerate([] if need.only_with is None else need.only_with):
            terms[candidate] = terms.get(candidate, 0) + (-1 if is_built else 1)
            least -= bool(is_built)
        self._add(terms, least)

    def _add(self, terms: dict[int, float], least: float) -> None:
        key = tuple((each, round(value, 9)) for each, value in terms.items()), least
        if key not in self._known:
            self._known.add(key)
            self._rows.append((terms, least))

    def _repair_variable(self, links: LinkNumbers, down: LinkNumbers, built: Bools) -> int | None:
        """It is 1 where candidates are known to give these links a way round. None if they have one."""
        key, alone = (links, down), np.eye(len(built), dtype=bool)
        if key not in self._repair_variables:
            always = self._repairs(links, down, np.zeros((1, len(built)), dtype=bool))[0]
            self._repair_variables[key] = variable = None if always else self._width
            if variable is not None:
                for candidate in np.flatnonzero(self._repairs(links, down, alone)).tolist():
                    self._add({variable: 1, candidate: -1}, 0)
        variable = self._repair_variables[key]
        if variable is not None and self._repairs(links, down, built[None])[0]:
            needed = built.copy()
            while (spare := needed & self._repairs(links, down, needed & ~alone)).any():
                needed[spare.argmax()] = False
            helpers = np.flatnonzero(needed).tolist()
            self._add({variable: 1} | dict.fromkeys(helpers, -1), 1 - len(helpers))
        return variable

    def _repairs(self, links: LinkNumbers, down: LinkNumbers, choices: Bools) -> Bools:
        """Per choice of candidates: all these links have a way round."""
        gone = ~np.column_stack([choices, np.ones(len(choices), dtype=bool)])[:, self.market.candidate_of]
        gone[:, list(down)] = True
        asked = np.zeros(gone.shape, dtype=bool)
        asked[:, list(links)] = True
        return np.asarray((self.market.graph.repairable(gone, asked) == asked).all(axis=1))

    @property
    def _width(self) -> int:
        return len(self._costs) + sum(each is not None for each in self._repair_variables.values())

    def propose(
        self, below: float, seconds: float, *, relaxed: bool = False, gap: float = 0
    ) -> tuple[float, Proposal | None]:
        """A lower bound on the cost, and the cheapest purchase that costs less than `below`, if one is found.

        If `relaxed`, parts of things can be bought.
        """
        scale = below if below < math.inf else float(np.median(self._costs[self._costs > 0].tolist() or 1))
        solver = ortools.ModelSolverHelper("scip")
        solver.set_solver_specific_parameters(f"{_PARAMETERS}\nlimits/gap = {gap}")
        solver.set_time_limit_in_seconds(max(seconds, 0.2))
        # On a thread of its own, so that this one can hear Ctrl-C.
        with ThreadPoolExecutor(1) as thread:
            try:
                thread.submit(solver.solve, self._model(scale, below < math.inf, relaxed)).result()
            finally:
                solver.interrupt_solve()
        status = solver.status()
        if status == ortools.SolveStatus.INFEASIBLE:
            return below, None
        if status == ortools.SolveStatus.NOT_SOLVED:
            return 0, None
        if not solver.has_solution():
            raise SolverError(f"SCIP could not choose a purchase: {status.name.lower()}")
        values = np.maximum(solver.variable_values()[: len(self._costs)], 0)
        bought = self._bought @ (values if relaxed else np.where(self._is_whole, values.round(), values))
        shares, amounts = np.split(np.where(bought > 1e-9, bought, 0), [len(self.market.candidates)])
        return max(solver.best_objective_bound(), 0) * scale, Proposal(shares, amounts)

    def _model(self, scale: float, is_capped: bool, relaxed: bool) -> Any:
        costs, upper = np.zeros(self._width), np.ones(self._width)
        costs[: len(self._costs)] = self._costs / scale
        upper[len(self.market.candidates) : len(self._costs)] = np.inf
        rows = self._rows + [(dict(enumerate((-costs).tolist())), SAVING - 1)] * is_capped
        matrix = sparse.csr_matrix(
            (
                [value for terms, _ in rows for value in terms.values()],
                [variable for terms, _ in rows for variable in terms],
                np.cumsum([0, *(len(terms) for terms, _ in rows)]),
            ),
            shape=(len(rows), self._width),
            dtype=np.float64,
        )
        matrix.sort_indices()
        least = np.array([least for _, least in rows], dtype=float)
        model: Any = ortools.ModelBuilderHelper()
        model.fill_model_from_sparse_data(
            np.zeros(self._width), upper, costs, least, np.full(len(rows), np.inf), matrix
        )
        for variable in [] if relaxed else np.flatnonzero(self._is_whole).tolist():
            model.set_var_integrality(variable, True)
        return model
