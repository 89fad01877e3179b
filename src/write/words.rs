//! Numbers as people say them.

use crate::Quantity;
use crate::clock::{Clock, TimeUnit};

/// A number with its noun, such as `1 job` or `2 batches`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    let ending = match (count, noun.ends_with("ch")) {
        (1, _) => "",
        (_, true) => "es",
        (_, false) => "s",
    };
    format!("{count} {noun}{ending}")
}

/// A length of time such as `2 d 18 h`, to the nearest second. Without a unit it is the bare number.
pub(crate) fn duration(clock: &Clock, length: Quantity) -> String {
    let microseconds = clock.unit.map_or(0, |unit| unit.microseconds(length));
    if microseconds.abs() < 1_000_000 {
        return clock.length(length);
    }
    let (mut seconds, mut parts) = ((microseconds.abs() + 500_000) / 1_000_000, Vec::new());
    for unit in [TimeUnit::Days, TimeUnit::Hours, TimeUnit::Minutes, TimeUnit::Seconds] {
        let each = i128::from(unit.seconds());
        parts.extend((seconds >= each).then(|| format!("{} {}", seconds / each, unit.symbol())));
        seconds %= each;
    }
    format!("{}{}", if microseconds < 0 { "-" } else { "" }, parts.join(" "))
}

/// A time in a sentence: its clock time, or else its number with the unit.
pub(crate) fn moment(clock: &Clock, time: Quantity) -> String {
    if clock.origin.is_some() { clock.point(time) } else { clock.length(time) }
}

#[test]
fn lengths_are_spelled_in_days_hours_minutes_and_seconds() {
    let spelled = |unit, length: f64| {
        let clock = Clock { unit, ..Clock::default() };
        duration(&clock, length.into())
    };
    assert_eq!(spelled(Some(TimeUnit::Hours), 66.0), "2 d 18 h");
    assert_eq!(spelled(Some(TimeUnit::Hours), 0.333_333), "20 min");
    assert_eq!(spelled(Some(TimeUnit::Minutes), -1445.5), "-1 d 5 min 30 s");
    assert_eq!(spelled(Some(TimeUnit::Seconds), 0.25), "0.25 s");
    assert_eq!(spelled(Some(TimeUnit::Days), 0.0), "0 d");
    assert_eq!(spelled(None, 66.0), "66");
}
