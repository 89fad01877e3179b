"""A program from a modelling library's variables and linear expressions."""

import math
from array import array
from collections.abc import Callable, Iterable
from typing import Any

from ._program import Program, Rows, packed

Terms = Iterable[tuple[Any, float]]


class Builder:
    """Gives each variable a column when it first occurs.

    Variables are told apart by identity, since comparing two of them builds a constraint.
    """

    def __init__(self) -> None:
        self.variables: list[Any] = []
        self._places: dict[int, int] = {}
        self._lower: list[float | None] = []
        self._upper: list[float | None] = []
        self._starts, self._columns, self._values = array("q", [0]), array("q"), array("d")
        self._sets: list[tuple[int, list[int]]] = []

    def column(self, variable: Any) -> int:
        place = self._places.setdefault(id(variable), len(self.variables))
        if place == len(self.variables):
            self.variables.append(variable)
        return place

    def add_row(self, name: object, terms: Terms, lower: float | None, upper: float | None) -> None:
        for variable, coefficient in terms:
            if not math.isfinite(coefficient):
                raise ValueError(f"constraint {name} has the coefficient {coefficient} for {variable}")
            self._columns.append(self.column(variable))
            self._values.append(coefficient)
        _check_bounds("constraint", name, lower, upper)
        self._starts.append(len(self._values))
        self._lower.append(lower)
        self._upper.append(upper)

    def add_set(self, kind: int, weighted: Terms) -> None:
        members = sorted(weighted, key=lambda member: member[1])
        self._sets.append((kind, [self.column(variable) for variable, _ in members]))

    def program(
        self,
        objective: Terms,
        offset: float,
        maximise: bool,
        describe: Callable[[Any], tuple[float | None, float | None, bool]],
    ) -> Program:
        """`describe` gives a variable's bounds, and whether it is an integer."""
        costs: dict[int, float] = {}
        for variable, cost in objective:
            if not math.isfinite(cost):
                raise ValueError(f"the objective has the coefficient {cost} for {variable}")
            costs[self.column(variable)] = cost
        columns = [describe(variable) for variable in self.variables]
        for variable, (lower, upper, _) in zip(self.variables, columns):
            _check_bounds("variable", variable, lower, upper)
        pattern = (self._starts.tobytes(), self._columns.tobytes())
        return Program(
            packed(map(costs.get, range(len(columns))), 0.0),
            packed((column[0] for column in columns), -math.inf),
            packed((column[1] for column in columns), math.inf),
            bytes(column[2] for column in columns),
            [Rows(packed(self._lower, -math.inf), packed(self._upper, math.inf), self._values.tobytes(), pattern)],
            offset,
            maximise,
            self._sets,
        )

    def activities(self, point: bytearray) -> list[float]:
        """The sum of each row's terms."""
        values = array("d", point)
        terms = [coefficient * values[column] for column, coefficient in zip(self._columns, self._values)]
        return [math.fsum(terms[start:end]) for start, end in zip(self._starts, self._starts[1:])]


def _check_bounds(what: str, name: object, lower: float | None, upper: float | None) -> None:
    """The engine would report these too, but by number and not by name."""
    if not ((lower is None or lower < math.inf) and (upper is None or upper > -math.inf)):
        raise ValueError(f"{what} {name} has the bounds {lower} and {upper}")
