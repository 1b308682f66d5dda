"""The one place that calls GLOP. MathOpt's protos take whole arrays, and a basis to start from."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from ortools.math_opt import (
    callback_pb2,
    model_parameters_pb2,
    model_pb2,
    parameters_pb2,
    result_pb2,
    solution_pb2,
)
from ortools.math_opt.core.python import solver
from ortools.util.python.solve_interrupter import SolveInterrupter
from pybind11_abseil.status import StatusNotOk
from scipy import sparse

from r3graph.clock import Clock
from r3graph.errors import SolverError
from r3graph.network.arrays import Floats

Statuses = NDArray[np.int8]
BASIC = int(solution_pb2.BASIS_STATUS_BASIC)
AT_LOWER = int(solution_pb2.BASIS_STATUS_AT_LOWER_BOUND)
FIXED = int(solution_pb2.BASIS_STATUS_FIXED_VALUE)
_INFEASIBLE = result_pb2.TERMINATION_REASON_INFEASIBLE, result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED
# An LP with this few rows takes milliseconds. The limit only keeps it from cycling for ever.
_SMALL_ROWS, _SMALL_ITERATIONS = 300, 50_000
_DEVEX_ROWS = 700


class InfeasibleProgram(SolverError):
    """The LP has no solution. For a restricted LP that proves nothing of the whole."""


class TooMuchWork(Exception):
    """GLOP used up the iterations that it was allowed."""


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise `cost @ x` with `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`."""

    cost: Floats
    lower: Floats
    upper: Floats
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats


@dataclass(frozen=True, eq=False)
class Basis:
    variables: Statuses
    rows: Statuses


@dataclass(frozen=True, eq=False)
class Optimum:
    value: float
    x: Floats
    duals: Floats
    basis: Basis
    iterations: int


def solve_program(
    program: Program,
    clock: Clock,
    basis: Basis | None = None,
    iterations: float = math.inf,
    *,
    careful: bool = False,
) -> Optimum:
    """Solve, warm if a basis is given. Numerical trouble gets a second try: cold, presolved and scaled.

    `careful` leaves out the first try.
    """
    clock.check()
    model = _model(program)
    for presolve in (True,) if careful else (False, True):
        parameters = parameters_pb2.SolveParametersProto()
        parameters.glop.use_preprocessing = parameters.glop.use_scaling = presolve
        if not presolve and len(program.row_lower) <= _DEVEX_ROWS:
            # Steepest edge would spend longer on its first norms than a small, warm solve takes.
            parameters.glop.feasibility_rule = parameters.glop.optimization_rule = parameters.glop.DEVEX
        parameters.glop.primal_feasibility_tolerance = 1e-9
        parameters.glop.dual_feasibility_tolerance = 1e-9
        if iterations < math.inf:
            parameters.iteration_limit = max(1, int(iterations))
        start = model_parameters_pb2.ModelSolveParametersProto()
        if basis is not None and not presolve:
            _fill(start.initial_basis.variable_status, basis.variables)
            _fill(start.initial_basis.constraint_status, basis.rows)
        try:
            result = _run(model, parameters, start, clock)
        except StatusNotOk as error:
            if presolve:
                raise SolverError(f"GLOP refused the LP: {error}") from error
            continue
        if result.termination.reason == result_pb2.TERMINATION_REASON_OPTIMAL:
            return _optimum(result)
        clock.check()
        if result.solve_stats.simplex_iterations >= max(1, iterations - 1):
            raise TooMuchWork
    reason = result_pb2.TerminationReasonProto.Name(result.termination.reason)
    message = f"GLOP found no optimum: {reason.removeprefix('TERMINATION_REASON_').lower()}"
    raise InfeasibleProgram(message) if result.termination.reason in _INFEASIBLE else SolverError(message)


def _run(model: Any, parameters: Any, start: Any, clock: Clock) -> Any:
    """A large LP is solved on a thread of its own, so that this one can hear Ctrl-C and watch the clock."""
    interrupter = SolveInterrupter()
    is_small = len(model.linear_constraints.ids) <= _SMALL_ROWS
    if is_small and not parameters.HasField("iteration_limit"):
        parameters.iteration_limit = _SMALL_ITERATIONS
    solve = partial(
        solver.solve,
        model,
        parameters_pb2.SOLVER_TYPE_GLOP,
        parameters_pb2.SolverInitializerProto(),
        parameters,
        start,
        None,
        callback_pb2.CallbackRegistrationProto(),
        None,
        interrupter.pybind_interrupter,
    )
    if is_small:
        return solve()
    with ThreadPoolExecutor(1) as thread:
        running: Any = thread.submit(solve)
        try:
            while wait([running], timeout=0.02).not_done:
                clock.check()
        finally:
            interrupter.interrupt()
    return running.result()


def _model(program: Program) -> Any:
    model = model_pb2.ModelProto()
    row_count, variable_count = program.matrix.shape
    model.variables.ids.extend(range(variable_count))
    model.variables.lower_bounds.extend(program.lower.tolist())
    model.variables.upper_bounds.extend(program.upper.tolist())
    model.variables.integers.extend([False] * variable_count)
    _fill(model.objective.linear_coefficients, program.cost)
    model.linear_constraints.ids.extend(range(row_count))
    model.linear_constraints.lower_bounds.extend(program.row_lower.tolist())
    model.linear_constraints.upper_bounds.extend(program.row_upper.tolist())
    program.matrix.sum_duplicates()
    entries = program.matrix.tocoo()
    model.linear_constraint_matrix.row_ids.extend(entries.row.tolist())
    model.linear_constraint_matrix.column_ids.extend(entries.col.tolist())
    model.linear_constraint_matrix.coefficients.extend(entries.data.tolist())
    return model


def _fill(vector: Any, values: Floats | Statuses) -> None:
    vector.ids.extend(range(len(values)))
    vector.values.extend(values.tolist())


def _optimum(result: Any) -> Optimum:
    solution = result.solutions[0]
    return Optimum(
        value=solution.primal_solution.objective_value,
        x=np.array(solution.primal_solution.variable_values.values[:], dtype=float),
        duals=np.array(solution.dual_solution.dual_values.values[:], dtype=float),
        basis=Basis(
            np.array(solution.basis.variable_status.values[:], dtype=np.int8),
            np.array(solution.basis.constraint_status.values[:], dtype=np.int8),
        ),
        iterations=result.solve_stats.simplex_iterations,
    )
