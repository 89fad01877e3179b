//! The results of plants, and the plants that `generate` draws.

use serde_json::{Value, json};

use crate::support::{Desk, assert_holds};

/// The gears are in the box already. Tempering them there is forbidden, and the pit opens at 6.
const ROUTED: &str = r#"{"version": 2, "objective": {"makespan": 1, "setup-cost": 0.5}, "now": 4,
 "machines": [{"machine": "pit", "capacity": 900, "initial": "harden", "hours": [[6, 22]], "period": 24},
              {"machine": "box", "capacity": 400}],
 "changeovers": [{"from": "harden", "to": "temper", "time": 2, "cost": 30},
                 {"machine": "box", "from": "harden", "to": "temper", "forbidden": true}],
 "fixed": [{"machine": "box", "start": 1, "jobs": ["gears"], "operations": [1]}],
 "jobs": [{"job": "gears", "size": 300, "due": 10, "operations": [
            {"family": "harden", "time": {"pit": 5, "box": 4}},
            {"family": "temper", "time": 3, "size": 450, "wait": 1}]}]}"#;

#[test]
fn a_result_has_terms_operations_and_fixed_batches() {
    let desk = Desk::with("shop.json", ROUTED);
    let result = desk.solve("shop.json").result();
    assert_eq!((&result["version"], &result["value"]), (&json!(2), &json!(26)));
    assert_eq!(result["objective"], json!({"makespan": 1, "setup-cost": 0.5}));
    let terms = json!({"makespan": 11, "weighted-completion": 11, "max-lateness": 1, "weighted-tardiness": 1,
        "late-jobs": 1, "machine-time": 7, "setup-time": 2, "setup-cost": 30, "batches": 2});
    assert_eq!(result["terms"], terms);
    let batches = json!([
        {"stage": 1, "machine": "box", "start": 1, "end": 5, "jobs": ["gears"], "operations": [1], "fixed": true},
        {"stage": 1, "machine": "pit", "start": 8, "end": 11, "jobs": ["gears"], "operations": [2]}]);
    assert_eq!(result["batches"], batches);
    assert_eq!(
        desk.run("solve shop.json --format csv").exits(0).out,
        "job,operation,batch,stage,machine,start,end,fixed,family,size,setup,due,late\n\
         gears,1,1,1,box,1,5,yes,harden,300,,10,\n\
         gears,2,2,1,pit,8,11,,temper,450,2,10,1\n"
    );
    desk.run("solve shop.json --time-unit h").exits(0).prints(&[
        "Sum of terms (makespan=1,setup-cost=0.5): 26",
        "1 job in 2 batches on 2 machines, done at 11 h, 1 late.",
        "Terms: makespan 11 h, setup-cost 30.",
        "Planned from 4 h, with 1 batch fixed.",
        "gears (2/2, 1 h late)",
    ]);
}

#[test]
fn every_form_of_a_routed_plan_is_read_back() {
    let desk = Desk::with("shop.json", ROUTED);
    for plan in ["plan.json", "plan.csv", "plan.xlsx"] {
        desk.run(&format!("solve shop.json --time-unit h --output {plan}")).exits(0);
        let verdict =
            desk.run(&format!("verify shop.json {plan} --time-unit h")).exits(0).prints(&["valid", ": 26"]);
        assert!(!verdict.err.contains("warning: plan"), "{}", verdict.err);
    }
}

#[test]
fn a_version_1_instance_has_a_version_1_result_with_terms() {
    let result = Desk::with("jobs.csv", "job,time\nA,3\n").solve("jobs.csv --capacity 1").result();
    assert_eq!((&result["version"], &result["objective"]), (&json!(1), &json!("makespan")));
    assert_eq!((&result["terms"]["machine-time"], &result["gap"]), (&json!(3), &json!(0)));
    assert_eq!(result["batches"], json!([{"stage": 1, "machine": "1", "start": 0, "end": 3, "jobs": ["A"]}]));
    assert!(result.get("unscheduled").is_none() && result.get("proven_incomplete").is_none());
}

#[test]
fn an_incomplete_result_names_what_is_left_out() {
    let shop = r#"{"capacity": 1, "machines": [{"machine": "oven", "hours": [[0, 5]]}],
        "jobs": [{"job": "<i>", "time": 4, "count": 3}]}"#;
    let desk = Desk::with("shop.json", shop);
    let result = desk.solve("shop.json --time-limit 0.3").says(&["left out"]).result();
    assert_eq!((&result["status"], &result["gap"]), (&json!("incomplete"), &Value::Null));
    assert_eq!(result["unscheduled"], json!(["<i>", "<i>"]));
    assert!(result["proven_incomplete"].is_boolean());
    let flags = "--time-limit 0.3 --output plan.xlsx --format table --gantt plan.html";
    desk.run(&format!("solve shop.json {flags}")).exits(0).prints(&[
        "Incomplete, with 2 jobs left out",
        "1 job in 1 batch",
        "Left out: 2 × <i>.",
    ]);
    assert_holds(&desk.read("plan.html"), &["2 orders left out", "Left out: 2 × &lt;i&gt;."]);
}

#[test]
fn generated_plants_have_their_size_and_a_complete_schedule() {
    let desk = Desk::new();
    for (flags, jobs, machines, operations) in [
        ("--jobs 40 --machines 1", 40, 1, 40),
        ("--jobs 400", 400, 4, 400),
        ("--jobs 30 --machines 3 --routes", 30, 3, 90),
        ("--jobs 60 --machines 70 --routes", 60, 70, 180),
    ] {
        desk.run(&format!("generate plant {flags} --seed {jobs} --output shop.json")).exits(0);
        let shop: Value = serde_json::from_str(&desk.read("shop.json")).unwrap();
        let count = |list: &Value| list.as_array().unwrap().len();
        assert_eq!((count(&shop["jobs"]), count(&shop["machines"])), (jobs, machines));
        assert_eq!((&shop["version"], &shop["machines"][0]["period"]), (&json!(2), &json!(10_080)));
        let result = desk.solve("shop.json --time-limit 0.3").result();
        let placed = result["batches"].as_array().unwrap().iter().map(|batch| count(&batch["jobs"]));
        assert_eq!(placed.sum::<usize>(), operations, "{flags}");
    }
    desk.run("generate plant --routes --machines 2").refuses(&["2 machines", "between 3 and"]);
    desk.run("generate k2008 --routes").refuses(&["are for `plant`"]);
}
