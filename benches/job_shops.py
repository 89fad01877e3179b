"""Solves flexible job shops with Ovenbird and with PyJobShop, one after the other, and prints a line for each run.

A file has the usual text format: the numbers of jobs and of machines on the first line, and then for each job its
number of operations, and for each of those its number of machines and so many pairs of a machine and a time.
"""

import argparse
import importlib
import json
import subprocess
from collections.abc import Callable
from pathlib import Path

# For each job and operation, its time on each machine that it may use.
Jobs = list[list[dict[int, int]]]
# The makespan and the bound.
Result = tuple[float, float]


def read(path: Path) -> Jobs:
    heading, _, rest = path.read_text().strip().partition("\n")
    numbers = (int(word) for word in rest.split())

    def operation() -> dict[int, int]:
        return {next(numbers): next(numbers) for _ in range(next(numbers))}

    try:
        jobs = [[operation() for _ in range(next(numbers))] for _ in range(int(heading.split()[0]))]
        if next(numbers, None) is None:
            return jobs
    except (StopIteration, ValueError, IndexError):
        pass
    raise SystemExit(f"{path}: this is not a flexible job shop with the jobs that its first line announces")


def machines_of(jobs: Jobs) -> list[int]:
    return sorted({machine for job in jobs for times in job for machine in times})


def by_ovenbird(jobs: Jobs, options: argparse.Namespace) -> Result:
    instance = {
        "version": 2,
        "objective": "makespan",
        "capacity": 1,
        "machines": [{"machine": str(machine)} for machine in machines_of(jobs)],
        "jobs": [{"operations": [{"time": times} for times in job]} for job in jobs],
    }
    command = [options.binary, "solve", "-", "--format", "json", "--quiet"]
    command += ["--time-limit", str(options.time_limit), "--threads", str(options.threads)]
    result = json.loads(subprocess.check_output(command, input=json.dumps(instance), text=True))
    return result["value"], result["bound"]


def by_pyjobshop(jobs: Jobs, options: argparse.Namespace) -> Result:
    model = importlib.import_module("pyjobshop").Model()
    machines = {machine: model.add_machine() for machine in machines_of(jobs)}
    for operations in jobs:
        job = model.add_job()
        tasks = [model.add_task(job=job) for _ in operations]
        for task, times in zip(tasks, operations, strict=True):
            for machine, time in times.items():
                model.add_mode(task, machines[machine], time)
        for place in range(1, len(tasks)):
            model.add_end_before_start(tasks[place - 1], tasks[place])
    result = model.solve(time_limit=options.time_limit, num_workers=options.threads, display=False)
    return result.objective, result.lower_bound


SOLVERS: dict[str, Callable[[Jobs, argparse.Namespace], Result]] = {"ovenbird": by_ovenbird, "pyjobshop": by_pyjobshop}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=list(SOLVERS))
    parser.add_argument("--binary", default="ovenbird")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    print("case\tsolver\tmakespan\tbound")
    for path in options.files:
        jobs = read(path)
        for name in options.solvers:
            makespan, bound = SOLVERS[name](jobs, options)
            print(f"{path.stem}\t{name}\t{makespan:g}\t{bound:g}", flush=True)


if __name__ == "__main__":
    main()
