//! Numbers with either decimal mark, and with separators between thousands.

use std::borrow::Cow;

use clap::ValueEnum;

/// What stands before a number's fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Decimal {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

impl Decimal {
    pub(super) const BOTH: [Self; 2] = [Self::Point, Self::Comma];

    /// The number as programs write it, if it is well formed with this mark.
    pub(super) fn plain(self, text: &str) -> Option<Cow<'_, str>> {
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            return (!text.is_empty()).then_some(text.into());
        }
        let (mark, other) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let (mantissa, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
        let (sign, unsigned) = match mantissa.strip_prefix(['-', '\u{2212}']) {
            Some(unsigned) => ("-", unsigned),
            None => ("", mantissa.strip_prefix('+').unwrap_or(mantissa)),
        };
        let (whole, fraction) = unsigned.split_once(mark).unwrap_or((unsigned, ""));
        let groups: Vec<&str> =
            whole.split([other, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']).collect();
        let is_digits = |part: &&str| part.bytes().all(|byte| byte.is_ascii_digit());
        let is_grouped_well = match groups[..] {
            [only] => !only.is_empty() || !fraction.is_empty(),
            [first, ref rest @ ..] => {
                (1..=3).contains(&first.len())
                    && !first.starts_with('0')
                    && rest.iter().all(|group| group.len() == 3)
            }
            [] => false,
        };
        let has_good_exponent = exponent.is_empty() || exponent[1..].parse::<i32>().is_ok();
        (is_grouped_well && has_good_exponent && groups.iter().chain([&fraction]).all(is_digits))
            .then(|| format!("{sign}{}.{fraction}{exponent}", groups.concat()).into())
    }
}

#[cfg(test)]
mod tests {
    use crate::Quantity;

    use super::Decimal;

    #[test]
    fn each_mark_reads_only_what_is_well_formed() {
        for (text, with_point, with_comma) in [
            ("12", Some("12"), Some("12")),
            ("1.5", Some("1.5"), None),
            ("1,5", None, Some("1.5")),
            ("1,234", Some("1234"), Some("1.234")),
            ("0,234", None, Some("0.234")),
            ("1.234,5", None, Some("1234.5")),
            ("1,234,567", Some("1234567"), None),
            ("1 234", Some("1234"), Some("1234")),
            ("1'234.5", Some("1234.5"), None),
            ("\u{2212}1,5E2", None, Some("-150")),
            ("12 34", None, None),
            ("1.2.3", None, None),
            ("-", None, None),
            ("1e", None, None),
            ("NaN", None, None),
        ] {
            let read =
                |mark: Decimal| mark.plain(text).map(|plain| plain.parse::<Quantity>().unwrap().to_string());
            assert_eq!(read(Decimal::Point).as_deref(), with_point, "{text}");
            assert_eq!(read(Decimal::Comma).as_deref(), with_comma, "{text}");
        }
    }
}
