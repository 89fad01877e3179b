//! The smaller commands, and the profile.

use serde_json::Value;

use crate::support::{CLEAN, Desk};

const SMALL: &str = "job,family,time,size,weight\nmy job,A,2,4,3\n2e1,A,2,7,1\n*:x,B,3,2,2\n";

#[test]
fn an_exported_model_has_the_schedules_optimum_and_the_bounds_relaxation() {
    let desk = Desk::with("jobs.csv", SMALL);
    let number = |arguments: &str, key| {
        desk.run(&format!("{arguments} --format json")).result()[key].as_f64().unwrap()
    };
    let bound = number("bound jobs.csv --capacity 10 --method tif", "bound");
    assert_eq!(number("solve jobs.csv --capacity 10", "value"), 23.0);
    for name in ["model.mps", "model.lp", "model.mps.gz"] {
        desk.run(&format!("export jobs.csv --capacity 10 --method tif --output {name}")).exits(0);
        assert!((number(&format!("mip {name}"), "value") - 23.0).abs() < 1e-6, "{name}");
        assert!((number(&format!("mip {name} --relax"), "value") - bound).abs() < 1e-6, "{name}");
    }
    desk.run("export jobs.csv --capacity 10 --method tif --output model.txt").refuses(&[".mps"]);
    desk.run("export jobs.csv --capacity 10 --method greedy").refuses(&["does not give a model"]);
    desk.write("stages.csv", "time_1,time_2,due\n1,2,3\n");
    desk.run("export stages.csv --capacity 1 --method time-indexed").refuses(&["no method gives a model"]);
}

#[test]
fn the_profile_is_a_table_and_a_key() {
    let desk = Desk::with("jobs.csv", include_str!("../../examples/meters.csv"));
    let ran = desk.run("bound jobs.csv --capacity 10 --method spf --profile --format json");
    let result = ran.says(&["kernel", "density", "ftran", "ratio-test"]).result();
    let shares: f64 =
        result["profile"].as_array().unwrap().iter().map(|row| row["share"].as_f64().unwrap()).sum();
    assert!((shares - 1.0).abs() < 1e-9);
    assert!(desk.solve("jobs.csv --capacity 10 --method greedy --profile").result()["profile"].is_array());
}

#[test]
fn methods_are_listed_for_all_or_for_a_file() {
    let desk = Desk::with("jobs.csv", CLEAN);
    desk.run("methods").exits(0).prints(&["tif", "arc-flow", "local-search"]);
    assert!(
        !desk
            .run("methods jobs.csv --capacity 10 --format csv")
            .exits(0)
            .prints(&[",tif,"])
            .out
            .contains("arc-flow")
    );
}

#[test]
fn generated_instances_follow_the_seed_and_read_back() {
    let desk = Desk::new();
    let draw = |seed: u32, folder: &str| {
        desk.run(&format!("generate h2017 --jobs 6 --seed {seed} --output {folder}")).exits(0);
        let mut paths: Vec<_> =
            desk.path(folder).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect::<Vec<_>>()
    };
    let first = draw(1, "a");
    assert!(first.len() > 1 && first == draw(1, "b") && first != draw(2, "c"));
    desk.write("one.json", &first[0]);
    let ran = desk.solve("one.json --method greedy");
    assert_eq!(ran.err, "");
    assert_eq!(ran.result()["problem"], "family-batching");
    desk.run("generate h2017 --output all.json").refuses(&["--only"]);
    desk.run("generate nothing").refuses(&["h2017"]);
}

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    let desk = Desk::new();
    for command in ["", "solve", "verify", "bound", "export", "generate", "methods", "schema", "completions"]
    {
        desk.run(&format!("{command} --help")).exits(0).prints(&["Example", "  ovenbird "]);
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        desk.run(&format!("completions {shell}")).exits(0).prints(&["time-limit", "changeovers"]);
    }
}

fn keys(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}

#[test]
fn the_schemas_have_the_keys_that_are_read_and_written() {
    let desk = Desk::with("jobs.csv", "time,setup,count\n1,1,2\n");
    let result = desk.solve("jobs.csv --origin 2026-03-02 --time-unit h --profile --objective makespan");
    let result: Value = serde_json::from_str(&result.exits(0).out).unwrap();
    let schema = desk.run("schema result").result();
    // B has no room beside the fixed batch.
    let plant = r#"{"capacity": 1, "machines": [{"machine": "m", "hours": [[0, 2]]}],
        "fixed": [{"machine": "m", "start": 0, "jobs": ["A"]}, {"machine": "m", "start": 1, "jobs": ["A"], "operations": [2]}],
        "jobs": [{"job": "A", "time": 1, "operations": [{}, {}]}, {"job": "B", "time": 1}]}"#;
    let other = Desk::with("plant.json", plant).solve("plant.json --time-limit 0.2").result();
    let of_both = |one: &Value, other: &Value| {
        let mut both = one.clone();
        both.as_object_mut().unwrap().extend(other.as_object().unwrap().clone());
        both
    };
    assert_eq!(keys(&of_both(&result, &other)), keys(&schema["properties"]));
    let batch = of_both(&result["batches"][0], &other["batches"][0]);
    assert_eq!(keys(&batch), keys(&schema["$defs"]["batch"]["properties"]));

    // The reader lists its keys when it meets one that it does not know.
    let schema = desk.run("schema instance").result();
    desk.write(
        "odd.json",
        r#"{"?": 0, "machines": [{"?": 0}], "changeovers": [{"?": 0}], "jobs": [{"?": 0, "operations": [{"?": 0}]}], "fixed": [{"?": 0}]}"#,
    );
    let warnings = desk.solve("odd.json").err;
    let lists: Vec<_> = warnings.lines().filter_map(|line| line.split_once("the keys here are ")).collect();
    let parts = [
        &schema,
        &schema["$defs"]["machine"],
        &schema["$defs"]["changeover"],
        &schema["$defs"]["job"],
        &schema["$defs"]["operation"],
        &schema["$defs"]["fixed-batch"],
    ];
    assert_eq!(lists.len(), parts.len());
    for ((_, list), part) in lists.into_iter().zip(parts) {
        let mut known: Vec<&str> = list.split(", ").collect();
        known.sort_unstable();
        assert_eq!(known, keys(&part["properties"]));
    }
}
