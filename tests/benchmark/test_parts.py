"""The rules that no small run reaches."""

import re
import time
import unittest
from collections import Counter

from support import BINARY

# isort: split
from harness import agreement, process, suites, tables
from harness.records import Case, Outcome, Result, Settings

SETTINGS = Settings("", "", time_limit=10, highs_limit=2, memory_limit=1, model=None, relax=False, columns=[""])


def stopped(value, bound):
    return Outcome("feasible", 2, value, bound)


def optimal(value=1, seconds=1):
    return Outcome("optimal", seconds, value, value)


class Parts(unittest.TestCase):
    def test_disagreements_are_found_whichever_solver_is_wrong(self):
        for first, second, sense, agree in [
            (optimal(10), optimal(10 + 1e-7), 1, True),
            (optimal(10), optimal(10.001), 1, False),
            (optimal(10), optimal(10.001), 0, False),
            (stopped(12, 9), stopped(10, 8), 1, True),
            (stopped(12, 11), stopped(10, 8), 1, False),
            (stopped(None, 11), stopped(10, None), 1, False),
            (stopped(None, 11), stopped(10, None), -1, True),
            (stopped(None, 9), stopped(10, None), -1, False),
            (Outcome("infeasible"), stopped(10, None), 1, False),
            (Outcome("infeasible"), stopped(None, 10), 1, True),
            (Outcome("infeasible"), Outcome("unbounded"), 1, False),
            (Outcome("unbounded"), stopped(10, 3), 1, False),
            (Outcome("unbounded"), Outcome("infeasible-or-unbounded"), 1, True),
            (optimal(10), Outcome("infeasible-or-unbounded"), 1, False),
        ]:
            for ours, highs in ((first, second), (second, first)):
                faults = agreement.faults(Result("", "", "", None, sense, [ours], highs), SETTINGS)
                self.assertEqual(not faults, agree, (ours, highs, sense))

    def test_two_limits_are_compared_within_the_shorter(self):
        pairs = [
            tables.Pair(Case("both"), optimal(seconds=0.09), optimal(seconds=0.39)),
            tables.Pair(Case("late"), optimal(seconds=4.91), optimal(seconds=2.1)),
            tables.Pair(Case("no model"), stopped(10, 7), Outcome("too-large")),
        ]
        row = tables.summary({"all": pairs}, SETTINGS).splitlines()[-1]
        self.assertEqual(row, "| all | 3 | 2 | 2.500 | – | 10% | 1 | 0.390 | – | 1 | 1 to 1 | 0.5 |")
        self.assertEqual([pair.is_lost() for pair in pairs], [False, True, False])
        self.assertTrue(tables.Pair(Case("gaps"), stopped(10, 7), stopped(10, 8)).is_lost())

    def test_work_that_overruns_is_killed(self):
        self.assertEqual(process.supervise(lambda: time.sleep(60), 0.05)[0], process.KILLED)

    def test_the_suites_have_their_stated_sizes(self):
        cases = {suite: suites.collect(BINARY, [suite], re.compile(""))[0] for suite in suites.SUITES}
        sizes = {suite: len({tuple(case.recipe) for case in members}) for suite, members in cases.items()}
        self.assertEqual(sizes, {"yang": 720, "sample": 86, "growth": 16})
        table_5 = [f"k2008, {jobs} jobs" for jobs in (20, 40, 60, 80)] + ["k2008u, 120 jobs", "k2008u, 150 jobs"]
        self.assertEqual(Counter(case.rows[suites.BY_SET] for case in cases["yang"]), dict.fromkeys(table_5, 120))
