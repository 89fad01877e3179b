//! What the tests of all methods share.

use proptest::test_runner::{Config, RngSeed};

use crate::Settings;

/// So many cases from a fixed seed, so that every run tries the same ones. `OVENBIRD_TEST_SCALE` multiplies them.
pub(crate) fn config(cases: u32) -> Config {
    let scale = std::env::var("OVENBIRD_TEST_SCALE").ok();
    let cases = cases * scale.map_or(1, |scale| scale.parse().expect("the scale must be a whole number"));
    Config { cases, rng_seed: RngSeed::Fixed(2022), failure_persistence: None, ..Config::default() }
}

/// A method on one thread.
pub(crate) fn settings(method: &str) -> Settings {
    Settings { method: method.to_owned(), threads: 1, ..Settings::default() }
}
