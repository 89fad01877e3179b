"""A linear or mixed-integer program as the native module takes it, and its answer. It needs no NumPy."""

import math
from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from . import _native
from ._progress import Progress, observer

Ending = Literal[
    "optimal", "gap", "infeasible", "unbounded", "time-limit", "node-limit", "iteration-limit", "stopped", "numerical"
]
OnProgress = Callable[[Progress], object]

MESSAGES: dict[Ending, str] = {
    "optimal": "The solution is optimal.",
    "gap": "The solution is within the gap that was asked for.",
    "infeasible": "The problem is infeasible.",
    "unbounded": "The problem is unbounded.",
    "time-limit": "Time limit reached.",
    "node-limit": "Node limit reached.",
    "iteration-limit": "Iteration limit reached.",
    "stopped": "The solve was stopped.",
    "numerical": "Numerical trouble left part of the search undecided.",
}
# The log has a line for each better point, and otherwise one in this many seconds.
LOG_PAUSE = 1.0


class Rows(NamedTuple):
    """Rows as bytes of doubles. The matrix is dense by row, or CSR with starts and columns as 64-bit integers."""

    lower: bytes
    upper: bytes
    values: bytes
    pattern: tuple[bytes, bytes] | None


class Program(NamedTuple):
    """`kinds` has a byte a column, as SciPy's `integrality`. Each set is its type and its columns in order."""

    costs: bytes
    lower: bytes
    upper: bytes
    kinds: bytes
    blocks: Sequence[Rows]
    offset: float = 0.0
    maximise: bool = False
    sets: Sequence[tuple[int, list[int]]] = ()


class Settings(NamedTuple):
    time_limit: float | None = None
    gap: float = 0.0
    absolute_gap: float = 0.0
    node_limit: float | None = None
    iteration_limit: float | None = None
    threads: float | None = None
    seed: float = 0
    presolve: bool = True
    profile: bool = False


class Answer(NamedTuple):
    """Arrays are bytes of doubles. A dual is the objective's rate of change with the row's active side."""

    ending: Ending
    value: float | None
    bound: float | None
    point: bytearray | None
    duals: bytearray | None
    reduced_costs: bytearray | None
    dual_ray: bytearray | None
    iterations: int
    nodes: int
    seconds: float
    kernels: list[tuple[Any, ...]]
    is_interrupted: bool

    @property
    def profile(self) -> list[dict[str, Any]]:
        return [dict(zip(("kernel", "calls", "seconds", "share", "density"), row)) for row in self.kernels]

    @property
    def is_solved(self) -> bool:
        """Every library calls a point within the gap optimal."""
        return self.ending in ("optimal", "gap")


def read_settings(options: Mapping[str, Any], aliases: Mapping[str, str]) -> tuple[Settings, list[str]]:
    """The settings among some options, under their own names or a library's, and the names of the others."""
    known: dict[str, Any] = {}
    unknown = []
    for name, value in options.items():
        field = aliases.get(name, name)
        if field not in Settings._fields:
            unknown.append(name)
        elif value is not None:
            known[field] = _switch(name, value) if field in ("presolve", "profile") else _number(name, value)
    return Settings(**known), unknown


def strict_settings(options: Mapping[str, Any], aliases: Mapping[str, str]) -> Settings:
    settings, unknown = read_settings(options, aliases)
    if unknown:
        raise ValueError(f"there is no option `{unknown[0]}`: use {', '.join([*aliases, *Settings._fields])}")
    return settings


def _number(name: str, value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise ValueError(f"the option `{name}` must be a number, not {value!r}") from None


def _switch(name: str, value: Any) -> bool:
    if value not in (True, False, "on", "off"):
        raise ValueError(f"the option `{name}` must be True or False, not {value!r}")
    return value in (True, "on")


def solve_program(
    program: Program, settings: Settings, start: bytes | None, on_progress: OnProgress | None, log: bool
) -> Answer:
    """A NaN in `start` leaves its column open. The caller raises `Interrupted`, once it has made its own result."""
    callback = observer(on_progress)
    answer = Answer(*_native.solve_program(program, settings, start, _logging(callback) if log else callback))
    if log:
        print(f"{_log_line(answer.seconds, answer.value, answer.bound)}  {MESSAGES[answer.ending]}", flush=True)
    return answer


def _log_line(seconds: float, value: float | None, bound: float | None) -> str:
    shown = ["-" if figure is None else f"{figure:.10g}" for figure in (value, bound)]
    return f"ovenbird {seconds:8.2f} s  value {shown[0]:>16}  bound {shown[1]:>16}"


def _logging(callback: Callable[..., object] | None) -> Callable[[float, float | None, float | None], None]:
    last: tuple[float, float | None] = (0.0, None)

    def report(seconds: float, value: float | None, bound: float | None) -> None:
        nonlocal last
        if value != last[1] or seconds >= last[0] + LOG_PAUSE:
            last = (seconds, value)
            print(_log_line(seconds, value, bound), flush=True)
        if callback is not None:
            callback(seconds, value, bound)

    return report


def packed(numbers: Iterable[float | None], missing: float = math.nan) -> bytes:
    return array("d", [missing if number is None else number for number in numbers]).tobytes()


def unpacked(data: bytearray | None, count: int) -> Sequence[float | None]:
    return [None] * count if data is None else array("d", data)
