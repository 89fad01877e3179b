"""The adapter for PuLP, against HiGHS."""

import signal

import pulp
import pytest
from programs import cases, close, in_pulp, market_split, poor_start

import ovenbird
from ovenbird.pulp import Solver


def test_it_agrees_with_highs():
    for case in cases():
        problem, variables = in_pulp(case)
        assert pulp.LpStatus[problem.solve(Solver(msg=False))].lower() == case.verdict[0], case.seed
        if case.verdict[0] != "optimal":
            assert variables[0].varValue is None
            continue
        case.check_point([variable.varValue for variable in variables])
        assert problem.sol_status == pulp.LpSolutionOptimal and close(problem.objective.value(), case.verdict[1])
        assert all(close(row.slack, -row.value()) for row in problem.constraints())
        if case.has_duals:
            ours = [row.pi for row in problem.constraints()] + [variable.dj for variable in variables]
            problem.solve(pulp.HiGHS(msg=False))
            theirs = [row.pi for row in problem.constraints()] + [variable.dj for variable in variables]
            # Unlike its other solvers, PuLP's HiGHS maximises by negating the costs, and leaves the duals negated.
            assert close(ours, [case.sign * dual for dual in theirs]), case.seed


def test_a_dual_is_the_gain_from_one_more_unit_when_maximising():
    problem = pulp.LpProblem("gain", pulp.LpMaximize)
    x = problem.add_variable("x", 0, cat=pulp.LpInteger)
    problem += 3 * x
    problem += 2 * x <= 5
    problem.solve(Solver(mip=False, msg=False))
    assert (x.varValue, problem.constraints()[0].pi) == (2.5, 1.5)


def test_sets_go_by_their_weights_and_a_problem_needs_no_objective():
    problem = pulp.LpProblem("sets", pulp.LpMaximize)
    x, y, z = (problem.add_variable(name, 0, upper) for name, upper in zip("xyz", (4, 1, 3)))
    problem += x + y + z >= 1
    assert problem.solve(Solver(msg=False)) == pulp.LpStatusOptimal
    problem += x + y + z
    for sets, optimum in ((problem.sos2, 5), (problem.sos1, 4)):
        sets["set"] = {x: 1, z: 3, y: 2}
        problem.solve(Solver(msg=False))
        assert problem.objective.value() == optimum


def test_limits_the_gap_a_start_and_the_log(capsys):
    problem, variables = in_pulp(market_split())

    def statuses(**options):
        return problem.solve(Solver(**options).copy()), problem.sol_status

    assert statuses(timeLimit=0) == (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound)
    assert "Time limit reached" in capsys.readouterr().out
    assert statuses(maxNodes=5, threads=1) == (pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible)
    assert problem.solverModel.nodes == 5
    assert statuses(gapRel=0.99) == statuses(gapAbs=500) == (pulp.LpStatusOptimal, pulp.LpSolutionOptimal)
    start, value = poor_start(market_split())
    for variable, each in zip(variables, start):
        variable.setInitialValue(each)
    assert statuses(timeLimit=0, warmStart=True)[0] == pulp.LpStatusOptimal and problem.objective.value() == value


def test_ctrl_c_leaves_the_best_point_in_the_problem():
    problem, _ = in_pulp(market_split())
    with pytest.raises(ovenbird.Interrupted):
        problem.solve(Solver(on_progress=lambda now: now.value is None or signal.raise_signal(signal.SIGINT)))
    assert problem.sol_status == pulp.LpSolutionIntegerFeasible and problem.valid(1e-6)


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="no option `gapRell`"):
        Solver(gapRell=0.1)
    problem, variables = in_pulp(cases()[0])
    variables[1].upBound = float("nan")
    with pytest.raises(ValueError, match="variable x1 has the bounds"):
        problem.solve(Solver())
