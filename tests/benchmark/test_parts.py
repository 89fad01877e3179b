"""The rules that no small run reaches."""

import hashlib
import json
import re
import time
import unittest
from collections import Counter
from dataclasses import asdict, replace

from support import BINARY

# isort: split
from harness import agreement, growth, miplib, process, store, suites, tables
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

    def test_the_excess_follows_the_sense_and_a_run_without_a_value_is_counted(self):
        case = Case("known", best=200)
        pairs = [tables.Pair(case, stopped(190, 171), Outcome("not-run"), sense) for sense in (1, -1, 0)]
        self.assertEqual([pair.excess for pair in pairs], [-0.05, 0.05, None])
        pairs[1:] = [tables.Pair(case, Outcome("incomplete", 2), Outcome("not-run"))]
        table = tables.summary({"all": pairs}, replace(SETTINGS, highs=None)).splitlines()
        self.assertTrue(table[0].endswith("| Mean gap | Mean excess | No value |"))
        self.assertEqual(table[-1], "| all | 2 | 0 | – | – | 10% | -5% | 1 |")

    def test_growth_sets_the_two_sizes_of_a_class_side_by_side(self):
        def pair(jobs, outcome):
            case = Case(f"growth-plant-n{jobs}-m{jobs // 100}", recipe=["plant", "--jobs", str(jobs)])
            return tables.Pair(case, outcome, Outcome("not-run"))

        large = pair(5000, Outcome("feasible", 10, 10, 9, 50, first_plan_seconds=1.2))
        small = pair(500, Outcome("optimal", 2, 10, 10, 20, first_plan_seconds=0.1))
        self.assertEqual(
            growth.table([large, small]).splitlines()[-1],
            "| plant | 500 to 5000 | 2.000 to – | 0.100 to 1.200 (12.0 times) | 20 to 50 (2.5 times) | 0% to 10% |",
        )
        self.assertEqual(growth.table([small]), "None.")

    def test_a_plan_without_the_optional_keys_keeps_its_digest(self):
        plan = store.Plan(SETTINGS, [Case("one")])
        older = asdict(plan)
        del older["settings"]["threads"], older["cases"][0]["best"]
        self.assertEqual(plan.digest, hashlib.sha256(json.dumps(older, sort_keys=True).encode()).hexdigest())
        others = store.Plan(replace(SETTINGS, threads=2), plan.cases), store.Plan(SETTINGS, [Case("one", best=0)])
        self.assertNotIn(plan.digest, [other.digest for other in others])

    def test_work_that_overruns_is_killed(self):
        self.assertEqual(process.supervise(lambda: time.sleep(60), 0.05)[0], process.KILLED)

    def test_the_suites_have_their_stated_sizes(self):
        cases = {suite: suites.collect(BINARY, [suite], re.compile(""))[0] for suite in suites.SUITES}
        sizes = {suite: len({tuple(case.recipe) for case in members}) for suite, members in cases.items()}
        self.assertEqual(sizes, {"yang": 720, "sample": 86, "plants": 20, "routes": 15, "growth": 20})
        self.assertEqual(Counter(Counter(growth.class_of(case.name) for case in cases["growth"]).values()), {2: 10})
        self.assertEqual([len(set(names.split())) for names in miplib.SETS.values()], [45, 60])
        table_5 = [f"k2008, {jobs} jobs" for jobs in (20, 40, 60, 80)] + ["k2008u, 120 jobs", "k2008u, 150 jobs"]
        self.assertEqual(Counter(case.rows[suites.BY_SET] for case in cases["yang"]), dict.fromkeys(table_5, 120))
