"""HiGHS in a forked process, so that it can be killed and capped, yet is imported only once."""

import json
import math
import os
import resource
import time
from dataclasses import asdict, replace
from pathlib import Path

from . import process
from .records import Outcome, Refusal, Settings

# highspy imports numpy, whose idle threads would count against the cap on address space.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
try:
    import highspy
except ImportError as error:
    raise Refusal(f"{error}; install it with `pip install highspy==1.16.1`, or give --no-highs") from error

VERSION = f"{highspy.HIGHS_VERSION_MAJOR}.{highspy.HIGHS_VERSION_MINOR}.{highspy.HIGHS_VERSION_PATCH}"
READING_SECONDS = 300
# HiGHS looks at its clock only now and then. It is killed this share of its limit, plus these seconds, too late.
GRACE_SHARE = 0.1
GRACE_SECONDS = 1.0

STATUSES = {
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnbounded: "unbounded",
    highspy.HighsModelStatus.kUnboundedOrInfeasible: "infeasible-or-unbounded",
    highspy.HighsModelStatus.kMemoryLimit: "out-of-memory",
}


def solve(model: Path, settings: Settings, scratch: Path) -> tuple[Outcome, int]:
    """The outcome, and the sense of the objective as in `Result`."""
    notes = scratch / "highs.json"
    notes.write_text("{}")
    code, peak = process.supervise(lambda: work(model, settings, notes), READING_SECONDS)
    noted = json.loads(notes.read_text() or "{}")
    if code == 0:
        outcome = Outcome(**noted["outcome"])
    elif code == process.KILLED:
        outcome = Outcome("killed", message="overran its limit")
    else:
        outcome = Outcome("failed", message=f"status {code}")
    return replace(outcome, peak_megabytes=peak), noted.get("sense", 0)


def work(model: Path, settings: Settings, notes: Path) -> None:
    allowed, hard = resource.getrlimit(resource.RLIMIT_AS)
    cap = settings.memory_limit * 10**6
    resource.setrlimit(resource.RLIMIT_AS, (cap if hard == resource.RLIM_INFINITY else min(cap, hard), hard))
    sense = 0
    try:
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", settings.threads)
        if highs.readModel(str(model)) == highspy.HighsStatus.kError:
            outcome = Outcome("failed", message="cannot read the model")
        else:
            sense = -1 if highs.getObjectiveSense()[1] == highspy.ObjSense.kMaximize else 1
            notes.write_text(json.dumps({"sense": sense}))
            outcome = optimise(highs, settings)
    except MemoryError:
        outcome = Outcome("out-of-memory")
    resource.setrlimit(resource.RLIMIT_AS, (allowed, hard))
    notes.write_text(json.dumps({"sense": sense, "outcome": asdict(outcome)}))


def optimise(highs: highspy.Highs, settings: Settings) -> Outcome:
    # Set only now, since the reader heeds the limit too and would leave an empty model.
    highs.setOptionValue("time_limit", settings.highs_limit)
    highs.setOptionValue("mip_rel_gap", 0.0)
    if settings.relax:
        highs.setOptionValue("solve_relaxation", True)
        highs.setOptionValue("solver", "simplex")
    process.kill_after(settings.highs_limit * (1 + GRACE_SHARE) + GRACE_SECONDS)
    began = time.monotonic()
    highs.run()
    seconds = time.monotonic() - began
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == highspy.HighsModelStatus.kOptimal:
        return Outcome("optimal", seconds, info.objective_function_value, info.objective_function_value)
    if status in STATUSES:
        return Outcome(STATUSES[status], seconds)
    if status != highspy.HighsModelStatus.kTimeLimit:
        return Outcome("failed", seconds, message=highs.modelStatusToString(status))
    has_point = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    # An LP has a node count of -1, and a meaningless bound.
    has_bound = info.mip_node_count >= 0 and math.isfinite(info.mip_dual_bound)
    value, bound = info.objective_function_value if has_point else None, info.mip_dual_bound if has_bound else None
    return Outcome("feasible" if has_point else "unknown", seconds, value, bound)
