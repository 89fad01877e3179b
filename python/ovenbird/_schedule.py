"""`solve` and `verify`."""

from __future__ import annotations

import datetime
import json
from collections.abc import Callable
from typing import TYPE_CHECKING

from . import _shop
from ._errors import Interrupted, warn
from ._native import Settings
from ._progress import Progress, observer
from ._result import Result, Verdict
from ._shop import Shop, Table

if TYPE_CHECKING:
    from typing_extensions import Unpack


def solve(
    jobs: Table,
    *,
    method: str = "auto",
    start: Result | Table | None = None,
    time_limit: float | datetime.timedelta | None = None,
    gap: float | None = None,
    threads: int | None = None,
    seed: int | None = None,
    memory_limit: float | str | None = None,
    no_polish: bool = False,
    profile: bool = False,
    on_progress: Callable[[Progress], object] | None = None,
    **shop: Unpack[Shop],
) -> Result:
    """Finds a schedule, and a bound on how good any schedule can be.

    `jobs` is a path, an open file, a pandas or Polars frame, a list of dicts, a dict of columns, or an instance as a
    dict. The keywords are the flags of `ovenbird solve`, with their defaults, so the time limit is 60 seconds.

    The shop: capacity, objective, flow, machines, hours, overrun, down, recipes, changeovers, setup_rule, now.
    Its tables: column, sheet, keep_totals, skip_hidden, skip_finished, time_unit, origin, time_zone, due_time,
    date_order, decimal, encoding.

    `on_progress` is called as the value or the bound improves, and may raise StopIteration to end the search.
    Bad data raises ValueError. Ctrl-C raises `Interrupted`, whose `result` is the best so far.
    """
    if isinstance(time_limit, datetime.timedelta):
        time_limit = time_limit.total_seconds()
    limits = {"time_limit": time_limit, "gap": gap, "memory_limit": memory_limit}
    flags = _shop.arguments({**limits, "threads": threads, "seed": seed, "profile": profile})
    settings, callback = Settings(method, not no_polish, flags), observer(on_progress)
    tables = {"jobs": jobs} if start is None else {"jobs": jobs, "start": start}
    with _shop.explaining() as sources:
        given = _shop.read("solve", sources, tables, shop)
    notes, warnings = given.messages()
    warnings += _shop.zone_warnings(sources, shop)
    warn(warnings)
    solved, was_interrupted = given.solve(settings, callback)
    result = Result(solved, notes, warnings)
    if was_interrupted:
        raise Interrupted(result)
    warn(result.warnings[len(warnings) :])
    return result


def verify(jobs: Table, schedule: Result | Table, **shop: Unpack[Shop]) -> Verdict:
    """Lists each rule that a schedule breaks, and works out its value.

    `schedule` is a `Result`, its frame, dict or batches, or a saved file. Give the same keywords for the shop as to
    `solve`.
    """
    with _shop.explaining() as sources:
        given = _shop.read("verify", sources, {"jobs": jobs}, shop)
        findings, (_, own_warnings) = given.verify(sources.of("schedule", schedule))
    warn(given.messages()[1] + _shop.zone_warnings(sources, shop) + own_warnings)
    found = json.loads(findings)
    return Verdict(*(found[field] for field in Verdict._fields))
