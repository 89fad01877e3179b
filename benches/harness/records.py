"""What a benchmark is asked to do, and what it finds."""

from dataclasses import dataclass, field

PROOFS = ("optimal", "infeasible", "unbounded", "infeasible-or-unbounded")
NOT_EXPORTED = ("too-large", "no-model", "not-run")
FAULTS = ("failed", "killed")
# In place of a method, for an instance whose model was not exported.
NO_METHOD = "none"


class Refusal(Exception):
    """Bad input or usage."""


@dataclass(frozen=True)
class Settings:
    """Results are comparable only if all of this is the same."""

    ovenbird: str
    # Its version, or None if it is not run.
    highs: str | None
    time_limit: float
    highs_limit: float
    memory_limit: int
    model: str | None
    relax: bool
    # Ovenbird's flags, for each of its runs on a case.
    columns: list[str]
    threads: int = 1

    @property
    def shared_limit(self) -> float:
        return min(self.time_limit, self.highs_limit)


@dataclass(frozen=True)
class Case:
    name: str
    # The row that it counts towards, by the title of the table.
    rows: dict[str, str] = field(default_factory=dict)
    # The arguments that make `ovenbird generate` write it, or else the SHA-256 of its file.
    recipe: list[str] = field(default_factory=list)
    digest: str = ""
    shows_growth: bool = False
    # The best known value.
    best: float | None = None

    @property
    def times_first_plan(self) -> bool:
        """A large plant ends at the time limit, so its growth shows in the time to a first plan."""
        return self.shows_growth and self.recipe[0] == "plant"


@dataclass(frozen=True)
class Outcome:
    """One solver on one case."""

    status: str
    seconds: float | None = None
    value: float | None = None
    bound: float | None = None
    peak_megabytes: float | None = None
    message: str = ""
    first_plan_seconds: float | None = None

    def proof_seconds(self, limit: float) -> float | None:
        """The time to a proof, if there was one within the limit."""
        return self.seconds if self.status in PROOFS and self.seconds is not None and self.seconds <= limit else None

    @property
    def gap(self) -> float | None:
        if self.value is None or self.bound is None:
            return None
        return abs(self.value - self.bound) / (max(abs(self.value), abs(self.bound)) or 1)


@dataclass(frozen=True)
class Result:
    case: str
    # The digest of the plan that it belongs to.
    plan: str
    machine: str
    # The method whose model was exported, if the case is not a model itself.
    model: str | None
    # 1 to minimise, -1 to maximise, and 0 if no run on a model tells which.
    sense: int
    ovenbird: list[Outcome]
    highs: Outcome


def column_label(flags: str) -> str:
    return f"Ovenbird {flags}".strip()
