"""Markdown tables that set one column of Ovenbird's runs beside HiGHS, if that was run."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, geometric_mean

from .records import NOT_EXPORTED, Case, Outcome, Settings

# Added to both times in a ratio, so that the smallest cases do not dominate the mean.
SHIFT_SECONDS = 0.01
# A value this near to the best known one differs only by the rounding of floats.
ROUNDING_SHARE = 1e-9


@dataclass(frozen=True)
class Pair:
    case: Case
    ours: Outcome
    highs: Outcome
    sense: int = 1

    @property
    def excess(self) -> float | None:
        """By what share Ovenbird's value is worse than the best known one."""
        if self.ours.value is None or self.case.best is None:
            return None
        share = (self.ours.value - self.case.best) / max(abs(self.case.best), 1)
        if abs(share) < ROUNDING_SHARE:
            return 0.0
        return self.sense * share if self.sense else None

    def ratio(self, limit: float) -> float | None:
        """Ovenbird's time over that of HiGHS, as if both had been stopped at the limit."""
        if self.highs.status in NOT_EXPORTED:
            return None
        ours, highs = (
            SHIFT_SECONDS + (limit if seconds is None else seconds)
            for seconds in (self.ours.proof_seconds(limit), self.highs.proof_seconds(limit))
        )
        return ours / highs

    def has_proof(self, limit: float) -> bool:
        return any(outcome.proof_seconds(limit) is not None for outcome in (self.ours, self.highs))

    def is_empty(self, limit: float) -> bool:
        """Whether Ovenbird ended with neither a value nor a proof."""
        return self.ours.value is None and self.ours.proof_seconds(limit) is None

    def is_lost(self) -> bool:
        """Whether HiGHS was the first to a proof or, without one, ended on the smaller gap."""
        ours, highs = (outcome.proof_seconds(math.inf) for outcome in (self.ours, self.highs))
        if highs is not None:
            return ours is None or highs < ours
        theirs = self.highs.gap
        return ours is None and theirs is not None and (self.ours.gap is None or theirs < self.ours.gap)


def natural_order(text: str) -> list[tuple[str, int]]:
    return [(word, int(digits or 0)) for word, digits in re.findall(r"(\D*)(\d*)", text)]


def markdown(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in [heading, *rows]]
    return "\n".join([lines[0], "|---" * len(heading) + "|", *lines[1:]]) if lines[1:] else "None."


def figure(number: float | None, form: str) -> str:
    return "–" if number is None else format(number, form)


def percent(share: float | None) -> str:
    if share is None:
        return "–"
    if 0 < share < 1e-6:
        return "<0.0001%"
    return f"{100 * share:.3g}%" if share < 9 else f"{100 * share:.0f}%"


def known(numbers: Iterable[float | None]) -> list[float]:
    return [number for number in numbers if number is not None]


def totals(outcomes: list[Outcome], limit: float) -> list[str]:
    times = known(outcome.proof_seconds(limit) for outcome in outcomes)
    peak = max(known(outcome.peak_megabytes for outcome in outcomes), default=None)
    return [str(len(times)), figure(fmean(times) if times else None, ".3f"), figure(peak, ".0f")]


def mean_percent(shares: Iterable[float | None]) -> str:
    present = known(shares)
    return percent(fmean(present) if present else None)


def summary(groups: dict[str, list[Pair]], settings: Settings) -> str:
    shared = settings.shared_limit
    everything = [pair for pairs in groups.values() for pair in pairs]
    has_best = any(pair.case.best is not None for pair in everything)
    # The means leave such cases out, so they must not pass unseen.
    has_empty_runs = any(pair.is_empty(settings.time_limit) for pair in everything)
    has_two_limits = settings.time_limit != settings.highs_limit
    heading = ["", "Cases", f"Ovenbird proves in {settings.time_limit:g} s", "Mean s", "Peak MB", "Mean gap"]
    heading += ["Mean excess"] * has_best + ["No value"] * has_empty_runs
    if settings.highs is not None:
        heading += [f"HiGHS proves in {settings.highs_limit:g} s", "Mean s", "Peak MB", "No model"]
        heading += [f"In {shared:g} s: Ovenbird to HiGHS"] * has_two_limits + ["Time ratio"]

    def row(label: str, pairs: list[Pair]) -> list[str]:
        ours, highs = [pair.ours for pair in pairs], [pair.highs for pair in pairs]
        cells = [label, str(len(pairs)), *totals(ours, settings.time_limit), mean_percent(run.gap for run in ours)]
        cells += [mean_percent(pair.excess for pair in pairs)] * has_best
        cells += [str(sum(pair.is_empty(settings.time_limit) for pair in pairs))] * has_empty_runs
        if settings.highs is None:
            return cells
        ratios = known(pair.ratio(shared) for pair in pairs)
        cells += [*totals(highs, settings.highs_limit), str(len(pairs) - len(ratios))]
        cells += [f"{totals(ours, shared)[0]} to {totals(highs, shared)[0]}"] * has_two_limits
        return [*cells, figure(geometric_mean(ratios) if ratios else None, ".3g")]

    return markdown(heading, (row(label, pairs) for label, pairs in groups.items()))


def listing(pairs: Sequence[Pair], settings: Settings) -> str:
    has_best = any(pair.case.best is not None for pair in pairs)
    measures = ["Seconds", "Value", "Gap", "Peak MB"]
    heading = ["Case", f"Ovenbird, {settings.time_limit:g} s", *measures, *["Best known", "Excess"] * has_best]
    if settings.highs is not None:
        heading += [f"HiGHS, {settings.highs_limit:g} s", *measures, "Time ratio"]

    def measured(outcome: Outcome) -> list[str]:
        seconds, peak = figure(outcome.seconds, ".3f"), figure(outcome.peak_megabytes, ".0f")
        return [outcome.status, seconds, figure(outcome.value, ".10g"), percent(outcome.gap), peak]

    def row(pair: Pair) -> list[str]:
        cells = [pair.case.name, *measured(pair.ours)]
        cells += [figure(pair.case.best, ".10g"), percent(pair.excess)] * has_best
        if settings.highs is None:
            return cells
        return [*cells, *measured(pair.highs), figure(pair.ratio(settings.shared_limit), ".3g")]

    return markdown(heading, map(row, pairs))
