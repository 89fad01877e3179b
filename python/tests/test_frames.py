"""What a frame holds means what it does in a table."""

import enum
import io
import warnings
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pytest

import ovenbird

BERLIN = ZoneInfo("Europe/Berlin")
CLOCK = {"origin": "2026-03-28 06:00", "time_unit": "h"}
pytestmark = pytest.mark.filterwarnings("error::ovenbird.OvenbirdWarning")


def forms(columns):
    return [columns, pd.DataFrame(columns), pl.DataFrame(columns)]


def end_of(jobs, **shop):
    return ovenbird.solve(jobs, capacity=1, **shop).terms["makespan"]


def test_a_plant_in_frames_is_the_plant_in_files(printed):
    warnings.filterwarnings("ignore", ".*these columns are not used")
    files = {"machines": "examples/shifts.csv", "down": "examples/repairs.csv"}
    with open("examples/orders.csv") as lines, open("orders.csv", "w") as few:
        few.writelines(list(lines)[:7])
    flags = [f"--{flag}={path}" for flag, path in files.items()]
    expected = printed("orders.csv", *flags, "--origin=2026-03-02 06:00", "--no-polish")

    def by_pandas(path):
        frame = pd.read_csv(path)
        dated = {name: pd.to_datetime(frame[name]) for name in ("release", "due", "from", "to") if name in frame}
        if "time (h)" in frame:
            dated |= {"time (h)": pd.to_timedelta(frame["time (h)"], "h"), "recipe": frame.recipe.astype("category")}
        return frame.assign(**dated)

    def by_polars(path):
        return pl.read_csv(path, try_parse_dates=True)

    for read in (by_pandas, by_polars, lambda path: by_pandas(path).to_dict("records")):
        tables = {flag: read(path) for flag, path in files.items()}
        result = ovenbird.solve(read("orders.csv"), **tables, origin=datetime(2026, 3, 2, 6), no_polish=True, threads=1)
        assert result.to_dict() | {"seconds": 0} == expected
        assert sorted(result.to_pandas().customer) == sorted(pd.read_csv("orders.csv").customer)


def test_durations_are_in_minutes_unless_told():
    for jobs in forms({"time": [timedelta(days=1, hours=2), timedelta(minutes=30)]}):
        assert (end_of(jobs), end_of(jobs, time_unit="h")) == (1590, 26.5)
    for jobs in forms({"time": [timedelta(seconds=61.234)], "due": [timedelta(minutes=-1.5)]}):
        assert ovenbird.solve(jobs, capacity=1).value == 151.234
    assert end_of({"time": np.array([90 * 60 * 10**9], "timedelta64[ns]")}) == 90
    assert end_of([{"time": 1, "release": timedelta(hours=2)}], now=timedelta(hours=1), **CLOCK) == 3
    with pytest.raises(ValueError, match="row 2"):
        end_of([{"time": np.timedelta64(1, "M")}])


def test_a_date_takes_the_due_time_and_a_midnight_does_not():
    def lateness(due):
        return ovenbird.solve(due, capacity=1, due_time=time(17), **CLOCK).value

    day, midnight = {"time": [1], "due": [date(2026, 3, 29)]}, {"time": [1], "due": [datetime(2026, 3, 29)]}
    dates = [*forms(day), pd.DataFrame(midnight), {"time": [1], "due": np.array(["2026-03-29"], "datetime64[D]")}]
    assert [lateness(jobs) for jobs in dates] == [1 - 35] * 5
    mixed = pd.DataFrame({"time": [1, 1], "due": [datetime(2026, 3, 29), datetime(2026, 4, 1, 8)]})
    nanoseconds = {"time": [1], "due": np.array(["2026-03-29"], "datetime64[ns]")}
    assert [lateness(jobs) for jobs in (midnight, pl.DataFrame(midnight), mixed, nanoseconds)] == [1 - 18] * 4
    for jobs in forms({"time": [1], "due date": [date(2026, 3, 29)], "due time": [time(8, 30)]}):
        assert lateness(jobs) == 1 - 26.5


def test_summer_time_takes_an_hour_out_of_the_night():
    release = datetime(2026, 3, 29, 6, tzinfo=BERLIN)
    for moment in (release, release.astimezone(timezone.utc)):
        for jobs in forms({"time": [1], "release": [moment]}):
            assert end_of(jobs, time_zone=BERLIN, **CLOCK) == 24
            result = ovenbird.solve(jobs, capacity=1, origin=datetime(2026, 3, 28, 6, tzinfo=BERLIN), time_unit="h")
            starts = [result.batches[0].start_time, result.to_pandas().start[0], result.to_polars()["start"][0]]
            assert [start.isoformat() for start in starts] == ["2026-03-29T06:00:00+02:00"] * 3
    with pytest.warns(ovenbird.OvenbirdWarning, match='time_zone="Europe/Berlin"'):
        assert end_of(pd.DataFrame({"time": [1], "release": [release]}), **CLOCK) == 25


def test_the_hour_that_comes_twice_keeps_its_offset():
    shop = {"capacity": 1, "origin": "2026-10-25 00:00", "time_unit": "h", "time_zone": "Europe/Berlin"}
    second = pd.Series(pd.to_datetime(["2026-10-25 01:30Z"])).dt.tz_convert("Europe/Berlin")
    jobs = pd.DataFrame({"time": [0.25], "release": second})
    result = ovenbird.solve(jobs, **shop)
    assert result.value == 3.75
    assert all(ovenbird.verify(jobs, plan, **shop) for plan in (result.to_pandas(), result.to_polars(), result.batches))


def test_a_fixed_offset_comes_back():
    result = ovenbird.solve([{"time": 1}], capacity=1, origin="2026-03-28 06:00+05:30", time_unit="h")
    assert result.to_pandas().end[0].isoformat() == "2026-03-28T07:00:00+05:30"
    assert result.to_polars()["end"][0].isoformat() == "2026-03-28T01:30:00+00:00"


def test_whatever_is_missing_is_an_empty_cell():
    warnings.filterwarnings("ignore", ".*this cell is empty")
    columns = {"job": [1, None], "time": [2, 3], "size": [None, 1.0], "due": [datetime(2026, 3, 28, 7), None]}
    others = [pd.DataFrame(columns).convert_dtypes(), pd.DataFrame(columns).astype("category")]
    for missing in (pd.NA, pd.NaT, np.nan, np.datetime64("NaT", "ns"), Decimal("NaN"), np.ma.masked):
        others.append({name: [missing if cell is None else cell for cell in cells] for name, cells in columns.items()})
    table = io.StringIO("job,time,size,due\n1,2,,2026-03-28 07:00\n,3,1,\n")
    expected = ovenbird.solve(table, capacity=1, **CLOCK).warnings
    assert expected
    for jobs in forms(columns) + others:
        result = ovenbird.solve(jobs, capacity=1, **CLOCK)
        assert result.warnings == expected
        assert (result.value, [batch.jobs for batch in result.batches]) == (1, [["1"], ["2"]])
        assert result.to_pandas().due.isna().tolist() == result.to_polars()["due"].is_null().to_list() == [False, True]
    with pytest.raises(ValueError, match='row 3, column "time"'):
        end_of(pd.DataFrame({"job": ["A", "B"], "time": [1, None]}))


def test_categories_count_by_their_labels():
    class Recipe(str, enum.Enum):
        HARDEN = "harden"
        TEMPER = "temper"

    columns = {"time": [1, 1, 1], "family": ["temper", "harden", "temper"], "size": [2, 3, 2]}
    frames = [
        pd.DataFrame(columns).astype("category"),
        pl.DataFrame(columns, schema_overrides={"family": pl.Enum(["harden", "spare", "temper"])}),
        pl.DataFrame(columns, schema_overrides={"family": pl.Categorical}),
        columns | {"family": [Recipe(name) for name in columns["family"]]},
    ]
    for jobs in frames:
        plan = ovenbird.solve(jobs, capacity=4).to_polars()
        assert sorted(plan.group_by("batch", "family").len().select("family", "len").rows()) == [
            ("harden", 1),
            ("temper", 2),
        ]


def test_numbers_keep_their_digits():
    columns = {"job": [2**62 + 1, 2], "time": [1000.1, 1.234], "size": [0.1, 0.1 + 0.1]}
    narrow = [pd.DataFrame(columns).astype({"time": kind, "size": kind}) for kind in ("float32", "Float32")]
    narrow.append(pl.DataFrame(columns, schema_overrides={"time": pl.Float32, "size": pl.Float32}))
    for jobs in forms(columns) + narrow + forms(columns | {"time": [Decimal("1000.1"), Decimal("1.234")]}):
        result = ovenbird.solve(jobs, capacity=0.1 + 0.2, decimal="comma")
        assert (result.value, sorted(result.batches[0].jobs)) == (1000.1, ["2", str(2**62 + 1)])


def test_lists_name_machines_and_predecessors():
    columns = {"job": ["A", "B", "C"], "time": [1, 2, 4], "machines": [["x"], ["x", "y"], ["y"]]}
    for jobs in forms(columns | {"after": [[], ["A", "C"], []]}):
        assert end_of(jobs, machines=["x", "y"]) == 6


def test_changeovers_come_as_a_list_or_a_matrix():
    for first, second in ("AB", (10, 20)):
        jobs = {"family": [first, second], "time": [1, 1]}
        listed = [{"from": first, "to": second, "time": 7}, {"from": second, "to": first, "time": 3}]
        matrix = pd.DataFrame([[0, 7], [3, 0]], index=[first, second], columns=[first, second])
        pivot = pd.DataFrame(listed).pivot(index="from", columns="to", values="time")
        assert [end_of(jobs, changeovers=table) for table in (listed, matrix, pivot)] == [5] * 3


def test_recipes_come_as_a_frame():
    recipes = pl.DataFrame({"family": ["A", "B"], "time": [timedelta(hours=2), timedelta(hours=3)]})
    assert end_of({"job": ["x", "y"], "family": ["A", "B"]}, recipes=recipes, time_unit="h") == 5


def test_both_frames_have_the_columns_of_the_saved_plan(desk):
    warnings.filterwarnings("ignore", ".*these columns are not used")
    jobs = [{"job": "007", "time": 1.5, "due": 1, "customer": "Öl & Co", "start": "x"}]
    result = ovenbird.solve(jobs, capacity=2, column={"release": None})
    ours = {"job": "007", "batch": 1, "stage": 1, "machine": "1", "start": 0, "end": 1.5, "fixed": False, "size": 1}
    row = ours | {"due": 1, "late": 0.5, "customer": "Öl & Co", "your start": "x"}
    assert result.to_pandas().to_dict("records") == result.to_polars().to_dicts() == [row]
    result.save("plan.csv")
    assert list(pd.read_csv("plan.csv")) == [heading for heading in row if heading != "fixed"]
