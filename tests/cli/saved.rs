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
