"""What `solve` and `verify` return."""

from __future__ import annotations

import datetime
import json
import os
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, NoReturn, cast

from . import _frames
from ._errors import warn
from ._native import Solved

if TYPE_CHECKING:
    import pandas
    import polars

# The types of a plan's columns, where they hold no dates. Any other holds text.
_TYPES: dict[str, type] = {
    **dict.fromkeys(["operation", "batch", "stage", "copies", "repeat"], int),
    **dict.fromkeys(["start", "end", "size", "setup", "due", "late"], float),
}


class Batch(NamedTuple):
    """Jobs that start and end together on one machine. The fields are the keys of a JSON result."""

    machine: str
    start: float
    end: float
    jobs: list[str]
    stage: int = 1
    operations: list[int] | None = None
    repeat: int = 1
    fixed: bool = False
    start_time: datetime.datetime | None = None
    end_time: datetime.datetime | None = None


class Verdict(NamedTuple):
    """What `verify` found. It is true if the schedule is valid."""

    valid: bool
    value: float
    terms: dict[str, float]
    violations: list[str]
    warnings: list[str]

    def __bool__(self) -> bool:
        return self.valid


class Result:
    """A verified schedule, and a bound that no schedule can beat. A notebook shows it as a chart."""

    status: Literal["optimal", "feasible", "incomplete"]
    value: float
    bound: float
    gap: float | None
    """The distance from value to bound as a share, unless jobs are left out."""
    terms: dict[str, float]
    """The value of every term, whether it is in the objective or not."""
    objective: str | dict[str, float]
    problem: str
    method: str
    seconds: float
    notes: list[str]
    """How the input was understood."""
    warnings: list[str]
    """Those that the call issued."""
    profile: list[dict[str, Any]]
    """With `profile=True`, the engine's time by kernel."""

    def __init__(self, solved: Solved, notes: list[str], warnings: list[str]) -> None:
        outline = json.loads(solved.outline())
        for key in ("status", "value", "bound", "gap", "terms", "objective", "problem", "method", "seconds"):
            setattr(self, key, outline[key])
        self.notes, self.warnings = notes, warnings + outline["warnings"]
        self.profile = outline.get("profile", [])
        self._solved = solved

    @cached_property
    def batches(self) -> list[Batch]:
        """By stage and then by start. A name stands in `jobs` once for each copy."""
        records = self.to_dict()["batches"]
        return [
            Batch(**record | {"start_time": self._moment(start), "end_time": self._moment(end)})
            for record, (start, end) in zip(records, self._solved.moments(), strict=True)
        ]

    @cached_property
    def unscheduled(self) -> list[str]:
        """The jobs that an incomplete schedule leaves out."""
        return list(self.to_dict()["unscheduled"]) if self.status == "incomplete" else []

    def to_dict(self) -> dict[str, Any]:
        """The result as `ovenbird solve --format json` prints it."""
        return cast("dict[str, Any]", json.loads(self._solved.write("json")))

    def to_pandas(self) -> pandas.DataFrame:
        """The plan, with one row an operation. `verify` and `start` take it back, edited or not."""
        return cast("pandas.DataFrame", _frames.to_pandas(self._columns(), self._zone))

    def to_polars(self) -> polars.DataFrame:
        """The same plan as `to_pandas` gives."""
        return cast("polars.DataFrame", _frames.to_polars(self._columns(), self._zone))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the plan as .csv, .xlsx, .json or .txt, or its chart as .html or .svg."""
        warn(self._solved.save(path))

    def __str__(self) -> str:
        return self._solved.write("text").decode().rstrip("\n")

    def __repr__(self) -> str:
        return f"<ovenbird.Result {self.status}: value {self.value}, bound {self.bound}>"

    def _repr_svg_(self) -> str:
        return self._solved.write("svg").decode()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Result cannot be pickled or copied; keep its to_dict(), which verify and start accept")

    @cached_property
    def _zone(self) -> datetime.tzinfo | None:
        name, offset = self._solved.zone()
        if name is None:
            return None if offset is None else datetime.timezone(datetime.timedelta(seconds=offset))
        import zoneinfo

        try:
            return zoneinfo.ZoneInfo(name)
        except zoneinfo.ZoneInfoNotFoundError:
            # Python has no table of zones here. The moments are the same in UTC.
            return datetime.timezone.utc

    def _moment(self, microseconds: int | None) -> datetime.datetime | None:
        if microseconds is None:
            return None
        moment = datetime.datetime(1970, 1, 1, tzinfo=datetime.timezone.utc)
        moment += datetime.timedelta(microseconds=microseconds)
        return moment.replace(tzinfo=None) if self._zone is None else moment.astimezone(self._zone)

    def _columns(self) -> _frames.TypedColumns:
        columns: _frames.TypedColumns = []
        for heading, is_dated, cells in self._solved.columns():
            if is_dated:
                columns.append((heading, datetime.datetime, [self._moment(cell) for cell in cells]))
            elif heading == "fixed":
                columns.append((heading, bool, [cell is not None for cell in cells]))
            else:
                columns.append((heading, _TYPES.get(heading, str), cells))
        return columns
