"""Merges results into report.md, cases.md and solved.svg."""

from collections import Counter
from pathlib import Path

from . import agreement, growth, plot, store, tables
from .records import Case, Outcome, Refusal, Result, Settings, column_label
from .tables import Pair

WORST_SHOWN = 10

Finished = list[tuple[Case, Result]]


def write(folders: list[Path]) -> bool:
    """Returns whether every case has a result, and none has a fault."""
    plan = store.read_plan(folders[0])
    settings, finished = plan.settings, gather(folders, plan)
    faults = [
        f"{case.name}: {fault}" for case, result in finished for fault in agreement.faults(result, settings, case.best)
    ]
    verdict = f"{len(finished)} of {len(plan.cases)} cases have a result. Disagreements and failures: {len(faults)}."
    report = ["# Benchmark", verdict, *(f"- **{fault}**" for fault in faults), *conditions(settings, finished)]
    report.append("![Cases proved over time](solved.svg)")
    every_case = ["# Every case"]
    for column, flags in enumerate(settings.columns):
        pairs = [Pair(case, result.ovenbird[column], result.highs, result.sense) for case, result in finished]
        pairs.sort(key=lambda pair: tables.natural_order(pair.case.name))
        heading = f"## {column_label(flags)}" + (" beside HiGHS" if settings.highs else "")
        report += [heading, *sections(pairs, settings)]
        every_case += [heading, tables.listing(pairs, settings)]
    store.write_atomically(folders[0] / "report.md", "\n\n".join(report) + "\n")
    store.write_atomically(folders[0] / "cases.md", "\n\n".join(every_case) + "\n")
    store.write_atomically(folders[0] / "solved.svg", draw(settings, finished))
    print(verdict, f"See {folders[0] / 'report.md'}")
    return not faults and len(finished) == len(plan.cases)


def gather(folders: list[Path], plan: store.Plan) -> Finished:
    for folder in folders:
        store.check_plan(folder, plan)
    finished = []
    for case in plan.cases:
        copies = [result for folder in folders if (result := store.load(folder, plan, case))]
        if any(copy != copies[0] for copy in copies):
            raise Refusal(f"{case.name} was run in more than one of the folders; delete all its results but one")
        finished += [(case, copy) for copy in copies[:1]]
    return finished


def conditions(settings: Settings, finished: Finished) -> list[str]:
    def tally(labels: list[str]) -> str:
        return "; ".join(f"{label}: {count}" for label, count in sorted(Counter(labels).items()))

    results = [result for _, result in finished]
    threads = "one thread" if settings.threads == 1 else f"{settings.threads} threads"
    rows = [
        ("Ovenbird", f"{settings.ovenbird}, limit {settings.time_limit:g} s, {threads} unless its flags say otherwise"),
        ("HiGHS", f"{settings.highs}, limit {settings.highs_limit:g} s, {threads}" if settings.highs else "not run"),
        ("Task", "the LP relaxation, for HiGHS by its simplex method" if settings.relax else "a proof, to a gap of 0"),
        ("Memory limit", f"{settings.memory_limit} MB"),
        ("Cases by model", tally([f"`{result.model}`" if result.model else "the file" for result in results])),
        ("Cases by HiGHS's status", tally([result.highs.status for result in results])),
        ("Cases by machine", tally([result.machine for result in results])),
    ]
    notes = ["Mean seconds are over the cases proved, and the mean gap over those with a value and a bound."]
    if any(case.best is not None for case, _ in finished):
        notes.append("The excess is the share by which a value is worse than the best known one, where there are both.")
    if settings.highs:
        notes.append(
            f"A time ratio is Ovenbird's time over that of HiGHS, with {1000 * tables.SHIFT_SECONDS:g} ms added to "
            f"both; a run without a proof in {settings.shared_limit:g} s counts as that long. Its mean is geometric, "
            "and leaves out the cases that have no model for HiGHS."
        )
    if settings.time_limit != settings.highs_limit:
        notes.append(
            f"**The limits differ: Ovenbird had {settings.time_limit:g} s and HiGHS {settings.highs_limit:g} s.** Only "
            f"the time ratios and the counts in {settings.shared_limit:g} s compare like with like."
        )
    return [tables.markdown(["Setting", "Value"], rows), *notes]


def sections(pairs: list[Pair], settings: Settings) -> list[str]:
    parts = []
    for title in dict.fromkeys(title for pair in pairs for title in pair.case.rows):
        members = [pair for pair in pairs if title in pair.case.rows]
        labels = sorted({pair.case.rows[title] for pair in members}, key=tables.natural_order)
        groups = {label: [pair for pair in members if pair.case.rows[title] == label] for label in labels}
        parts += [f"### {title}", tables.summary(groups | {"**All**": members}, settings)]
    if growing := [pair for pair in pairs if pair.case.shows_growth]:
        parts += ["### Growth to ten times the jobs", tables.listing(growing, settings), growth.table(growing)]
    limit = settings.shared_limit
    # Where neither has a proof, the ratio is 1 and says nothing.
    rated = [pair for pair in pairs if pair.ratio(limit) is not None and pair.has_proof(limit)]
    rated.sort(key=lambda pair: pair.ratio(limit) or 0, reverse=True)
    comparisons = {
        f"The worst ratios, where either has a proof in {limit:g} s": rated[:WORST_SHOWN],
        "Where Ovenbird loses: HiGHS has the first proof, or the smaller gap": [p for p in pairs if p.is_lost()],
    }
    lists = comparisons if settings.highs else {}
    if any(pair.case.best is not None for pair in pairs):
        lists["Worse than the best known"] = [pair for pair in pairs if (pair.excess or 0) > 0]
    lists["Left open by Ovenbird"] = [pair for pair in pairs if pair.ours.proof_seconds(settings.time_limit) is None]
    for title, chosen in lists.items():
        parts += [f"### {title}", tables.listing(chosen, settings)]
    return parts


def draw(settings: Settings, finished: Finished) -> str:
    def curve(label: str, outcomes: list[Outcome], limit: float) -> plot.Curve:
        return plot.Curve(label, tables.known(outcome.proof_seconds(limit) for outcome in outcomes), limit)

    ours = [
        curve(column_label(flags), [result.ovenbird[column] for _, result in finished], settings.time_limit)
        for column, flags in enumerate(settings.columns)
    ]
    highs = curve("HiGHS", [result.highs for _, result in finished], settings.highs_limit)
    return plot.solved_over_time(ours, highs if settings.highs else None, len(finished))
