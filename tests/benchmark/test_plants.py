"""Plants, routes, best known values, and runs without HiGHS."""

import json

from support import BINARY, Desk

# Its least makespan is 5.
TWO_JOBS = {"objective": "makespan", "capacity": 1, "jobs": [{"time": 2}, {"time": 3}]}
# Notes its arguments, and passes them on to Ovenbird.
RECORDER = '#!/bin/sh\necho "$@" >> calls\nexec "{binary}" "$@"\n'


class Plants(Desk):
    def setUp(self):
        super().setUp()
        (self.folder / "own").mkdir()
        for name in ("a", "b", "c"):
            (self.folder / f"own/{name}.json").write_text(json.dumps(TWO_JOBS))

    def run_with_best(self, table, status=0):
        (self.folder / "best.tsv").write_text(table)
        return self.run_cases("own", "--no-highs", "--best", "best.tsv", status=status)

    def test_best_known_values_give_the_mean_excess(self):
        self.run_with_best("case\tbound\tbest\na.json\t1\t5\nb.json\t\t10\nc.json\t1\t\nother.json\t\t3\n")
        self.assertRegex(self.read("out/report.md"), r"\| own \| 3 \| 3 \|.*\| 0% \| -25% \|\n")
        self.assertNotIn("HiGHS", self.read("out/cases.md") + self.read("out/solved.svg"))

    def test_a_bound_above_a_best_known_value_fails_the_run(self):
        self.assertIn("disagrees with the best known value, 4", self.run_with_best("case\tbest\na.json\t4\n", status=1))

    def test_a_bad_table_is_refused_with_its_cause(self):
        for table, cause in [
            ("case,best\na.json,5\n", "with a tab between them"),
            ("case\tbest\na.json\t5\nb.json\tnan\n", "line 3: `nan` is not a number"),
            ("case\tbest\na.json\t5\na.json\t6\n", "a.json already has the value 5"),
            ("case\tbest\na\t5\n", "in full, as in a.json"),
        ]:
            self.assertIn(cause, self.run_with_best(table, status=2))

    def test_threads_reach_ovenbird_and_nothing_is_exported_without_highs(self):
        recorder = self.folder / "recorder"
        recorder.write_text(RECORDER.format(binary=BINARY))
        recorder.chmod(0o755)
        self.run_cases("own/a.json", "--no-highs", "--threads", "2", binary=recorder)
        self.assertRegex(self.read("calls"), r"\A--version\nsolve .* --threads 2\n\Z")
        self.assertIn("limit 60 s, 2 threads", self.read("out/report.md"))

    def test_a_plan_that_leaves_out_a_job_has_no_value(self):
        plant = TWO_JOBS | {"version": 2, "machines": [{"machine": "oven", "hours": [[0, 4]]}]}
        (self.folder / "short.json").write_text(json.dumps(plant))
        self.run_cases("short.json", "--no-highs", "--time-limit", "5")
        outcome = self.results()["short.json"]["ovenbird"][0]
        self.assertEqual((outcome["status"], outcome["value"]), ("infeasible", None))

    def test_a_growing_plant_is_also_timed_to_its_first_plan(self):
        self.run_cases("growth", "--only", "plant-n500-", "--no-highs", "--flags=--gap 1 --no-polish")
        outcome = self.results()["growth-plant-n500-m5"]["ovenbird"][0]
        self.assertGreater(outcome["first_plan_seconds"], 0)
