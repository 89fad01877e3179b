use proptest::prelude::*;

use super::{Grid, NumberError, Quantity, Value};
use crate::testing::config;

#[test]
fn reads_decimals_exactly_and_says_when_it_rounds() {
    let cases = [
        ("0.1", 100_000, false),
        ("-1.25", -1_250_000, false),
        ("+.5", 500_000, false),
        ("7.", 7_000_000, false),
        ("3E2", 300_000_000, false),
        ("1234e-6", 1234, false),
        ("1.00000000000000000000000000", 1_000_000, false),
        ("000000000000000000000000002", 2_000_000, false),
        ("1e12", Quantity::MAX.0, false),
        ("0e99999999999999999999", 0, false),
        ("0.0000005", 1, true),
        ("-0.00000049", 0, true),
        ("0.9999999", 1_000_000, true),
        ("1e-99999999999999999999", 0, true),
    ];
    for (text, millionths, rounded) in cases {
        assert_eq!(Quantity::parse_rounding(text), Ok((Quantity(millionths), rounded)), "{text}");
    }
}

#[test]
fn refuses_what_is_no_number_or_too_large() {
    for text in [
        "",
        ".",
        "-",
        "e5",
        "1e",
        "1e2e3",
        "1e1.5",
        "1e99999999999x",
        "--1",
        "1.2.3",
        "1,5",
        " 1",
        "NaN",
        "inf",
        "0x10",
        "٣",
    ] {
        assert_eq!(text.parse::<Quantity>(), Err(NumberError::Malformed), "{text}");
    }
    for text in ["1000000000000.000001", "-2e12", "1e400", "1e99999999999999999999", &"9".repeat(60)] {
        assert_eq!(text.parse::<Quantity>(), Err(NumberError::TooLarge), "{text}");
    }
}

#[test]
fn sums_and_products_are_exact_and_never_wrap() {
    assert_eq!(Quantity::from(0.1) + 0.2.into(), 0.3.into());
    assert_eq!((Quantity(1) * Quantity(-3)).to_string(), "-0.000000000003");
    assert_eq!((Quantity::MAX * Quantity::MAX).to_string(), format!("1{}", "0".repeat(24)));
    assert!(
        Quantity::MAX * 100 + Quantity::MAX > Quantity::MAX
            && -Quantity::MAX * 100 - Quantity::MAX < -Quantity::MAX
    );
    assert!([f64::NAN, f64::INFINITY, 1e13].into_iter().all(|number| Quantity::from(number) > Quantity::MAX));
}

#[test]
fn gaps_are_shares_of_the_larger_size() {
    let gap =
        |value: i32, bound: i32| Value::from(Quantity::from(value)).gap_to(Quantity::from(bound).into());
    assert_eq!([gap(10, 9), gap(-9, -10), gap(0, 0), gap(0, -5), gap(5, -5)], [0.1, 0.1, 0.0, 1.0, 2.0]);
    assert!((Quantity::MAX * Quantity::MAX).gap_to(Quantity::MAX * Quantity::MAX - Value(1)) > 0.0);
}

#[test]
fn a_grid_has_the_largest_common_step_and_rounds_down() {
    let grid = Grid::of([1.5, -0.25, 0.0].map(Quantity::from));
    assert_eq!((grid.step(), grid.steps(0.6.into()), grid.steps((-0.6).into())), (0.25.into(), 2, -3));
    assert_eq!(Grid::of([Quantity::ZERO]).step(), Quantity::ONE);
}

proptest! {
    #![proptest_config(config(2000))]

    #[test]
    fn text_and_floats_agree_with_the_number(millionths in -Quantity::MAX.0..=Quantity::MAX.0, shift in 0..60) {
        let quantity = Quantity(millionths >> shift);
        let text = quantity.to_string();
        prop_assert_eq!(Quantity::parse_rounding(&text), Ok((quantity, false)));
        prop_assert_eq!(Value::from(quantity).to_string(), text.as_str());
        prop_assert_eq!([quantity.to_f64(), Value::from(quantity).to_f64()], [text.parse::<f64>().unwrap(); 2]);
    }
}
