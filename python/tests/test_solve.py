"""`solve`, `verify` and the result, beside the command line."""

import datetime
import io
import json
import math
import pickle
import re
import subprocess
import sys
from decimal import Decimal
from inspect import signature
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

import ovenbird
from ovenbird._shop import Shop

JOBS = [
    {"job": "gears", "time": 5, "size": 6},
    {"job": "shafts", "time": 4, "size": 5},
    {"job": "pins", "time": 3, "size": 4},
    {"job": "bolts", "time": 2, "size": 5},
]
METERS = "examples/meters.csv"
pytestmark = pytest.mark.filterwarnings("error::ovenbird.OvenbirdWarning")


def test_every_form_of_jobs_gives_the_commands_result(printed):
    expected, frame = printed(METERS, "--capacity", 10), pd.read_csv(METERS)
    forms = [
        METERS,
        Path(METERS),
        io.BytesIO(Path(METERS).read_bytes()),
        io.StringIO(Path(METERS).read_text()),
        frame,
        frame.set_index("job"),
        frame.set_index("job", drop=False),
        frame.convert_dtypes(),
        frame.itertuples(index=False),
        frame.to_dict("records"),
        {heading: values.to_numpy() for heading, values in frame.items()},
        {"jobs": frame.to_dict("records")},
        pl.read_csv(METERS),
        pl.scan_csv(METERS),
    ]
    for jobs in forms:
        assert ovenbird.solve(jobs, capacity=10, threads=1).to_dict() | {"seconds": 0} == expected, type(jobs)
    assert expected["value"] == 3996


def test_the_result_has_its_figures_and_batches():
    result = ovenbird.solve(JOBS, capacity=10)
    assert (result.status, result.value, result.bound, result.gap) == ("optimal", 9, 9, 0)
    assert (result.problem, result.method, result.objective) == ("burn-in", "auto", "makespan")
    assert result.terms["batches"] == 2 and result.unscheduled == result.warnings == result.profile == []
    assert {(batch.end - batch.start, *sorted(batch.jobs)) for batch in result.batches} == {
        (5, "gears", "pins"),
        (4, "bolts", "shafts"),
    }
    assert repr(result) == "<ovenbird.Result optimal: value 9, bound 9>"
    assert str(result).startswith("Time until all is done (makespan): 9\nProven best")
    assert result._repr_svg_().startswith("<svg") and "gears" in result._repr_svg_()
    with pytest.raises(TypeError, match="to_dict"):
        pickle.dumps(result)


def test_an_instance_may_hold_numpy_values_and_missing_ones():
    route = [{"time": {1: np.float32(0.1)}}, {"time": Decimal("0.2"), "wait": math.nan}]
    jobs = [{"job": np.int64(7), "operations": route, "due": pd.NA}]
    for given in (jobs, {"jobs": jobs, "machines": np.int32(1)}):
        result = ovenbird.solve(given, capacity=1)
        assert (result.value, [(b.jobs, b.operations) for b in result.batches]) == (0.3, [(["7"], [1]), (["7"], [2])])
    assert ovenbird.solve([{"times": np.array([1, 2])}], capacity=1).value == 3


def test_an_incomplete_schedule_names_what_it_leaves_out():
    shop = {
        "capacity": 1,
        "machines": [{"hours": [[0, 3]]}],
        "jobs": [{"job": "A", "time": 2}, {"job": "B", "time": 2}],
    }
    with pytest.warns(ovenbird.OvenbirdWarning, match="left out"):
        result = ovenbird.solve(shop)
    assert (result.status, result.gap) == ("incomplete", None)
    assert sorted(result.unscheduled + result.batches[0].jobs) == ["A", "B"]


def test_a_hundred_million_copies_are_never_listed():
    result = ovenbird.solve([{"job": "x" * 20, "time": 1, "count": 10**8}], capacity=10**8)
    assert (result.value, result.to_polars()["copies"].to_list()) == (1, [10**8])
    with pytest.raises(ValueError, match="use CSV"):
        result.to_dict()


def test_the_keywords_are_the_flags(command):
    flags = set(re.findall(r"^ +(?:-\w, )?--([a-z-]+)", command("solve", "--help").stdout, re.MULTILINE))
    keywords = {*Shop.__optional_keys__, *signature(ovenbird.solve).parameters} - {"jobs", "shop", "on_progress"}
    assert {name.replace("_", "-") for name in keywords} == flags - {"help", "quiet", "format", "output", "gantt"}
    assert all(name in ovenbird.solve.__doc__ for name in Shop.__optional_keys__)


def test_keywords_take_pythons_own_types(desk):
    jobs = [{"Lot": "A", "Oven h": 2, "Pallets": 3}, {"Lot": "B", "Oven h": 1, "Pallets": 3}]
    limits = {"time_limit": datetime.timedelta(minutes=1), "gap": 1e-9, "seed": np.int64(3), "memory_limit": "1GB"}
    for column in ({"time": "Oven h", "size": 3}, ["time=Oven h", "size=Pallets"]):
        objective = {"batches": 0.5, "makespan": 1}
        result = ovenbird.solve(jobs, capacity=np.float64(5), machines=2, column=column, objective=objective, **limits)
        assert (result.value, result.objective) == (3, objective)
    profile = ovenbird.solve(METERS, capacity=10, profile=True, time_limit=math.inf).profile
    assert sum(kernel["share"] for kernel in profile) == pytest.approx(1)


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({}, []),
        ({"capacity": 5}, ["--capacity=5"]),
        ({"capacity": -1}, ["--capacity=-1"]),
        ({"capacity": 10, "machines": 0}, ["--capacity=10", "--machines=0"]),
        ({"capacity": 10, "down": "none.csv"}, ["--capacity=10", "--down=none.csv"]),
        ({"capacity": 10, "method": "magic"}, ["--capacity=10", "--method=magic"]),
        ({"capacity": 10, "time_limit": -1}, ["--capacity=10", "--time-limit=-1"]),
        ({"capacity": 10, "threads": 0}, ["--capacity=10", "--threads=0"]),
        ({"capacity": 10, "time_zone": "Mars"}, ["--capacity=10", "--time-zone=Mars"]),
    ],
)
def test_bad_data_has_the_commands_message(command, keywords, flags):
    pd.DataFrame(JOBS).to_csv("jobs", index=False)
    ran = command("solve", "jobs", *flags)
    with pytest.raises(ValueError) as caught:
        ovenbird.solve(JOBS, **keywords)
    assert (ran.returncode, str(caught.value).splitlines()) == (2, re.findall("^error: (.*)", ran.stderr, re.MULTILINE))


def test_an_error_says_how_rows_count_and_what_came_before():
    with pytest.raises(ValueError, match='^jobs, row 3, column "time": "soon"') as caught:
        ovenbird.solve([{"time": 1, "colour": "red"}, {"time": "soon"}], capacity=1)
    assert "the headings are row 1" in caught.value.__notes__[-1]
    with pytest.raises(ValueError, match='^jobs, line 2, key "time": "soon"') as caught:
        ovenbird.solve({"capacity": 1, "jobs": [{"time": 1, "colour": "red"}, {"time": "soon"}]})
    assert "colour" in caught.value.__notes__[0] and "Nth of the jobs" in caught.value.__notes__[1]


@pytest.mark.parametrize(
    ("jobs", "keywords", "kind", "message"),
    [
        (3, {}, TypeError, "jobs must be a path"),
        ([1, 2], {}, TypeError, "each item of jobs"),
        ({"jobs": pd.DataFrame(JOBS)}, {}, TypeError, "cannot hold a frame"),
        ({"time": [1, 2], "size": [1]}, {}, ValueError, "time has 2, size has 1"),
        ([], {}, ValueError, "there are no jobs"),
        (pd.DataFrame({"time": []}), {}, ValueError, "no jobs"),
        ([{"time": math.inf}], {}, ValueError, "row 2"),
        ([{"time": 10**30}], {}, ValueError, "too large"),
        ([{"time": True}], {}, ValueError, "TRUE"),
        (JOBS, {"capasity": 3}, TypeError, "did you mean 'capacity'"),
        (JOBS, {"gantt": "plan.svg"}, TypeError, r"save\(\)"),
        (JOBS, {"skip_finished": "no"}, TypeError, "True or False"),
        (JOBS, {"on_progress": 3}, TypeError, "function"),
        (JOBS, {"machines": {"pit": 3}}, TypeError, "column of values"),
        (JOBS, {"machines": math.nan}, ValueError, "machines"),
        (JOBS, {"gap": math.nan}, ValueError, "gap"),
        (JOBS, {"now": pd.NaT}, ValueError, "now"),
    ],
)
def test_misuse_is_named(jobs, keywords, kind, message):
    with pytest.raises(kind, match=message):
        ovenbird.solve(jobs, capacity=10, **keywords)


def test_warnings_point_at_the_caller_and_nothing_is_printed(capfd):
    with pytest.warns(ovenbird.OvenbirdWarning, match="colour") as caught:
        result = ovenbird.solve({"capacity": 1, "jobs": [{"time": 1, "colour": "red"}]})
    assert [(warning.filename, str(warning.message)) for warning in caught] == [(__file__, *result.warnings)]
    assert capfd.readouterr() == ("", "")


def test_every_form_of_a_schedule_verifies(desk, command):
    shop = {"capacity": 10, "origin": "2026-03-02 06:00", "time_unit": "h"}
    result = ovenbird.solve(METERS, **shop)
    files = [desk / f"plan.{extension}" for extension in ("csv", "xlsx", "json")]
    for path in [*files, "plan.svg", "plan.html", "plan.txt"]:
        result.save(path)
    assert (desk / "plan.svg").read_text() == result._repr_svg_()
    assert json.loads(files[2].read_text()) == result.to_dict()
    frames = [result.to_pandas(), result.to_polars(), result.to_polars().to_dicts()]
    for schedule in [result, result.to_dict(), result.batches, *frames, *files]:
        assert ovenbird.verify(METERS, schedule, **shop) == (True, 3996, result.terms, [], [])
    ran = command("verify", METERS, files[1], "--capacity=10", f"--origin={shop['origin']}", "--time-unit=h")
    assert ran.returncode == 0, ran.stderr


def test_an_edited_plan_breaks_a_rule():
    plan = ovenbird.solve(JOBS, capacity=10).to_pandas()
    verdict = ovenbird.verify(JOBS, plan[plan.job != "bolts"], capacity=10)
    assert not verdict and verdict.violations == ["schedule: job bolts is missing"]


def test_a_start_keeps_what_has_begun_and_what_is_pinned():
    plan = pd.DataFrame({"job": ["bolts", "pins"], "start": [0, 20], "fixed": [False, True]})
    result = ovenbird.solve(JOBS, capacity=10, start=plan, now=1)
    assert [(batch.start, batch.jobs) for batch in result.batches if batch.fixed] == [(0, ["bolts"]), (20, ["pins"])]
    assert ovenbird.solve(JOBS, capacity=10, start=result, now=1).to_pandas().fixed.sum() == 2


def test_saving_spares_the_input(desk):
    pd.DataFrame(JOBS).to_csv("jobs.csv", index=False)
    result = ovenbird.solve("jobs.csv", capacity=10)
    for path, cause in [("jobs.csv", "an input"), ("plan.pdf", "must end in"), ("no/plan.csv", "folder")]:
        with pytest.raises(ValueError, match=cause):
            result.save(path)


def test_the_package_needs_no_other():
    script = """if True:
        import sys
        sys.modules.update(dict.fromkeys(["numpy", "pandas", "polars", "scipy", "typing_extensions"]))
        import ovenbird
        ovenbird.solve([{"time": 1}], capacity=1).to_pandas()
    """
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert ran.stderr.endswith("ModuleNotFoundError: to_pandas() needs pandas: pip install pandas\n")
