"""Seeded random programs with HiGHS's verdict on each, and their forms in the modelling libraries."""

from collections import Counter
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

INF = np.inf


@dataclass
class Case:
    """Minimise or maximise `costs @ x + offset`, with `least <= matrix @ x <= most`."""

    seed: int
    costs: np.ndarray
    offset: float
    maximise: bool
    matrix: np.ndarray
    least: np.ndarray
    most: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray

    @property
    def sign(self):
        return -1 if self.maximise else 1

    @cached_property
    def verdict(self):
        """The status and the optimum. HiGHS may not tell unbounded from infeasible, but a run without costs does."""
        from scipy.optimize import milp

        result = milp(self.sign * self.costs, **self.arguments(), options={"mip_rel_gap": 0})
        if result.success:
            return "optimal", self.sign * result.fun + self.offset
        return "unbounded" if milp(0 * self.costs, **self.arguments()).success else "infeasible", None

    @property
    def has_duals(self):
        return self.verdict[0] == "optimal" and not self.integer.any()

    def arguments(self):
        constraints = (self.matrix, self.least, self.most)
        return {"integrality": self.integer, "bounds": (self.lower, self.upper), "constraints": constraints}

    def columns(self):
        """Each column's bounds, with None for none, and whether it is an integer."""
        return [
            (finite(lower), finite(upper), bool(integer))
            for lower, upper, integer in zip(self.lower, self.upper, self.integer)
        ]

    def rows(self, variables):
        """Each row's expression and sides."""
        return [
            (dot(row, variables), finite(least), finite(most))
            for row, least, most in zip(self.matrix, self.least, self.most)
        ]

    def check_point(self, point):
        point = np.array(point, float)
        activities = self.matrix @ point
        assert (self.least - 1e-6 <= activities).all() and (activities <= self.most + 1e-6).all(), self.seed
        assert (self.lower - 1e-6 <= point).all() and (point <= self.upper + 1e-6).all(), self.seed
        assert (point == point.round())[self.integer].all(), self.seed
        assert close(self.costs @ point + self.offset, self.verdict[1]), self.seed


def finite(bound):
    return float(bound) if np.isfinite(bound) else None


def dot(coefficients, variables):
    return sum(float(coefficient) * variable for coefficient, variable in zip(coefficients, variables) if coefficient)


def close(found, wanted):
    return np.allclose(np.array(found, float), np.array(wanted, float), rtol=1e-5, atol=1e-5)


def random_case(seed):
    """Its numbers are in general position, so an LP's duals are unique. Odd seeds have integers."""
    random = np.random.default_rng(seed)
    width, height = random.integers(5, 9), random.integers(2, 6)
    matrix = random.normal(size=(height, width)).round(3) * (random.random((height, width)) < 0.8)
    matrix[np.arange(width) % height, np.arange(width)] = random.uniform(1, 2, width).round(3)
    integer = (random.random(width) < 0.5) & bool(seed % 2)
    planted = random.integers(-2, 4, width)
    lower = np.where(integer | (random.random(width) < 0.75), planted - random.integers(1, 4, width), -INF)
    upper = np.where(integer | (random.random(width) < 0.6), planted + random.integers(1, 4, width), INF)
    centres = (matrix @ planted + random.normal(size=height) * random.choice([0.3, 0.3, 12])).round(3)
    below, above = np.array([(0, 0), (1, INF), (INF, 1), (INF, 1), (1, 2)])[random.integers(5, size=height)].T
    costs, offset = random.normal(size=width).round(4), float(random.integers(1, 50))
    return Case(seed, costs, offset, seed % 4 > 1, matrix, centres - below, centres + above, lower, upper, integer)


@cache
def cases():
    """They come to each status in each sense, with integers and without."""
    chosen, counts = [], Counter()
    for case in map(random_case, range(160)):
        kind = (case.verdict[0], case.maximise, case.integer.any())
        counts[kind] += 1
        if counts[kind] <= (8 if kind[0] == "optimal" else 3):
            chosen.append(case)
    assert len(counts) == 12, counts
    return chosen


def market_split():
    """Cornuéjols and Dawande's equations with slacks: points come at once, and a proof takes far too long."""
    weights = np.random.default_rng(0).integers(100, size=(6, 50))
    sides = (weights.sum(axis=1) // 2).astype(float)
    matrix, integer = np.hstack([weights, np.eye(6), -np.eye(6)]), np.arange(62) < 50
    return Case(0, 1.0 - integer, 10.0, False, matrix, sides, sides, np.zeros(62), np.where(integer, 1, INF), integer)


def poor_start(case):
    """A feasible point of `market_split`, and its value."""
    point = np.concatenate([np.zeros(50), case.least, np.zeros(6)])
    return point, case.costs @ point + case.offset


def names_for(case, names):
    return (names or [f"x{place}" for place in range(len(case.costs))])[: len(case.costs)]


def in_pulp(case, names=None):
    import pulp

    problem = pulp.LpProblem("case", pulp.LpMaximize if case.maximise else pulp.LpMinimize)
    variables = [
        problem.add_variable(name, lower, upper, pulp.LpInteger if integer else pulp.LpContinuous)
        for name, (lower, upper, integer) in zip(names_for(case, names), case.columns())
    ]
    problem += dot(case.costs, variables) + case.offset
    for terms, least, most in case.rows(variables):
        if least == most:
            problem += terms == least
            continue
        if least is not None:
            problem += terms >= least
        if most is not None:
            problem += terms <= most
    return problem, variables


def in_pyomo(case, names=None):
    import pyomo.environ as pyo

    model, variables = pyo.ConcreteModel(), []
    for name, (lower, upper, integer) in zip(names_for(case, names), case.columns()):
        variables.append(pyo.Var(bounds=(lower, upper), domain=pyo.Integers if integer else pyo.Reals))
        model.add_component(name, variables[-1])
    sense = pyo.maximize if case.maximise else pyo.minimize
    model.goal = pyo.Objective(expr=dot(case.costs, variables) + case.offset, sense=sense)
    model.rows = pyo.ConstraintList()
    for terms, least, most in case.rows(variables):
        model.rows.add(terms == least if least == most else (least, terms, most))
    return model, variables
