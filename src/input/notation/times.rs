//! Brings lengths of time and dates to the instance's unit and origin.

use std::ops::Range;

use jiff::civil::Time;
use ovenbird::Quantity;

use super::date::{DateOrder, Written};
use super::span::Span;
use super::{Kind, Notation, NotationFlags, Reading, Refusal};
use crate::clock::{self, Clock, TimeUnit};
use crate::failure::Failure;
use crate::input::report::{Quoted, Report};
use crate::input::table::Column;

const NEEDS_UNIT: &str = "say what the number 1 means with --time-unit s, min, h or d";
const ROUNDED_TIME: &str = "times are kept to six decimal places; a shorter --time-unit is exact";
const HOURS_AND_MINUTES: &str =
    "h:mm is hours and minutes; for minutes and seconds, end the heading with (mm:ss)";
const START_OF_DAY: &str = "a date with no time of day means 00:00, the start of that day";
const LIKE_A_DATE: &str = "it is taken as a number; if it stands for a date, write or format it as one";
/// The years 2020 to 2049 as a spreadsheet's serial numbers, and as digits with no separator.
const DATES_AS_NUMBERS: [Range<f64>; 2] = [43_831.0..54_789.0, 20_200_101.0..20_491_232.0];

impl NotationFlags {
    /// The clock as far as the flags give it.
    pub(in crate::input) fn clock(&self) -> Result<Clock, Failure> {
        let clock = Clock { unit: self.time_unit, zone: self.time_zone, ..Clock::default() };
        let Some(text) = &self.origin else { return Ok(clock) };
        let orders = if self.date_order.is_some() { self.date_order.as_slice() } else { &DateOrder::ALL };
        let written = Written::parse(text.trim());
        let cause = match written.map(|date| date.readings(orders)).unwrap_or_default()[..] {
            [origin] => {
                return Ok(Clock {
                    origin: Some(origin),
                    utc_offset: written.and_then(|date| date.utc_offset),
                    ..clock
                });
            }
            [] => "is not a date;",
            _ => "can be read in two ways; give --date-order, or",
        };
        Err(Failure::Input(format!("--origin {} {cause} write it as \"2026-03-02 06:00\"", Quoted(text))))
    }
}

impl Notation<'_> {
    /// Without `--time-unit`, takes the unit from the first heading that has one, or else from the cells.
    pub(in crate::input) fn settle_unit(&mut self, columns: &[(&Column, Kind)], report: &mut Report) {
        let timed = || columns.iter().filter(|(_, kind)| *kind != Kind::Number).map(|(column, _)| column);
        if self.clock.unit.is_none() {
            let headed = timed().find_map(|column| column.header.time_unit());
            self.clock.unit = headed.or(self.survey.finest_unit);
            self.unit_is_inferred = headed.is_none() && self.clock.unit.is_some();
            if let Some(unit) = self.clock.unit {
                report.note(
                    self.file.whole(),
                    format_args!("times are in {}; --time-unit changes that", unit.name()),
                );
            }
        }
        timed().for_each(|column| self.remark_on_unit(column, report));
    }

    /// Says what becomes of a heading's unit, if that is not the instance's.
    pub(in crate::input) fn remark_on_unit(&self, column: &Column, report: &mut Report) {
        let (spot, written) = (self.file.whole().field(&column.label), &column.header.unit);
        match (column.header.time_unit(), self.clock.unit) {
            (Some(own), Some(unit)) if own != unit => {
                report.note(spot, format_args!("{} are converted to {}", own.name(), unit.name()));
            }
            (Some(own), None) => report.warn(
                spot,
                format_args!(
                    "the jobs' times are taken to be in {} too; if not, give --time-unit",
                    own.name()
                ),
            ),
            (None, _) if ["ms", "week", "weeks", "wk", "shifts", "months"].contains(&written.as_str()) => {
                let cause =
                    format_args!("the unit {} is not converted; all times must share it", Quoted(written));
                report.warn(spot, cause);
            }
            _ => {}
        }
    }

    /// A time that is written as a number alone.
    pub(super) fn bare_time(&self, number: Reading, column: &Column, kind: Kind) -> Result<Reading, Refusal> {
        if self.unit_is_inferred && number.value != Quantity::ZERO {
            return Err(Refusal::Everywhere(
                "--time-unit",
                format!("has no unit, though other times do; {NEEDS_UNIT}"),
            ));
        }
        if let Some((own, unit)) = column.header.time_unit().zip(self.clock.unit) {
            return in_unit(unit, own.microseconds(number.value), number.caveat);
        }
        let is_dated =
            kind == Kind::Moment && (column.header.key.contains("date") || self.clock.origin.is_some());
        let is_like_date =
            is_dated && DATES_AS_NUMBERS.iter().any(|range| range.contains(&number.value.to_f64()));
        Ok(Reading { caveat: is_like_date.then_some(LIKE_A_DATE).or(number.caveat), ..number })
    }

    /// A time that is written with units, with colons, or as a date.
    pub(super) fn written_time(
        &mut self,
        text: &str,
        column: &Column,
        kind: Kind,
    ) -> Result<Reading, Refusal> {
        if let Some(span) = Span::parse(text, column.header.counts_minutes_and_seconds()) {
            return self.span(&span, column, kind);
        }
        match (Written::parse(text), kind) {
            (Some(date), Kind::Moment) => self.date(&date),
            (_, Kind::Moment) => Err(Refusal::Here(format!(
                "is not a number or a date; write one such as 90, 1:30 or 2026-03-02 14:00{}",
                self.hint()
            ))),
            _ => Err(Refusal::Here(format!(
                "is not a number or a length of time; write one such as 90, 1:30 or 1.5 h{}",
                self.hint()
            ))),
        }
    }

    fn unit(&self) -> Result<TimeUnit, Refusal> {
        self.clock
            .unit
            .ok_or_else(|| Refusal::Everywhere("--time-unit", format!("needs a unit; {NEEDS_UNIT}")))
    }

    fn span(&self, span: &Span<'_>, column: &Column, kind: Kind) -> Result<Reading, Refusal> {
        let starts_within_day = self.clock.origin.is_some_and(|origin| origin.time() != Time::midnight());
        if kind == Kind::Moment && span.has_colon && starts_within_day {
            let cause =
                "can be a time of day or a time since --origin; add its date, or start --origin at 00:00";
            return Err(Refusal::Here(cause.to_owned()));
        }
        let is_headed_finer = column.header.time_unit().is_some_and(|unit| unit < TimeUnit::Hours);
        let mut caveat =
            (span.has_colon && span.parts.len() == 2 && is_headed_finer).then_some(HOURS_AND_MINUTES);
        let mut microseconds = 0;
        for &(number, unit) in &span.parts {
            let reading = match span.has_colon {
                true => Reading::new(Quantity::parse_rounding(&number.replace(',', ".")), None),
                false => {
                    self.number(number).unwrap_or(Err(Refusal::Here("is not a length of time".to_owned())))
                }
            }?;
            microseconds += unit.microseconds(reading.value);
            caveat = caveat.or(reading.caveat);
        }
        in_unit(self.unit()?, if span.is_negative { -microseconds } else { microseconds }, caveat)
    }

    fn date(&mut self, date: &Written) -> Result<Reading, Refusal> {
        const SETTLE: &str = "give --date-order dmy, mdy or ymd";
        let orders = self.flags.date_order.map_or_else(|| self.survey.date_orders(), |order| vec![order]);
        let moment = match date.readings(&orders)[..] {
            [moment] => moment,
            [first, second, ..] => {
                let cause = format!("can be {} or {}; {SETTLE}", first.date(), second.date());
                return Err(Refusal::Everywhere("--date-order", cause));
            }
            [] if orders.is_empty() && date.own_order.is_none() => {
                let cause = format!(
                    "is one of several dates whose days and months are in different orders; {SETTLE}"
                );
                return Err(Refusal::Everywhere("--date-order", cause));
            }
            [] => {
                return Err(Refusal::Here(
                    "is no day of the calendar; mend it, or check --date-order".to_owned(),
                ));
            }
        };
        if self.clock.origin.is_none() {
            let unit = if self.clock.unit.is_none() { format!(", and {NEEDS_UNIT}") } else { String::new() };
            let cause =
                format!("is a date; say when time 0 is, as in --origin \"{}\"{unit}", clock::spell(moment));
            return Err(Refusal::Everywhere("--origin", cause));
        }
        // Where the origin has no offset from UTC, it is in the zone of the first date that has one.
        if self.clock.zone.is_none() {
            self.clock.utc_offset = self.clock.utc_offset.or(date.utc_offset);
        }
        let microseconds = self.clock.since_origin(moment, date.utc_offset);
        let microseconds =
            microseconds.ok_or_else(|| Refusal::Here("lies past the calendar's end".to_owned()))?;
        in_unit(self.unit()?, microseconds, date.time.is_none().then_some(START_OF_DAY))
    }
}

fn in_unit(unit: TimeUnit, microseconds: i128, caveat: Option<&'static str>) -> Result<Reading, Refusal> {
    let counted = unit.count(microseconds);
    Reading::new(counted, if matches!(counted, Ok((_, true))) { Some(ROUNDED_TIME) } else { caveat })
}
