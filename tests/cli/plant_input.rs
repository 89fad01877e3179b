//! Bad input under the rules of format version 2 exits 2, and names the place and the cause.

use crate::support::{Desk, Ran, solve_table};

/// Each of the machine, the jobs and the rest has a line of its own, from line 2.
fn solve(machine: &str, jobs: &str, rest: &str) -> Ran {
    let text = format!(
        "{{\"version\": 2, \"capacity\": 9,\n\"machines\": [{{\"machine\": \"M\"{machine}}}],\n\"jobs\": [{jobs}]\n{rest}}}"
    );
    Desk::with("shop.json", text).solve("shop.json")
}

const JOB: &str = r#"{"job": "A", "time": 5}"#;

#[test]
fn bad_calendars() {
    for (machine, expected) in [
        (
            r#", "hours": [[0, 9], [8, 20]]"#,
            "line 2, key \"hours\": machine M has windows that overlap: 0 to 9, and 8 to 20",
        ),
        (
            r#", "hours": [[6, 32]], "period": 24"#,
            "line 2, key \"hours\": machine M has windows that overlap",
        ),
        (
            r#", "hours": [[22, 6]]"#,
            "line 2, key \"hours\": machine M has the window from 22 to 6, which must end after",
        ),
        (r#", "down": [[3, 3]]"#, "line 2, key \"down\": machine M has the down time from 3 to 3"),
        (r#", "hours": [6, 22]"#, "line 2, key \"hours\": 6 must be a pair"),
        (r#", "overrun": "often""#, "line 2, key \"overrun\": \"often\" is not known; choose from never"),
        (r#", "hours": [[0, 4]], "period": 24"#, "line 3, key \"time\": job A fits no window"),
    ] {
        solve(machine, JOB, "").refuses(&[expected]);
    }
}

#[test]
fn bad_objectives() {
    solve("", JOB, r#", "objective": {"makespan": 1, "speed": 2}"#)
        .refuses(&["line 4, key \"objective\": the term \"speed\" is not known", "late-jobs"]);
    solve("", JOB, r#", "objective": {"batches": -1}"#).refuses(&["line 4, key \"objective\"", "factor -1"]);
    for (terms, expected) in [
        ("batches=1,speed=2", "\"speed\" is not known"),
        ("batches=x", "factor \"x\""),
        ("batches,batches", "twice"),
    ] {
        solve_table("time\n1\n", &format!("--objective {terms}")).refuses(&["--objective", expected]);
    }
    assert_eq!(solve_table("time\n3\n", "--objective batches=100,machine-time").result()["value"], 103);
}

#[test]
fn bad_routes() {
    for (jobs, expected) in [
        (
            r#"{"job": "A", "time": 1, "after": ["B"]}, {"job": "B", "time": 1, "after": "A"}"#,
            "line 3, key \"after\": `after` goes in a circle: A after B after A",
        ),
        (
            r#"{"job": "A", "time": 1, "after": ["Z"]}"#,
            "line 3, key \"after\": job A comes after the unknown job Z",
        ),
        (
            "{\"job\": \"A\", \"time\": 1, \"operations\": [{},\n{\"wait\": 3,\n\"max_wait\": 2}]}",
            "line 5, key \"max_wait\": operation 2 of job A has max_wait 2, which is below",
        ),
        (
            r#"{"job": "A", "time": 1, "count": 2, "operations": [{}, {}]}"#,
            "key \"count\": job A has a count",
        ),
        (r#"{"job": "A", "time": {"N": 1}}"#, "key \"time\": job A names the unknown machine N"),
        (r#"{"job": "A", "time": 1, "operations": []}"#, "key \"operations\": [] has no operation"),
    ] {
        solve("", jobs, "").refuses(&[expected]);
    }
    let waits = r#"{"job": "A", "time": 1, "operations": [{}, {"max_wait": 1}]}"#;
    solve(r#", "hours": [[0, 9]], "overrun": "pause""#, waits, "")
        .refuses(&["key \"max_wait\"", "pauses of machine M"]);
    for (table, expected) in [
        (
            "job,time,after\nA,1,B\nB,1,A\n",
            "row 2, column \"after\": `after` goes in a circle: A after B after A",
        ),
        ("job,time,after\nA,1,\nB,1,A; Z\n", "row 3, column \"after\": job B comes after the unknown job Z"),
        (
            "job,operation,time,wait,max_wait\nA,2,1,3,2\nA,1,1,,\n",
            "row 2, column \"max_wait\": operation 2 of job A",
        ),
        ("job,operation,time\nA,1,1\nA,1,2\n", "row 3: job A has this operation twice"),
    ] {
        solve_table(table, "").refuses(&[expected]);
    }
}

#[test]
fn fixed_batches_may_have_an_end_and_a_stage() {
    let fixed = |batch: &str| format!(r#", "now": 2, "fixed": [{{"machine": "M", "jobs": ["A"], {batch}}}]"#);
    assert_eq!(solve("", JOB, &fixed(r#""start": 1, "end": 9"#)).result()["value"], 9);
    assert_eq!(
        solve("", r#"{"job": "A", "times": [1, 2]}"#, &fixed(r#""start": 7, "stage": 2"#)).result()["value"],
        9
    );
    solve("", JOB, &fixed(r#""start": 3, "end": 9"#))
        .refuses(&["line 4, key \"end\"", "its contents end at 8"]);
}

#[test]
fn bad_shifts_and_down_times() {
    let desk = Desk::with("jobs.csv", "job,time (h)\nA,5\n");
    let solve = |flags: &str| desk.solve(&format!("jobs.csv --capacity 1 --origin 2026-03-02 {flags}"));
    solve("--hours \"Mon-Fri 6-15, 14-22\"").refuses(&["--hours", "overlap, on Monday at 14:00"]);
    solve("--hours \"Mon-Fri 8-12\"").refuses(&["jobs.csv, row 2", "job A fits no window"]);
    desk.solve("jobs.csv --capacity 1 --hours 6-22").refuses(&["--hours", "--origin"]);
    desk.write("machines.csv", "machine,hours\nM,Mon 6-14; Funday 6-14\n");
    solve("--machines machines.csv").refuses(&["machines.csv, row 2, column \"hours\"", "\"funday\""]);
    desk.write("down.csv", "machine,from,to\n,2026-03-04 10:00,2026-03-04 08:00\nZ,2026-03-05,\n");
    solve("--down down.csv").refuses(&[
        "down.csv, row 2, column \"to\"",
        "must come after",
        "row 3: the machine \"Z\"",
    ]);
    solve("--now 2026-03-01").refuses(&["--now", "before time 0"]);
    solve("--time-zone Mars/Olympus").refuses(&["Europe/Berlin"]);
}
