//! A column's heading, taken apart into its words and its unit.

use super::Cells;
use crate::clock::TimeUnit;

/// Units other than those of time that may end a heading without brackets.
const OTHER_UNITS: [&str; 14] =
    ["kg", "g", "t", "lb", "lbs", "tons", "tonnes", "l", "litres", "liters", "m2", "m3", "pcs", "units"];

#[derive(Debug, PartialEq)]
pub(in crate::input) struct Header {
    /// Letters and digits in lower case, without the unit: `processingtime`.
    pub(in crate::input) key: String,
    /// In lower case, or empty.
    pub(in crate::input) unit: String,
}

impl Header {
    pub(in crate::input) fn parse(text: &str) -> Self {
        let (name, bracketed) = match text.split_once(['(', '[']) {
            Some((name, rest)) => {
                let (unit, after) = rest.split_once([')', ']']).unwrap_or((rest, ""));
                (format!("{name} {after}"), unit.trim().to_lowercase())
            }
            None => (text.to_owned(), String::new()),
        };
        let mut words = words(&name);
        // `Time (stage 2)` and `Time [2]` name a stage, not a unit.
        if bracketed.trim_start_matches("stage").trim().parse::<u32>().is_ok() {
            return Self { key: words.concat() + &bracketed.replace(' ', ""), unit: String::new() };
        }
        let is_unit =
            |word: &mut String| TimeUnit::named(word).is_some() || OTHER_UNITS.contains(&word.as_str());
        let trailing = if words.len() > 1 && bracketed.is_empty() { words.pop_if(is_unit) } else { None };
        if trailing.is_some() && words.len() > 1 {
            words.pop_if(|word| word == "in");
        }
        let key = words.concat();
        // `Minutes` is its own unit.
        let own = (key.len() > 3 && TimeUnit::named(&key).is_some()).then(|| key.clone());
        Self { unit: trailing.or(own).filter(|_| bracketed.is_empty()).unwrap_or(bracketed), key }
    }

    pub(in crate::input) fn time_unit(&self) -> Option<TimeUnit> {
        TimeUnit::named(self.unit.trim_start_matches("in "))
    }

    pub(super) fn has_known_unit(&self) -> bool {
        self.time_unit().is_some()
            || OTHER_UNITS.contains(&self.unit.as_str())
            || self.unit == "h:mm"
            || self.unit == "hh:mm"
    }

    /// The keys of a row's cells, as far as they have letters.
    pub(in crate::input) fn keys(row: &Cells) -> impl Iterator<Item = String> {
        row.filled().filter(|text| text.contains(char::is_alphabetic)).map(|text| Self::parse(text).key)
    }

    /// Whether `1:30` here is a minute and a half.
    pub(in crate::input) fn counts_minutes_and_seconds(&self) -> bool {
        matches!(self.unit.as_str(), "mm:ss" | "m:ss" | "min:s" | "min:sec")
    }

    pub(in crate::input) fn has_mass_unit(&self) -> bool {
        matches!(self.unit.as_str(), "kg" | "g" | "t" | "lb" | "lbs" | "tons" | "tonnes")
    }
}

/// Splits at anything but letters and digits, and before the capitals of `camelCase`.
fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for character in text.chars() {
        if !character.is_alphanumeric() || (after_lower && character.is_uppercase()) {
            spaced.push(' ');
        }
        spaced.extend(character.to_lowercase().filter(|lower| lower.is_alphanumeric()));
        after_lower = character.is_lowercase();
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

#[cfg(test)]
mod tests {
    use super::Header;

    #[test]
    fn headings_part_into_key_and_unit() {
        for (text, key, unit) in [
            ("Processing Time (min)", "processingtime", "min"),
            ("DUE_DATE", "duedate", ""),
            ("setupHours", "setup", "hours"),
            ("Duration in minutes", "duration", "minutes"),
            ("Weight [kg]", "weight", "kg"),
            ("Time (stage 2)", "timestage2", ""),
            ("Hours", "hours", "hours"),
            ("Order #", "order", ""),
        ] {
            assert_eq!(Header::parse(text), Header { key: key.into(), unit: unit.into() }, "{text}");
        }
    }
}
