//! Long tables, and the stated limits.

use serde_json::json;

use crate::support::{Desk, solve_table};

#[test]
fn a_long_table_without_names_is_merged_into_kinds() {
    let rows = "3,5\n3.0,5\n2,5\n2,5\n".repeat(40_001);
    let ran = solve_table(format!("time,size\n{rows}400010,800020\n"), "");
    let result = ran.says(&["160004 rows are merged into 2 kinds", "row 160006", "totals"]).result();
    assert_eq!((&result["value"], &result["status"]), (&json!(40_001 * 5), &json!("optimal")));
    assert!(result["notes"][0].as_str().unwrap().contains("named by its first row"));
    let batches = result["batches"].as_array().unwrap();
    let mut names: Vec<_> = batches
        .iter()
        .flat_map(|batch| batch["jobs"].as_array().unwrap())
        .map(|name| name.as_str())
        .collect();
    names.sort_unstable();
    assert_eq!(names, [Some("1"), Some("1"), Some("3"), Some("3")]);
}

#[test]
fn a_fault_far_down_a_merged_table_names_its_row() {
    for end in ["\n", "\r\n", "\r"] {
        let table =
            format!("time,size\n{}\n1,1\n1,1\n1,x\n1,11\n", "1,1\n".repeat(150_000)).replace('\n', end);
        solve_table(table, "").refuses(&["row 150005", "\"x\"", "row 150006", "job 150004 has size 11"]);
    }
}

#[test]
fn rows_and_columns_have_limits() {
    solve_table(format!("job,time\n{},1\n", "x".repeat(1_000_001)), "").refuses(&["row 2", "1000000 bytes"]);
    solve_table(format!("job,time\nA,1{}\n", ",".repeat(5000)), "").refuses(&["row 2", "4096 columns"]);
}

#[test]
fn json_that_would_never_end_is_refused() {
    let desk = Desk::with("jobs.csv", "time,size,count\n1,0,100000000000\n");
    desk.solve("jobs.csv --capacity 1").refuses(&["CSV"]);
    desk.run("solve jobs.csv --capacity 1 --format csv").exits(0).prints(&[",100000000000,"]);
}

#[cfg(target_os = "linux")]
#[test]
fn endless_input_is_refused_within_a_cap_on_memory_and_time() {
    let capped = |source: &str| {
        Desk::new()
            .shell(&format!("ulimit -v 1000000; ulimit -t 60; ({source}) | ovenbird methods - --capacity 1"))
    };
    capped("cat /dev/zero").refuses(&["row 1"]);
    capped("echo '{'; cat /dev/zero").refuses(&["500 MB"]);
    capped("printf 'PK\\003\\004'; cat /dev/zero").refuses(&["500 MB"]);
    capped("echo job,time; yes 1,1").refuses(&["row 2000002", "2000000"]);
}

#[test]
fn a_model_past_the_memory_limit_is_refused_or_passed_over() {
    let desk = Desk::with("jobs.csv", include_str!("../../examples/meters.csv"));
    let flags = "jobs.csv --capacity 10 --memory-limit 1kB";
    desk.solve(&format!("{flags} --method tif")).refuses(&["too large", "columns"]);
    desk.run(&format!("export {flags} --method tif")).refuses(&["too large"]);
    desk.solve(&format!("{flags} --time-limit 0.2")).exits(0).prints(&["\"batches\""]);
}
