"""A folder of results: plan.json, and in cases/ one file for each finished case."""

import hashlib
import json
import os
import uuid
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path

from .records import Case, Outcome, Refusal, Result, Settings

PLAN = "plan.json"
# Older folders lack these keys. At these values they stay out of the digest, so that those folders still open.
OPTIONAL = (("threads", 1), ("best", None))


@dataclass(frozen=True)
class Plan:
    settings: Settings
    cases: list[Case]

    @cached_property
    def digest(self) -> str:
        fields = asdict(self, dict_factory=lambda items: dict(item for item in items if item not in OPTIONAL))
        return hashlib.sha256(json.dumps(fields, sort_keys=True).encode()).hexdigest()


def write_atomically(path: Path, text: str, *, replace: bool = True) -> None:
    """Without `replace`, a file that is there already stays, even if another shard wrote it an instant ago."""
    draft = path.with_name(f".{uuid.uuid4().hex}.draft")
    try:
        with draft.open("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        (os.replace if replace else os.link)(draft, path)
    except FileExistsError:
        pass
    finally:
        draft.unlink(missing_ok=True)


def claim(folder: Path, plan: Plan) -> None:
    """Makes the folder one for this plan, or refuses if it has another."""
    (folder / "cases").mkdir(parents=True, exist_ok=True)
    write_atomically(folder / PLAN, json.dumps(asdict(plan), indent=1), replace=False)
    check_plan(folder, plan)


def check_plan(folder: Path, plan: Plan) -> None:
    found = read_plan(folder)
    theirs, ours = asdict(found.settings), asdict(plan.settings)
    differences = [f"{key} is {theirs[key]!r}, not {ours[key]!r}" for key in ours if theirs[key] != ours[key]]
    if found.cases != plan.cases:
        differences.append("the cases, their best known values or their files differ")
    if differences:
        raise Refusal(f"{folder} holds results of other settings: {'; '.join(differences)}. Use another folder")


def read_plan(folder: Path) -> Plan:
    try:
        fields = json.loads((folder / PLAN).read_bytes())
        return Plan(Settings(**fields["settings"]), [Case(**case) for case in fields["cases"]])
    except (ValueError, KeyError, TypeError) as error:
        raise Refusal(f"{folder / PLAN} is not a plan: {error!r}") from error


def save(folder: Path, result: Result) -> None:
    write_atomically(folder / "cases" / f"{result.case}.json", json.dumps(asdict(result), indent=1))


def load(folder: Path, plan: Plan, case: Case) -> Result | None:
    path = folder / "cases" / f"{case.name}.json"
    if not path.exists():
        return None
    try:
        fields = json.loads(path.read_bytes())
        outcomes = {"ovenbird": [Outcome(**run) for run in fields["ovenbird"]], "highs": Outcome(**fields["highs"])}
        result = Result(**fields | outcomes)
    except (ValueError, KeyError, TypeError) as error:
        raise Refusal(f"{path} is not a result ({error!r}); delete it to run the case again") from error
    if (result.plan, result.case) != (plan.digest, case.name):
        raise Refusal(f"{path} comes from other settings or another case; delete it to run the case again")
    return result
