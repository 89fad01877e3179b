"""`milp` and `linprog` against their namesakes in SciPy, which run HiGHS."""

import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from programs import INF, cases, close, market_split, poor_start, random_case
from scipy import optimize, sparse

import ovenbird

STATUSES = {"optimal": 0, "infeasible": 2, "unbounded": 3}


def test_milp_agrees_with_scipy():
    for case in cases():
        ours, theirs = (milp(case.sign * case.costs, **case.arguments()) for milp in (ovenbird.milp, optimize.milp))
        assert (ours.status, ours.success) == (STATUSES[case.verdict[0]], theirs.success), case.seed
        assert {name: value is None for name, value in ours.items()} == {
            name: value is None for name, value in theirs.items()
        }
        if ours.success:
            case.check_point(ours.x)
            assert close(case.sign * ours.fun + case.offset, case.verdict[1])
            assert not case.integer.any() or (ours.mip_gap, ours.mip_dual_bound) == (0, ours.fun)


def test_linprog_agrees_with_scipy_on_residuals_and_marginals():
    for case in cases():
        equal = case.least == case.most
        above, below = ~equal & (case.most < INF), ~equal & (case.least > -INF)
        form = sparse.csc_array if case.seed % 3 else np.array
        arguments = {
            "A_ub": form(np.vstack([case.matrix[above], -case.matrix[below]])),
            "b_ub": np.concatenate([case.most[above], -case.least[below]]),
            "A_eq": form(case.matrix[equal]),
            "b_eq": case.most[equal],
            "bounds": [column[:2] for column in case.columns()],
            "integrality": case.integer,
        }
        ours, theirs = (each(case.sign * case.costs, **arguments) for each in (ovenbird.linprog, optimize.linprog))
        assert ours.status == STATUSES[case.verdict[0]] and set(theirs) <= set(ours), case.seed
        if ours.success:
            case.check_point(ours.x)
        if case.has_duals:
            assert all(close(ours[name], theirs[name]) for name in ("x", "fun", "slack", "con", "mip_gap")), case.seed
            for name in ("ineqlin", "eqlin", "lower", "upper"):
                assert close(ours[name].marginals, theirs[name].marginals), (case.seed, name)
                assert close(ours[name].residual, theirs[name].residual), (case.seed, name)


def test_semi_continuous_and_semi_integer_variables_agree_with_scipy():
    zeros = 0
    for seed in range(25):
        random = np.random.default_rng(seed)
        lower, costs, matrix = random.integers(2, 5, 6), random.uniform(1, 3, 6), random.uniform(0, 2, (3, 6))
        arguments = {
            "integrality": random.integers(4, size=6),
            "bounds": (lower, lower + 4),
            "constraints": (matrix, 19, INF),
        }
        ours, theirs = (milp(costs, **arguments, options={"mip_rel_gap": 0}) for milp in (ovenbird.milp, optimize.milp))
        assert ours.status == theirs.status and (not ours.success or close(ours.fun, theirs.fun)), seed
        zeros += ours.success and (ours.x == 0).any()
    assert zeros > 10
    # HiGHS would put a bound of its own on this one.
    assert ovenbird.milp([1], integrality=2, bounds=(5, INF), constraints=([1], 3e9, INF)).fun == 3e9


def test_each_form_of_the_arguments_means_the_same():
    matrix, upper = np.array([[-1, 1], [3, 2], [2, 3]]), [1, 12, 12]
    # Entries out of order, and one in two parts.
    untidy = sparse.csr_array(([1, -1, 1, 2, 2, 2, 3], [1, 0, 0, 1, 0, 0, 1], [0, 2, 5, 7]), shape=(3, 2))
    matrices = [matrix.tolist(), np.asfortranarray(matrix, np.float32), np.repeat(matrix, 2, 1)[:, ::2], untidy]
    matrices += [form(matrix) for form in (sparse.csc_matrix, sparse.coo_array, sparse.lil_array, sparse.dok_array)]
    forms = [(each, -INF, upper) for each in matrices] + [
        optimize.LinearConstraint(matrix, ub=upper),
        [optimize.LinearConstraint(row, ub=side) for row, side in zip(matrix, upper)],
        [(row, -INF, side) for row, side in zip(matrix, upper)],
        [(sparse.coo_array(-row), -side) for row, side in zip(matrix, upper)],
    ]
    for constraints in forms:
        for bounds in (None, (0,), optimize.Bounds(0, [9, 9])):
            assert ovenbird.milp([-1, -10], integrality=True, bounds=bounds, constraints=constraints).x.tolist() == [
                2,
                2,
            ]
    for bounds in (None, [], (0, None), [[0], [9]], [(0, 9), (None, None)], optimize.Bounds(0, 9)):
        assert close(ovenbird.linprog([[0, -1]], matrix, np.c_[upper], bounds=bounds, method="highs-ds").x, [1.8, 2.8])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"c": []}, "`c` must hold finite"),
        ({"c": [1, np.nan]}, "`c` must hold finite"),
        ({"c": [1, 2j]}, "`c` must be a dense array of real"),
        ({"c": np.ones((2, 2))}, "one dimension"),
        ({"integrality": [1, 4]}, "only 0, 1, 2 and 3"),
        ({"integrality": [1, 0, 1]}, "`integrality` must have 2 entries"),
        ({"bounds": 3}, "must be a `Bounds`"),
        ({"bounds": (0, None)}, "column c0 has the bounds 0 and NaN"),
        ({"constraints": 3}, "must be a `LinearConstraint`"),
        ({"constraints": ([[1, 2, 3]], 0, 1)}, "two dimensions and 2 columns"),
        ({"constraints": ([[1, 2]], [0, 0], 1)}, "`lb` must have 1 entries"),
        ({"constraints": (sparse.csr_array([[1, np.inf]]), 0, 1)}, "column c1 has the coefficient inf in row r0"),
        ({"x0": [1]}, "`x0` must have 2 entries"),
        ({"options": {"time_limit": -1}}, "the time limit is -1"),
        ({"options": {"mip_rel_gap": "small"}}, "`mip_rel_gap` must be a number"),
        ({"options": {"presolve": "no"}}, "`presolve` must be True or False"),
    ],
)
def test_bad_input_is_a_value_error_that_names_it(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        ovenbird.milp(**{"c": [1, 2], **arguments})


def test_a_damaged_sparse_matrix_is_a_value_error():
    for part, value in (("indices", 7), ("indices", -1), ("indptr", 9), ("indptr", -1)):
        matrix = sparse.csr_array(np.eye(2))
        getattr(matrix, part)[1] = value
        with pytest.raises(ValueError, match="invalid model"):
            ovenbird.milp([1, 1], constraints=(matrix, 0, 1))


def hard(**keywords):
    case = market_split()
    return ovenbird.milp(case.costs, **case.arguments(), **keywords)


def test_limits_the_gap_and_a_start():
    assert (result := hard(options={"node_limit": 5, "threads": 1})).status == 1
    assert (result.mip_node_count, result.message) == (5, "Node limit reached.")
    assert (result := hard(options={"time_limit": 0})).status == 1 and result.x is None
    assert hard(options={"mip_rel_gap": 1.5}).success and hard(options={"mip_abs_gap": 500}).fun <= 500
    start, _ = poor_start(market_split())
    assert hard(x0=start, options={"time_limit": 0}).x.tolist() == start.tolist()
    start[50:] = np.nan
    assert hard(x0=start, options={"node_limit": 0}).x[:50].tolist() == [0] * 50


def test_linprog_takes_its_own_options_and_a_callback():
    matrix, seen = np.random.default_rng(1).random((20, 30)), []
    problem = (-np.ones(30), matrix, np.ones(20))
    assert (result := ovenbird.linprog(*problem, options={"maxiter": 2})).status == 1 and result.nit == 2
    with pytest.warns(ovenbird.OvenbirdWarning, match="`ipm_optimality_tolerance` is not used"):
        result = ovenbird.linprog(
            *problem, callback=seen.append, options={"maxiter": 999, "ipm_optimality_tolerance": 1}
        )
    assert result.success and [each.fun for each in seen] == [result.fun]
    with pytest.raises(ValueError, match="no method 'magic'"):
        ovenbird.linprog(*problem, method="magic")
    with pytest.raises(ValueError, match="`b_ub` must have 20 entries"):
        ovenbird.linprog(*problem[:2])


def test_the_log_and_the_profile(capsys):
    result = hard(options={"node_limit": 3, "disp": True, "profile": True})
    assert capsys.readouterr().out.endswith("Node limit reached.\n")
    kernels = {row["kernel"]: row for row in result.profile}
    assert kernels["ftran"]["calls"] > 0 and close(sum(row["share"] for row in result.profile), 1)
    assert "profile" not in ovenbird.milp(random_case(0).costs) and capsys.readouterr().out == ""


def at_first_point(action):
    return lambda progress: progress.value is None or action()


def test_a_callback_may_stop_the_solve_or_fail():
    assert (result := hard(on_progress=at_first_point(iter(()).__next__))).status == 1 and result.x is not None
    with pytest.raises(ZeroDivisionError):
        hard(on_progress=at_first_point(lambda: 1 / 0))


def test_another_thread_runs_during_a_solve_and_ctrl_c_leaves_the_best_point():
    has_point = threading.Event()
    thread = threading.Thread(target=lambda: has_point.wait() and signal.raise_signal(signal.SIGINT), daemon=True)
    thread.start()
    with pytest.raises(ovenbird.Interrupted) as caught:
        hard(on_progress=at_first_point(has_point.set))
    result = caught.value.result
    assert result.status == 1 and close(market_split().matrix @ result.x, market_split().least)


def test_the_package_imports_numpy_only_for_a_call_and_never_scipy():
    script = (
        "import sys, ovenbird; assert 'numpy' not in sys.modules;"
        "assert ovenbird.linprog([1], bounds=(2, 3)).fun == 2 and 'scipy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_benchmark_runs_and_finds_scipys_values():
    script = Path(__file__).parents[2] / "benches" / "small_mips.py"
    assert (
        "| all |" in subprocess.run([sys.executable, script, "15"], capture_output=True, text=True, check=True).stdout
    )
