//! Safe bounds from floating point.
//!
//! One operation on floats, or one conversion from an integer, multiplies the exact result by 1 + δ with
//! |δ| ≤ u = 2⁻⁵³. Take a sum of terms, each a product or quotient, in which no term passes through more than n
//! such roundings on its way to the result. In whatever order it is added up, it errs by at most n·u ÷ (1 − n·u)
//! times the sum of the terms' absolute values (Higham, *Accuracy and Stability of Numerical Algorithms*, lemma
//! 3.1). A minimum or maximum of such sums errs by no more than the worst of them.
//!
//! So a caller counts n, bounds the absolute values, and says in a comment how it got both.

/// More than the error of a sum whose terms each pass through at most `roundings` roundings, and whose absolute
/// values add up to at most `magnitude`.
///
/// It is 2·n·u·`magnitude`, nearly twice the lemma's figure. The spare half covers the lemma's denominator, the
/// rounding of this product, and a `magnitude` that was itself added up in floats. The last term covers underflow.
pub(crate) fn rounding_error(roundings: usize, magnitude: f64) -> f64 {
    roundings as f64 * f64::EPSILON * magnitude + f64::MIN_POSITIVE
}

/// A lower bound on a whole number that is at least `value` − `error`. It is `i128::MIN` if that is not a number.
pub(crate) fn safe_ceil(value: f64, error: f64) -> i128 {
    // Rounding to nearest never carries a number past a float, and every whole number up to 2⁵³ is one.
    let least = value - error;
    let least = if least.abs() < LARGEST_EXACT_INTEGER { least } else { least.next_down() };
    if least.is_nan() { i128::MIN } else { least.ceil() as i128 }
}

/// Up to here every whole number is a float, so sums and products of whole numbers are exact.
pub(crate) const LARGEST_EXACT_INTEGER: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// The nearest float. A number within 64 bits takes one instruction, where a wider one takes a call.
#[inline]
pub(crate) fn to_float(number: i128) -> f64 {
    // Inlined, the two conversions are merged into the call.
    #[cold]
    #[inline(never)]
    fn from_wide(number: i128) -> f64 {
        number as f64
    }
    i64::try_from(number).map_or_else(|_| from_wide(number), |number| number as f64)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_bound_is_never_rounded_past_the_exact_one() {
        assert_eq!([safe_ceil(7.0, 0.0), safe_ceil(7.25, 0.25), safe_ceil(7.5, 0.25)], [7, 7, 8]);
        assert_eq!(safe_ceil(-7.5, 0.25), -7);
        // The float nearest to 2⁶⁰ − 1 is 2⁶⁰.
        assert!(safe_ceil((1_u64 << 60) as f64, 1.0) < 1 << 60);
        assert_eq!(safe_ceil(f64::INFINITY, f64::INFINITY), i128::MIN);
    }

    proptest! {
        #![proptest_config(crate::testing::config(300))]
        #[test]
        fn the_error_covers_a_sum_of_products(terms in prop::collection::vec((any::<i64>(), any::<i32>()), 1..40)) {
            let exact: i128 = terms.iter().map(|&(one, other)| i128::from(one) * i128::from(other)).sum();
            let products = || terms.iter().map(|&(one, other)| one as f64 * f64::from(other));
            let error = rounding_error(terms.len() + 1, products().map(f64::abs).sum());
            let sum: f64 = products().sum();
            prop_assert!(safe_ceil(sum, error) <= exact && safe_ceil(-sum, error) <= -exact);
        }
    }
}
