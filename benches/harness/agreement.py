"""Whether the answers to one case can all be true."""

from itertools import permutations

from .records import FAULTS, Outcome, Result, Settings, column_label

RELATIVE_TOLERANCE = 1e-6
# Schedules with whole values differ by 1 or more, which a relative tolerance would miss from a million up.
WHOLE_TOLERANCE = 0.01


def faults(result: Result, settings: Settings, best: float | None = None) -> list[str]:
    """The disagreements, and Ovenbird's own failures."""
    ours = list(zip(map(column_label, settings.columns), result.ovenbird, strict=True))
    found = [f"{label} {outcome.status}: {outcome.message}" for label, outcome in ours if outcome.status in FAULTS]
    is_schedule = result.model is not None and not settings.relax
    is_whole = is_schedule and all(outcome.value is None or outcome.value % 1 == 0 for outcome in result.ovenbird)
    for (label, claim), (other_label, other) in permutations([*ours, ("HiGHS", result.highs)], 2):
        if refutes(other, claim, result.sense, is_whole):
            found.append(f"{label} ({describe(claim)}) disagrees with {other_label} ({describe(other)})")
    for label, claim in ours:
        if best is not None and refutes(Outcome("feasible", value=best), claim, result.sense, is_whole):
            found.append(f"{label} ({describe(claim)}) disagrees with the best known value, {best:.15g}")
    return found


def refutes(other: Outcome, claim: Outcome, sense: int, is_whole: bool) -> bool:
    """Whether what `other` found is better than `claim` allows."""
    if other.status == "unbounded":
        return claim.status == "infeasible" or claim.bound is not None
    if claim.status == "infeasible-or-unbounded":
        return other.status == "optimal"
    if other.value is None:
        return False
    if claim.status == "infeasible":
        return True
    tolerance = WHOLE_TOLERANCE if is_whole else RELATIVE_TOLERANCE * max(1, abs(other.value))
    if claim.status == other.status == "optimal" and claim.value is not None and claim.value - other.value > tolerance:
        return True
    return claim.bound is not None and sense * (claim.bound - other.value) > tolerance


def describe(outcome: Outcome) -> str:
    return f"{outcome.status}, value {outcome.value}, bound {outcome.bound}"
