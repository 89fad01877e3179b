import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BINARY = Path(sys.argv[1]).resolve()
sys.path.append(str(ROOT / "benches"))


class Desk(unittest.TestCase):
    """A test in an empty folder."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def call(self, *command, status=0):
        run = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False, timeout=300)
        self.assertEqual(run.returncode, status, f"{command}\n{run.stdout}{run.stderr}")
        return run.stdout + run.stderr

    def benchmark(self, *arguments, status=0):
        return self.call(sys.executable, ROOT / "benches/benchmark.py", *arguments, status=status)

    def run_cases(self, *arguments, results="out", binary=BINARY, status=0):
        return self.benchmark("run", *arguments, "--results", results, "--binary", binary, status=status)

    def results(self, folder="out"):
        return {file.stem: json.loads(file.read_text()) for file in (self.folder / folder / "cases").glob("*.json")}

    def read(self, name):
        return (self.folder / name).read_text()
