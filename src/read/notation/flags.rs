//! The flags that say how a table writes its dates, numbers and text.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use clap::Args;
use encoding_rs::Encoding;
use jiff::SignedDuration;
use jiff::tz::TimeZone;

use super::date::DateOrder;
use super::decimal::Decimal;
use super::shifts;
use crate::clock::TimeUnit;

// The flags that settle what a file leaves open.
#[derive(Args, Clone, Debug, Default)]
pub(crate) struct NotationFlags {
    /// What the number 1 means as a time: s, min, h or d [default: as the headings say]
    #[arg(long, value_name = "UNIT", value_parser = time_unit)]
    pub(in crate::read) time_unit: Option<TimeUnit>,
    /// The moment of time 0, such as "2026-03-02 06:00"; dates need it, and results then show clock times
    #[arg(long, value_name = "DATE")]
    pub(in crate::read) origin: Option<String>,
    /// The plant's time zone, such as Europe/Berlin, so that shifts and dates keep to the wall clock in summer time
    #[arg(long, value_name = "ZONE", value_parser = time_zone)]
    pub(in crate::read) time_zone: Option<&'static TimeZone>,
    /// The time of day of a due date that has none, such as 17:00 [default: 00:00]
    #[arg(long, value_name = "TIME", value_parser = time_of_day)]
    pub(super) due_time: Option<SignedDuration>,
    /// The order of the numbers in dates such as 01/02/2026
    #[arg(long, value_name = "ORDER", ignore_case = true)]
    pub(in crate::read) date_order: Option<DateOrder>,
    /// The decimal mark, for numbers such as 1,234
    #[arg(long, value_name = "MARK")]
    pub(super) decimal: Option<Decimal>,
    /// The encoding of text that is not UTF-8, UTF-16 or Windows-1252, such as windows-1250
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub(in crate::read) encoding: Option<&'static Encoding>,
}

fn time_unit(word: &str) -> Result<TimeUnit, &'static str> {
    TimeUnit::named(word).ok_or("give s, min, h or d")
}

impl NotationFlags {
    /// These flags, with others for those that are not given.
    pub(in crate::read) fn or(self, others: Self) -> Self {
        Self {
            time_unit: self.time_unit.or(others.time_unit),
            origin: self.origin.or(others.origin),
            time_zone: self.time_zone.or(others.time_zone),
            due_time: self.due_time.or(others.due_time),
            date_order: self.date_order.or(others.date_order),
            decimal: self.decimal.or(others.decimal),
            encoding: self.encoding.or(others.encoding),
        }
    }
}

fn time_of_day(text: &str) -> Result<SignedDuration, &'static str> {
    shifts::minute_of_day(&text.to_lowercase())
        .map(SignedDuration::from_mins)
        .ok_or("give a time such as 17:00")
}

/// The zone lives as long as the program, so that a [`Clock`](crate::clock::Clock) can be copied.
fn time_zone(name: &str) -> Result<&'static TimeZone, &'static str> {
    static KNOWN: Mutex<BTreeMap<String, &TimeZone>> = Mutex::new(BTreeMap::new());
    let zone =
        TimeZone::get(name.trim()).map_err(|_| "give a name such as Europe/Berlin or America/Chicago")?;
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    let name = zone.iana_name().unwrap_or_default().to_owned();
    Ok(*known.entry(name).or_insert_with(|| Box::leak(Box::new(zone))))
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("give a name such as windows-1250 or shift_jis")
}
