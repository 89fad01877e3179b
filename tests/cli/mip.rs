//! `ovenbird mip`

use serde_json::json;

use crate::support::Desk;

/// The relaxation has its optimum of 21 at (3, 1.5), and the integers theirs of 20 at (4, 0).
const MODEL: &str = "\
Maximize
 profit: 5 x + 4 y
Subject To
 wood: 6 x + 4 y <= 24
 hours: x + 2 y <= 6
General
 x y
End
";

fn desk() -> Desk {
    Desk::with("model.lp", MODEL)
}

#[test]
fn a_mip_gives_its_point_and_a_log() {
    for flags in ["", "--no-presolve", "--method proximity", "--threads 2 --seed 3 --profile"] {
        let ran = desk().run(&format!("mip model.lp --format json {flags}"));
        let result = ran.says(&["nodes", "open", "incumbent", "bound", "gap", "time"]).result();
        assert_eq!(
            [&result["status"], &result["value"], &result["bound"]],
            [&json!("optimal"), &json!(20.0), &json!(20.0)]
        );
        assert_eq!(result["columns"], json!({"x": 4.0, "y": 0.0}));
        assert!(result.get("duals").is_none());
        assert_eq!(result.get("profile").is_some(), flags.contains("--profile"));
    }
    assert_eq!(desk().run("mip model.lp --quiet").prints(&["optimal, value 20, bound 20"]).err, "");
}

#[test]
fn a_relaxation_adds_duals_and_reduced_costs() {
    let result = desk().run("mip model.lp --relax --format json").result();
    let expected = [
        ("/value", 21.0),
        ("/columns/y", 1.5),
        ("/duals/wood", 0.75),
        ("/duals/hours", 0.5),
        ("/reduced_costs/x", 0.0),
    ];
    for (key, number) in expected {
        assert!((result.pointer(key).unwrap().as_f64().unwrap() - number).abs() < 1e-9, "{key} in {result}");
    }
}

#[test]
fn no_point_is_a_result_with_a_status_of_its_own() {
    let cases = [
        (MODEL.replace("<= 6", "<= -1"), "", "infeasible"),
        (MODEL.replace("<=", ">="), "", "unbounded"),
        (MODEL.replace("<=", ">="), "--relax", "unbounded"),
        (MODEL.to_owned(), "--cutoff 20.5", "nothing-better"),
        (MODEL.to_owned(), "--time-limit 0", "unknown"),
    ];
    for (text, flags, status) in cases {
        let result =
            Desk::with("model.lp", text).run(&format!("mip model.lp --format json {flags}")).result();
        assert_eq!(
            [&result["status"], &result["value"], &result["columns"]],
            [&json!(status), &json!(null), &json!({})]
        );
    }
    assert_eq!(desk().run("mip model.lp --format json --cutoff 19.5").result()["value"], 20.0);
}

#[test]
fn a_start_may_be_an_earlier_result_or_a_solution_file() {
    let desk = desk().and("start.sol", "# by hand\nx 3\ny 1\n");
    let value_from = |start: &str| {
        desk.run(&format!("mip model.lp --start {start} --time-limit 0 --format json")).result()["value"]
            .clone()
    };
    assert_eq!(value_from("start.sol"), 19.0);
    for name in ["result.json", "result.csv"] {
        desk.run(&format!("mip model.lp --output {name}")).exits(0);
        assert_eq!(value_from(name), 20.0, "{name}");
    }
    desk.write("start.sol", "x 9");
    desk.run("mip model.lp --start start.sol").says(&["the start is left out"]).prints(&["optimal"]);
    desk.write("start.sol", "x 1\nz 1");
    desk.run("mip model.lp --start start.sol").refuses(&["start.sol", "line 2", "no column `z`"]);
}

#[test]
fn a_model_survives_being_written_in_each_format() {
    let desk = desk();
    for (from, to) in [("model.lp", "a.mps.gz"), ("a.mps.gz", "b.lp.gz"), ("b.lp.gz", "c.mps")] {
        desk.run(&format!("mip {from} --write {to}")).exits(0);
    }
    assert_eq!(desk.read("c.mps"), desk.run("mip model.lp --write -").out);
    desk.run("mip model.lp --write model.lp").refuses(&["an input of this run"]);
    desk.run("mip model.lp --write model.txt").refuses(&["must end in .mps"]);
    #[cfg(unix)]
    desk.shell("ovenbird mip - < b.lp.gz").prints(&["optimal, value 20"]);
}

/// It has no integer column. Its optimum is 5.5, and that of its relaxation 4.
const LOGICAL: &str = "\
Minimize
 x + 2 y + 3 z
Subject To
 x + y + z >= 2
Lazy Constraints
 y + z >= 1.5
Bounds
 x >= 1
 y >= 3
 z <= 9
Semi-Continuous
 y
SOS
 S1:: x:1 y:2
End
";

#[test]
fn logical_constraints_make_a_mip() {
    let desk = Desk::with("model.lp", LOGICAL).and("start.sol", "x 1\ny 2");
    desk.run("mip model.lp --write model.mps").exits(0);
    for flags in ["model.lp", "model.mps", "model.lp --method proximity", "model.lp --start start.sol"] {
        let result = desk.run(&format!("mip {flags} --format json")).result();
        assert_eq!(result["columns"], json!({"x": 1.0, "y": 0.0, "z": 1.5}), "{flags}");
    }
    desk.run("mip model.lp --relax").prints(&["optimal, value 4,"]);
    desk.run("mip model.lp --cutoff 5").prints(&["nothing-better"]);
}

#[test]
fn a_model_past_the_memory_limit_is_refused_but_may_be_converted() {
    let terms: String = (0..4000).map(|column| format!(" + x{column}")).collect();
    let desk = Desk::with("model.lp", format!("min{terms}\nst\n{terms} >= 1\nend"));
    desk.run("mip model.lp --memory-limit 2MB").refuses(&["model.lp", "2720 kB against a limit of 2000 kB"]);
    desk.run("mip model.lp --memory-limit 3MB").prints(&["optimal"]);
    desk.run("mip model.lp --memory-limit 2MB --write model.mps").exits(0);
}

#[test]
fn a_bad_model_is_refused_with_its_file_line_and_cause() {
    let quadratic = Desk::with("model.lp", MODEL.replace("2 y", "[ y ^ 2 ]"));
    quadratic.run("mip model.lp").refuses(&["model.lp: line 5: quadratic terms are not supported"]);
    desk().run("mip missing.mps").refuses(&["missing.mps"]);
    Desk::with("empty.mps", "").run("mip empty.mps").refuses(&["empty.mps", "ENDATA"]);
}
