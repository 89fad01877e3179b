//! The link between a schedule's plain numbers and the calendar.

use clap::ValueEnum;
use jiff::SignedDuration;
use jiff::civil::DateTime;
use ovenbird::{NumberError, Quantity};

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
            "s" | "sec" | "secs" | "second" | "seconds" => Some(Self::Seconds),
            "m" | "min" | "mins" | "minute" | "minutes" => Some(Self::Minutes),
            "h" | "hr" | "hrs" | "hour" | "hours" | "std" => Some(Self::Hours),
            "d" | "day" | "days" => Some(Self::Days),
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

/// What is known of an instance's time. Clock times are those on the wall, with no summer time.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Clock {
    pub(crate) unit: Option<TimeUnit>,
    /// The moment of time 0.
    pub(crate) origin: Option<DateTime>,
    /// In seconds east of UTC, once the origin or a date has given one.
    pub(crate) utc_offset: Option<i32>,
}

impl Clock {
    /// The moment of a time, if there is an origin and the calendar reaches that far.
    pub(crate) fn moment(&self, time: Quantity) -> Option<DateTime> {
        let microseconds = i64::try_from(self.unit?.microseconds(time)).ok()?;
        let moment = self.origin?.checked_add(SignedDuration::from_micros(microseconds)).ok()?;
        (moment.year() >= 1000).then_some(moment)
    }

    /// A time that reads back exactly: its clock time if it has one, and else its number.
    pub(crate) fn exact(&self, time: Quantity) -> String {
        self.moment(time).map_or_else(|| time.to_string(), spell)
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

/// As `2026-03-02 06:00`, with seconds only where there are some.
pub(crate) fn spell(moment: DateTime) -> String {
    let time = moment.time().to_string();
    let has_seconds = moment.second() != 0 || moment.subsec_nanosecond() != 0;
    format!("{} {}", moment.date(), if has_seconds { &time } else { &time[.."hh:mm".len()] })
}
