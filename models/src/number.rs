//! Exact decimal numbers.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Rem, Sub};
use std::str::FromStr;

const MILLION: i64 = 1_000_000;

/// A time, size or weight, exact to six decimal places. Its arithmetic saturates, and never wraps.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Quantity(i64);

/// An objective value or a bound. Twelve decimal places make a weight times a time exact.
///
/// `Display` gives every digit. Its arithmetic saturates, and never wraps.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(i128);

/// Why a text is no [`Quantity`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NumberError {
    /// It is not a decimal number.
    #[error("is not a number")]
    Malformed,
    /// Its size exceeds [`Quantity::MAX`].
    #[error("is too large: the limit is 10^12")]
    TooLarge,
}

impl Quantity {
    /// 1
    pub const ONE: Self = Self(MILLION);
    /// The largest size of a number in an instance, and of any time in its schedules: 10^12.
    pub const MAX: Self = Self(MILLION * MILLION * MILLION);

    /// So many millionths.
    pub const fn from_millionths(millionths: i64) -> Self {
        Self(millionths)
    }

    /// The number of millionths.
    pub const fn millionths(self) -> i64 {
        self.0
    }

    /// The nearest float.
    pub fn to_f64(self) -> f64 {
        nearest_float(self.0.into(), MILLION, self)
    }

    /// Reads a decimal such as `-1.25` or `3e2`, and says whether it had to be rounded to six places.
    #[doc(hidden)]
    pub fn parse_rounding(text: &str) -> Result<(Self, bool), NumberError> {
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, parse_exponent(exponent)?),
            None => (text, 0),
        };
        let unsigned = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = || whole.bytes().chain(fraction.bytes());
        if digits().next().is_none() || !digits().all(|digit| digit.is_ascii_digit()) {
            return Err(NumberError::Malformed);
        }
        // The power of ten, in millionths, that the next digit stands for.
        let mut place = whole.len() as i64 + i64::from(exponent) + 5;
        let (mut millionths, mut rounded) = (0_i128, false);
        for digit in digits().map(|digit| i128::from(digit - b'0')) {
            match place {
                _ if digit == 0 => {}
                19.. => return Err(NumberError::TooLarge),
                0.. => millionths += digit * 10_i128.pow(place as u32),
                _ => (millionths, rounded) = (millionths + i128::from(place == -1 && digit >= 5), true),
            }
            place -= 1;
        }
        if millionths > i128::from(Self::MAX.0) {
            return Err(NumberError::TooLarge);
        }
        Ok((Self(if mantissa.starts_with('-') { -millionths } else { millionths } as i64), rounded))
    }
}

/// An exponent that is too long for its type is still a number, and as good as the type's largest.
fn parse_exponent(text: &str) -> Result<i32, NumberError> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return Err(NumberError::Malformed);
    }
    Ok(text.parse().unwrap_or(if text.starts_with('-') { i32::MIN } else { i32::MAX }))
}

/// Reads a decimal such as `-1.25` or `3e2`, rounded to six places.
impl FromStr for Quantity {
    type Err = NumberError;
    fn from_str(text: &str) -> Result<Self, NumberError> {
        Self::parse_rounding(text).map(|(quantity, _)| quantity)
    }
}

impl From<i32> for Quantity {
    fn from(whole: i32) -> Self {
        Self(i64::from(whole) * MILLION)
    }
}

/// Rounds to six places. A NaN or a huge float becomes a number that no instance accepts.
impl From<f64> for Quantity {
    fn from(number: f64) -> Self {
        Self(if number.is_nan() { i64::MAX } else { (number * MILLION as f64).round() as i64 })
    }
}

impl Value {
    /// So many 10^-12ths.
    pub(crate) const fn from_raw(raw: i128) -> Self {
        Self(raw)
    }

    /// The number of 10^-12ths.
    pub(crate) const fn raw(self) -> i128 {
        self.0
    }

    /// The nearest float.
    pub fn to_f64(self) -> f64 {
        nearest_float(self.0, MILLION * MILLION, self)
    }

    /// This times a factor, cut to twelve decimal places.
    pub(crate) fn scaled(self, factor: Quantity) -> Self {
        let (million, factor) = (i128::from(MILLION), i128::from(factor.0));
        Self(self.0 / million) * factor + Self(self.0 % million * factor / million)
    }

    /// Whether [`scaled`](Self::scaled) cuts nothing off.
    pub(crate) fn scales_exactly(self, factor: Quantity) -> bool {
        (self.0 % i128::from(MILLION) * i128::from(factor.0)) % i128::from(MILLION) == 0
    }

    /// The distance down to `bound`, as a share of the larger of their sizes.
    pub(crate) fn gap_to(self, bound: Self) -> f64 {
        if self <= bound {
            0.0
        } else {
            (self - bound).to_f64() / self.to_f64().abs().max(bound.to_f64().abs())
        }
    }
}

/// One division rounds once if both sides are exact floats. Otherwise reading the text does.
fn nearest_float(count: i128, unit: i64, text: impl fmt::Display) -> f64 {
    let quotient = count as f64 / unit as f64;
    if count.unsigned_abs() >> f64::MANTISSA_DIGITS == 0 {
        quotient
    } else {
        text.to_string().parse().unwrap_or(quotient)
    }
}

impl From<Quantity> for Value {
    fn from(quantity: Quantity) -> Self {
        quantity * Quantity::ONE
    }
}

impl Mul for Quantity {
    type Output = Value;
    fn mul(self, other: Self) -> Value {
        Value(i128::from(self.0) * i128::from(other.0))
    }
}

macro_rules! decimal {
    ($name:ident, $whole:ty, $places:literal) => {
        impl $name {
            /// 0
            pub const ZERO: Self = Self(0);
        }

        impl Add for $name {
            type Output = Self;
            fn add(self, other: Self) -> Self {
                Self(self.0.saturating_add(other.0))
            }
        }

        impl AddAssign for $name {
            fn add_assign(&mut self, other: Self) {
                *self = *self + other;
            }
        }

        impl Sub for $name {
            type Output = Self;
            fn sub(self, other: Self) -> Self {
                Self(self.0.saturating_sub(other.0))
            }
        }

        impl Neg for $name {
            type Output = Self;
            fn neg(self) -> Self {
                Self(self.0.saturating_neg())
            }
        }

        impl Mul<$whole> for $name {
            type Output = Self;
            fn mul(self, factor: $whole) -> Self {
                Self(self.0.saturating_mul(factor))
            }
        }

        impl Sum for $name {
            fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
                parts.fold(Self::ZERO, Add::add)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                let digits = format!("{:0width$}", self.0.unsigned_abs(), width = $places + 1);
                let (whole, fraction) = digits.split_at(digits.len() - $places);
                let text = format!("{whole}.{}", fraction.trim_end_matches('0'));
                out.pad_integral(self.0 >= 0, "", text.trim_end_matches('.'))
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, out)
            }
        }
    };
}

// Sums saturate and never wrap. A valid instance keeps every schedule far from the ends.
decimal!(Quantity, i64, 6);
decimal!(Value, i128, 12);

/// The largest step of which some quantities are all multiples. Methods count in such steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Grid(Quantity);

impl Grid {
    /// The grid on which every quantity lies.
    pub(crate) const FINEST: Self = Self(Quantity(1));

    /// The step is 1 if all the quantities are 0.
    pub(crate) fn of(quantities: impl IntoIterator<Item = Quantity>) -> Self {
        let step = quantities.into_iter().fold(0, |step, quantity| gcd(step, quantity.0));
        Self(if step == 0 { Quantity::ONE } else { Quantity(step) })
    }

    pub(crate) fn step(self) -> Quantity {
        self.0
    }

    /// The number of steps in a quantity, rounded down.
    pub(crate) fn steps(self, quantity: Quantity) -> i64 {
        quantity.0.div_euclid(self.0.0)
    }

    pub(crate) fn quantity(self, steps: i64) -> Quantity {
        self.0 * steps
    }
}

pub(crate) fn gcd<T: Copy + Default + Ord + Neg<Output = T> + Rem<Output = T>>(mut a: T, mut b: T) -> T {
    while b != T::default() {
        (a, b) = (b, a % b);
    }
    a.max(-a)
}

#[cfg(test)]
mod tests;
