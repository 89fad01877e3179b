"""The cases: classes of the papers, generated plants, and files."""

import hashlib
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from . import miplib, ovenbird
from .records import Case, Refusal

MODEL_ENDINGS = (".mps", ".lp", ".mps.gz", ".lp.gz")
BY_SET = "By set and job count"
GROWTH = 10


@dataclass(frozen=True)
class Draw:
    """The classes of one set of `ovenbird generate` whose names match a pattern."""

    set_name: str
    pattern: str = ""
    seeds: int = 1
    jobs: int | None = None
    flags: tuple[str, ...] = ()


def grown(set_name: str, pattern: str, jobs: int, *flags: str) -> list[Draw]:
    return [Draw(set_name, pattern, jobs=count, flags=flags) for count in (jobs, GROWTH * jobs)]


def plants(jobs: int, machines: int, *flags: str) -> Draw:
    return Draw("plant", seeds=5, jobs=jobs, flags=(*flags, "--machines", str(machines)))


SUITES = {
    # Table 5 and Figure 3 of Yang et al.: 72 classes of ten. K2008 with 100 jobs is left to their heuristics.
    "yang": [Draw("k2008", "-n(20|40|60|80)-", seeds=10), Draw("k2008u", seeds=10)],
    "sample": [
        Draw("k2008", "-n100-"),
        Draw("h2017"),
        Draw("dobson", "-n(15|50|500)-"),
        Draw("chen", "-n(100|500)-p20-"),
        Draw("muter", "-n100-p100-"),
        Draw("trindade", "-b(20|100)-n(100|1000)-p(20|100)-"),
        Draw("trindade-counts", jobs=100_000),
        Draw("hariri-potts", r"-n(60|120)-f(2|6|10)-s1-100-r(0\.6|1\.0)"),
        Draw("baker-magazine", r"-n100-.*-r[124]\.0"),
        Draw("hinder-mason"),
        Draw("flow-shop", "-c2-"),
    ],
    # With few machines, since on the default number most small plants have no late job and so nothing to prove.
    "plants": [plants(10, 1), plants(20, 1), plants(40, 2), plants(80, 3)],
    "routes": [plants(6, 3, "--routes"), plants(20, 3, "--routes"), plants(60, 6, "--routes")],
    "growth": [
        *grown("k2008", "-m(2-s2-4|10-s1-10)", 100),
        *grown("chen", "-p20-s(1-10|2-4)", 500),
        *grown("hariri-potts", r"-f(4|10)-s1-100-r1\.0", 120),
        *grown("flow-shop", "-m5-c2-(permutation|inconsistent)", 10),
        *grown("plant", "", 500),
        *grown("plant", "", 700, "--routes"),
    ],
}
NAMES = ", ".join([*SUITES, *miplib.SETS])


def is_model(file: Path) -> bool:
    return file.name.lower().endswith(MODEL_ENDINGS)


def collect(
    binary: Path, sources: list[str], only: re.Pattern[str], miplib_folder: Path | None = None
) -> tuple[list[Case], dict[str, Path]]:
    """The cases in the order to run them, and by name the files of those that are not generated."""
    cases: list[Case] = []
    files: dict[str, Path] = {}
    for source in dict.fromkeys(sources):
        if source in SUITES:
            cases += [case for case in generated(binary, source) if only.search(case.name)]
            continue
        if source in miplib.SETS:
            chosen = miplib.find(source, miplib_folder or Path(source), only)
        else:
            chosen = [file for file in listed(Path(source)) if only.search(file.name)]
        for file in chosen:
            if files.setdefault(file.name, file) is not file:
                raise Refusal(f"{files[file.name]} and {file} have one name; give them separate runs")
            row = source if source in miplib.SETS else file.parent.name
            cases.append(Case(file.name, {"By folder": row}, digest=digest_of(file)))
    if not cases:
        raise Refusal(f"no case has a name that matches `{only.pattern}`")
    return cases, files


def digest_of(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def listed(source: Path) -> list[Path]:
    if source.is_file():
        return [source.absolute()]
    if not source.is_dir():
        raise Refusal(f"{source} is no file, no folder, and none of the suites {NAMES}")
    files = sorted(file for file in source.resolve().iterdir() if is_model(file) or file.suffix.lower() == ".json")
    if not files:
        raise Refusal(f"{source} holds no file that ends in .json, {', '.join(MODEL_ENDINGS)}")
    return files


def generated(binary: Path, suite: str) -> list[Case]:
    """Seed by seed, so that a run that is cut short still covers every class."""
    seeded: list[tuple[int, Case]] = []
    for draw in SUITES[suite]:
        recipe = [draw.set_name, *draw.flags, *(["--jobs", str(draw.jobs)] if draw.jobs else [])]
        with tempfile.TemporaryDirectory() as folder:
            ovenbird.ask(binary, "generate", *recipe, "--output", folder)
            classes = sorted(file.stem for file in Path(folder).iterdir() if re.search(draw.pattern, file.stem))
        if not classes:
            raise Refusal(f"the set {draw.set_name} has no class that matches `{draw.pattern}`")
        for name in classes:
            for seed in range(1, draw.seeds + 1):
                arguments = [*recipe, "--seed", str(seed), "--only", f"{name}.json"]
                if suite == "growth":
                    seeded.append((seed, Case(f"growth-{name}", recipe=arguments, shows_growth=True)))
                else:
                    seeded.append((seed, Case(f"{name}-seed{seed}", rows_of(name, suite), arguments)))
    return [case for _, case in sorted(seeded, key=lambda pair: pair[0])]


def rows_of(class_name: str, suite: str) -> dict[str, str]:
    """Yang's cases are also split as in that paper's Tables 5b and 5c, and 4, 11 and 12."""
    rows = {BY_SET: re.sub(r"-n(\d+).*", r", \1 jobs", class_name)}
    if suite == "yang":
        rows["Yang's classes by families"] = re.sub(r".*-m(\d+)-.*", r"\1 families", class_name)
        rows["Yang's classes by job size"] = re.sub(r".*-s(\d+)-(\d+)", r"sizes \1 to \2", class_name)
        rows["Yang's classes one by one"] = class_name
    return rows
