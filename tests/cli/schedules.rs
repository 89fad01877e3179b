//! Schedules out, and back in through `verify` and `--start`.

use calamine::{Data, Reader, Xlsx, open_workbook};

use crate::support::{CLEAN, Desk, Ran, assert_holds};
use crate::workbooks::workbook;

const PLANS: [&str; 3] = ["plan.csv", "plan.xlsx", "plan.json"];
const PLAN: &str =
    "job,batch,start,end\nJ4,1,0,90\nJ3,2,90,180\nMüller,3,180,1380\nJ5,3,180,1380\nJ2,4,1380,2580\n";

fn verify(plan: &str) -> Ran {
    Desk::with("jobs.csv", CLEAN).and("plan", plan).run("verify jobs.csv plan --capacity 10")
}

/// Writes every form, and checks that each reads back with the same value and no warning.
fn round_trip(desk: &Desk, shop: &str) {
    for plan in PLANS {
        let value = desk.solve(&format!("{shop} --output plan.json --quiet")).exits(0);
        assert_eq!((value.out.as_str(), value.err.as_str()), ("", ""));
        desk.run(&format!("solve {shop} --threads 1 --output {plan}")).exits(0);
        let ran = desk.run(&format!("verify {shop} {plan} --format json --quiet"));
        assert_eq!(ran.err, "", "{plan}");
        let written = desk.read("plan.json");
        let value = written.lines().find(|line| line.contains("\"value\"")).unwrap();
        ran.exits(0).prints(&["\"valid\": true", value]);
    }
}

#[test]
fn every_form_reads_back() {
    round_trip(&Desk::with("jobs.csv", CLEAN), "jobs.csv --capacity 10");
    round_trip(
        &Desk::with("jobs.csv", "time_1,time_2,size\n1.234,5,6\n4,2,6\n2,2,3\n"),
        "jobs.csv --capacity 10",
    );
    round_trip(&Desk::with("jobs.csv", "time,size,count\n3,2,1000000\n5,3,7\n"), "jobs.csv --capacity 10");
    round_trip(
        &Desk::with("jobs.csv", "family,time,setup,due\nA,2,1,3\nB,2,4,-4\nA,1,1,9\n"),
        "jobs.csv --machines 2",
    );
}

#[test]
fn numbers_keep_every_digit() {
    let desk = Desk::with(
        "jobs.json",
        r#"{"capacity": 1, "jobs": [{"time": 123456789012.345678, "weight": 1.000001}]}"#,
    );
    desk.solve("jobs.json")
        .exits(0)
        .prints(&["123456789012.345678,", "\"value\": 123456912469.134690345678,"]);
    round_trip(&desk, "jobs.json");
    let tenths = Desk::with("jobs.csv", "time,size\n1,0.1\n1,0.2\n").solve("jobs.csv --capacity 0.3");
    assert_eq!(tenths.result()["value"], 1);
}

#[test]
fn names_are_never_formulas_and_read_back() {
    let names = ["=1+1", "+A", "-B", "@C", "'=1+1", " =D", "E;=F", "a,\"b\"\nc", "007", "7", "Total", "<b>"];
    let jobs: Vec<_> =
        names.iter().map(|name| serde_json::json!({"job": name, "family": "=F", "time": 1})).collect();
    let shop = serde_json::json!({"machines": [{"machine": "@oven", "capacity": 20}], "jobs": jobs});
    let desk = Desk::with("jobs.json", shop.to_string());
    round_trip(&desk, "jobs.json");
    assert_holds(
        &desk.read("plan.csv"),
        &["\n'=1+1,", "\n'+A,", "\n'-B,", "\n'@C,", "\n''=1+1,", "\"E;=F\"", ",'@oven,", ",'=F,"],
    );
    let mut book: Xlsx<_> = open_workbook(desk.path("plan.xlsx")).unwrap();
    assert!(book.worksheet_formula("batches").unwrap().is_empty());
    assert_eq!(book.worksheet_range("batches").unwrap().get((1, 0)), Some(&Data::String("=1+1".into())));
}

#[test]
fn hand_edits_that_keep_the_rules() {
    verify(PLAN).exits(0).prints(&["valid", "14340"]);
    verify("Start;Job\n1380,0;J2\n0;J3\n90;J4\n180;Müller\n180;J5\n").exits(0).prints(&["14610"]);
    verify(&PLAN.replace("J5,3,180,1380", "J5,3,1380,"))
        .exits(0)
        .prints(&["19140"])
        .says(&["row 5", "batch \"3\""]);
    let json = r#"{"value": 1, "batches": [{"start": 0, "jobs": ["J4"]}, {"start": 90, "jobs": ["J3"]},
        {"start": 180, "jobs": ["Müller", "J5"]}, {"start": 1380, "jobs": ["J2"]}]}"#;
    verify(json).exits(0).prints(&["14340"]).says(&["states the value 1"]);
    let desk =
        Desk::with("jobs.csv", CLEAN).and("plan.xlsx", workbook(&[("mine", PLAN)]).save_to_buffer().unwrap());
    desk.run("verify jobs.csv plan.xlsx --capacity 10").exits(0).prints(&["14340"]);
}

#[test]
fn each_broken_rule_is_listed_with_its_row() {
    let edited = PLAN
        .replace("J3,2,90,180", "J3,2,60,150")
        .replace("J2,4,1380,2580", "J2,3,180,1380")
        .replace("J4,", "J9,");
    let expected = [
        "breaks 3 rules",
        "row 2: the job \"J9\" is unknown",
        "row 4: the batch that starts at 180",
        "13.5",
        "J4 is missing",
    ];
    verify(&edited).exits(1).prints(&expected);
    verify(&PLAN.replace("90,180", "80,170")).exits(1).prints(&["row 3", "overlaps"]);
    verify(&PLAN.replace("J5,3,180,1380", "J5,3,180,1300")).exits(1).prints(&["lasts 1120"]);
    verify(r#"[{"start": 0, "machine": "2", "stage": 2, "jobs": ["J4"]}]"#)
        .exits(1)
        .prints(&["machine \"2\"", "stage \"2\""]);
    verify(r#"[{"start": 0, "jobs": []}]"#).exits(1).prints(&["is empty"]);
}

#[test]
fn a_schedule_that_cannot_be_read_is_bad_input() {
    verify(CLEAN).refuses(&["no `start` column"]);
    verify(&PLAN.replace(",90,180", ",noon,180")).refuses(&["plan, row 3, column \"start\": \"noon\""]);
    verify(r#"{"jobs": []}"#).refuses(&["\"batches\""]);
    verify(r#"{"version": 9, "batches": []}"#).refuses(&["version 9"]);
}

#[test]
fn a_start_is_never_made_worse_and_lacking_jobs_are_inserted() {
    let desk = Desk::with("jobs.csv", CLEAN).and("plan.csv", PLAN);
    let replan = || desk.solve("jobs.csv --capacity 10 --start plan.csv --time-limit 0");
    assert_eq!(replan().result()["value"], 14340);
    desk.write("jobs.csv", CLEAN.replace("J3,B,90,2,2", "J6,B,90,1,2"));
    let ran = replan().says(&["row 3", "\"J3\" is unknown", "left out"]).prints(&["J6"]).exits(0);
    desk.write("new.json", ran.out);
    desk.run("verify jobs.csv new.json --capacity 10").exits(0);
}

#[test]
fn retyped_names_are_found_again() {
    let retyped = PLAN.replace("Müller", "Mu\u{308}ller").replace("J3", "j 3") + "Total,13,1830,5610\n";
    verify(&retyped).exits(0).says(&["\"j 3\" is taken for \"J3\"", "totals row"]);
    let desk = Desk::with("jobs.csv", "job,time\n007,1\nab,1\nAB,1\n")
        .and("plan.csv", "job,start\n7,0\nAb,0\nAB,0\n");
    desk.run("verify jobs.csv plan.csv --capacity 3")
        .exits(1)
        .prints(&["breaks 2 rules", "\"Ab\" is unknown"]);
}
