"""The pages say what is so."""

import json
import re
import shlex
import sys

from support import BINARY, ROOT, Desk

# Each suite is cut down to quick cases.
QUICK = {
    "yang": "k2008-n20-m2-s4-8-seed[12]$",
    "sample": "dobson-n15-m3-s1-50",
    "plants": "n10-m1-seed2",
    "routes": "n6-m3-seed1",
    "growth": "chen-n500-p20-s1-10",
    "miplib2017": "^neos8[.]",
    "miplib2017-easy": "^gr4x6[.]",
}
# The reader fetches these folders. One small model stands in for each.
PUBLIC = ("netlib", "netlib-infeasible", "miplib3")
SMALL_MODEL = "NAME one\nROWS\n N cost\n G need\nCOLUMNS\n x cost 1 need 2\nRHS\n rhs need 3\nENDATA\n"


def page(name):
    return (ROOT / "docs" / name).read_text()


def without_scheduler(line):
    """The commands that GNU parallel or Slurm would start. Two cases fill the first two shards."""
    if parallel := re.fullmatch(r"seq 8 \| parallel (.*)", line):
        return [parallel[1].replace("{}", shard) for shard in "12"]
    if slurm := re.fullmatch(r"sbatch .*--array=1-8 .*--wrap '(.*)'", line):
        return [f"SLURM_ARRAY_TASK_ID={shard}; {slurm[1]}" for shard in "12"]
    return [line]


class Pages(Desk):
    def test_the_benchmarks_commands_run(self):
        (self.folder / "benches").symlink_to(ROOT / "benches")
        for name in PUBLIC:
            (self.folder / name).mkdir()
            (self.folder / name / "one.mps").write_text(SMALL_MODEL)
        for folder in ("miplib", "ovens"):
            (self.folder / folder).mkdir()
        for name in ("neos8", "gr4x6", "unlisted"):
            (self.folder / f"miplib/{name}.mps").write_text(SMALL_MODEL)
        (self.folder / "ovens/one.json").write_text('{"capacity": 1, "jobs": [{"time": 2}]}')
        (self.folder / "ovens/best.tsv").write_text("case\tbest\none.json\t2\n")
        binary = shlex.quote(str(BINARY))
        for line in "".join(re.findall(r"```sh\n(.*?)```", page("benchmark.md"), re.DOTALL)).splitlines():
            for command in without_scheduler(line):
                if source := re.search(r"benchmark\.py run (\S+)", command):
                    command += f" --binary {binary} --only '{QUICK.get(source[1], '')}'"
                functions = f'ovenbird() {{ {binary} "$@"; }}; python3() {{ {shlex.quote(sys.executable)} "$@"; }}'
                self.call("sh", "-c", f"{functions}; {command}")
        counts = dict.fromkeys([*QUICK, *PUBLIC, "ovens", "spf", "tif", "mip"], 1)
        for folder, count in (counts | {"yang": 2, "parallel": 2, "slurm": 2}).items():
            self.assertIn(f"{count} of {count} cases have a result", self.read(f"target/{folder}/report.md"))
        self.assertRegex(self.read("target/growth/report.md"), r"### Growth.*\n\n.*\n.*\n\| growth-chen-n500-")
        self.assertIn("| Cases by HiGHS's status | no-model: 1 |", self.read("target/routes/report.md"))
        self.assertIn("| Cases by model | `time-indexed`: 1 |", self.read("target/plants/report.md"))
        self.assertIn("## Ovenbird --no-sifting beside HiGHS", self.read("target/tif/report.md"))

    def test_the_paths_on_the_pages_exist(self):
        for name in ("papers.md", "architecture.md", "benchmark.md"):
            paths = re.findall(r"`((?:src|models|solver|benches)/[^`]*)`", page(name))
            paths += [f"docs/{link}" for link in re.findall(r"\]\(([\w-]+\.md)", page(name))]
            self.assertTrue(paths, name)
            self.assertEqual([path for path in paths if not (ROOT / path).exists()], [], name)

    def test_the_papers_page_has_every_method_and_no_other(self):
        methods = json.loads(self.call(BINARY, "methods", "--format", "json"))
        rows = re.findall(r"^\|[^|]*\|([^|]*)\| `models/src/(\w+)/", page("papers.md"), re.MULTILINE)
        listed = {(folder.replace("_", "-"), name) for names, folder in rows for name in re.findall("`(.*?)`", names)}
        self.assertEqual(listed, {(method["problem"], method["method"]) for method in methods})
