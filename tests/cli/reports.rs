//! What a planner gets back: the workbook, and the page's tables.

use std::fs::File;
use std::io::Read;

use calamine::{Data, Reader, Xlsx, open_workbook};

use crate::support::{Desk, assert_holds};

const ORDERS: &str = "\
job,Customer,Part,family,time (h),size (kg),setup (h),due (h)
A,\"=HYPERLINK(\"\"x\"\")\",007,steel,64,600,2,0
B,<img src=x>,@SUM(1),brass,3,250,0,200
";

fn book(desk: &Desk) -> Xlsx<std::io::BufReader<File>> {
    open_workbook(desk.path("plan.xlsx")).unwrap()
}

/// Each row, with `|` between its cells.
fn rows(desk: &Desk, sheet: &str) -> Vec<String> {
    let cells = book(desk).worksheet_range(sheet).unwrap();
    cells.rows().map(|row| row.iter().map(Data::to_string).collect::<Vec<_>>().join("|")).collect()
}

fn part(desk: &Desk, name: &str) -> String {
    let (mut archive, mut text) =
        (zip::ZipArchive::new(File::open(desk.path("plan.xlsx")).unwrap()).unwrap(), String::new());
    archive.by_name(name).unwrap().read_to_string(&mut text).unwrap();
    text
}

fn planned() -> Desk {
    let desk = Desk::with("jobs.csv", ORDERS);
    desk.run("solve jobs.csv --capacity 1000 --output plan.xlsx --gantt plan.html").exits(0);
    desk
}

#[test]
fn the_workbook_has_the_plan_the_late_orders_and_a_load_list() {
    let desk = planned();
    assert_eq!(book(&desk).sheet_names(), ["batches", "late", "summary", "Machine 1"]);
    assert_eq!(
        rows(&desk, "batches"),
        [
            "job|batch|stage|machine|start (h)|end (h)|fixed|family|size (kg)|setup (h)|due (h)|late (h)|Customer|Part",
            "A|1|1|1|2|66||steel|600|2|0|66|=HYPERLINK(\"x\")|007",
            "B|2|1|1|66|69||brass|250||200||<img src=x>|@SUM(1)",
        ]
    );
    let late = rows(&desk, "late");
    assert!(late.len() == 2 && late[1].starts_with("A|0|66|66|2 d 18 h|1|its due date"), "{late:?}");
    assert_holds(
        &rows(&desk, "Machine 1").join("\n"),
        &["capacity 1000 kg", "1|steel|2|2|66|600|0.6|A|600|0|66|"],
    );
    let sheet = part(&desk, "xl/worksheets/sheet1.xml");
    assert_holds(&sheet, &["<autoFilter ref=\"A1:N3\""]);
    let style =
        |cell: &str| sheet.split(&format!("r=\"{cell}\" s=\"")).nth(1).unwrap().split('"').next().unwrap();
    assert_ne!(style("A2"), style("A3"), "the late row is marked");
}

#[test]
fn own_columns_stay_text_in_every_output() {
    let desk = planned();
    let mut book = book(&desk);
    for sheet in book.sheet_names() {
        assert!(book.worksheet_formula(&sheet).unwrap().is_empty(), "{sheet}");
    }
    assert_eq!(book.worksheet_range("batches").unwrap()[(1, 13)], Data::String("007".into()));
    desk.run("solve jobs.csv --capacity 1000 --format csv").exits(0).prints(&["\"'=HYPERLINK(", ",'@SUM(1)"]);
    desk.write("jobs.csv", ORDERS.replace(",200\n", ",0\n").replace("Part", "<img src=y>"));
    desk.run("solve jobs.csv --capacity 1000 --gantt plan.html").exits(0);
    assert_holds(&desk.read("plan.html"), &["&lt;img src=x&gt;", "&lt;img src=y&gt;"]);
    assert!(!desk.read("plan.html").contains("<img"));
}

#[test]
fn own_headings_never_pass_for_ours_when_the_plan_is_read_back() {
    let desk = Desk::with("jobs.csv", "job,time,Fixed,Late (x),Finish\nA,3,maybe,1,matt\nB,2,yes,2,gloss\n");
    for plan in ["plan.csv", "plan.xlsx"] {
        desk.run(&format!("solve jobs.csv --capacity 1 --output {plan}")).exits(0);
        desk.run(&format!("verify jobs.csv {plan} --capacity 1")).exits(0);
    }
    assert_holds(&desk.read("plan.csv"), &["size,your Fixed,your Late (x),Finish\n"]);
}

#[test]
fn any_machine_gets_a_sheet() {
    let names = [
        "late",
        "a/b",
        "A:B",
        "'history'",
        "an oven with a very long name, left",
        "an oven with a very long name, right",
    ];
    let machines = names.map(|name| serde_json::json!({"machine": name}));
    let jobs = names.map(|name| serde_json::json!({"time": 1, "machines": [name]}));
    let desk = Desk::with(
        "shop.json",
        serde_json::json!({"capacity": 1, "machines": machines, "jobs": jobs}).to_string(),
    );
    desk.run("solve shop.json --output plan.xlsx").exits(0);
    let long = "an oven with a very long ";
    assert_eq!(
        book(&desk).sheet_names()[2..],
        ["late (2)", "a_b", "A_B (2)", "_history_", long, &format!("{long} (2)")]
    );
    desk.run("verify shop.json plan.xlsx").exits(0);
}

#[test]
fn the_page_leads_with_late_orders_and_machines_and_ends_with_the_search() {
    let page = planned().read("plan.html");
    let headings: Vec<_> = page.split("<h2>").skip(1).filter_map(|rest| rest.split('<').next()).collect();
    assert_eq!(
        headings,
        ["1 late order", "Machines", "Schedule", "Load list: Machine 1 ", "Progress of the search"]
    );
    // The loads are 60% and 25%, and they run for 67 of 69 hours.
    assert_holds(&page, &[">2 d 18 h<", "</span>42%<", "</span>97%<"]);
}

/// What held the latest order, in a shop with one oven.
fn held_by(oven: &str, jobs: &str, more: &str) -> String {
    let shop =
        format!(r#"{{"capacity": 2, "machines": [{{"machine": "oven"{oven}}}], "jobs": [{jobs}]{more}}}"#);
    let desk = Desk::with("shop.json", shop);
    desk.run("solve shop.json --time-unit h --time-limit 1 --output plan.xlsx").exits(0);
    rows(&desk, "late")[1].rsplit('|').next().unwrap().to_owned()
}

#[test]
fn each_cause_of_lateness_is_named() {
    let (shifts, job) =
        (r#", "hours": [[0, 8]], "period": 24"#, r#"{"job": "A", "time": 4, "release": 6, "due": 12}"#);
    let other = |rest: &str| format!(r#"{job}, {{"job": "B", {rest}}}"#);
    assert_eq!(
        held_by("", &job.replace('6', "9"), ""),
        "its release at 9 h, too late for the 4 h that it takes"
    );
    assert_eq!(held_by(shifts, job, ""), "the calendar of oven (18 h)");
    assert_eq!(held_by(&format!(r#"{shifts}, "overrun": "pause""#), job, ""), "the calendar of oven (16 h)");
    assert_eq!(held_by("", job, r#", "now": 9"#), "not begun by now, 9 h (3 h)");
    assert_eq!(
        held_by("", &other(r#""time": 11, "size": 2, "due": 11"#), ""),
        "the batch before: oven has batch 1 until 11 h (5 h)"
    );
    let after_the_night = other(r#""time": 3, "size": 2, "release": 24, "due": 27, "weight": 99"#);
    assert_eq!(
        held_by(shifts, &after_the_night, ""),
        "the calendar of oven (16 h); the batch before: oven has batch 1 until 27 h (5 h)"
    );
    let follower = other(r#""time": 3, "due": 11, "after": ["A"]"#);
    assert_eq!(held_by("", &follower, ""), "A, which it comes after (10 h)");
    let companion = other(r#""time": 5, "release": 9"#);
    assert_eq!(
        held_by("", &companion, r#", "objective": "makespan""#),
        "B, which shares batch 1 (3 h); the length of batch 1 (1 h)"
    );
}
