//! Brings lengths of time and dates to the instance's unit and origin.

use std::ops::Range;

use jiff::SignedDuration;
use jiff::civil::Time;

use super::date::{DateOrder, Written};
use super::span::Span;
use super::{Kind, Notation, NotationFlags, Reading, Refusal};
use crate::Quantity;
use crate::clock::{self, Clock, TimeUnit};
use crate::failure::Failure;
use crate::read::report::{Quoted, Report};
use crate::read::table::{Cell, Column, Header, NO_DATE, Record};
use crate::read::units::{self, Pace};

const NEEDS_UNIT: &str = "say what the number 1 means with --time-unit s, min, h or d";
const ROUNDED_TIME: &str = "times are kept to six decimal places; a shorter --time-unit is exact";
const HOURS_AND_MINUTES: &str =
    "h:mm is hours and minutes; for minutes and seconds, end the heading with (mm:ss)";
const START_OF_DAY: &str = "a date with no time of day means 00:00, the start of that day";
const DUE_AT_START_OF_DAY: &str = "a due date with no time of day means 00:00; --due-time 17:00 changes that";
const END_OF_DAY: &str = "an end with no time of day includes all of that day";
/// What people and systems write where there is no date.
const NO_DATES: &str = "- – — n/a na none tbd tba false null 0000-00-00 00.00.0000 00/00/0000 00000000 1900-01-00 00.01.1900 00/01/1900 1/0/1900 1899-12-30 30.12.1899 12/30/1899 30/12/1899 9999-12-31 31.12.9999 12/31/9999 31/12/9999";
const LIKE_A_DATE: &str = "it is taken as a number; if it stands for a date, write or format it as one";
/// The years 2020 to 2049 as a spreadsheet's serial numbers, and as digits with no separator.
const DATES_AS_NUMBERS: [Range<f64>; 2] = [43_831.0..54_789.0, 20_200_101.0..20_491_232.0];

pub(in crate::read) fn is_no_date(cell: Cell<'_>) -> bool {
    let day = cell.text().split(' ').next().unwrap_or_default();
    cell.shown == NO_DATE
        || (!cell.is_number
            && units::is_among(&day.to_lowercase(), NO_DATES)
            && (day.len() > 5 || day == cell.text()))
}

impl NotationFlags {
    /// A flag's time: a number, a length of time since the origin, or a date. The cause of a fault follows the text.
    pub(in crate::read) fn moment(&self, text: &str, clock: Clock) -> Result<Quantity, String> {
        let mut notation = Notation {
            flags: self,
            file: Default::default(),
            delimiter: Some(b','),
            survey: Default::default(),
            clock,
            unit_is_inferred: false,
            size_unit: None,
            pieces: None,
        };
        let text = text.trim();
        let reading = notation
            .number(text)
            .unwrap_or_else(|| notation.time_in_words(text, &Header::default(), Kind::Moment));
        reading
            .map(|reading| reading.value)
            .map_err(|(Refusal::Here(cause) | Refusal::Everywhere(_, cause))| cause)
    }

    /// The clock as far as the flags give it.
    pub(in crate::read) fn clock(&self) -> Result<Clock, Failure> {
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
    pub(in crate::read) fn settle_unit(&mut self, columns: &[(&Column, Kind)], report: &mut Report) {
        let timed = || columns.iter().filter(|(_, kind)| kind.is_time()).map(|(column, _)| column);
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
    pub(in crate::read) fn remark_on_unit(&self, column: &Column, report: &mut Report) {
        let spot = self.file.whole().field(&column.label);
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
            _ => {}
        }
    }

    /// The unit that the columns or their cells give, with nothing settled.
    pub(in crate::read) fn own_unit(&self, columns: &[(&Column, Kind)]) -> Option<TimeUnit> {
        columns.iter().find_map(|(column, _)| column.header.time_unit()).or(self.survey.finest_unit)
    }

    /// A time that is written as a number alone. Its own unit, if it has one, counts before its heading's.
    pub(super) fn bare_time(
        &self,
        number: Reading,
        own: &str,
        column: &Column,
        kind: Kind,
    ) -> Result<Reading, Refusal> {
        let written = if own.is_empty() { &column.header.unit } else { own };
        let pace = if written.is_empty() { None } else { Pace::named(written) };
        let pieces = pace.and_then(|pace| pace.pieces).or(column.header.pieces());
        if let Some((pace, unit)) = pace.zip(self.clock.unit) {
            return in_unit(unit, self.for_all(pace.unit.microseconds(number.value), pieces)?, number.caveat);
        } else if pace.is_none()
            && !written.is_empty()
            && let Some(unit) = self.clock.unit
            && (units::is_foreign_time(written, unit) || !own.is_empty())
        {
            let cause = format!(
                "is in {}, which cannot be converted to {}; give it in s, min, h or d, or as a date",
                Quoted(written),
                unit.name()
            );
            return Err(Refusal::Everywhere("unit", cause));
        } else if self.unit_is_inferred && number.value != Quantity::ZERO {
            return Err(Refusal::Everywhere(
                "--time-unit",
                format!("has no unit, though other times do; {NEEDS_UNIT}"),
            ));
        } else if pieces.is_some() {
            // Without a unit, a number's millionths count as the microseconds of seconds do.
            return in_unit(
                TimeUnit::Seconds,
                self.for_all(number.value.millionths().into(), pieces)?,
                number.caveat,
            );
        }
        let is_dated =
            kind.is_moment() && (column.header.key.contains("date") || self.clock.origin.is_some());
        let is_like_date =
            is_dated && DATES_AS_NUMBERS.iter().any(|range| range.contains(&number.value.to_f64()));
        Ok(Reading { caveat: is_like_date.then_some(LIKE_A_DATE).or(number.caveat), ..number })
    }

    /// The end of the day, if a cell holds a date with no time.
    pub(in crate::read) fn end_of_day(&mut self, record: Record<'_>, column: &Column) -> Option<Quantity> {
        let text = record.cell(column).text();
        let date = Written::parse(text).filter(|date| date.time.is_none() && column.clock_slot.is_none())?;
        self.date(&date, Kind::End).ok().map(|reading| reading.value)
    }

    /// The time for all of the row's pieces, from that for so many.
    fn for_all(&self, microseconds: i128, pieces: Option<u32>) -> Result<i128, Refusal> {
        let Some(pieces) = pieces else { return Ok(microseconds) };
        let cause = "is a time per piece, and no quantity goes with it; fill that in, or give --column pieces=HEADING";
        let all = self.pieces.ok_or_else(|| Refusal::Everywhere("pieces", cause.to_owned()))?;
        Ok(microseconds.saturating_mul(all.millionths().into()) / (i128::from(pieces) * 1_000_000))
    }

    /// A time that is written with units, with colons, or as a date.
    pub(super) fn written_time(
        &mut self,
        record: Record<'_>,
        column: &Column,
        kind: Kind,
    ) -> Result<Reading, Refusal> {
        let cell = record.cell(column);
        let text = if kind == Kind::End { cell.name() } else { cell.text() };
        match column.clock_slot.map(|slot| record.slot(slot).text()).filter(|time| !time.is_empty()) {
            Some(time) if time.starts_with("24:00") => {
                self.time_in_words(cell.text(), &column.header, Kind::End)
            }
            Some(time) => self.time_in_words(&format!("{} {time}", cell.text()), &column.header, kind),
            None => self.time_in_words(text, &column.header, kind),
        }
    }

    fn time_in_words(&mut self, text: &str, header: &Header, kind: Kind) -> Result<Reading, Refusal> {
        if let Some(span) = Span::parse(text, header.has_seconds) {
            return self.span(&span, header, kind);
        }
        match (Written::parse(text), kind.is_moment()) {
            (Some(date), true) => self.date(&date, kind),
            (_, true) => Err(Refusal::Here(format!(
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

    fn span(&self, span: &Span<'_>, header: &Header, kind: Kind) -> Result<Reading, Refusal> {
        let starts_within_day = self.clock.origin.is_some_and(|origin| origin.time() != Time::midnight());
        if kind.is_moment() && span.has_colon && starts_within_day {
            let cause =
                "can be a time of day or a time since --origin; add its date, or start --origin at 00:00";
            return Err(Refusal::Here(cause.to_owned()));
        }
        let is_headed_finer =
            !header.has_seconds && header.time_unit().is_some_and(|unit| unit < TimeUnit::Hours);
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
        let microseconds = self.for_all(microseconds, header.pieces())?;
        in_unit(self.unit()?, if span.is_negative { -microseconds } else { microseconds }, caveat)
    }

    fn date(&mut self, date: &Written, kind: Kind) -> Result<Reading, Refusal> {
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
        let (into_day, caveat) = match (date.time, kind, self.flags.due_time) {
            (Some(_), ..) => (SignedDuration::ZERO, None),
            (None, Kind::Due, Some(due_time)) => (due_time, None),
            (None, Kind::Due, None) => (SignedDuration::ZERO, Some(DUE_AT_START_OF_DAY)),
            (None, Kind::End, _) => (SignedDuration::from_hours(24), Some(END_OF_DAY)),
            (None, Kind::Start, _) => (SignedDuration::ZERO, None),
            (None, ..) => (SignedDuration::ZERO, Some(START_OF_DAY)),
        };
        let microseconds = self.clock.since_origin(moment.saturating_add(into_day), date.utc_offset);
        let microseconds =
            microseconds.ok_or_else(|| Refusal::Here("lies past the calendar's end".to_owned()))?;
        in_unit(self.unit()?, microseconds, caveat)
    }
}

fn in_unit(unit: TimeUnit, microseconds: i128, caveat: Option<&'static str>) -> Result<Reading, Refusal> {
    let counted = unit.count(microseconds);
    Reading::new(counted, if matches!(counted, Ok((_, true))) { Some(ROUNDED_TIME) } else { caveat })
}
