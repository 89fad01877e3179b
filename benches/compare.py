"""Times Ovenbird and HiGHS in turn, one thread each, on the models that a method exports.

With --relax, both solve the LP relaxation of the file, HiGHS by its simplex method. Otherwise Ovenbird solves
the instance and HiGHS the exported model. Reading the model counts for neither. Needs highspy, which tests/run
installs under target/.
"""

import argparse
import json
import math
import shlex
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import highspy

# Added to both times in the geometric mean, so that the smallest cases do not dominate it.
SHIFT_SECONDS = 0.01
AGREEMENT = 1e-6


@dataclass
class Result:
    seconds: float
    # None unless the run proved it.
    optimum: float | None

    def __str__(self) -> str:
        return f"{self.seconds:9.3f}{'+' if self.optimum is None else ' '}"


def run_highs(model: Path, options: argparse.Namespace) -> Result:
    highs = highspy.Highs()
    settings: dict[str, Any] = {
        "output_flag": False,
        "threads": 1,
        "time_limit": options.time_limit,
        "mip_rel_gap": 0.0,
    }
    if options.relax:
        settings |= {"solve_relaxation": True, "solver": "simplex"}
    for name, value in settings.items():
        highs.setOptionValue(name, value)
    highs.readModel(str(model))
    began = time.monotonic()
    highs.run()
    seconds = time.monotonic() - began
    proved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Result(seconds, highs.getInfo().objective_function_value if proved else None)


def run_ovenbird(instance: Path, model: Path, flags: str, options: argparse.Namespace) -> Result:
    task = ["mip", str(model), "--relax"] if options.relax else ["solve", str(instance)]
    shared = ["--format", "json", "--quiet", "--threads", "1", "--time-limit", str(options.time_limit)]
    run = subprocess.run([options.binary, *task, *shared, *shlex.split(flags)], stdout=subprocess.PIPE, check=True)
    answer = json.loads(run.stdout)
    seconds = answer["seconds"] - answer.get("reading_seconds", 0.0)
    return Result(seconds, answer["value"] if answer["status"] == "optimal" else None)


def summary(label: str, pairs: list[tuple[Result, Result]]) -> str:
    logs = [math.log((ours.seconds + SHIFT_SECONDS) / (highs.seconds + SHIFT_SECONDS)) for ours, highs in pairs]
    solved, highs_solved = (sum(pair[side].optimum is not None for pair in pairs) for side in (0, 1))
    total, highs_total = (sum(pair[side].seconds for pair in pairs) for side in (0, 1))
    return (
        f"{label}: {solved} of {len(pairs)} solved in {total:.2f} s, HiGHS {highs_solved} in {highs_total:.2f} s, "
        f"time ratio {math.exp(sum(logs) / len(logs)):.3f}"
    )


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("method", help="the method whose model is exported")
    parser.add_argument("instances", nargs="+", type=Path)
    parser.add_argument("--relax", action="store_true")
    parser.add_argument("--flags", action="append", help="Ovenbird's flags for one column; may be repeated")
    parser.add_argument("--time-limit", type=float, default=60, help="a run that reaches it counts as that long")
    return parser.parse_args()


def main() -> int:
    options = parse_options()
    columns: dict[str, list[tuple[Result, Result]]] = {flags: [] for flags in options.flags or [""]}
    disagreements = 0
    print(f"{'seconds (+: unfinished)':32}    HiGHS   " + " | ".join(flags or "default" for flags in columns))
    with tempfile.TemporaryDirectory() as scratch:
        model = Path(scratch) / "model.mps"
        for instance in options.instances:
            export = [options.binary, "export", str(instance), "--method", options.method, "--output", str(model)]
            if subprocess.run([*export, "--quiet"], check=False).returncode != 0:
                print(f"{instance.stem:32} left out: no model")
                continue
            highs = run_highs(model, options)
            line = f"{instance.stem:32}{highs}"
            for flags, pairs in columns.items():
                ours = run_ovenbird(instance, model, flags, options)
                pairs.append((ours, highs))
                line += str(ours)
                if ours.optimum is None or highs.optimum is None:
                    continue
                if not math.isclose(ours.optimum, highs.optimum, rel_tol=AGREEMENT, abs_tol=AGREEMENT):
                    disagreements += 1
                    line += f" DISAGREES: {ours.optimum} against {highs.optimum}"
            print(line, flush=True)
    for flags, pairs in columns.items():
        if pairs:
            print(summary(flags or "default", pairs))
    return int(disagreements > 0)


if __name__ == "__main__":
    sys.exit(main())
