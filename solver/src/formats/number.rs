//! Numbers as model files spell them.

use std::fmt;

use super::source::quoted;

/// Whole numbers of at most this many digits are exact in an `f64`.
const EXACT_DIGITS: usize = 15;
/// Model files write infinity as this, and products of smaller coefficients stay far from overflow.
const TOO_LARGE: f64 = 1e30;

/// Any number but NaN, with Fortran's `D` allowed for the exponent.
#[inline]
pub(super) fn parse(text: &str) -> Result<f64, String> {
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    if (1..=EXACT_DIGITS).contains(&digits.len()) && digits.iter().all(u8::is_ascii_digit) {
        let size = digits.iter().fold(0_i64, |size, digit| 10 * size + i64::from(digit - b'0'));
        return Ok(if digits.len() < text.len() { -size } else { size } as f64);
    }
    let value: Option<f64> = text.parse().or_else(|_| text.replace(['d', 'D'], "e").parse()).ok();
    value.filter(|value| !value.is_nan()).ok_or_else(|| format!("{} is not a number", quoted(text)))
}

/// A coefficient, which unlike a bound cannot be infinite.
#[inline]
pub(super) fn parse_finite(text: &str) -> Result<f64, String> {
    match parse(text)? {
        value if is_coefficient(value) => Ok(value),
        _ => Err(too_large(&format!("the coefficient {}", quoted(text)))),
    }
}

pub(super) fn is_coefficient(value: f64) -> bool {
    value.abs() < TOO_LARGE
}

pub(super) fn too_large(what: &str) -> String {
    format!("{what} is too large: its size must be below {TOO_LARGE:e}")
}

/// Shows the shortest text that reads back as the same number.
pub(super) struct Exact(pub(super) f64);

impl fmt::Display for Exact {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(value) = *self;
        if value.is_infinite() {
            formatter.pad(if value > 0.0 { "1e30" } else { "-1e30" })
        } else if value.abs() < 1e12 && value == (value as i64) as f64 {
            (value as i64).fmt(formatter)
        } else if (1e-4..1e12).contains(&value.abs()) {
            value.fmt(formatter)
        } else {
            fmt::LowerExp::fmt(&value, formatter)
        }
    }
}
