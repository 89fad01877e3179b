"""Calls to the Ovenbird binary."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

from . import process
from .records import Outcome, Refusal, Settings

# Ovenbird keeps its own limit, so only a hang lasts this much longer.
GRACE_SECONDS = 30
EXPORT_SECONDS = 300
REFUSED = 2


def ask(binary: Path, *arguments: str) -> str:
    """The output of a command that must succeed."""
    run = subprocess.run([binary, *arguments], capture_output=True, text=True, check=False)
    if run.returncode != 0:
        raise Refusal(f"`ovenbird {shlex.join(arguments)}` ended with status {run.returncode}: {run.stderr.strip()}")
    return run.stdout


def exporters(binary: Path, *instance: str) -> list[str]:
    """The methods that export a model: all of them, or those for an instance."""
    methods = json.loads(ask(binary, "methods", *instance, "--format", "json"))
    return [method["method"] for method in methods if "export" in method["commands"]]


def export(binary: Path, instance: Path, method: str, model: Path, settings: Settings) -> Outcome | None:
    """Writes the model, or says why there is none."""
    command = [str(binary), "export", str(instance), "--method", method, "--output", str(model), "--quiet"]
    command += ["--threads", "1", "--memory-limit", str(settings.memory_limit)]
    try:
        run = subprocess.run(command, capture_output=True, text=True, check=False, timeout=EXPORT_SECONDS)
    except subprocess.TimeoutExpired:
        return Outcome("too-large", message=f"not exported within {EXPORT_SECONDS} s")
    if run.returncode not in (0, REFUSED):
        raise Refusal(f"the export of {instance} ended with status {run.returncode}: {run.stderr.strip()}")
    if run.returncode == REFUSED:
        return Outcome("too-large" if "too large" in run.stderr else "no-model", message=run.stderr.strip())
    return None


def solve(binary: Path, task: list[str], flags: str, settings: Settings, scratch: Path) -> Outcome:
    command = [str(binary), *task, *shlex.split(flags), "--format", "json", "--quiet"]
    command += ["--time-limit", str(settings.time_limit), "--memory-limit", str(settings.memory_limit)]
    if "--threads" not in flags:
        command += ["--threads", str(settings.threads)]
    output, patience = scratch / "ovenbird.json", settings.time_limit + GRACE_SECONDS
    launcher = [sys.executable, "-I", "-S", process.__file__, str(patience), str(output)]
    run = subprocess.run([*launcher, *command], capture_output=True, text=True, check=True)
    code, peak = map(float, run.stdout.split())
    message = run.stderr.strip()
    if code == process.KILLED:
        return Outcome("killed", peak_megabytes=peak, message=f"still running after {patience:g} s")
    if code != 0:
        return Outcome("failed", peak_megabytes=peak, message=f"status {code:g}, {message}")
    answer = json.loads(output.read_bytes())
    seconds = answer["seconds"] - answer.get("reading_seconds", 0.0)
    if answer["status"] == "incomplete":
        # The value is that of only some jobs, and compares with nothing.
        status = "infeasible" if answer["proven_incomplete"] else "incomplete"
        return Outcome(status, seconds, peak_megabytes=peak, message=message)
    return Outcome(answer["status"], seconds, answer["value"], answer["bound"], peak, message)


def time_first_plan(binary: Path, task: list[str], flags: str, settings: Settings, scratch: Path) -> float | None:
    """Where no value is negative, any plan that holds every job is within a gap of 1, and so ends the run."""
    given = re.sub(r"--gap[ =]+\S+|--no-polish", "", flags)
    outcome = solve(binary, task, f"{given} --gap 1 --no-polish", settings, scratch)
    return None if outcome.value is None else outcome.seconds
