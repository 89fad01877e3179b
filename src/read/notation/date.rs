//! Dates and times of day as people write them.

use clap::ValueEnum;
use jiff::civil::{Date, DateTime, Time};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// The order of the numbers in a date such as 01/02/2026.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

impl DateOrder {
    pub(super) const ALL: [Self; 3] = [Self::Dmy, Self::Mdy, Self::Ymd];
}

/// A date whose numbers have not yet been given their roles.
#[derive(Clone, Copy, Debug)]
pub(in crate::read) struct Written {
    /// Each number, and how many digits it has.
    numbers: [(i16, usize); 3],
    /// The order, where a year in front or a month's name fixes it.
    pub(super) own_order: Option<DateOrder>,
    pub(super) time: Option<Time>,
    /// In seconds east of UTC.
    pub(in crate::read) utc_offset: Option<i32>,
}

impl Written {
    pub(in crate::read) fn parse(text: &str) -> Option<Self> {
        let text = text.to_lowercase();
        let (date, time, utc_offset) = match text.find(':') {
            None => (text.as_str(), None, None),
            Some(colon) => {
                let date = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
                let (time, utc_offset) = time_of_day(&text[date.len()..])?;
                (date.strip_suffix('t').unwrap_or(date), Some(time), utc_offset)
            }
        };
        let is_weekday = |word: &&str| word.len() >= 3 && WEEKDAYS.iter().any(|day| day.starts_with(word));
        let words = date.split(['-', '/', '.', ',', ' ', '\u{a0}']).filter(|word| !word.is_empty());
        let words: [&str; 3] = words.skip_while(is_weekday).collect::<Vec<_>>().try_into().ok()?;
        let month = |word: &str| MONTHS.iter().position(|month| word.len() >= 3 && month.starts_with(word));
        let number = |word: &str| match month(word) {
            Some(index) => Some((index as i16 + 1, 2)),
            None => {
                word.parse::<u16>().ok().filter(|_| word.len() <= 4).map(|value| (value as i16, word.len()))
            }
        };
        let numbers = [number(words[0])?, number(words[1])?, number(words[2])?];
        let own_order = match words.map(|word| month(word).is_some()) {
            [false, _, false] if numbers[0].1 == 4 => Some(DateOrder::Ymd),
            [false, false, false] => None,
            [false, true, false] => Some(DateOrder::Dmy),
            [true, false, false] => Some(DateOrder::Mdy),
            _ => return None,
        };
        Some(Self { numbers, own_order, time, utc_offset })
    }

    /// The moment, if the calendar has it when the numbers are in this order.
    pub(super) fn in_order(&self, order: DateOrder) -> Option<DateTime> {
        let [first, second, third] = self.numbers;
        let (year, month, day) = match order {
            DateOrder::Dmy => (third, second, first),
            DateOrder::Mdy => (third, first, second),
            DateOrder::Ymd => (first, second, third),
        };
        let year = match year {
            (year, 4) => year,
            (year, 2) => 2000 + year,
            _ => return None,
        };
        let date = Date::new(year, i8::try_from(month.0).ok()?, i8::try_from(day.0).ok()?).ok()?;
        Some(date.to_datetime(self.time.unwrap_or(Time::midnight())))
    }

    /// The different moments that it can be, given the orders that are possible.
    pub(in crate::read) fn readings(&self, orders: &[DateOrder]) -> Vec<DateTime> {
        let orders = if self.own_order.is_some() { self.own_order.as_slice() } else { orders };
        let mut readings: Vec<DateTime> = orders.iter().filter_map(|&order| self.in_order(order)).collect();
        readings.sort_unstable();
        readings.dedup();
        readings
    }
}

/// Reads `8:00`, `08:00:30.5`, `8:00 pm`, `08:00z` or `08:00+01:00`, in lower case.
fn time_of_day(text: &str) -> Option<(Time, Option<i32>)> {
    let is_clock = |c: char| c.is_ascii_digit() || matches!(c, ':' | '.');
    let (clock, suffix) = text.split_at(text.find(|c| !is_clock(c)).unwrap_or(text.len()));
    let (hour, rest) = clock.split_once(':')?;
    let hour: u8 = hour.parse().ok()?;
    let (hour, utc_offset) = match suffix.trim() {
        "" => (hour, None),
        "am" | "a.m." if (1..=12).contains(&hour) => (hour % 12, None),
        "pm" | "p.m." if (1..=12).contains(&hour) => (hour % 12 + 12, None),
        "z" | "utc" | "gmt" => (hour, Some(0)),
        offset => (hour, Some(seconds_east(offset)?)),
    };
    Some((format!("{hour:02}:{rest}").parse().ok()?, utc_offset))
}

fn seconds_east(offset: &str) -> Option<i32> {
    let digits = offset.strip_prefix(['+', '-'])?.replace(':', "");
    let number = i32::from(digits.parse::<u16>().ok()?);
    let (hours, minutes) = if digits.len() <= 2 { (number, 0) } else { (number / 100, number % 100) };
    (hours < 24 && minutes < 60)
        .then_some((hours * 60 + minutes) * if offset.starts_with('-') { -60 } else { 60 })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn readings(text: &str) -> Vec<String> {
        let readings = Written::parse(text).map(|date| date.readings(&DateOrder::ALL)).unwrap_or_default();
        readings.into_iter().map(crate::clock::spell).collect()
    }

    #[test]
    fn plain_dates_have_one_reading() {
        for text in [
            "2026-03-14 18:30",
            "2026-03-14T18:30:00",
            "2026-03-14T18:30:00.000+01:00",
            "2026/3/14 6:30 PM",
            "14.03.2026 18:30",
            "3/14/2026 18:30",
            "Sat, 14 Mar 2026 18:30 GMT",
            "14-Mar-26 18:30",
            "March 14, 2026 6:30 pm",
        ] {
            assert_eq!(readings(text), ["2026-03-14 18:30"], "{text}");
        }
        assert_eq!(readings("03/03/2026 12:05 am"), ["2026-03-03 00:05"]);
    }

    #[test]
    fn doubtful_dates_have_several_and_false_ones_none() {
        assert_eq!(readings("01/02/2026"), ["2026-01-02 00:00", "2026-02-01 00:00"]);
        assert_eq!(readings("01/02/03").len(), 3);
        for text in
            ["2026-02-30", "13/13/2026", "2026-03-14 25:00", "2026-03-14 13:00 pm", "1.234.567", "soon"]
        {
            assert!(readings(text).is_empty(), "{text}");
        }
    }
}
