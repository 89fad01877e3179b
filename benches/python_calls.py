"""Times calls of the installed Python package, and prints Markdown tables."""

import argparse
import csv
import importlib
import statistics
import subprocess
import time
from pathlib import Path
from typing import Any

import ovenbird

METERS = Path(__file__).parents[1] / "examples/meters.csv"
CAPACITY = 10
WARM_UP = 3


def forms_of_jobs() -> dict[str, Any]:
    with METERS.open() as lines:
        rows = [
            {key: int(cell) if cell.isdigit() else cell for key, cell in row.items()} for row in csv.DictReader(lines)
        ]
    frames = {f"A {name} frame": importlib.import_module(name.lower()).DataFrame(rows) for name in ("pandas", "Polars")}
    return {"A path": METERS, "A list of dicts": rows, "An instance as a dict": {"jobs": rows}, **frames}


def schedule(program: str, repeats: int) -> None:
    """The calls take turns with Rust's, so that a change in the machine's speed touches all alike."""
    forms = forms_of_jobs()
    alone, whole = "Rust, an instance in memory", "Rust, a path"
    seconds: dict[str, list[float]] = {name: [] for name in (alone, whole, *forms)}
    command = [program, str(METERS), str(CAPACITY)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as rust:
        assert rust.stdin and rust.stdout
        for _ in range(WARM_UP + repeats):
            print(file=rust.stdin, flush=True)
            reading, solving, value = map(float, rust.stdout.readline().split())
            seconds[alone].append(solving)
            seconds[whole].append(reading + solving)
            for name, jobs in forms.items():
                began = time.perf_counter()
                result = ovenbird.solve(jobs, capacity=CAPACITY, threads=1)
                seconds[name].append(time.perf_counter() - began)
                if (result.status, result.value) != ("optimal", value):
                    raise SystemExit(f"{name} gives {result!r}, but Rust gives {value}")
    medians = {name: 1000 * statistics.median(times[WARM_UP:]) for name, times in seconds.items()}
    print(f"| 30 jobs, one thread | Median of {repeats}, ms | More than Rust from memory, ms |\n|---|---|---|")
    for name, median in medians.items():
        print(f"| {name} | {median:.2f} | {median - medians[alone]:.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the built example time_calls")
    parser.add_argument("--repeats", type=int, default=300, help="how often to make each call")
    options = parser.parse_args()
    schedule(options.program, options.repeats)


if __name__ == "__main__":
    main()
