"""`milp` and `linprog`, with the arguments and results of their namesakes in `scipy.optimize`.

They import NumPy when they are called, so that the rest of the package does without it. They never import SciPy.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from ._errors import Interrupted, warn
from ._program import MESSAGES, Answer, Ending, OnProgress, Program, Rows, read_settings, solve_program

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

ALIASES = {
    "mip_rel_gap": "gap",
    "mip_abs_gap": "absolute_gap",
    "mip_max_nodes": "node_limit",
    "maxiter": "iteration_limit",
    "random_seed": "seed",
}
METHODS = ("highs", "highs-ds", "highs-ipm", "simplex", "revised simplex", "interior-point")
# Every other ending is a limit, which is 1.
STATUSES: dict[Ending, int] = {"optimal": 0, "gap": 0, "infeasible": 2, "unbounded": 3, "numerical": 4}


class OptimizeResult(dict[str, Any]):
    """A dict whose keys are attributes too, like SciPy's class of this name."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __dir__(self) -> list[str]:
        return list(self)

    def __repr__(self) -> str:
        width = max(map(len, self), default=0)
        indent = "\n" + " " * (width + 2)
        return "\n".join(f"{name:>{width}}: " + str(value).replace("\n", indent) for name, value in self.items())


def milp(
    c: ArrayLike,
    *,
    integrality: ArrayLike | None = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    on_progress: OnProgress | None = None,
) -> OptimizeResult:
    """Minimises `c @ x`, like `scipy.optimize.milp`.

    `integrality` is 0 for a continuous variable, 1 for an integer, 2 for a semi-continuous and 3 for a semi-integer
    one. `bounds` is a `Bounds` or `(lb, ub)`, by default `(0, inf)`. `constraints` is a `LinearConstraint` or
    `(A, lb, ub)`, or a sequence of them. `x0` is a start, in which NaN leaves a variable open.
    """
    from . import _arrays

    costs = _arrays.costs(c)
    width = costs.size
    sides = (0.0, math.inf) if bounds is None else _fields(bounds, ("lb", "ub"), "`bounds`", "Bounds")
    lower, upper = (_arrays.broadcast("bounds", side, width) for side in sides)
    blocks = []
    for constraint in _listed(constraints):
        given, *sides = _fields(constraint, ("A", "lb", "ub"), "each constraint", "LinearConstraint")
        matrix = _arrays.matrix("A", given, width)
        height = matrix.shape[0]
        least, most = _arrays.broadcast("lb", sides[0], height), _arrays.broadcast("ub", sides[1], height)
        blocks.append(_arrays.rows("A", matrix, least, most))
    program = Program(costs.tobytes(), lower, upper, _arrays.kinds(integrality, width), blocks)
    answer, result = _solve(program, options, x0, on_progress)
    if answer.is_interrupted:
        raise Interrupted(result)
    return result


def _fields(given: Any, names: tuple[str, ...], what: str, kind: str) -> list[Any]:
    """The attributes of one of SciPy's classes, or the arguments that would make one. The last two are bounds."""
    if hasattr(given, "lb"):
        return [getattr(given, name, None) for name in names]
    try:
        fields = list(given)
    except TypeError:
        fields = []
    # One more may be `keep_feasible`, which SciPy ignores too.
    if not 1 <= len(fields) <= len(names) + 1:
        raise ValueError(f"{what} must be a `{kind}` or a tuple ({', '.join(names)})")
    return fields[: len(names)] + [None, -math.inf, math.inf][-len(names) :][len(fields) :]


def _listed(constraints: Any) -> list[Any]:
    from . import _arrays

    if constraints is None:
        return []
    if not hasattr(constraints, "__iter__"):
        return [constraints]
    listed = list(constraints)
    if len(listed) == 3 and not hasattr(listed[0], "lb"):
        try:
            return [(_arrays.matrix("A", listed[0]), *listed[1:])]
        except ValueError:
            pass  # They are three constraints, not the three parts of one.
    return listed


def linprog(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: Callable[[OptimizeResult], object] | None = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
    *,
    on_progress: OnProgress | None = None,
) -> OptimizeResult:
    """Minimises `c @ x` with `A_ub @ x <= b_ub` and `A_eq @ x == b_eq`, like `scipy.optimize.linprog`.

    Each of SciPy's methods stands for Ovenbird's own. `callback` is called once, with the result; `on_progress`
    follows a search for integers. Marginals are None unless the problem is an LP that was solved.
    """
    import numpy as np

    from . import _arrays

    if str(method).lower() not in METHODS:
        raise ValueError(f"there is no method {method!r}: use one of {', '.join(METHODS)}")
    costs = _arrays.costs(c)
    width = costs.size
    lower, upper = _arrays.bound_pairs(bounds, width)
    parts, blocks = [], list[Rows]()
    for kind, given, sides in (("ub", A_ub, b_ub), ("eq", A_eq, b_eq)):
        matrix = _arrays.matrix(f"A_{kind}", () if given is None else given, width)
        side = _arrays.vector(f"b_{kind}", () if sides is None else sides, matrix.shape[0])
        least = side if kind == "eq" else np.full(side.size, -np.inf)
        parts.append((matrix, side))
        blocks.append(_arrays.rows(f"A_{kind}", matrix, least.tobytes(), side.tobytes()))
    program = Program(costs.tobytes(), lower.tobytes(), upper.tobytes(), _arrays.kinds(integrality, width), blocks)
    answer, result = _solve(program, options, x0, on_progress)
    x, duals, reduced = result["x"], _arrays.from_bytes(answer.duals), _arrays.from_bytes(answer.reduced_costs)
    residuals: list[Any] = [None] * 4
    marginals: list[Any] = [None] * 4
    if x is not None:
        residuals = [*(side - matrix @ x for matrix, side in parts), x - lower, upper - x]
    if duals is not None and reduced is not None:
        inequalities = parts[0][1].size
        marginals = [duals[:inequalities], duals[inequalities:], np.maximum(reduced, 0), np.minimum(reduced, 0)]
    for name, residual, marginal in zip(("ineqlin", "eqlin", "lower", "upper"), residuals, marginals):
        result[name] = OptimizeResult(residual=residual, marginals=marginal)
    result.update(slack=residuals[0], con=residuals[1], nit=answer.iterations, crossover_nit=0)
    if x is not None and not any(program.kinds):
        result.update(mip_node_count=0, mip_dual_bound=0.0, mip_gap=0.0)
    if answer.is_interrupted:
        raise Interrupted(result)
    if callback is not None:
        callback(result)
    return result


def _solve(
    program: Program, options: Mapping[str, Any] | None, x0: Any, on_progress: OnProgress | None
) -> tuple[Answer, OptimizeResult]:
    from . import _arrays

    options = dict(options or {})
    log = bool(options.pop("disp", False))
    settings, unknown = read_settings(options, ALIASES)
    warn(f"the option `{name}` is not used" for name in unknown)
    start = None if x0 is None else _arrays.vector("x0", x0, len(program.kinds)).tobytes()
    answer = solve_program(program, settings, start, on_progress, log)
    result = OptimizeResult(
        message=MESSAGES[answer.ending],
        success=answer.is_solved,
        status=STATUSES.get(answer.ending, 1),
        fun=answer.value,
        x=_arrays.from_bytes(answer.point),
        mip_node_count=None,
        mip_dual_bound=None,
        mip_gap=None,
    )
    if answer.value is not None and any(program.kinds):
        bound = -math.inf if answer.bound is None else answer.bound
        distance = answer.value - bound
        gap = distance / abs(answer.value) if answer.value else math.inf if distance else 0.0
        result.update(mip_node_count=answer.nodes, mip_dual_bound=bound, mip_gap=gap)
    if settings.profile:
        result["profile"] = answer.profile
    return answer, result
