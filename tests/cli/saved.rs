//! Files of each format version, which every later release must open. Those under `saved/` never change.

use crate::support::Desk;

#[test]
fn files_of_version_1_open_whole() {
    let desk = Desk::with("instance.json", include_bytes!("saved/1/instance.json"))
        .and("schedule.json", include_bytes!("saved/1/schedule.json"))
        .and("schedule.csv", include_bytes!("saved/1/schedule.csv"))
        .and("schedule.xlsx", include_bytes!("saved/1/schedule.xlsx"));
    let solved = desk.solve("instance.json");
    assert_eq!(solved.err, "");
    assert_eq!(solved.result()["value"], 79.75);
    for schedule in ["schedule.json", "schedule.csv", "schedule.xlsx"] {
        let verified = desk.run(&format!("verify instance.json {schedule} --format json"));
        assert_eq!(verified.err, "", "{schedule}");
        assert_eq!(verified.result()["value"], 79.75, "{schedule}");
    }
}

/// In LibreOffice, order WO-217 was moved to the box on Friday and pinned, and its end was cleared.
#[test]
fn a_plan_that_libreoffice_edited_and_saved_is_a_start() {
    let desk = Desk::with("orders.csv", include_bytes!("saved/2/orders.csv"))
        .and("shifts.csv", include_bytes!("saved/2/shifts.csv"))
        .and("pinned.xlsx", include_bytes!("saved/2/pinned.xlsx"));
    let shop = "orders.csv --machines shifts.csv --origin 2026-03-02T06:00";
    let result =
        desk.solve(&format!("{shop} --start pinned.xlsx --now 2026-03-03T06:00 --time-limit 1")).result();
    let fixed: Vec<_> =
        result["batches"].as_array().unwrap().iter().filter(|batch| batch["fixed"] == true).collect();
    let pinned = serde_json::json!({"stage": 1, "machine": "box", "start": 97.5, "end": 102.5, "jobs": ["WO-217"],
        "start_time": "2026-03-06 07:30", "end_time": "2026-03-06 12:30", "fixed": true});
    assert_eq!((fixed.len(), fixed[fixed.len() - 1]), (7, &pinned));
}

#[test]
fn files_of_version_2_open_whole() {
    let desk = Desk::with("instance.json", include_bytes!("saved/2/instance.json"))
        .and("schedule.json", include_bytes!("saved/2/schedule.json"))
        .and("schedule.csv", include_bytes!("saved/2/schedule.csv"))
        .and("schedule.xlsx", include_bytes!("saved/2/schedule.xlsx"));
    let saved: serde_json::Value = serde_json::from_str(&desk.read("schedule.json")).unwrap();
    for schedule in ["schedule.json", "schedule.csv", "schedule.xlsx"] {
        let verified = desk.run(&format!("verify instance.json {schedule} --format json"));
        assert_eq!(verified.err, "", "{schedule}");
        let verdict = verified.result();
        assert_eq!((&verdict["value"], &verdict["terms"]), (&saved["value"], &saved["terms"]), "{schedule}");
        let replanned = desk.solve(&format!("instance.json --start {schedule} --time-limit 0"));
        assert!(
            replanned.result()["value"].as_f64().unwrap() <= saved["value"].as_f64().unwrap(),
            "{schedule}"
        );
    }
}

#[test]
fn a_filled_template_opens_as_libreoffice_saved_it() {
    let desk = Desk::with("plant.ods", include_bytes!("saved/2/plant.ods"))
        .and("plant.xls", include_bytes!("saved/2/plant.xls"))
        .and("plan.xlsx", include_bytes!("saved/2/plant-plan.xlsx"));
    for plant in ["plant.ods", "plant.xls"] {
        let terms = &desk.run(&format!("verify {plant} plan.xlsx --format json")).result()["terms"];
        assert_eq!((&terms["makespan"], &terms["setup-time"]), (&23.into(), &3.5.into()), "{plant}");
    }
}
