"""The table of what ten times the jobs cost."""

import math
import re

from .records import Outcome
from .tables import Pair, figure, markdown, percent


def class_of(name: str) -> str:
    """The name without the size. A plant's machines grow with its jobs."""
    return re.sub(r"^growth-|-n\d+", "", re.sub(r"(plant.*)-m\d+", r"\1", name))


def change(small: float | None, large: float | None, form: str) -> str:
    if small is None and large is None:
        return "–"
    factor = f" ({large / small:.1f} times)" if small and large else ""
    return f"{figure(small, form)} to {figure(large, form)}{factor}"


def cells(small: Outcome, large: Outcome) -> list[str]:
    return [
        change(small.proof_seconds(math.inf), large.proof_seconds(math.inf), ".3f"),
        change(small.first_plan_seconds, large.first_plan_seconds, ".3f"),
        change(small.peak_megabytes, large.peak_megabytes, ".0f"),
        f"{percent(small.gap)} to {percent(large.gap)}",
    ]


def table(pairs: list[Pair]) -> str:
    """A row for each class that was run at both sizes."""
    classes: dict[str, dict[int, Outcome]] = {}
    for pair in pairs:
        jobs = int(pair.case.recipe[pair.case.recipe.index("--jobs") + 1])
        classes.setdefault(class_of(pair.case.name), {})[jobs] = pair.ours
    rows = [
        [name, f"{min(runs)} to {max(runs)}", *cells(runs[min(runs)], runs[max(runs)])]
        for name, runs in classes.items()
        if len(runs) > 1
    ]
    return markdown(["Class", "Jobs", "Seconds to a proof", "To a first plan", "Peak MB", "Gap"], rows)
