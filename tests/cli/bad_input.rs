//! Bad input exits 2, and names the file, the row and the cause.

use crate::support::{CLEAN, Desk, Ran, solve_table};

fn solve_json(text: &str) -> Ran {
    Desk::with("jobs.json", text).solve("jobs.json")
}

#[test]
fn each_kind_of_fault_in_a_table() {
    for (table, expected) in [
        ("job,size\nA,1\n", "jobs.csv, row 1: there is no `time` column"),
        ("job,time\nA,1\nB,long\n", "jobs.csv, row 3, column \"time\": \"long\" is not a number"),
        ("job,time,size\nA,1,NaN\n", "row 2, column \"size\": \"NaN\" is not a number"),
        ("job,time,Volume\nA,1,11\n", "row 2, column \"Volume\": job A has size 11, which is larger"),
        ("job,time\nA,1\nA,2\n", "row 3, column \"job\": duplicate job name A"),
        ("job,time\n", "jobs.csv: there are no jobs"),
        ("", "jobs.csv: it is empty: there are no jobs"),
        (",,\n,,\n", "jobs.csv: it is empty"),
        ("job,time\nA,0\n", "row 2, column \"time\": job A has time 0, which must be positive"),
        ("job,time\nA,\n", "row 2, column \"time\": the time is missing"),
        ("job,time\nA,1e13\n", "\"1e13\" is too large"),
        ("job,time,count\nA,1,2.5\n", "\"2.5\" must be a whole number"),
        ("job,time\nA,1,5\n", "row 2: \"5\" stands past the header's 2 columns"),
        ("job,time\n\"A,1\nB,2\n", "row 2: a quote opens here"),
        ("job,time\n\"A,1\n\"B\",2\n", "row 2: a quote opens here"),
        ("job,time\nA\0,1\n", "row 2: it holds binary data"),
    ] {
        solve_table(table, "").refuses(&[expected]);
    }
}

#[test]
fn several_faults_are_listed_in_the_order_of_their_rows() {
    let ran = solve_table("job,time,size\nA,1,99\nB,x,1\nA,1,-1\n", "").exits(2);
    let rows: Vec<&str> = ran.err.lines().map(|line| line.split(", ").nth(1).unwrap()).collect();
    assert_eq!(rows, ["row 2", "row 3", "row 4", "row 4"]);
    let many = solve_table(format!("time\n{}", "x\n".repeat(50)), "").exits(2).says(&["and 30 more"]);
    assert_eq!(many.err.lines().count(), 21);
}

#[test]
fn each_kind_of_fault_in_json() {
    for (text, expected) in [
        ("{\"jobs\": [\n{\"time\": 1},]}", "jobs.json, line 2, column 13: this is not valid JSON"),
        ("{\"capacity\": 1}", "there are no jobs"),
        ("{\"jobs\": [{\"time\": 1}]}", "no capacity is given; give --capacity"),
        (
            "{\"capacity\": 1, \"jobs\": [\n\n{\"time\": \"x\"}]}",
            "line 3, key \"time\": \"x\" is not a number",
        ),
        (
            "{\"capacity\": 1, \"jobs\": [{\"time\": 1},\n{\"time\": 1, \"size\": 2}]}",
            "line 2, key \"size\": job 2 has size 2",
        ),
        ("{\"capacity\": 1, \"jobs\": [{\"time\": 1, \"time\": 2}]}", "\"time\" is given twice"),
        ("{\"capacity\": 1, \"jobs\": [{\"time\": 1, \"times\": [2]}]}", "both `time` and `times`"),
        ("{\"capacity\": 1, \"jobs\": [{\"job\": \"A\"}]}", "job A has no time"),
        ("{\"capacity\": 1, \"jobs\": [3]}", "3 must be an object"),
        ("{\"capacity\": 1, \"jobs\": {}}", "must be a list"),
        ("{\"capacity\": 1, \"objective\": \"speed\", \"jobs\": [{\"time\": 1}]}", "choose from makespan"),
        ("{\"capacity\": 1, \"machines\": 1e9, \"jobs\": [{\"time\": 1}]}", "100000 machines"),
        ("{\"capacity\": 1, \"machines\": [], \"jobs\": [{\"time\": 1}]}", "there are no machines"),
        ("{\"version\": 3, \"jobs\": 0}", "version 3"),
    ] {
        solve_json(text).refuses(&[expected]);
    }
}

#[test]
fn deep_nesting_is_no_danger() {
    let deep = format!("{}{}", "[".repeat(200_000), "]".repeat(200_000));
    solve_json(&format!("{{\"capacity\": 1, \"jobs\": [{{\"time\": {deep}}}]}}"))
        .refuses(&["is not a number"]);
}

#[test]
fn bad_flags() {
    let desk = Desk::with("jobs.csv", CLEAN);
    desk.solve("jobs.csv").refuses(&["--capacity"]);
    desk.solve("missing.csv").refuses(&["missing.csv: there is no such file"]);
    desk.solve("jobs.csv --capacity 0").refuses(&["positive"]);
    for (flag, expected) in [
        ("--time-limit -1", "seconds"),
        ("--time-limit NaN", "seconds"),
        ("--gap 5", "0.01"),
        ("--memory-limit lots", "500MB"),
        ("--machines 0", "from 1 to"),
        ("--machines 2.5", "whole number"),
        ("--method magic", "choose from"),
        ("--method arc-flow", "family-batching"),
        ("--gantt plan.png", ".html or .svg"),
        ("--machines - --changeovers -", "only one input"),
    ] {
        desk.solve(&format!("jobs.csv --capacity 10 {flag}")).refuses(&[expected]);
    }
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let desk = Desk::with("jobs.csv", "job,family,time,\x1b[2J\n\x1b[31mA\u{9b},\"F\r\u{202e}\",1,\n");
    desk.write("bad.csv", "job,time\n\x1b]0;A\x07,\x1b[2J\n\x1b]0;A\x07,1\n");
    for arguments in ["solve jobs.csv", "solve jobs.csv --format json", "solve bad.csv"] {
        let ran = desk.run(&format!("{arguments} --capacity 1"));
        let shown = ran.out + &ran.err;
        assert!(shown.contains("\\u"), "{shown}");
        assert!(!shown.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202e}'), "{shown:?}");
    }
}
