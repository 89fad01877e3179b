"""`ovenbird mip` on the files that PuLP, Pyomo and OR-Tools write, with columns called like keywords."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from programs import cases, close, dot, in_pulp, in_pyomo, names_for, random_case

KEYWORDS = ["bin", "gen", "end", "st", "min", "max", "bounds", "free", "int", "sos", "semi", "binary", "general"]


def names(seed):
    return (2 * KEYWORDS)[3 * seed % len(KEYWORDS) :]


def sample():
    return [case for case in cases() if case.verdict[0] == "optimal"][:6]


def mip(path):
    command = [sys.executable, "-m", "ovenbird", "mip", path, "--format", "json"]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def check(path, case, left_out=0.0):
    result = mip(path)
    assert result["status"] == "optimal" and close(result["value"] + left_out, case.verdict[1]), path.read_text()
    case.check_point([result["columns"][name] for name in names_for(case, names(case.seed))])


def test_pulp(tmp_path):
    for case in sample():
        problem, _ = in_pulp(case, names(case.seed))
        for write, path in ((problem.writeLP, tmp_path / "a.lp"), (problem.writeMPS, tmp_path / "a.mps")):
            write(str(path))
            check(path, case, left_out=case.offset)


def test_pyomo(tmp_path):
    for case in sample():
        model, _ = in_pyomo(case, names(case.seed))
        for path in (tmp_path / "a.lp", tmp_path / "a.mps"):
            model.write(str(path), io_options={"symbolic_solver_labels": True})
            check(path, case)


def test_or_tools(tmp_path):
    # OR-Tools has a HiGHS of its own, which cannot share a process with highspy.
    subprocess.run([sys.executable, __file__, tmp_path, *(str(case.seed) for case in sample())], check=True)
    for case in sample():
        check(tmp_path / f"{case.seed}.lp", case)
        check(tmp_path / f"{case.seed}.mps", case)
    assert mip(tmp_path / "indicator.lp")["value"] == 7


@pytest.mark.parametrize(("kind", "optimum"), [(1, 4), (2, 5)])
def test_sets(tmp_path, kind, optimum):
    import pulp
    import pyomo.environ as pyo

    tops = {1: 4, 2: 1, 3: 3}
    problem = pulp.LpProblem("sets", pulp.LpMaximize)
    weights = {problem.add_variable(names(0)[place], 0, top): place for place, top in tops.items()}
    problem += sum(weights)
    (problem.sos1 if kind == 1 else problem.sos2)["set"] = weights
    problem.writeLP(str(tmp_path / "pulp.lp"))
    model = pyo.ConcreteModel()
    model.x = pyo.Var(list(tops), bounds=lambda _, place: (0, tops[place]))
    model.goal = pyo.Objective(expr=sum(model.x.values()), sense=pyo.maximize)
    model.ordered = pyo.SOSConstraint(var=model.x, sos=kind)
    for name in ("pyomo.lp", "pyomo.mps"):
        model.write(str(tmp_path / name))
    assert [mip(path)["value"] for path in tmp_path.iterdir()] == [optimum] * 3


def write_with_or_tools(folder, seeds):
    from ortools.linear_solver.python import model_builder

    for case in map(random_case, seeds):
        model = model_builder.Model()
        columns = zip(case.lower, case.upper, case.integer.tolist(), names(case.seed))
        variables = [model.new_var(*column) for column in columns]
        for row, least, most in zip(case.matrix, case.least, case.most):
            model.add_linear_constraint(dot(row, variables), least, most)
        model.new_int_var(0, 3, "unused")
        (model.maximize if case.maximise else model.minimize)(dot(case.costs, variables) + case.offset)
        (folder / f"{case.seed}.lp").write_text(model.export_to_lp_string())
        (folder / f"{case.seed}.mps").write_text(model.export_to_mps_string())
    model = model_builder.Model()
    x, on = model.new_num_var(0, 9, "x"), model.new_bool_var("on")
    model.add_enforced(x <= 2, on, False)
    model.maximize(x - 2 * on)
    (folder / "indicator.lp").write_text(model.export_to_lp_string())


if __name__ == "__main__":
    write_with_or_tools(Path(sys.argv[1]), map(int, sys.argv[2:]))
