//! Turns cells into names, numbers and times, by the conventions that their table shows.

mod date;
mod decimal;
mod span;
mod survey;
mod times;

use clap::Args;
pub(super) use date::{DateOrder, Written};
use decimal::Decimal;
use encoding_rs::Encoding;
use jiff::tz::TimeZone;
use ovenbird::{NumberError, Quantity};
use survey::Survey;

use super::report::{FileId, Quoted, Report, Spot};
use super::table::{Cell, Column, Record, Table, UNCALCULATED};
use crate::clock::{Clock, TimeUnit};

const SPREADSHEET_ERRORS: [&str; 8] =
    ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#SPILL!"];

// The flags that settle what a file leaves open.
#[derive(Args, Debug, Default)]
pub(crate) struct NotationFlags {
    /// What the number 1 means as a time: s, min, h or d [default: as the headings say]
    #[arg(long, value_name = "UNIT", value_parser = time_unit)]
    pub(super) time_unit: Option<TimeUnit>,
    /// The moment of time 0, such as "2026-03-02 06:00"; dates need it, and results then show clock times
    #[arg(long, value_name = "DATE")]
    pub(super) origin: Option<String>,
    /// The plant's time zone, such as Europe/Berlin, so that shifts and dates keep to the wall clock in summer time
    #[arg(long, value_name = "ZONE", value_parser = time_zone)]
    pub(super) time_zone: Option<&'static TimeZone>,
    /// The order of the numbers in dates such as 01/02/2026
    #[arg(long, value_name = "ORDER", ignore_case = true)]
    pub(super) date_order: Option<DateOrder>,
    /// The decimal mark, for numbers such as 1,234
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// The encoding of text that is not UTF-8, UTF-16 or Windows-1252, such as windows-1250
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub(super) encoding: Option<&'static Encoding>,
}

fn time_unit(word: &str) -> Result<TimeUnit, &'static str> {
    TimeUnit::named(word).ok_or("give s, min, h or d")
}

/// The zone lives as long as the program, so that a [`Clock`] can be copied.
fn time_zone(name: &str) -> Result<&'static TimeZone, &'static str> {
    let zone =
        TimeZone::get(name.trim()).map_err(|_| "give a name such as Europe/Berlin or America/Chicago")?;
    Ok(Box::leak(Box::new(zone)))
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("give a name such as windows-1250 or shift_jis")
}

/// What a column's cells are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Number,
    /// A length of time.
    Span,
    /// A time since the origin, or a date.
    Moment,
}

/// A cell's value, and what the user should know of how it came about.
struct Reading {
    value: Quantity,
    caveat: Option<&'static str>,
}

/// Why a cell has no value. The text follows the cell's own.
enum Refusal {
    Here(String),
    /// One flag mends all such cells, so only the first is listed.
    Everywhere(&'static str, String),
}

const ROUNDED: &str = "numbers are kept to six decimal places";

impl Reading {
    fn new(
        outcome: Result<(Quantity, bool), NumberError>,
        caveat: Option<&'static str>,
    ) -> Result<Self, Refusal> {
        let (value, was_rounded) = outcome.map_err(|error| Refusal::Here(error.to_string()))?;
        Ok(Self { value, caveat: caveat.or(was_rounded.then_some(ROUNDED)) })
    }
}

/// The conventions of one table.
pub(super) struct Notation<'a> {
    flags: &'a NotationFlags,
    file: FileId,
    delimiter: Option<u8>,
    survey: Survey,
    pub(super) clock: Clock,
    /// Whether the unit comes from cells alone, which leaves bare numbers without one.
    unit_is_inferred: bool,
}

impl<'a> Notation<'a> {
    /// Looks at all the cells that are to be read as numbers.
    pub(super) fn of<'r>(
        table: &Table,
        records: impl Iterator<Item = Record<'r>>,
        columns: &[(&Column, Kind)],
        flags: &'a NotationFlags,
        clock: Clock,
    ) -> Self {
        let mut survey = Survey::default();
        for record in records {
            for &(column, kind) in columns {
                survey.observe(record.cell(column), column, kind != Kind::Number);
            }
        }
        Self { flags, file: table.file, delimiter: table.delimiter, survey, clock, unit_is_inferred: false }
    }

    pub(super) fn spot<'c>(&self, record: Record<'_>, column: &'c Column) -> Spot<'c> {
        self.file.row(record.row).field(&column.label)
    }

    /// A cell's text, unless it is blank. A spreadsheet's error is a fault.
    pub(super) fn name<'r>(
        &self,
        record: Record<'r>,
        column: &Column,
        report: &mut Report,
    ) -> Option<&'r str> {
        let text = record.cell(column).text();
        if let Some(cause) = spreadsheet_error(text) {
            report.fault(self.spot(record, column), format_args!("{} {cause}", Quoted(text)));
        }
        (!text.is_empty()).then_some(text)
    }

    /// A cell's value, if it has one, with nothing reported.
    pub(super) fn peek(&mut self, record: Record<'_>, column: &Column, kind: Kind) -> Option<Quantity> {
        self.read(record.cell(column), column, kind).ok().map(|reading| reading.value)
    }

    /// A cell's value. There is none if the cell is blank, or at fault.
    pub(super) fn value(
        &mut self,
        record: Record<'_>,
        column: &Column,
        kind: Kind,
        report: &mut Report,
    ) -> Option<Quantity> {
        let (cell, spot) = (record.cell(column), self.spot(record, column));
        if cell.is_blank() {
            return None;
        }
        let text = Quoted(cell.text());
        match self.read(cell, column, kind) {
            Ok(Reading { value, caveat }) => {
                if let Some(caveat) = caveat {
                    let shown =
                        if kind == Kind::Number { value.to_string() } else { self.clock.length(value) };
                    report.warn_once(caveat, spot, format_args!("{text} is read as {shown}: {caveat}"));
                }
                return Some(value);
            }
            Err(Refusal::Here(cause)) => report.fault(spot, format_args!("{text} {cause}")),
            Err(Refusal::Everywhere(flag, cause)) => {
                report.fault_once(flag, spot, format_args!("{text} {cause}"))
            }
        }
        None
    }

    /// A cell's value, which must be a whole number from 1 up.
    pub(super) fn whole(&mut self, record: Record<'_>, column: &Column, report: &mut Report) -> Option<u64> {
        let count = as_count(self.value(record, column, Kind::Number, report)?);
        if count.is_none() {
            let text = Quoted(record.cell(column).text());
            report.fault(self.spot(record, column), format_args!("{text} must be a whole number from 1 up"));
        }
        count
    }

    fn read(&mut self, cell: Cell<'_>, column: &Column, kind: Kind) -> Result<Reading, Refusal> {
        let text = cell.text();
        if let Some(cause) = spreadsheet_error(text) {
            return Err(Refusal::Here(cause.to_owned()));
        }
        let number = if cell.is_number {
            Some(Reading::new(Quantity::parse_rounding(text), None))
        } else {
            self.number(text)
        };
        match (number, kind) {
            (Some(number), Kind::Number) => number,
            (Some(number), _) => self.bare_time(number?, column, kind),
            (None, Kind::Number) => {
                Err(Refusal::Here(format!("is not a number; write one such as 3 or 2.5{}", self.hint())))
            }
            (None, _) => self.written_time(text, column, kind),
        }
    }

    fn hint(&self) -> &'static str {
        if self.flags.decimal.is_some() { ", or check --decimal" } else { "" }
    }

    /// Nothing if the text does not look like a number.
    fn number(&self, text: &str) -> Option<Result<Reading, Refusal>> {
        let read = |mark: Decimal| {
            let plain = mark.plain(text).filter(|_| self.flags.decimal.is_none_or(|given| given == mark));
            plain.map(|plain| Quantity::parse_rounding(&plain))
        };
        let (with_point, with_comma) = match Decimal::BOTH.map(read) {
            [Some(with_point), Some(with_comma)] if with_point != with_comma => (with_point, with_comma),
            [with_point, with_comma] => {
                return with_point.or(with_comma).map(|sure| Reading::new(sure, None));
            }
        };
        // With no other number to go by, the delimiter speaks for the mark that goes with it.
        const IF_COMMA: &str = "if the file has decimal commas, give --decimal comma";
        const IF_POINT: &str = "if its commas separate thousands, give --decimal point";
        Some(match (self.survey.marks_needed(), self.delimiter, text.contains('.')) {
            ([Decimal::Point], ..) | ([], Some(b','), true) => Reading::new(with_point, None),
            ([Decimal::Comma], ..) => Reading::new(with_comma, None),
            ([], Some(b','), false) | ([], Some(b'\t' | b'|') | None, true) => {
                Reading::new(with_point, Some(IF_COMMA))
            }
            ([], Some(b';'), false) => Reading::new(with_comma, Some(IF_POINT)),
            _ => {
                let [first, second] = [with_point, with_comma].map(|value| value.unwrap_or_default().0);
                let cause = format!("can be {first} or {second}; give --decimal point or --decimal comma");
                Err(Refusal::Everywhere("--decimal", cause))
            }
        })
    }
}

pub(super) fn as_count(value: Quantity) -> Option<u64> {
    let one = Quantity::ONE.millionths();
    (value >= Quantity::ONE && value.millionths() % one == 0).then(|| (value.millionths() / one) as u64)
}

fn spreadsheet_error(text: &str) -> Option<&'static str> {
    if text == UNCALCULATED {
        Some("stands for a formula with no saved result; open the workbook and save it again")
    } else {
        SPREADSHEET_ERRORS.contains(&text).then_some("is a spreadsheet's error; mend the formula")
    }
}
