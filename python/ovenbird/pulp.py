"""Ovenbird as a solver for PuLP: `problem.solve(ovenbird.pulp.Solver())`."""

from typing import Any

import pulp

from ._builder import Builder
from ._errors import Interrupted
from ._program import Answer, OnProgress, Settings, packed, solve_program, strict_settings, unpacked

__all__ = ["Solver"]

_ALIASES = {"timeLimit": "time_limit", "gapRel": "gap", "gapAbs": "absolute_gap", "maxNodes": "node_limit"}


class Solver(pulp.LpSolver):  # type: ignore[misc]
    """Takes the usual arguments of PuLP's solvers, and `seed`, `presolve` and `profile`.

    With `warmStart`, the variables' present values are a start. After a solve, the problem's `solverModel` has the
    attributes `bound`, `nodes`, `iterations`, `seconds` and `profile`.
    """

    name = "OVENBIRD"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        threads: int | None = None,
        warmStart: bool = False,
        maxNodes: int | None = None,
        on_progress: OnProgress | None = None,
        **options: Any,
    ) -> None:
        limits = {"gapRel": gapRel, "gapAbs": gapAbs, "threads": threads, "maxNodes": maxNodes}
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, warmStart=warmStart, **limits, **options)
        self.on_progress = on_progress
        self._settings()

    def _settings(self) -> Settings:
        options = {name: value for name, value in self.optionsDict.items() if name != "warmStart"}
        return strict_settings({"timeLimit": self.timeLimit, **options}, _ALIASES)

    def available(self) -> bool:
        return True

    def copy(self) -> "Solver":
        return type(self)(self.mip, self.msg, self.timeLimit, on_progress=self.on_progress, **self.optionsDict)

    def actualSolve(self, lp: pulp.LpProblem) -> int:
        builder = Builder()
        for variable in lp.variables():
            builder.column(variable)
        # Before PuLP 3.3 they are a dict.
        constraints = lp.constraints() if callable(lp.constraints) else list(lp.constraints.values())
        for place, constraint in enumerate(constraints):
            builder.add_row(constraint.name or place, constraint.items(), constraint.getLb(), constraint.getUb())
        for kind, sets in ((1, lp.sos1), (2, lp.sos2)) if self.mip else ():
            for members in sets.values():
                builder.add_set(kind, members.items())
        objective = pulp.LpAffineExpression(lp.objective)
        program = builder.program(
            objective.items(),
            objective.constant,
            lp.sense == pulp.LpMaximize,
            lambda variable: (variable.lowBound, variable.upBound, bool(self.mip) and variable.cat == pulp.LpInteger),
        )
        variables = builder.variables
        start = packed(variable.varValue for variable in variables) if self.optionsDict.get("warmStart") else None
        answer = solve_program(program, self._settings(), start, self.on_progress, self.msg)

        values, reduced_costs = (unpacked(data, len(variables)) for data in (answer.point, answer.reduced_costs))
        for variable, value, reduced_cost in zip(variables, values, reduced_costs):
            variable.varValue, variable.dj = value, reduced_cost
        activities = [None] * len(constraints) if answer.point is None else builder.activities(answer.point)
        for constraint, dual, activity in zip(constraints, unpacked(answer.duals, len(constraints)), activities):
            constraint.pi = dual
            constraint.slack = None if activity is None else 0.0 - constraint.constant - activity
        lp.solverModel = answer
        status, solution_status = _statuses(answer)
        lp.assignStatus(status, solution_status)
        if answer.is_interrupted:
            raise Interrupted(lp)
        return status


def _statuses(answer: Answer) -> tuple[int, int]:
    """In PuLP any point makes the status optimal, and only that of the solution tells whether it is."""
    if answer.ending == "infeasible":
        return pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible
    if answer.ending == "unbounded":
        return pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded
    if answer.point is None:
        return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound
    return pulp.LpStatusOptimal, pulp.LpSolutionOptimal if answer.is_solved else pulp.LpSolutionIntegerFeasible
