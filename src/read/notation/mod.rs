//! Turns cells into names, numbers and times, by the conventions that their table shows.

mod date;
mod decimal;
mod flags;
mod shifts;
mod sizes;
mod span;
mod survey;
mod times;

pub(super) use date::Written;
use decimal::Decimal;
pub(crate) use flags::NotationFlags;
pub(super) use shifts::Shifts;
use survey::Survey;
pub(super) use times::is_no_date;

use super::report::{FileId, Quoted, Report, Spot};
use super::table::{Column, Record, Table, UNCALCULATED};
use super::units::{self, split_unit};
use crate::clock::Clock;
use crate::{NumberError, Quantity};

const SPREADSHEET_ERRORS: [&str; 8] =
    ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#SPILL!"];

/// What a column's cells are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Number,
    /// A size or a capacity, which may have a unit.
    Size,
    /// A length of time.
    Span,
    /// A time since the origin, or a date.
    Moment,
    /// A moment whose date alone stands for `--due-time`.
    Due,
    /// A moment whose date alone plainly stands for the start of that day.
    Start,
    /// A moment whose date alone stands for the end of that day.
    End,
}

impl Kind {
    fn is_time(self) -> bool {
        !matches!(self, Self::Number | Self::Size)
    }

    fn is_moment(self) -> bool {
        self.is_time() && self != Self::Span
    }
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
    /// What sizes are brought to.
    pub(super) size_unit: Option<String>,
    /// How many pieces the row has, for times that are per piece.
    pub(super) pieces: Option<Quantity>,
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
                survey.observe(
                    record.cell(column),
                    unit_of(record, column),
                    column,
                    kind.is_time(),
                    kind == Kind::Size,
                );
            }
        }
        Self {
            flags,
            file: table.file,
            delimiter: table.delimiter,
            survey,
            clock,
            unit_is_inferred: false,
            size_unit: None,
            pieces: None,
        }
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
        let (value, text) = (record.cell(column).text(), record.cell(column).name());
        if value != text && matches!(column.field.as_str(), "job" | "machine" | "machines") {
            report.formatted_names.push((value.to_owned(), text.to_owned()));
        }
        if let Some(cause) = spreadsheet_error(text) {
            report.fault(self.spot(record, column), format_args!("{} {cause}", Quoted(text)));
        }
        (!text.is_empty()).then_some(text)
    }

    /// A cell's value, if it has one, with nothing reported.
    pub(super) fn peek(&mut self, record: Record<'_>, column: &Column, kind: Kind) -> Option<Quantity> {
        self.read(record, column, kind).ok().map(|reading| reading.value)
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
        let text = Quoted(cell.name());
        if kind.is_moment() && times::is_no_date(cell) {
            report.warn_once(
                "no date",
                spot,
                format_args!("{text} is read as no date, as is any other such cell"),
            );
            return None;
        }
        match self.read(record, column, kind) {
            Ok(Reading { value, caveat }) => {
                self.warn_of_unknown_unit(record, column, kind, report);
                if let Some(caveat) = caveat {
                    let shown = if kind.is_time() { self.clock.length(value) } else { value.to_string() };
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

    /// Reads a cell that must be filled in.
    pub(super) fn needed(
        &mut self,
        record: Record<'_>,
        column: &Column,
        kind: Kind,
        report: &mut Report,
    ) -> Option<Quantity> {
        let cell = record.cell(column);
        if cell.is_blank() || (kind.is_moment() && times::is_no_date(cell)) {
            report.fault(self.spot(record, column), "the time is missing; fill it in, or delete the row");
            return None;
        }
        self.value(record, column, kind, report)
    }

    fn read(&mut self, record: Record<'_>, column: &Column, kind: Kind) -> Result<Reading, Refusal> {
        let (cell, mut unit) = (record.cell(column), unit_of(record, column));
        let text = cell.text();
        if let Some(cause) = spreadsheet_error(text) {
            return Err(Refusal::Here(cause.to_owned()));
        }
        let number = match cell.is_number {
            // A workbook holds 40% as 0.4.
            true if unit == "%" && !cell.shown.is_empty() => {
                Some(Reading::new(Quantity::parse_rounding(&format!("{text}e2")), None))
            }
            true => Some(Reading::new(Quantity::parse_rounding(text), None)),
            false => self.number(text).or_else(|| {
                let (number, own) = split_unit(text);
                let is_known = if kind.is_time() {
                    units::Pace::named(own).is_some_and(|pace| pace.pieces.is_some())
                } else {
                    sizes::is_unit(own, kind)
                };
                unit = own;
                self.number(number).filter(|_| is_known)
            }),
        };
        match (number, kind.is_time()) {
            (Some(number), false) => self.amount(number?, unit, column, kind),
            (Some(number), true) => self.bare_time(number?, unit, column, kind),
            (None, false) => {
                Err(Refusal::Here(format!("is not a number; write one such as 3 or 2.5{}", self.hint())))
            }
            (None, true) => self.written_time(record, column, kind),
        }
    }

    /// Says that a number's unit is none that can be converted.
    fn warn_of_unknown_unit(&self, record: Record<'_>, column: &Column, kind: Kind, report: &mut Report) {
        let (cell, own) = (record.cell(column), unit_of(record, column));
        let unit = if own.is_empty() { &column.header.unit } else { own };
        if !unit.is_empty()
            && kind.is_time()
            && units::Pace::named(unit).is_none()
            && (cell.is_number || self.number(cell.text()).is_some())
        {
            let outcome = self.clock.unit.map_or("all times must share it".to_owned(), |own| {
                format!("these are taken for {}", own.name())
            });
            let text =
                format_args!("the unit {} is not known, and is not converted; {outcome}", Quoted(unit));
            report.warn_once(&column.label, self.spot(record, column), text);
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

/// The unit that a number's format or a column of units gives it, or else nothing.
pub(super) fn unit_of<'r>(record: Record<'r>, column: &Column) -> &'r str {
    let cell = record.cell(column);
    match if cell.is_number { split_unit(cell.shown).1 } else { "" } {
        "" => column.unit_slot.map_or("", |slot| record.slot(slot).text()),
        unit => unit,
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
        (SPREADSHEET_ERRORS.contains(&text) || text.starts_with("Err:5"))
            .then_some("is a spreadsheet's error; mend the formula")
    }
}
