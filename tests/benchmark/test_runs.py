"""The command from end to end."""

import gzip
import json
import shutil
import sys

from support import BINARY, Desk

KNAPSACK = "Maximize\n obj: 5 x + 4 y\nSubject To\n c: 2 x + 2 y <= 3\nBinaries\n x y\nEnd\n"
INFEASIBLE = "Minimize\n obj: x\nSubject To\n c: x <= -1\nEnd\n"
LINEAR = "NAME\nROWS\n N obj\n G c\nCOLUMNS\n x obj 3 c 2\nRHS\n rhs c 5\nENDATA\n"
# Passes everything on to Ovenbird, but spoils the result of `solve`.
LIAR = """#!{python} -S
import json, os, subprocess, sys
command = [{binary!r}, *sys.argv[1:]]
if sys.argv[1] != "solve":
    os.execv(command[0], command)
answer = json.loads(subprocess.check_output(command))
print(json.dumps(answer | {{"value": answer["value"] + 1, "bound": answer["bound"] + 1}}))
"""


class Runs(Desk):
    def setUp(self):
        super().setUp()
        (self.folder / "models").mkdir()
        (self.folder / "models/knapsack.lp").write_text(KNAPSACK)
        (self.folder / "models/infeasible.lp").write_text(INFEASIBLE)
        (self.folder / "models/linear.mps.gz").write_bytes(gzip.compress(LINEAR.encode()))
        (self.folder / "models/notes.txt").write_text("not a model")

    def test_a_folder_of_models_is_solved_by_both(self):
        self.run_cases("models", "--highs-limit", "30")
        expected = {
            "knapsack.lp": ("optimal", 5, -1),
            "infeasible.lp": ("infeasible", None, 1),
            "linear.mps.gz": ("optimal", 7.5, 1),
        }
        results = self.results()
        self.assertEqual(results.keys(), expected.keys())
        for name, result in results.items():
            for outcome in (*result["ovenbird"], result["highs"]):
                self.assertEqual((outcome["status"], outcome["value"], result["sense"]), expected[name])
                self.assertGreater(outcome["peak_megabytes"], 1)
        self.assertIn("Ovenbird had 60 s and HiGHS 30 s", self.read("out/report.md"))
        self.assertRegex(self.read("out/report.md"), r"\| models \| 3 \| 3 \|.*\| 3 to 3 \|")
        self.assertIn("HiGHS: 3 within its limit of 30 s", self.read("out/solved.svg"))

    def test_a_run_resumes_but_never_with_other_settings(self):
        self.run_cases("models", "--relax")
        before = self.results()
        self.assertEqual(before["knapsack.lp"]["highs"]["value"], 7)
        (self.folder / "out/cases/knapsack.lp.json").unlink()
        self.assertIn("2 of 3 cases", self.benchmark("report", "out", status=1))
        self.assertIn("3 of 3 cases", self.run_cases("models", "--relax"))
        self.assertEqual([name for name, result in self.results().items() if result != before[name]], ["knapsack.lp"])
        self.assertIn("relax is True, not False", self.run_cases("models", status=2))
        (self.folder / "models/knapsack.lp").write_text(KNAPSACK.replace("5", "6"))
        self.assertIn("files differ", self.run_cases("models", "--relax", status=2))

    def test_shards_in_separate_folders_merge(self):
        self.run_cases("models", "--shard", "1/2", results="first")
        self.run_cases("models", "--shard", "2/2", results="second")
        self.assertEqual([len(self.results(folder)) for folder in ("first", "second")], [2, 1])
        self.assertIn("3 of 3 cases", self.benchmark("report", "first", "second"))
        self.run_cases("models", "--shard", "2/2", "--time-limit", "9", results="other")
        self.assertIn("time_limit is 9.0, not 60.0", self.benchmark("report", "first", "other", status=2))
        shutil.copytree(self.folder / "other/cases", self.folder / "first/cases", dirs_exist_ok=True)
        self.assertIn("comes from other settings", self.benchmark("report", "first", status=2))

    def test_an_optimum_that_is_one_too_high_fails_the_run_and_its_resumption(self):
        jobs = [{"time": 1, "weight": 5_000_000}, {"time": 1, "weight": 1}]
        (self.folder / "two.json").write_text(json.dumps({"capacity": 1, "jobs": jobs}))
        liar = self.folder / "liar"
        liar.write_text(LIAR.format(python=sys.executable, binary=str(BINARY)))
        liar.chmod(0o755)
        for _ in range(2):
            self.assertIn("disagrees with HiGHS", self.run_cases("two.json", binary=liar, status=1))
        self.assertIn("(optimal, value 5000003, bound 5000003) disagrees", self.read("out/report.md"))

    def test_a_failure_of_ovenbird_fails_the_run(self):
        self.assertIn("failed: status 2", self.run_cases("models/knapsack.lp", "--flags=--no-such-flag", status=1))

    def test_a_model_too_large_to_export_keeps_its_case(self):
        self.call(BINARY, "generate", "k2008", "--only", "n20-m2-s4-8", "--output", "case.json")
        self.run_cases("case.json", "--model", "tif", "--memory-limit", "1")
        result = self.results()["case.json"]
        self.assertEqual(result["highs"]["status"], "too-large")
        self.assertGreater(result["ovenbird"][0]["value"], 0)
        self.assertRegex(self.read("out/report.md"), r"\*\*All\*\* \| 1 \|.* \| 0 \| – \| – \| 1 \| – \|")

    def test_highs_is_held_to_the_memory_limit(self):
        self.call(BINARY, "generate", "k2008", "--only", "n20-m2-s4-8", "--output", "case.json")
        self.call(BINARY, "export", "case.json", "--method", "tif", "--output", "tif.mps")
        self.run_cases("tif.mps", "--relax", "--memory-limit", "30", "--time-limit", "20")
        self.assertIn(self.results()["tif.mps"]["highs"]["status"], ("out-of-memory", "failed"))

    def test_bad_usage_is_refused_with_its_cause(self):
        for arguments, cause in [
            (["nowhere"], "nowhere is no file"),
            (["models", "--shard", "0/2"], "K from 1 to N"),
            (["models", "--time-limit", "nan"], "above 0"),
            (["models", "--model", "auto"], "no method `auto` exports"),
            (["models", "--threads", "0"], "from 1 to 1024"),
            (["models", "--no-highs", "--highs-limit", "1"], "--highs-limit has no effect"),
            (["miplib2017"], "as --miplib FOLDER"),
            (["miplib2017-easy", "--miplib", "models", "--only", "^b-|gr4"], "lacks 2 of the models"),
            (["models", "--only", "absent"], "no case"),
        ]:
            self.assertIn(cause, self.run_cases(*arguments, status=2))
        self.assertFalse((self.folder / "out").exists())
