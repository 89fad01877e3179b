//! A column's heading, taken apart into its words and its unit.

use super::row::Cells;
use crate::clock::TimeUnit;
use crate::read::units::{self, Measure, Pace};

/// Units other than those of time that may end a heading without brackets.
const OTHER_UNITS: &str = "kg kgs g t lb lbs tons tonnes ml l litres liters m2 m² m3 m³ pcs units weeks";

#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::read) struct Header {
    /// Letters and digits in lower case, without the unit: `processingtime`.
    pub(in crate::read) key: String,
    /// In lower case, or empty.
    pub(in crate::read) unit: String,
    /// Whether the words say that a time is for each piece.
    pub(in crate::read) is_per_piece: bool,
    /// Whether `1:30` is a minute and a half, whatever the unit.
    pub(in crate::read) has_seconds: bool,
}

impl Header {
    pub(in crate::read) fn parse(text: &str) -> Self {
        let (name, bracketed) = match text.split_once(['(', '[']) {
            Some((name, rest)) => {
                let (unit, after) = rest.split_once([')', ']']).unwrap_or((rest, ""));
                (format!("{name} {after}"), unit.trim().to_lowercase())
            }
            None => (text.to_owned(), String::new()),
        };
        let mut words = words(&name.replace('/', " / ").replace("UoM", "Uom"));
        let per = (1..words.len())
            .find(|&at| units::is_among(&words[at - 1], "per pro je /") && units::is_piece(&words[at]));
        let is_per_piece = per.filter(|&at| at > 1).map(|at| words.drain(at - 1..=at)).is_some();
        words.retain(|word| word != "/");
        // `Time (stage 2)` and `Time [2]` name a stage, not a unit.
        if bracketed.trim_start_matches("stage").trim().parse::<u32>().is_ok() {
            return Self { key: words.concat() + &bracketed.replace(' ', ""), ..Self::default() };
        }
        // ERPNext names the columns of a work order's operations so.
        if bracketed == "operations" {
            return Self { key: words.concat() + &bracketed, ..Self::default() };
        }
        // In an English heading, a tag is no German day.
        let is_unit = |word: &mut String| {
            (TimeUnit::named(word).is_some() && word != "tag") || units::is_among(word, OTHER_UNITS)
        };
        let trailing = if words.len() > 1 && bracketed.is_empty() { words.pop_if(is_unit) } else { None };
        if trailing.is_some() && words.len() > 1 {
            words.pop_if(|word| word == "in");
        }
        let key = words.concat();
        // `Minutes` is its own unit.
        let is_unit = (key.len() > 3 && TimeUnit::named(&key).is_some())
            || units::is_among(&key, "min hrs kg lbs tonnes");
        let own = is_unit.then(|| key.clone()).or(name.trim_end().ends_with('%').then(|| "%".to_owned()));
        let is_per_piece = is_per_piece || bracketed.strip_prefix("per ").is_some_and(units::is_piece);
        let bracketed = if bracketed.starts_with("per ") && is_per_piece { String::new() } else { bracketed };
        let unit = trailing.or(own).filter(|_| bracketed.is_empty()).unwrap_or(bracketed);
        Self { has_seconds: units::is_among(&unit, "mm:ss m:ss min:s min:sec"), unit, key, is_per_piece }
    }

    pub(in crate::read) fn time_unit(&self) -> Option<TimeUnit> {
        Pace::named(&self.unit).map(|pace| pace.unit)
    }

    /// How many pieces a time here is for, if not for the whole job.
    pub(in crate::read) fn pieces(&self) -> Option<u32> {
        Pace::named(&self.unit).and_then(|pace| pace.pieces).or(self.is_per_piece.then_some(1))
    }

    /// Whether it has this unit already, however that is spelt.
    pub(super) fn has_unit(&self, unit: &str) -> bool {
        let other = Self::parse(&format!("x ({unit})"));
        let pace = |header: &Self| header.time_unit().map(|unit| (unit, header.pieces()));
        self.unit == other.unit || (pace(self).is_some() && pace(self) == pace(&other))
    }

    pub(super) fn has_known_unit(&self) -> bool {
        self.time_unit().is_some()
            || units::is_among(&self.unit, OTHER_UNITS)
            || self.unit == "h:mm"
            || self.unit == "hh:mm"
    }

    /// The keys of a row's cells, as far as they have letters.
    pub(in crate::read) fn keys(row: &Cells) -> impl Iterator<Item = String> {
        row.filled().filter(|text| text.contains(char::is_alphabetic)).map(|text| Self::parse(text).key)
    }

    pub(in crate::read) fn has_mass_unit(&self) -> bool {
        Measure::named(&self.unit).is_some_and(Measure::is_mass)
    }
}

/// Splits at anything but letters and digits, and before the capitals of `camelCase`.
fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for character in text.chars() {
        if character == '/' {
            spaced.push('/');
        } else if !character.is_alphanumeric() || (after_lower && character.is_uppercase()) {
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
            ("Run time per piece (s)", "runtime", "s"),
            ("Cycle time min/pc", "cycletime", "min"),
            ("Hours", "hours", "hours"),
            ("Order #", "order", ""),
        ] {
            let header = Header::parse(text);
            assert_eq!((header.key.as_str(), header.unit.as_str()), (key, unit), "{text}");
        }
    }
}
