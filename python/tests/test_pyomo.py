"""The adapter for Pyomo, against HiGHS."""

import signal

import pyomo.environ as pyo
import pytest
from programs import cases, close, in_pyomo, market_split, poor_start
from pyomo.gdp import Disjunction

import ovenbird.pyomo


def solve(model, **keywords):
    return pyo.SolverFactory("ovenbird").solve(model, **keywords)


def with_suffixes(model, *names):
    for name in names:
        model.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))
    return model


def test_it_agrees_with_highs():
    for case in cases():
        model, variables = in_pyomo(case)
        results = solve(with_suffixes(model, "dual", "rc"))
        assert str(results.solver.termination_condition) == case.verdict[0], case.seed
        assert pyo.check_optimal_termination(results) == (case.verdict[0] == "optimal")
        if case.verdict[0] == "optimal":
            case.check_point([variable.value for variable in variables])
            assert close([results.problem.lower_bound, results.problem.upper_bound], case.verdict[1])
        if case.has_duals:
            ours = [model.dual[row] for row in model.rows.values()] + [model.rc[each] for each in variables]
            model.dual.clear(), model.rc.clear()
            pyo.SolverFactory("highs").solve(model)
            theirs = [model.dual[row] for row in model.rows.values()] + [model.rc[each] for each in variables]
            assert close(ours, theirs), case.seed


def test_fixed_variables_parameters_blocks_slacks_and_loading_later():
    model = with_suffixes(pyo.ConcreteModel(), "slack")
    model.x, model.y = pyo.Var(domain=pyo.NonNegativeIntegers), pyo.Var(initialize=2)
    model.room = pyo.Param(initialize=9, mutable=True)
    model.part = pyo.Block()
    model.part.limit = pyo.Constraint(expr=model.x * model.y + 1 <= model.room)
    model.floor, model.off = pyo.Constraint(expr=model.x >= 1), pyo.Constraint(expr=model.x <= 0)
    model.goal = pyo.Objective(expr=model.x + model.y, sense=pyo.maximize)
    model.y.fix(), model.off.deactivate()
    results = solve(model, load_solutions=False)
    assert model.x.value is None
    model.solutions.load_from(results)
    assert (model.x.value, model.goal(), model.slack[model.floor]) == (4, 6, -3)
    model.room = 12
    solve(model)
    assert (model.x.value, model.slack[model.part.limit]) == (5, 1)


def test_a_piecewise_linear_function_by_sos2():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 3)), pyo.Var()
    points = {"pw_pts": [0, 1, 2, 3], "f_rule": [0, 5, 1, 6]}
    model.curve = pyo.Piecewise(model.y, model.x, pw_constr_type="EQ", pw_repn="SOS2", **points)
    model.at, model.goal = pyo.Constraint(expr=model.x == 1.5), pyo.Objective(expr=model.y)
    solve(model)
    assert close(model.y.value, 3)


def test_limits_the_gap_and_a_start():
    model, variables = in_pyomo(market_split())
    assert str(solve(model, timelimit=0).solver.termination_condition) == "maxTimeLimit" and variables[0].value is None
    solver = pyo.SolverFactory("ovenbird", options={"threads": 1})
    solver.options["node_limit"] = 5
    assert str(solver.solve(model).solver.termination_condition) == "maxEvaluations" and model.goal() >= 10
    assert solver.available() and solver.warm_start_capable() and len(solver.version()) == 4
    results = solve(model, options={"mipgap": 0.99, "profile": True})
    assert pyo.check_optimal_termination(results) and results.solver.profile[0]["calls"] > 0
    start, value = poor_start(market_split())
    for variable, each in zip(variables, start):
        variable.value = float(each)
    assert solve(model, warmstart=True, options_string="time_limit=0").problem.upper_bound == value


def test_ctrl_c_leaves_the_best_point_in_the_model():
    model, _ = in_pyomo(market_split())
    with pytest.raises(ovenbird.Interrupted) as caught:
        solve(model, on_progress=lambda now: now.value is None or signal.raise_signal(signal.SIGINT))
    assert close(model.goal(), caught.value.result.problem.upper_bound)


@pytest.mark.parametrize(
    ("component", "cause"),
    [
        (lambda x: pyo.Constraint(expr=x * x <= 1), "extra is not linear"),
        (lambda x: pyo.Objective(expr=x), "goal and extra are both active"),
        (lambda x: Disjunction(expr=[x <= 0, x >= 1]), "transform the model"),
        (lambda x: pyo.Constraint(expr=float("nan") * x <= 1), "constraint extra has the coefficient nan for x0"),
    ],
)
def test_what_it_cannot_solve_is_named(component, cause):
    model, variables = in_pyomo(cases()[0])
    model.extra = component(variables[0])
    with pytest.raises(ValueError, match=cause):
        solve(model)
