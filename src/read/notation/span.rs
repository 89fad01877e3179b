//! Lengths of time that carry their unit: `1:30`, `90 min`, `1h 30m` and `PT1H30M`.

use crate::clock::TimeUnit::{self, Days, Hours, Minutes, Seconds};

/// Numbers, still as text, each with its unit.
#[derive(Debug, PartialEq)]
pub(super) struct Span<'a> {
    pub(super) is_negative: bool,
    pub(super) has_colon: bool,
    pub(super) parts: Vec<(&'a str, TimeUnit)>,
}

impl<'a> Span<'a> {
    /// `in_minutes` makes `1:30` a minute and a half.
    pub(super) fn parse(text: &'a str, in_minutes: bool) -> Option<Self> {
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let has_colon = unsigned.contains(':');
        let parts = if has_colon { with_colons(unsigned, in_minutes) } else { with_units(unsigned) }?;
        Some(Self { is_negative: unsigned.len() < text.len(), has_colon, parts })
    }

    /// The shortest unit that it needs.
    pub(super) fn finest_unit(&self) -> Option<TimeUnit> {
        let is_idle =
            |&&(number, unit): &&(&str, TimeUnit)| self.has_colon && unit == Seconds && number == "00";
        self.parts.iter().filter(|part| !is_idle(part)).map(|part| part.1).min()
    }
}

fn with_colons(text: &str, in_minutes: bool) -> Option<Vec<(&str, TimeUnit)>> {
    let numbers: Vec<&str> = text.trim_end_matches('h').trim_end().split(':').collect();
    let units: &[TimeUnit] = match numbers.len() {
        2 if in_minutes => &[Minutes, Seconds],
        2 => &[Hours, Minutes],
        3 => &[Hours, Minutes, Seconds],
        _ => return None,
    };
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_sixtieths = |(number, &unit): (&&str, &TimeUnit)| {
        let whole = if unit == Seconds { number.split(['.', ',']).next().unwrap_or(number) } else { number };
        is_digits(whole) && whole.len() == 2 && whole < "60"
    };
    (is_digits(numbers[0]) && numbers.iter().zip(units).skip(1).all(is_sixtieths))
        .then(|| numbers.into_iter().zip(units.iter().copied()).collect())
}

fn with_units(text: &str) -> Option<Vec<(&str, TimeUnit)>> {
    let Some(period) = text.strip_prefix('P') else {
        return falling_parts(text).filter(|parts| !parts.is_empty());
    };
    // Before the T of an ISO 8601 period, M means months.
    let (days, within_day) = period.split_once('T').unwrap_or((period, ""));
    let mut parts = falling_parts(days).filter(|parts| parts.iter().all(|part| part.1 == Days))?;
    parts.extend(falling_parts(within_day)?);
    (!parts.is_empty()).then_some(parts)
}

/// Numbers with units, each unit shorter than the last.
fn falling_parts(mut text: &str) -> Option<Vec<(&str, TimeUnit)>> {
    let mut parts: Vec<(&str, TimeUnit)> = Vec::new();
    while !text.is_empty() {
        let (number, rest) = text.split_at(text.find(char::is_alphabetic)?);
        let (word, rest) = rest.split_at(rest.find(|c: char| c.is_ascii_digit()).unwrap_or(rest.len()));
        let unit = TimeUnit::named(word.trim())?;
        if !number.starts_with(|c: char| c.is_ascii_digit())
            || parts.last().is_some_and(|last| last.1 <= unit)
        {
            return None;
        }
        parts.push((number.trim_end(), unit));
        text = rest;
    }
    Some(parts)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_part_into_numbers_and_units() {
        let parts = |text| Span::parse(text, false).map(|span| span.parts);
        for text in ["1:30", "1h 30m", "1 hour 30 min.", "PT1H30M"] {
            assert_eq!(parts(text), Some(vec![("1", Hours), ("30", Minutes)]), "{text}");
        }
        assert_eq!(parts("1,5 h"), Some(vec![("1,5", Hours)]));
        assert_eq!(Span::parse("1:30", true).unwrap().parts, [("1", Minutes), ("30", Seconds)]);
        for text in ["1:3", "1:60", "1:30:00:00", "30m 1h", "P1M", "P", "h", "3 kg", "1h30", ""] {
            assert_eq!(parts(text), None, "{text}");
        }
    }
}
