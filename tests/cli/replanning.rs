//! `--now`, and pins in a schedule.

use serde_json::{Value, json};

use crate::support::Desk;

const JOBS: &str = "job,family,time (h),setup (h),due\nA,x,8,1,90\nB,y,4,1,90\nrush,z,2,1,5\n";
const PLAN: &str = "job,start,end,fixed,family\nA,2026-03-02 07:00,2026-03-02 15:00,,x\nB,2026-03-02 16:00,2026-03-02 20:00,,y\n";
const SHOP: &str = "jobs.csv --origin \"2026-03-02 06:00\"";
const NOW: &str = "--now \"2026-03-02 10:00\"";

fn start(result: &Value, job: &str) -> Value {
    let holds = |batch: &&Value| batch["jobs"].as_array().unwrap().contains(&json!(job));
    result["batches"].as_array().unwrap().iter().find(holds).unwrap()["start"].clone()
}

fn desk() -> Desk {
    Desk::with("jobs.csv", JOBS).and("plan.csv", PLAN)
}

#[test]
fn what_has_begun_stays_in_every_form_of_the_plan() {
    let desk = desk();
    for plan in ["next.csv", "next.json", "next.xlsx"] {
        desk.run(&format!("solve {SHOP} {NOW} --start plan.csv --output {plan}")).exits(0);
        let again = desk.solve(&format!("{SHOP} --now 5 --start {plan}")).result();
        assert_eq!((start(&again, "A"), start(&again, "rush")), (json!(1), json!(10)), "{plan}");
    }
    let moved =
        desk.solve(&format!("jobs.csv --origin \"2026-03-02 10:00\" {NOW} --start plan.csv")).result();
    assert_eq!((start(&moved, "A"), start(&moved, "rush")), (json!(-3), json!(6)));
}

#[test]
fn a_lone_start_that_has_begun_names_the_flag() {
    desk()
        .solve("jobs.csv --origin \"2026-03-02 10:00\" --start plan.csv")
        .exits(0)
        .says(&["plan.csv, row 2", "--now"]);
    assert!(!desk().solve(&format!("{SHOP} --start plan.csv")).exits(0).err.contains("--now"));
}

#[test]
fn pins_hold_or_are_refused() {
    let desk = desk().and("plan.csv", PLAN.replace(",,y", ",x,y"));
    let result = desk.solve(&format!("{SHOP} {NOW} --start plan.csv")).result();
    assert_eq!((start(&result, "B"), start(&result, "rush")), (json!(10), json!(15)));
    desk.write("plan.json", r#"[{"start": 20, "jobs": ["rush"], "fixed": true}]"#);
    assert_eq!(start(&desk.solve(&format!("{SHOP} --start plan.json")).result(), "rush"), 20);
    desk.write("plan.csv", "job,start,fixed\nA,1,yes\nB,3,yes\nrush,20,\n");
    desk.solve(&format!("{SHOP} --start plan.csv")).refuses(&["plan.csv, row 3", "overlaps"]);
    desk.run(&format!("verify {SHOP} plan.csv")).exits(1).prints(&["row 3", "overlaps"]);
    desk.write("plan.csv", "job,start,fixed\nA,1,maybe\n");
    desk.solve(&format!("{SHOP} --start plan.csv")).refuses(&["row 2", "\"maybe\""]);
}

#[test]
fn a_begun_batch_holds_its_machine_without_its_job() {
    let desk = desk().and("jobs.csv", JOBS.replace("A,x,8,1,90\n", "C,x,1,1,1\n"));
    // The oven is left set up for x.
    let result = desk
        .solve(&format!("{SHOP} {NOW} --start plan.csv"))
        .says(&["holds machine \"1\" until 2026-03-02 15:00"])
        .result();
    assert_eq!(start(&result, "C"), 9);
}

#[test]
fn a_route_may_have_lost_its_finished_operations() {
    let jobs = "job,operation,machine,time,status\nA,10,saw,2,done\nA,20,oven,5,open\nA,30,saw,1,open\n";
    let desk = Desk::with("jobs.csv", jobs);
    for plan in ["plan.csv", "plan.json"] {
        desk.run(&format!("solve jobs.csv --capacity 1 --output {plan}")).exits(0);
        let ran = desk.solve(&format!("jobs.csv --capacity 1 --skip-finished --now 3 --start {plan}"));
        let result = ran.says(&["fewer operations"]).result();
        assert_eq!((start(&result, "A"), &result["value"]), (json!(2), &json!(8)), "{plan}");
    }
}

#[test]
fn verify_only_warns_of_what_has_happened() {
    let desk = desk().and("plan.csv", "job,start,end\nA,1,10\nrush,11,13\nB,14,18\n");
    desk.run(&format!("verify {SHOP} plan.csv")).exits(1);
    let verdict = desk
        .run(&format!("verify {SHOP} plan.csv {NOW} --format json"))
        .says(&["warning: plan.csv, row 2"])
        .result();
    assert_eq!(
        (verdict["warnings"].as_array().unwrap().len(), &verdict["terms"]["makespan"]),
        (1, &json!(18))
    );
    desk.run(&format!("verify {SHOP} plan.csv {NOW}")).exits(0).prints(&["Terms: makespan 18,"]);
}
