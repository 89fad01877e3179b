"""The adapter for CVXPY, against HiGHS."""

import signal

import cvxpy as cp
import numpy as np
import pytest
from programs import INF, cases, close, market_split, poor_start

from ovenbird.cvxpy import Solver

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")


def in_cvxpy(case):
    x = cp.Variable(
        len(case.costs), integer=case.integer.any() and case.integer.nonzero(), bounds=[case.lower, case.upper]
    )
    equal = case.least == case.most
    above, below = ~equal & (case.most < INF), ~equal & (case.least > -INF)
    rows = [case.matrix[above] @ x <= case.most[above]] if above.any() else []
    rows += [case.matrix[equal] @ x == case.most[equal]] if equal.any() else []
    rows += [case.matrix[below] @ x >= case.least[below]] if below.any() else []
    return cp.Problem((cp.Maximize if case.maximise else cp.Minimize)(case.costs @ x + case.offset), rows), x


def test_it_agrees_with_highs():
    for case in cases():
        problem, x = in_cvxpy(case)
        value = problem.solve(solver=Solver())
        assert problem.status == case.verdict[0], case.seed
        if problem.status == cp.OPTIMAL:
            case.check_point(x.value)
            assert close([value, problem.solution.opt_val], case.verdict[1])
        else:
            assert value == case.sign * (INF if problem.status == cp.INFEASIBLE else -INF)
        if case.has_duals:
            ours = np.concatenate([row.dual_value for row in problem.constraints])
            problem.solve(solver=cp.HIGHS)
            assert close(ours, np.concatenate([row.dual_value for row in problem.constraints])), case.seed


def test_the_duals_of_an_infeasible_lp_prove_it():
    x = cp.Variable()
    rows = [x >= 2, 2 * x <= 2]
    cp.Problem(cp.Minimize(x), rows).solve(solver=Solver())
    assert rows[1].dual_value > 0 and close(rows[0].dual_value, 2 * rows[1].dual_value)


def test_atoms_matrices_booleans_and_parameters():
    chosen, target, solver = cp.Variable((2, 3), boolean=True), cp.Parameter((2, 3)), Solver()
    problem = cp.Problem(cp.Minimize(cp.sum(cp.abs(chosen - target))))
    for wanted in np.array([[[0, 1, 1], [0, 0, 1]], [[1, 0, 0], [1, 0, 1]]]):
        target.value = 3 * wanted - 1
        assert close(problem.solve(solver=solver), 6) and (chosen.value == wanted).all()
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(cp.norm2(cp.Variable(2) - 1))).solve(solver=solver)


def test_limits_the_gap_and_a_start():
    problem, x = in_cvxpy(market_split())
    with pytest.raises(cp.SolverError, match="Time limit reached"):
        problem.solve(solver=Solver(time_limit=0))
    with pytest.raises(ValueError, match="no option `time_limt`"):
        problem.solve(solver=Solver(), time_limt=0)
    problem.solve(solver=Solver(threads=1), node_limit=5)
    assert (problem.status, problem.solver_stats.extra_stats.nodes) == (cp.USER_LIMIT, 5)
    problem.solve(solver=Solver(), mip_rel_gap=0.99)
    assert problem.status == cp.OPTIMAL
    x.value, value = poor_start(market_split())
    assert problem.solve(solver=Solver(time_limit=0), warm_start=True) == value


def test_ctrl_c_leaves_the_best_point_in_the_variables():
    problem, _ = in_cvxpy(market_split())
    problem.solve(solver=Solver(on_progress=lambda now: now.value is None or signal.raise_signal(signal.SIGINT)))
    assert problem.status == cp.USER_LIMIT and max(row.violation().max() for row in problem.constraints) < 1e-6
