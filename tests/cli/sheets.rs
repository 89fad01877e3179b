//! What a workbook's cells show, in xlsx, ods and xls. LibreOffice made the files under `sheets/` from `shown.fods`.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{Format, Formula};
use serde_json::json;
use zip::write::SimpleFileOptions;

use crate::support::Desk;
use crate::workbooks::workbook;

const FLAGS: &str = "--capacity 100 --origin 2026-03-02 --time-unit min";
const FILES: [(&str, &[u8]); 3] = [
    ("shown.xlsx", include_bytes!("sheets/shown.xlsx")),
    ("shown.ods", include_bytes!("sheets/shown.ods")),
    ("shown.xls", include_bytes!("sheets/shown.xls")),
];

/// Job 7 takes 2.5 h and 60% and is due at 01:00. Job 45 takes 1:30 and 50%, and its date is 0. Job 9 is hidden.
#[test]
fn formats_and_hidden_rows_count_in_every_kind_of_workbook() {
    for (name, bytes) in FILES {
        let desk = Desk::with(name, bytes);
        let ran = desk.solve(&format!("{name} {FLAGS} --skip-hidden"));
        let result = ran.says(&["row 4: this row is hidden", "row 3, column \"due\"", "no date"]).result();
        let jobs = [0, 1].map(|index| &result["batches"][index]["jobs"]);
        assert_eq!(jobs, [&json!(["WO-0007"]), &json!(["WO-0045"])], "{name}");
        assert_eq!((&result["value"], &result["terms"]["makespan"]), (&json!(90), &json!(240)), "{name}");
        desk.solve(&format!("{name} {FLAGS}")).exits(0).says(&["--skip-hidden"]).prints(&["WO-0009"]);
        // These are the names in a plan that was made with no regard to formats.
        desk.write("plan.csv", "job,start\n7,0\n45,150\n");
        desk.run(&format!("verify {name} plan.csv {FLAGS} --skip-hidden")).exits(0);
    }
}

#[test]
fn a_merged_heading_gives_its_unit_to_the_columns_below_it_alone() {
    let mut book = workbook(&[("jobs", "Order,,,Due\n,Setup,Run,\nA,0.5,2,100")]);
    let sheet = book.worksheet_from_index(0).unwrap();
    sheet.merge_range(0, 1, 0, 2, "Time (h)", &Format::new()).unwrap();
    sheet.merge_range(0, 0, 1, 0, "Order", &Format::new()).unwrap();
    let desk = Desk::with("jobs.xlsx", book.save_to_buffer().unwrap());
    assert_eq!(desk.solve("jobs.xlsx --time-unit min").prints(&["\"A\""]).result()["value"], 50);
}

#[test]
fn formulas_that_were_never_calculated_are_refused() {
    let mut book = workbook(&[("jobs", "job,time,due\nA,1,")]);
    book.worksheet_from_index(0).unwrap().write_formula(1, 2, Formula::new("=5+5")).unwrap();
    let desk = Desk::with("jobs.xlsx", book.save_to_buffer().unwrap());
    desk.solve("jobs.xlsx --capacity 1").refuses(&["row 2, column \"due\"", "formula with no saved result"]);
}

#[test]
fn a_few_bytes_cannot_make_a_huge_sheet() {
    let mut ods = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let row = r#"<table-row number-rows-repeated="900000"><table-cell number-columns-repeated="4000"><p>1</p></table-cell></table-row>"#;
    for (name, content) in [
        ("mimetype", String::new()),
        ("content.xml", format!("<spreadsheet><table>{row}</table></spreadsheet>")),
    ] {
        ods.start_file(name, SimpleFileOptions::default()).unwrap();
        ods.write_all(content.as_bytes()).unwrap();
    }
    Desk::with("jobs.ods", ods.finish().unwrap().into_inner())
        .solve("jobs.ods")
        .refuses(&["repeats", "limit"]);

    let mut xls = FILES[2].1.to_vec();
    let dimensions = xls.windows(4).position(|bytes| bytes == [0x00, 0x02, 14, 0]).unwrap();
    xls[dimensions + 8..dimensions + 12].copy_from_slice(&u32::MAX.to_le_bytes());
    Desk::with("jobs.xls", xls).solve("jobs.xls").refuses(&["8000000 cells", "limit"]);
    Desk::with("jobs.xls", "<html><table>").solve("jobs.xls").refuses(&["HTML", "save it as .xlsx"]);
}
