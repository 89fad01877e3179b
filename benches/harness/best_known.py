"""Best known values, from tab-separated tables with the columns `case` and `best`."""

import csv
import math
from dataclasses import replace
from pathlib import Path

from .records import Case, Refusal


def attach(cases: list[Case], tables: list[Path]) -> list[Case]:
    values: dict[str, float] = {}
    for table in tables:
        for place, name, best in read(table):
            if values.setdefault(name, best) != best:
                raise Refusal(f"{place}: {name} already has the value {values[name]:.15g}")
    if tables and not any(case.name in values for case in cases):
        raise Refusal(f"--best gives no value for any case; it must name them in full, as in {cases[0].name}")
    return [replace(case, best=values.get(case.name)) for case in cases]


def read(table: Path) -> list[tuple[str, str, float]]:
    """The place, case and value of each row that has a value."""
    try:
        lines = table.read_text(encoding="utf-8-sig").splitlines()
    except UnicodeDecodeError as error:
        raise Refusal(f"{table} is not text in UTF-8") from error
    rows = csv.DictReader(lines, delimiter="\t", restval="", quoting=csv.QUOTE_NONE)
    if not {"case", "best"} <= set(rows.fieldnames or []):
        raise Refusal(f"{table} needs the headings `case` and `best`, with a tab between them")
    found = []
    for row in (row for row in rows if row["best"].strip()):
        place = f"{table}, line {rows.line_num}"
        try:
            best = float(row["best"])
        except ValueError:
            best = math.nan
        if not math.isfinite(best):
            raise Refusal(f"{place}: `{row['best']}` is not a number")
        found.append((place, row["case"].strip(), best))
    return found
