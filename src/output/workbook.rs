//! A schedule as an xlsx workbook: the table of `plan`, and a sheet that sums it up.

use jiff::civil::DateTime;
use ovenbird::Quantity;
use rust_xlsxwriter::{ExcelDateTime, Format, FormatBorder, Workbook, Worksheet, XlsxError};

use super::plan::{self, Entry};
use super::{Answer, summary};
use crate::clock::Clock;

/// What a sheet holds below its header.
pub(super) const MOST_ROWS: usize = 1_048_575;
/// A spreadsheet keeps no more digits than this, so a longer number is written as text.
const MOST_DIGITS: usize = 15;
const WIDEST_COLUMN_IN_PIXELS: u32 = 300;

pub(super) fn build(answer: &Answer<'_>) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    write_batches(workbook.add_worksheet().set_name("batches")?, answer)?;
    let sheet = workbook.add_worksheet().set_name("summary")?;
    let headline =
        [summary::objective_and_value(answer.input, answer.solution.value), summary::proof(answer)];
    for (line, row) in headline.into_iter().chain(summary::facts(answer)).zip(0..) {
        sheet.write_string(row, 0, line)?;
    }
    workbook.save_to_buffer()
}

/// The formats of one kind of row.
struct Formats {
    plain: Format,
    minutes: Format,
    seconds: Format,
}

impl Formats {
    fn with_top(border: FormatBorder) -> Self {
        let plain = Format::new().set_border_top(border);
        let dated = |pattern| plain.clone().set_num_format(pattern);
        Self { minutes: dated("yyyy-mm-dd hh:mm"), seconds: dated("yyyy-mm-dd hh:mm:ss"), plain }
    }
}

fn write_batches(sheet: &mut Worksheet, answer: &Answer<'_>) -> Result<(), XlsxError> {
    let (columns, clock) = (plan::columns(answer), answer.input.clock);
    sheet.write_row_with_format(
        0,
        0,
        columns.iter().map(|column| column.heading),
        &Format::new().set_bold(),
    )?;
    // A line marks where each batch begins.
    let (opening, further) = (Formats::with_top(FormatBorder::Thin), Formats::with_top(FormatBorder::None));
    let mut row = 0;
    for load in answer.loads() {
        for (index, (job, copies)) in load.jobs().enumerate() {
            row += 1;
            for (column, place) in columns.iter().zip(0..) {
                let formats = if index == 0 { &opening } else { &further };
                write_entry(sheet, (row, place), (column.entry)(&load, job, copies), clock, formats)?;
            }
        }
    }
    sheet.set_autofit_max_width(WIDEST_COLUMN_IN_PIXELS).set_autofit_max_row(1000).autofit();
    for (column, place) in columns.iter().zip(0..) {
        if clock.origin.is_some() && ["start", "end", "due"].contains(&column.heading) {
            sheet.set_column_width(place, "yyyy-mm-dd hh:mm:ss".len() as f64)?;
        }
    }
    sheet.set_freeze_panes(1, 0)?.set_repeat_rows(0, 0)?.set_print_fit_to_pages(1, 0);
    Ok(())
}

fn write_entry(
    sheet: &mut Worksheet,
    (row, column): (u32, u16),
    entry: Entry<'_>,
    clock: Clock,
    formats: &Formats,
) -> Result<(), XlsxError> {
    let is_short =
        |number: Quantity| number.to_string().bytes().filter(u8::is_ascii_digit).count() <= MOST_DIGITS;
    let plain = &formats.plain;
    match entry {
        Entry::Blank => sheet.write_blank(row, column, plain),
        Entry::Text(text) => sheet.write_string_with_format(row, column, text, plain),
        Entry::Count(count) => sheet.write_number_with_format(row, column, count as f64, plain),
        Entry::Time(time) if clock.moment(time).is_some() => match clock.moment(time).and_then(to_the_second)
        {
            Some((moment, 0)) => sheet.write_datetime_with_format(row, column, moment, &formats.minutes),
            Some((moment, _)) => sheet.write_datetime_with_format(row, column, moment, &formats.seconds),
            None => sheet.write_string_with_format(row, column, clock.exact(time), plain),
        },
        Entry::Number(number) | Entry::Time(number) if is_short(number) => {
            sheet.write_number_with_format(row, column, number.to_f64(), plain)
        }
        Entry::Number(number) | Entry::Time(number) => {
            sheet.write_string_with_format(row, column, number.to_string(), plain)
        }
    }
    .map(drop)
}

/// The moment as a spreadsheet's date with its seconds, if that loses nothing.
fn to_the_second(moment: DateTime) -> Option<(ExcelDateTime, i8)> {
    let date =
        ExcelDateTime::from_ymd(moment.year() as u16, moment.month() as u8, moment.day() as u8).ok()?;
    let dated = date.and_hms(moment.hour() as u16, moment.minute() as u8, moment.second()).ok()?;
    (moment.subsec_nanosecond() == 0 && moment.year() > 1900).then_some((dated, moment.second()))
}
