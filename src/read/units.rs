//! The units that tables give for times and sizes.

use crate::clock::TimeUnit;
use crate::{NumberError, Quantity};

const PIECES: &str = "pcs pc piece pieces unit units part parts item items ea each nos st stk stück pce";
/// What a time may be given per, and still be the time of the whole job.
const WHOLES: &str = "batch load lot order job run cycle charge";

/// Each unit's names, what it measures, and how much of that it is. Tons and gallons differ from land to land.
const MEASURES: [(&str, &str, u64); 25] = [
    ("mg", "mass", 1_000_000),
    ("g gr gram grams gramm", "mass", 1_000_000_000),
    ("kg kgs kilo kilos kilogram kilograms kilogramm", "mass", 1_000_000_000_000),
    ("t to tonne tonnes tonnen mt", "mass", 1_000_000_000_000_000),
    ("lb lbs pound pounds", "mass", 453_592_370_000),
    ("oz ounce ounces", "mass", 28_349_523_125),
    ("tons ton", "tons", 1),
    ("ml cm3 cm³ cc ccm", "volume", 1_000_000),
    ("cl", "volume", 10_000_000),
    ("l litre litres liter liters ltr dm3 dm³", "volume", 1_000_000_000),
    ("hl", "volume", 100_000_000_000),
    ("m3 m³ cbm", "volume", 1_000_000_000_000),
    ("ft3 ft³ cuft", "volume", 28_316_846_592),
    ("gal gallon gallons", "gallons", 1),
    ("mm2 mm²", "area", 100),
    ("cm2 cm²", "area", 10_000),
    ("dm2 dm²", "area", 1_000_000),
    ("m2 m² sqm qm", "area", 100_000_000),
    ("ft2 ft² sqft", "area", 9_290_304),
    ("mm", "length", 10),
    ("cm", "length", 100),
    ("m", "length", 10_000),
    ("ft", "length", 3048),
    ("% percent", "share", 1),
    (PIECES, "pieces", 1),
];

/// Whether a word is in a list that spaces part.
pub(super) fn is_among(word: &str, list: &str) -> bool {
    !word.is_empty() && list.split(' ').any(|own| own == word)
}

fn tidy(unit: &str) -> String {
    unit.trim().to_lowercase().trim_start_matches("in ").trim_end_matches('.').to_owned()
}

pub(super) fn is_piece(word: &str) -> bool {
    is_among(&tidy(word), PIECES)
}

/// A unit of size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Measure {
    pub(super) symbol: &'static str,
    pub(super) dimension: &'static str,
    pub(super) amount: u64,
}

impl Measure {
    pub(super) fn named(unit: &str) -> Option<Self> {
        let unit = tidy(unit);
        let &(names, dimension, amount) = MEASURES.iter().find(|measure| is_among(&unit, measure.0))?;
        Some(Self { symbol: names.split(' ').next()?, dimension, amount })
    }

    pub(super) fn is_mass(self) -> bool {
        matches!(self.dimension, "mass" | "tons")
    }

    /// So much of this in another unit, and whether it had to be rounded. Nothing if that measures something else.
    pub(super) fn convert(self, value: Quantity, to: Self) -> Option<Result<(Quantity, bool), NumberError>> {
        (self.dimension == to.dimension).then(|| scaled(value, self.amount.into(), to.amount.into()))
    }
}

/// A value times a fraction, and whether it had to be rounded to six places.
pub(super) fn scaled(value: Quantity, times: i128, over: i128) -> Result<(Quantity, bool), NumberError> {
    let exact = i128::from(value.millionths()) * times;
    let millionths = (exact + over / 2).div_euclid(over);
    if millionths.abs() > i128::from(Quantity::MAX.millionths()) {
        return Err(NumberError::TooLarge);
    }
    Ok((Quantity::from_millionths(millionths as i64), exact % over != 0))
}

/// A unit of time, as in `h`, `min/pc` or `s per 100 pieces`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Pace {
    pub(super) unit: TimeUnit,
    /// How many pieces take that time, if it is not the whole job's.
    pub(super) pieces: Option<u32>,
}

impl Pace {
    pub(super) fn named(text: &str) -> Option<Self> {
        let text = tidy(text);
        let Some((unit, per)) = ["/", " per ", " pro ", " je "].iter().find_map(|mark| text.split_once(mark))
        else {
            return TimeUnit::named(&text).map(|unit| Self { unit, pieces: None });
        };
        let (unit, per) = (TimeUnit::named(unit.trim())?, per.trim());
        let noun = per.trim_start_matches(|c: char| c.is_ascii_digit());
        match (&per[..per.len() - noun.len()], noun.trim()) {
            ("", noun) if is_among(noun, WHOLES) => Some(Self { unit, pieces: None }),
            ("", noun) => is_piece(noun).then_some(Self { unit, pieces: Some(1) }),
            (count, noun) => {
                let pieces =
                    count.parse().ok().filter(|&count| count > 0 && (noun.is_empty() || is_piece(noun)))?;
                Some(Self { unit, pieces: Some(pieces) })
            }
        }
    }
}

/// Whether a unit that is not known is plainly a rate, or one of time other than `own`.
pub(super) fn is_foreign_time(unit: &str, own: TimeUnit) -> bool {
    const WORDS: &str = "ms week weeks wk wks wochen month months year years shift shifts working business workdays \
                         workingdays arbeitstage";
    let unit = tidy(unit);
    let is_other = |word: &str| word.len() > 2 && TimeUnit::named(word).is_some_and(|named| named != own);
    let is_rate =
        unit.split_once('/').is_some_and(|(_, per)| per.len() < 5 && TimeUnit::named(per).is_some());
    is_rate || unit.split([' ', '/', '-', ',']).any(|word| is_among(word, WORDS) || is_other(word))
}

/// The number and the unit in text such as `800 kg`, `40%` or `€ 5`.
pub(super) fn split_unit(text: &str) -> (&str, &str) {
    let is_numeric = |c: char| c.is_ascii_digit() || ".,-+'’\u{2212}".contains(c) || c.is_whitespace();
    let (before, rest) =
        text.split_at(text.find(|c: char| c.is_ascii_digit() || c == '-' || c == '.').unwrap_or(0));
    let (number, after) = rest.split_at(rest.find(|c| !is_numeric(c)).unwrap_or(rest.len()));
    match (before.trim(), after.trim()) {
        ("", unit) | (unit, "") => (number.trim(), unit),
        _ => (text, ""),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_convert_exactly_within_a_dimension() {
        let convert = |value: &str, from, to| {
            let converted = Measure::named(from)?.convert(value.parse().unwrap(), Measure::named(to)?)?;
            Some(converted.unwrap().0.to_string())
        };
        assert_eq!(convert("2.4", "t", "KG").as_deref(), Some("2400"));
        assert_eq!(convert("100", "lbs", "kg").as_deref(), Some("45.359237"));
        assert_eq!(convert("0.25", "m³", "litres").as_deref(), Some("250"));
        assert_eq!((convert("1", "kg", "l"), convert("1", "tons", "kg")), (None, None));
    }

    #[test]
    fn times_may_be_per_piece() {
        let pieces = |text| Pace::named(text).map(|pace| pace.pieces);
        assert_eq!([pieces("min/pc"), pieces("s per 100 pieces")], [Some(Some(1)), Some(Some(100))]);
        assert_eq!([pieces("In Mins"), pieces("h/load")], [Some(None); 2]);
        assert_eq!([pieces("pcs/h"), pieces("min/kg"), pieces("min/0")], [None; 3]);
    }
}
