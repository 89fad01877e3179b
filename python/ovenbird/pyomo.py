"""Ovenbird as a solver for Pyomo: importing this module registers `SolverFactory("ovenbird")`."""

import math
from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.PyomoModel import ModelSolutions
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.network import Port
from pyomo.opt import OptSolver, Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition
from pyomo.repn import generate_standard_repn
from pyomo.repn.util import categorize_valid_components

from . import __version__
from ._builder import Builder, Terms
from ._errors import Interrupted
from ._program import MESSAGES, Answer, Ending, OnProgress, Program, packed, solve_program, strict_settings, unpacked

__all__ = ["Solver"]

_ALIASES = {"mipgap": "gap", "mip_rel_gap": "gap", "mip_abs_gap": "absolute_gap", "timelimit": "time_limit"}
# Anything else that is active, such as a disjunction, would be left out in silence.
_COMPONENTS = {
    *(pyo.Block, pyo.Constraint, pyo.SOSConstraint, pyo.Objective, pyo.Var, pyo.Param, pyo.Expression),
    *(pyo.Set, pyo.RangeSet, pyo.Suffix, pyo.ExternalFunction, Port),
}
# These concern the files and logs of solvers that run as programs.
_UNUSED = {"keepfiles", "symbolic_solver_labels", "report_timing", "suffixes"}
_ENDINGS: dict[Ending, tuple[Any, Any]] = {
    "optimal": (SolverStatus.ok, TerminationCondition.optimal),
    "gap": (SolverStatus.ok, TerminationCondition.optimal),
    "infeasible": (SolverStatus.warning, TerminationCondition.infeasible),
    "unbounded": (SolverStatus.warning, TerminationCondition.unbounded),
    "time-limit": (SolverStatus.aborted, TerminationCondition.maxTimeLimit),
    "node-limit": (SolverStatus.aborted, TerminationCondition.maxEvaluations),
    "iteration-limit": (SolverStatus.aborted, TerminationCondition.maxIterations),
    "stopped": (SolverStatus.aborted, TerminationCondition.userInterrupt),
    "numerical": (SolverStatus.aborted, TerminationCondition.other),
}


class Solver(OptSolver):  # type: ignore[misc]
    """Its options are `time_limit`, `gap`, `absolute_gap`, `node_limit`, `threads`, `seed`, `presolve` and `profile`.

    It fills the suffixes `dual`, `rc` and `slack`.
    """

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**{**keywords, "type": "ovenbird"})
        self._capabilities.update({"linear": True, "integer": True, "sos1": True, "sos2": True})

    def _get_version(self) -> tuple[int, ...]:
        return (*(int(part) for part in __version__.split("-")[0].split(".")), 0)

    def warm_start_capable(self) -> bool:
        return True

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        timelimit: float | None = None,
        warmstart: bool = False,
        load_solutions: bool = True,
        options: Mapping[str, Any] | None = None,
        options_string: str = "",
        on_progress: OnProgress | None = None,
        **others: Any,
    ) -> SolverResults:
        """With `warmstart`, the variables' present values are a start."""
        for name, value in others.items():
            if name not in _UNUSED and value is not None:
                raise ValueError(f"the solver ovenbird has no keyword `{name}`")
        given = {**self.options, **(options or {}), **self._options_string_to_dict(options_string)}
        settings = strict_settings(given, _ALIASES)
        if timelimit is not None:
            settings = settings._replace(time_limit=timelimit)
        translation = _Translation(model)
        start = packed(variable.value for variable in translation.builder.variables) if warmstart else None
        answer = solve_program(translation.program, settings, start, on_progress, tee)
        results = translation.results(answer)
        if settings.profile:
            results.solver.profile = answer.profile
        # Pyomo takes it for an error to load from a solve that a limit left without a point.
        if load_solutions and (answer.point is not None or results.solver.status != SolverStatus.aborted):
            if not hasattr(model, "solutions"):
                model.solutions = ModelSolutions(model)
            model.solutions.load_from(results)
            results.solution.clear()
        if answer.is_interrupted:
            raise Interrupted(results)
        return results


class _Translation:
    """A model as a program, and the way back."""

    def __init__(self, model: Any) -> None:
        if not isinstance(model, BlockData) or not model.is_constructed():
            raise ValueError("the model must be a ConcreteModel, or an instance of an AbstractModel")
        _, unknown = categorize_valid_components(model, active=True, valid=_COMPONENTS)
        for kind, components in unknown.items():
            raise ValueError(f"{components[0].name} is a {kind.__name__}: transform the model to a linear one first")
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            raise ValueError(f"the objectives {objectives[0].name} and {objectives[1].name} are both active")
        self.model, self.objectives, self.builder = model, objectives, Builder()
        self.constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        self.sides = []
        for constraint in self.constraints:
            terms, constant = _linear(constraint, constraint.body)
            lower, upper = (None if side is None else side - constant for side in (constraint.lb, constraint.ub))
            self.builder.add_row(constraint, terms, lower, upper)
            self.sides.append((lower, upper))
        for ordered_set in model.component_data_objects(pyo.SOSConstraint, active=True):
            self.builder.add_set(ordered_set.level, ordered_set.get_items())
        terms, constant = _linear(objectives[0], objectives[0].expr) if objectives else ((), 0.0)
        maximise = any(objective.sense == pyo.maximize for objective in objectives)
        self.program: Program = self.builder.program(terms, constant, maximise, _describe)

    def results(self, answer: Answer) -> SolverResults:
        results = SolverResults()
        solver, problem = results.solver, results.problem
        solver.name, solver.wallclock_time = "ovenbird", answer.seconds
        solver.status, solver.termination_condition = _ENDINGS[answer.ending]
        solver.message = solver.termination_message = MESSAGES[answer.ending]
        solver.statistics.branch_and_bound.number_of_created_subproblems = answer.nodes
        solver.statistics.black_box.number_of_iterations = answer.iterations
        problem.name, problem.sense = self.model.name, pyo.maximize if self.program.maximise else pyo.minimize
        problem.number_of_variables, problem.number_of_constraints = len(self.program.kinds), len(self.constraints)
        problem.number_of_objectives = len(self.objectives)
        lower, upper = (answer.value, answer.bound) if self.program.maximise else (answer.bound, answer.value)
        problem.lower_bound = -math.inf if lower is None else lower
        problem.upper_bound = math.inf if upper is None else upper
        if answer.point is not None:
            results._smap = SymbolMap(pyo.NumericLabeler("x"))
            solution = self._solution(answer, answer.point, results._smap)
            solution.gap = problem.upper_bound - problem.lower_bound
            results.solution.insert(solution)
        return results

    def _solution(self, answer: Answer, point: bytearray, symbols: SymbolMap) -> Solution:
        solution, variables = Solution(), self.builder.variables
        solution.status = SolutionStatus.optimal if answer.is_solved else SolutionStatus.stoppedByLimit
        for objective in self.objectives:
            solution.objective[symbols.getSymbol(objective)] = {"Value": answer.value}
        values, reduced_costs = (unpacked(data, len(variables)) for data in (point, answer.reduced_costs))
        for variable, value, cost in zip(variables, values, reduced_costs):
            solution.variable[symbols.getSymbol(variable)] = {"Value": value} | ({} if cost is None else {"Rc": cost})
        if self._imports("dual") and answer.duals is not None:
            for constraint, dual in zip(self.constraints, unpacked(answer.duals, 0)):
                solution.constraint[symbols.getSymbol(constraint)] = {"Dual": dual}
        if self._imports("slack"):
            for constraint, sides, activity in zip(self.constraints, self.sides, self.builder.activities(point)):
                # Of two sides, Pyomo's solvers report the farther.
                slack = max((side - activity for side in sides if side is not None), key=abs, default=math.inf)
                solution.constraint.setdefault(symbols.getSymbol(constraint), {})["Slack"] = slack
        return solution

    def _imports(self, name: str) -> bool:
        suffix = self.model.component(name)
        return isinstance(suffix, pyo.Suffix) and suffix.import_enabled()


def _linear(owner: Any, expression: Any) -> tuple[Terms, float]:
    """The terms and the constant, into which fixed variables go."""
    form = generate_standard_repn(expression, quadratic=False)
    if not form.is_linear():
        raise ValueError(f"{owner.name} is not linear")
    return zip(form.linear_vars, form.linear_coefs), form.constant


def _describe(variable: Any) -> tuple[float | None, float | None, bool]:
    if variable.fixed:
        return pyo.value(variable), pyo.value(variable), False
    if not (variable.is_continuous() or variable.is_integer()):
        raise ValueError(f"the domain of {variable.name} is neither an interval nor a range of integers")
    return variable.lb, variable.ub, variable.is_integer()


pyo.SolverFactory.register("ovenbird", doc="Ovenbird's LP and MIP engine")(Solver)
