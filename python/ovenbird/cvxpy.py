"""Ovenbird as a solver for CVXPY: `problem.solve(solver=ovenbird.cvxpy.Solver())`."""

from typing import Any

import cvxpy.settings as keys
import numpy as np
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from . import _arrays
from ._errors import Interrupted
from ._program import MESSAGES, Answer, OnProgress, Program, solve_program, strict_settings

__all__ = ["Solver"]

_ALIASES = {"mip_rel_gap": "gap", "mip_abs_gap": "absolute_gap"}


class Solver(ConicSolver):  # type: ignore[misc]
    """Its options are `time_limit`, `gap`, `absolute_gap`, `node_limit`, `threads`, `seed`, `presolve` and `profile`.

    They may also be given to `problem.solve`. With `warm_start`, the variables' present values are a start.
    `problem.solver_stats.extra_stats` has the attributes `bound`, `nodes` and `profile`. CVXPY hands a solver the
    negative of an objective to maximise, so `bound` and `on_progress` are in those terms.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS

    def __init__(self, on_progress: OnProgress | None = None, **options: Any) -> None:
        super().__init__()
        strict_settings(options, _ALIASES)
        self._options = {"on_progress": on_progress, **options}

    def name(self) -> str:
        return "OVENBIRD"

    def import_solver(self) -> None:
        """It is imported with this module."""

    def cite(self, data: Any) -> str:
        return "@misc{ovenbird, title = {Ovenbird}}"

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse_data = super().apply(problem)
        data[keys.BOOL_IDX] = [index[0] for index in problem.x.boolean_idx]
        data[keys.INT_IDX] = [index[0] for index in problem.x.integer_idx]
        # A relative gap depends on the constant.
        data[keys.OFFSET] = inverse_data[keys.OFFSET]
        return data, inverse_data

    def solve_via_data(
        self, data: dict[str, Any], warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> Answer:
        options = {**self._options, **(solver_opts or {})}
        on_progress = options.pop("on_progress")
        # CVXPY reads this one itself, and passes it on.
        options.pop("use_quad_obj", None)
        start = _start(data, solver_cache and solver_cache.get(self.name())) if warm_start else None
        answer = solve_program(_program(data), strict_settings(options, _ALIASES), start, on_progress, verbose)
        if answer.point is not None and solver_cache is not None:
            solver_cache[self.name()] = bytes(answer.point)
        # With a point, Ctrl-C counts as a limit: an exception would keep CVXPY from giving the variables their values.
        if answer.point is None and answer.is_interrupted:
            raise Interrupted()
        if answer.point is None and answer.ending not in ("infeasible", "unbounded"):
            raise SolverError(f"Ovenbird found no solution. {MESSAGES[answer.ending]}")
        return answer

    def invert(self, solution: Answer, inverse_data: Any) -> Solution:
        statistics = {
            keys.SOLVE_TIME: solution.seconds,
            keys.NUM_ITERS: solution.iterations,
            keys.EXTRA_STATS: solution,
        }
        multipliers, duals = _arrays.from_bytes(solution.duals or solution.dual_ray), {}
        if multipliers is not None:
            constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            duals = utilities.get_dual_values(0.0 - multipliers, utilities.extract_dual_value, constraints)
        if solution.point is None:
            status = keys.INFEASIBLE if solution.ending == "infeasible" else keys.UNBOUNDED
            return failure_solution(status, statistics, duals)
        status = keys.OPTIMAL if solution.is_solved else keys.USER_LIMIT
        point = {inverse_data[self.VAR_ID]: _arrays.from_bytes(solution.point)}
        return Solution(status, solution.value, point, duals, statistics)


def _program(data: dict[str, Any]) -> Program:
    """CVXPY's rows are `A x = b`, and then `A x <= b`."""
    costs, sides = _arrays.vector("c", data[keys.C]), _arrays.vector("b", data[keys.B])
    lower, upper = (
        np.full(costs.size, absent) if data.get(key) is None else np.array(data[key], np.float64)
        for key, absent in ((keys.LOWER_BOUNDS, -np.inf), (keys.UPPER_BOUNDS, np.inf))
    )
    binaries, kinds = data[keys.BOOL_IDX], np.zeros(costs.size, np.uint8)
    kinds[binaries + data[keys.INT_IDX]] = 1
    lower[binaries], upper[binaries] = np.maximum(lower[binaries], 0), np.minimum(upper[binaries], 1)
    least = np.where(np.arange(sides.size) < data[ConicSolver.DIMS].zero, sides, -np.inf)
    rows = _arrays.rows("A", _arrays.matrix("A", data[keys.A], costs.size), least.tobytes(), sides.tobytes())
    offset = np.asarray(data[keys.OFFSET]).item()
    return Program(costs.tobytes(), lower.tobytes(), upper.tobytes(), kinds.tobytes(), [rows], offset)


def _start(data: dict[str, Any], last: bytes | None) -> bytes | None:
    """The variables' values, or else the last solution."""
    if not data[keys.BOOL_IDX] and not data[keys.INT_IDX]:
        return None
    values = _arrays.vector("the start", utilities.stack_vals(data[keys.PARAM_PROB].variables, np.nan))
    # CVXPY replaces a variable that has attributes such as `nonneg` by one without its value.
    if last and len(last) == values.nbytes:
        values = np.where(np.isnan(values), np.frombuffer(last), values)
    return None if np.isnan(values).all() else values.tobytes()
