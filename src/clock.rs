//! The link between a schedule's plain numbers and the calendar.

use clap::ValueEnum;
use jiff::SignedDuration;
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use crate::{NumberError, Quantity};

/// What the number 1 means as a time. The shortest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub(crate) enum TimeUnit {
    Seconds,
    Minutes,
    Hours,
    Days,
}

impl TimeUnit {
    /// The unit that a word or a symbol stands for, in any case.
    pub(crate) fn named(word: &str) -> Option<Self> {
        match word.to_lowercase().trim_end_matches('.') {
            "s" | "sec" | "secs" | "second" | "seconds" | "sek" | "sekunden" => Some(Self::Seconds),
            "m" | "min" | "mins" | "minute" | "minutes" | "minuten" => Some(Self::Minutes),
            "h" | "hr" | "hrs" | "hour" | "hours" | "std" | "stunde" | "stunden" => Some(Self::Hours),
            "d" | "day" | "days" | "tag" | "tage" => Some(Self::Days),
            _ => None,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Seconds => "seconds",
            Self::Minutes => "minutes",
            Self::Hours => "hours",
            Self::Days => "days",
        }
    }

    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Seconds => "s",
            Self::Minutes => "min",
            Self::Hours => "h",
            Self::Days => "d",
        }
    }

    pub(crate) fn seconds(self) -> i64 {
        match self {
            Self::Seconds => 1,
            Self::Minutes => 60,
            Self::Hours => 3600,
            Self::Days => 86_400,
        }
    }

    /// The length of so many units, which is always a whole number of microseconds.
    pub(crate) fn microseconds(self, amount: Quantity) -> i128 {
        i128::from(amount.millionths()) * i128::from(self.seconds())
    }

    /// A length in this unit, and whether it had to be rounded to six places.
    pub(crate) fn count(self, microseconds: i128) -> Result<(Quantity, bool), NumberError> {
        let seconds = i128::from(self.seconds());
        let millionths = (microseconds + seconds / 2).div_euclid(seconds);
        if millionths.abs() > i128::from(Quantity::MAX.millionths()) {
            return Err(NumberError::TooLarge);
        }
        Ok((Quantity::from_millionths(millionths as i64), microseconds % seconds != 0))
    }
}

/// What is known of an instance's time. Clock times are those on the wall, and plain numbers are time that passes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Clock {
    pub(crate) unit: Option<TimeUnit>,
    /// The moment of time 0.
    pub(crate) origin: Option<DateTime>,
    /// In seconds east of UTC, once the origin or a date has given one.
    pub(crate) utc_offset: Option<i32>,
    /// Without one, the wall clock has no summer time.
    pub(crate) zone: Option<&'static TimeZone>,
}

impl Clock {
    /// The moment of a time, if there is an origin and the calendar reaches that far.
    pub(crate) fn moment(&self, time: Quantity) -> Option<DateTime> {
        let moment = match self.zone {
            Some(zone) => zone.to_datetime(self.instant(time)?),
            None => self.origin?.checked_add(self.duration(time)?).ok()?,
        };
        (moment.year() >= 1000).then_some(moment)
    }

    fn duration(&self, time: Quantity) -> Option<SignedDuration> {
        i64::try_from(self.unit?.microseconds(time)).ok().map(SignedDuration::from_micros)
    }

    fn instant(&self, time: Quantity) -> Option<Timestamp> {
        instant_of(self.zone?, self.origin?, self.utc_offset)?.checked_add(self.duration(time)?).ok()
    }

    /// Since 1970. A clock with no zone or offset counts as UTC.
    pub(crate) fn unix_microseconds(&self, time: Quantity) -> Option<i64> {
        static UTC: TimeZone = TimeZone::UTC;
        self.moment(time)?;
        Some(Self { zone: self.zone.or(Some(&UTC)), ..*self }.instant(time)?.as_microsecond())
    }

    /// The microseconds from the origin to a moment on the wall, or to one with its own offset from UTC.
    pub(crate) fn since_origin(&self, moment: DateTime, utc_offset: Option<i32>) -> Option<i128> {
        let Some(zone) = self.zone else {
            let shift = self.utc_offset.zip(utc_offset).map_or(0, |(own, other)| own - other);
            return Some(moment.duration_since(self.origin?).as_micros() + i128::from(shift) * 1_000_000);
        };
        let origin = instant_of(zone, self.origin?, self.utc_offset)?;
        Some(instant_of(zone, moment, utc_offset)?.duration_since(origin).as_micros())
    }

    /// The same in the clock's unit.
    pub(crate) fn time_of(&self, moment: DateTime, utc_offset: Option<i32>) -> Option<Quantity> {
        self.unit?.count(self.since_origin(moment, utc_offset)?).ok().map(|(time, _)| time)
    }

    /// Whether the wall clock shows this time twice, as summer time ends.
    pub(crate) fn is_repeated(&self, time: Quantity) -> bool {
        self.zone
            .and_then(|zone| Some(zone.to_ambiguous_timestamp(self.moment(time)?).offset()))
            .is_some_and(|offset| matches!(offset, AmbiguousOffset::Fold { .. }))
    }

    /// A time that reads back exactly: its clock time if it has one, and else its number.
    pub(crate) fn exact(&self, time: Quantity) -> String {
        let text = self.moment(time).map_or_else(|| time.to_string(), spell);
        match self.zone.zip(self.instant(time)).filter(|_| self.is_repeated(time)) {
            Some((zone, instant)) => format!("{text}{}", zone.to_offset(instant)),
            None => text,
        }
    }

    /// A time for people to read, to the nearest second.
    pub(crate) fn point(&self, time: Quantity) -> String {
        let rounded = self.moment(time).and_then(|moment| moment.round(jiff::Unit::Second).ok());
        rounded.map_or_else(|| time.to_string(), spell)
    }

    /// A length of time with its unit, if that is known.
    pub(crate) fn length(&self, amount: impl std::fmt::Display) -> String {
        self.unit.map_or_else(|| amount.to_string(), |unit| format!("{amount} {}", unit.symbol()))
    }
}

/// A moment that the wall clock shows twice is the first, and one that it skips is the moment of the skip.
fn instant_of(zone: &TimeZone, moment: DateTime, utc_offset: Option<i32>) -> Option<Timestamp> {
    if let Some(seconds) = utc_offset {
        return Offset::from_seconds(seconds).ok()?.to_timestamp(moment).ok();
    }
    let readings = zone.to_ambiguous_timestamp(moment);
    let earlier = readings.earlier().ok()?;
    match readings.offset() {
        AmbiguousOffset::Gap { .. } => zone.following(earlier).next().map(|change| change.timestamp()),
        _ => Some(earlier),
    }
}

/// As `2026-03-02 06:00`, with seconds only where there are some.
pub(crate) fn spell(moment: DateTime) -> String {
    let time = moment.time().to_string();
    let has_seconds = moment.second() != 0 || moment.subsec_nanosecond() != 0;
    format!("{} {}", moment.date(), if has_seconds { &time } else { &time[.."hh:mm".len()] })
}
