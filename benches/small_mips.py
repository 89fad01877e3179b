"""1,000 small MIPs through `ovenbird.milp` and `scipy.optimize.milp`, with the same arguments.

Usage: python benches/small_mips.py [COUNT]
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize

import ovenbird

Random = np.random.Generator
# The costs, the matrix, the sides of the rows, the upper bounds and the integrality.
Problem = tuple[Any, Any, Any, Any, Any, Any]


def knapsack(random: Random) -> Problem:
    """10 to 30 items in 1 to 3 dimensions."""
    weights = random.integers(1, 50, (random.integers(1, 4), random.integers(10, 31)))
    return -random.integers(1, 100, weights.shape[1]), weights, -np.inf, weights.sum(axis=1) // 2, 1, 1


def covering(random: Random) -> Problem:
    """20 rows by 30 sets."""
    matrix = random.random((20, 30)) < 0.15
    matrix[np.arange(20), random.integers(30, size=20)] = True
    return random.integers(1, 20, 30), matrix, 1, np.inf, 1, 1


def assignment(random: Random) -> Problem:
    """8 jobs on 3 machines of limited capacity."""
    loads = random.integers(5, 25, (3, 8))
    matrix = np.vstack([np.tile(np.eye(8), 3), np.kron(np.eye(3), np.ones(8)) * loads.ravel()])
    capacities = loads.sum(axis=1) // 3 + 5
    return random.integers(10, 50, 24), matrix, np.r_[np.ones(8), np.zeros(3)], np.r_[np.ones(8), capacities], 1, 1


def lot_sizing(random: Random) -> Problem:
    """Production, stock and a setup in each of 8 periods."""
    demands, unit, zero = random.integers(10, 60, 8), np.eye(8), np.zeros((8, 8))
    matrix = np.block([[unit, np.eye(8, k=-1) - unit, zero], [unit, zero, -100 * unit]])
    costs = np.r_[random.integers(1, 5, 8), np.ones(8), random.integers(50, 150, 8)]
    least, most = np.r_[demands, np.full(8, -np.inf)], np.r_[demands, np.zeros(8)]
    return costs, matrix, least, most, np.repeat([np.inf, 1], [16, 8]), np.repeat([0, 1], [16, 8])


def product_mix(random: Random) -> Problem:
    """10 products, most in whole numbers, from 6 resources."""
    costs, matrix = -random.uniform(1, 10, 10), random.integers(0, 10, (6, 10))
    return costs, matrix, -np.inf, random.integers(40, 100, 6), 10, random.random(10) < 0.7


def timed(milp: Callable[..., Any], problems: list[Problem]) -> tuple[list[Any], float, float]:
    """The results, and the seconds on the clock and on the processor."""
    calls = [
        (costs, kinds, optimize.Bounds(0, upper), optimize.LinearConstraint(matrix, least, most))
        for costs, matrix, least, most, upper, kinds in problems
    ]
    began = time.perf_counter(), time.process_time()
    results = [milp(costs, integrality=kinds, bounds=bounds, constraints=rows) for costs, kinds, bounds, rows in calls]
    return results, time.perf_counter() - began[0], time.process_time() - began[1]


def main() -> None:
    families = (knapsack, covering, assignment, lot_sizing, product_mix)
    count = max(1, (int(sys.argv[1]) if len(sys.argv) > 1 else 1000) // len(families))
    rows = {}
    for family in families:
        problems = [family(np.random.default_rng(seed)) for seed in range(count)]
        (ours, *our_times), (theirs, *their_times) = (timed(milp, problems) for milp in (ovenbird.milp, optimize.milp))
        for seed, (our, their) in enumerate(zip(ours, theirs)):
            # SciPy stops at a gap of 1e-4, and Ovenbird at none.
            if our.status != their.status or our.success and not np.isclose(our.fun, their.fun, rtol=2e-4):
                sys.exit(f"{family.__name__} {seed}: {our.fun} ({our.message}) against SciPy's {their.fun}")
        rows[family.__name__] = 1000 * np.array([our_times, their_times]) / count
    rows["all"] = np.mean(list(rows.values()), axis=0)
    print("| Problems | Ovenbird, ms a call | SciPy, ms a call | Ratio | Ratio of CPU time |\n|---|---|---|---|---|")
    for name, ((ours, our_cpu), (theirs, their_cpu)) in rows.items():
        print(f"| {name} | {ours:.2f} | {theirs:.2f} | {ours / theirs:.3f} | {our_cpu / their_cpu:.3f} |")


if __name__ == "__main__":
    main()
