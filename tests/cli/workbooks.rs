//! xlsx as input.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};
use zip::write::SimpleFileOptions;

use crate::support::{CLEAN, Desk, assert_as_clean, solve_table};

/// Copies a CSV table into a sheet, with numbers as numbers.
pub(crate) fn fill(sheet: &mut Worksheet, table: &str, (top, left): (u32, u16)) {
    for (line, row) in table.lines().zip(top..) {
        for (text, column) in line.split(',').zip(left..) {
            match text.parse::<f64>() {
                Ok(number) => sheet.write_number(row, column, number),
                Err(_) => sheet.write_string(row, column, text),
            }
            .unwrap();
        }
    }
}

pub(crate) fn workbook(sheets: &[(&str, &str)]) -> Workbook {
    let mut book = Workbook::new();
    sheets
        .iter()
        .for_each(|(name, table)| fill(book.add_worksheet().set_name(*name).unwrap(), table, (0, 0)));
    book
}

fn desk(book: &mut Workbook) -> Desk {
    Desk::with("jobs.xlsx", book.save_to_buffer().unwrap())
}

#[test]
fn a_planners_sheet_gives_what_the_clean_file_gives() {
    let mut book = workbook(&[("Read me", "Ask the day shift")]);
    let sheet = book.add_worksheet();
    sheet.merge_range(0, 1, 0, 5, "Orders of week 12", &Format::new()).unwrap();
    fill(sheet, &CLEAN.replace("J2,A", "J2,").replace("time", "Duration (min)"), (2, 1));
    sheet.merge_range(3, 2, 4, 2, "A", &Format::new()).unwrap();
    sheet.write_number(3, 4, 4.500_000_000_000_001).unwrap();
    sheet.write_formula(4, 4, Formula::new("=2*3").set_result("6")).unwrap();
    sheet.write_string(9, 1, "Total").unwrap();
    sheet.write_formula(9, 4, Formula::new("=SUM(E4:E8)").set_result("24")).unwrap();
    let ran = desk(&mut book).solve("jobs.xlsx --capacity 10");
    assert!(!ran.err.contains("decimal places"), "{}", ran.err);
    assert_as_clean(ran.says(&["row 10", "totals row"]));
}

#[test]
fn the_sheet_flag_chooses_among_several() {
    let desk = desk(&mut workbook(&[("Last week", "job,time\nX,1"), ("This week", CLEAN)]));
    desk.solve("jobs.xlsx --capacity 10").refuses(&["\"Last week\", \"This week\"", "--sheet"]);
    assert_as_clean(desk.solve("jobs.xlsx --capacity 10 --sheet \"this week\""));
    desk.solve("jobs.xlsx --capacity 10 --sheet Next").refuses(&["no sheet \"Next\"", "\"This week\""]);
}

#[test]
fn dates_and_times_keep_their_types() {
    let mut book = workbook(&[("jobs", "job,time,due,size\nA,,,1.234")]);
    let sheet = book.worksheet_from_index(0).unwrap();
    sheet.write_number_with_format(1, 1, 1.0625, &Format::new().set_num_format("[h]:mm")).unwrap();
    let due = ExcelDateTime::parse_from_str("2026-03-04 08:30").unwrap();
    sheet.write_datetime_with_format(1, 2, due, &Format::new().set_num_format("dd/mm/yy hh:mm")).unwrap();
    let ran = desk(&mut book).solve("jobs.xlsx --capacity 10 --origin 2026-03-02");
    assert!(!ran.err.contains("warning"), "{}", ran.err);
    let plain = solve_table("job,time,due\nA,1530,3390\n", "--origin 2026-03-02 --time-unit min");
    assert_eq!(ran.result(), plain.result());
}

#[test]
fn errors_name_the_sheet_and_the_cell() {
    let mut book = workbook(&[("Orders", "job,family,time\nA,F,soon\nB,,2")]);
    book.worksheet_from_index(0)
        .unwrap()
        .write_formula(2, 1, Formula::new("=NA()").set_result("#N/A"))
        .unwrap();
    let expected = [
        "jobs.xlsx, sheet \"Orders\", row 2, column \"time\": \"soon\"",
        "row 3, column \"family\": \"#N/A\"",
    ];
    desk(&mut book).solve("jobs.xlsx --capacity 10").refuses(&expected);
}

#[test]
fn a_far_cell_costs_nothing() {
    let mut book = workbook(&[("jobs", CLEAN)]);
    book.worksheet_from_index(0).unwrap().write_string(1_048_575, 16_383, "x").unwrap();
    desk(&mut book).solve("jobs.xlsx --capacity 10").refuses(&["4096 columns"]);
}

fn archive(name: &str, content: &[u8]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file(name, SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored))
        .unwrap();
    zip.write_all(content).unwrap();
    zip.finish().unwrap().into_inner()
}

#[test]
fn damaged_and_oversized_workbooks_are_refused() {
    let refuses = |bytes: &[u8], cause| {
        Desk::with("jobs.xlsx", bytes).solve("jobs.xlsx").refuses(&["jobs.xlsx", cause])
    };
    let whole = workbook(&[("jobs", CLEAN)]).save_to_buffer().unwrap();
    refuses(&whole[..whole.len() / 2], "cannot read");
    refuses(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "save it as .xlsx");
    refuses(&archive("content.xml", b"<a/>"), "xlsx workbook");
    refuses(&archive("xl/sharedStrings.xml", b"<sst uniqueCount=\"999999999999\">"), "strings is damaged");
    let mut huge = archive("xl/worksheets/sheet1.xml", b"<a/>");
    let entry = huge.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    huge[entry + 24..entry + 28].copy_from_slice(&2_000_000_000_u32.to_le_bytes());
    refuses(&huge, "500 MB");
}

#[test]
fn an_address_past_all_rows_is_refused() {
    let mut whole =
        zip::ZipArchive::new(Cursor::new(workbook(&[("jobs", CLEAN)]).save_to_buffer().unwrap())).unwrap();
    let mut damaged = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..whole.len() {
        let mut part = whole.by_index(index).unwrap();
        let text = std::io::read_to_string(&mut part).unwrap();
        damaged.start_file(part.name().unwrap(), SimpleFileOptions::default()).unwrap();
        damaged.write_all(text.replace("r=\"C2\"", "r=\"C4294967298\"").as_bytes()).unwrap();
    }
    let ran =
        Desk::with("jobs.xlsx", damaged.finish().unwrap().into_inner()).solve("jobs.xlsx --capacity 10");
    assert_eq!(ran.exits(2).says(&["it is damaged"]).err.lines().count(), 1);
}
