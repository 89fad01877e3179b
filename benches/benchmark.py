"""Times Ovenbird and HiGHS in turn on generated suites, public sets or your own files. See docs/benchmark.md."""

import argparse
import math
import re
import sys
from pathlib import Path

from harness import best_known, report, runner, store, suites
from harness.records import Refusal, Settings

RELEASE_BINARY = Path(__file__).resolve().parent.parent / "target/release/ovenbird"
# A week. The timers that enforce the limits overflow far above it.
LONGEST_SECONDS = 604_800
# The most that Ovenbird takes.
MOST_THREADS = 1024


def seconds(text: str) -> float:
    number = float(text)
    if not (math.isfinite(number) and 0 < number <= LONGEST_SECONDS):
        raise argparse.ArgumentTypeError(f"must be above 0 and at most {LONGEST_SECONDS}")
    return number


def megabytes(text: str) -> int:
    if not re.fullmatch(r"[1-9]\d{0,8}", text):
        raise argparse.ArgumentTypeError("must be a positive whole number of MB")
    return int(text)


def threads(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= MOST_THREADS):
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 to {MOST_THREADS}")
    return int(text)


def shard(text: str) -> tuple[int, int]:
    parts = re.fullmatch(r"(\d+)/(\d+)", text)
    if not parts or not 1 <= int(parts[1]) <= int(parts[2]):
        raise argparse.ArgumentTypeError("must be K/N, with K from 1 to N")
    return int(parts[1]), int(parts[2])


def pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except re.error as error:
        raise argparse.ArgumentTypeError(f"not a regular expression: {error}") from error


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    add = commands.add_parser("run", help="run the cases that have no result yet, then report").add_argument
    add("sources", nargs="+", metavar="SOURCE", help=f"a file, a folder, or a suite: {suites.NAMES}")
    add("--results", type=Path, required=True, metavar="FOLDER", help="where results and tables go")
    add("--binary", type=Path, default=RELEASE_BINARY, help="default: target/release/ovenbird")
    add("--time-limit", type=seconds, default=60.0, metavar="SECONDS", help="for each run; default: 60")
    add("--highs-limit", type=seconds, metavar="SECONDS", help="another limit for HiGHS")
    add("--no-highs", action="store_true", help="run Ovenbird alone")
    add("--threads", type=threads, default=1, metavar="N", help="for each solver; default: 1")
    add("--best", type=Path, action="append", metavar="TABLE", help="best known values: `case`, a tab, `best`")
    add("--miplib", type=Path, metavar="FOLDER", help="holds MIPLIB 2017's files; default: named after the suite")
    add("--memory-limit", type=megabytes, default=4000, metavar="MB", help="default: 4000")
    add("--model", metavar="METHOD", help="whose exported model HiGHS solves; default: by the problem")
    add("--relax", action="store_true", help="both solve the model's LP relaxation")
    add("--flags", action="append", help="Ovenbird's flags for one column, as --flags=--no-sifting; may be repeated")
    add("--only", type=pattern, default="", metavar="REGEX", help="keep the cases whose names match")
    add("--shard", type=shard, metavar="K/N", help="run the Kth of N parts, and leave the tables to `report`")
    add = commands.add_parser("report", help="merge results into tables and a plot").add_argument
    add("folders", nargs="+", type=Path, metavar="FOLDER", help="results of one plan; the first gets the report")
    return parser.parse_args()


def run(options: argparse.Namespace) -> bool:
    if options.no_highs and (options.highs_limit or (options.model and not options.relax)):
        raise Refusal(f"{'--highs-limit' if options.highs_limit else '--model'} has no effect with --no-highs")
    binary = options.binary.resolve()
    settings = Settings(
        ovenbird=runner.identify(binary),
        highs=None if options.no_highs else runner.highs_version(),
        time_limit=options.time_limit,
        highs_limit=options.highs_limit or options.time_limit,
        memory_limit=options.memory_limit,
        model=options.model,
        relax=options.relax,
        columns=list(dict.fromkeys(options.flags or [""])),
        threads=options.threads,
    )
    cases, files = suites.collect(binary, options.sources, options.only, options.miplib)
    cases = best_known.attach(cases, options.best or [])
    is_sound = runner.run_shard(binary, store.Plan(settings, cases), files, options.results, options.shard or (1, 1))
    return is_sound if options.shard else report.write([options.results])


def main() -> int:
    options = parse_options()
    try:
        return 0 if (run(options) if options.command == "run" else report.write(options.folders)) else 1
    except (Refusal, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("interrupted; the same command resumes", file=sys.stderr)
        return 130


if __name__ == "__main__":
    sys.exit(main())
