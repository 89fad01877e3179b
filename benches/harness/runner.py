"""Runs the solvers in turn on each case that has no result yet."""

import os
import platform
import re
import shlex
import tempfile
from dataclasses import replace
from pathlib import Path

from . import agreement, ovenbird, store, suites
from .records import NO_METHOD, Case, Outcome, Refusal, Result, Settings, column_label

NOT_RUN = Outcome("not-run")
# The strongest model of each problem. The general one applies to all, so it comes last.
BEST_MODELS = ("ratio-classes", "cumulative-flow", "cobip", "flow-mip", "time-indexed")


def identify(binary: Path) -> str:
    """Two builds of one version may differ in speed, so the file's digest is part of it."""
    if not binary.is_file():
        raise Refusal(f"{binary} does not exist; run `cargo build --release`, or give --binary")
    return f"{ovenbird.ask(binary, '--version').split()[-1]} (SHA-256 {suites.digest_of(binary)[:12]})"


def highs_version() -> str:
    # Imported late, here and below, so that all else works without highspy.
    from . import highs

    return highs.VERSION


def run_highs(model: Path, settings: Settings, scratch: Path) -> tuple[Outcome, int]:
    from . import highs

    return highs.solve(model, settings, scratch)


def describe_machine() -> str:
    details = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", details.read_text()) if details.exists() else None
    gigabytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} logical cores, {gigabytes:.0f} GB, "
        f"{platform.system()} {platform.release()}, Python {platform.python_version()}"
    )


def check_settings(binary: Path, settings: Settings) -> None:
    if settings.model is not None and settings.model not in (known := ovenbird.exporters(binary)):
        raise Refusal(f"no method `{settings.model}` exports a model; choose from {', '.join(known)}")
    for flags in settings.columns:
        try:
            shlex.split(flags)
        except ValueError as error:
            raise Refusal(f"--flags={flags}: {error}") from error


def run_shard(binary: Path, plan: store.Plan, files: dict[str, Path], folder: Path, shard: tuple[int, int]) -> bool:
    """Returns whether the shard's results, old and new, are free of faults."""
    check_settings(binary, plan.settings)
    store.claim(folder, plan)
    # Dealt in order of name, so that the seeds of a hard class go to different shards.
    names = set(sorted(case.name for case in plan.cases)[shard[0] - 1 :: shard[1]])
    is_sound = True
    for number, case in enumerate((case for case in plan.cases if case.name in names), start=1):
        result = store.load(folder, plan, case)
        if result is None:
            with tempfile.TemporaryDirectory() as scratch:
                result = run_case(binary, plan, case, files.get(case.name), Path(scratch))
            store.save(folder, result)
            print(f"{number}/{len(names)} {progress(result, plan.settings)}", flush=True)
        for fault in agreement.faults(result, plan.settings, case.best):
            is_sound = False
            print(f"FAULT in {case.name}: {fault}", flush=True)
    return is_sound


def run_case(binary: Path, plan: store.Plan, case: Case, file: Path | None, scratch: Path) -> Result:
    settings = plan.settings
    if file is None:
        file = scratch / f"{case.name}.json"
        ovenbird.ask(binary, "generate", *case.recipe, "--output", str(file))
    model, method, missing = file, None, None
    if not suites.is_model(file):
        model = scratch / "model.mps"
        method, missing = export(binary, file, model, settings)
    if settings.relax:
        task = ["mip", str(model), "--relax"]
    else:
        task = ["solve" if method else "mip", str(file)]

    def run_ovenbird(flags: str) -> Outcome:
        if settings.relax and missing:
            return missing
        outcome = ovenbird.solve(binary, task, flags, settings, scratch)
        if settings.relax or not case.times_first_plan:
            return outcome
        return replace(outcome, first_plan_seconds=ovenbird.time_first_plan(binary, task, flags, settings, scratch))

    ours = [run_ovenbird(flags) for flags in settings.columns]
    if settings.highs and not missing:
        theirs, sense = run_highs(model, settings, scratch)
    else:
        theirs, sense = missing or NOT_RUN, 1 if method else sense_shown(ours)
    return Result(case.name, plan.digest, describe_machine(), method, sense, ours, theirs)


def export(binary: Path, instance: Path, model: Path, settings: Settings) -> tuple[str, Outcome | None]:
    """Writes the model if a run needs it. Returns its method, and the cause if there is no model."""
    if not settings.highs and not settings.relax:
        return NO_METHOD, NOT_RUN
    applicable = ovenbird.exporters(binary, str(instance))
    method = settings.model or next((method for method in BEST_MODELS if method in applicable), None)
    if method is None:
        return NO_METHOD, Outcome("no-model", message="no method exports a model of this instance")
    return method, ovenbird.export(binary, instance, method, model, settings)


def sense_shown(outcomes: list[Outcome]) -> int:
    """A model's sense as in `Result`, by the side of the value on which an open run's bound lies."""
    for outcome in outcomes:
        if outcome.status == "feasible" and outcome.value is not None and outcome.bound is not None:
            return 1 if outcome.bound <= outcome.value else -1
    return 0


def progress(result: Result, settings: Settings) -> str:
    def brief(label: str, outcome: Outcome) -> str:
        return f"{label} {outcome.status}" + ("" if outcome.seconds is None else f" {outcome.seconds:.3f} s")

    runs = [*map(brief, map(column_label, settings.columns), result.ovenbird)]
    if settings.highs:
        runs.append(brief("HiGHS", result.highs))
    return f"{result.case}: {', '.join(runs)}"
