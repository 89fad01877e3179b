//! Long tables.

use serde_json::json;

use crate::support::solve_table;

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
