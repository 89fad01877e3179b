//! Random models and independent checks, shared by presolve's tests and the cross-check with HiGHS.

pub(crate) mod checks;
pub(crate) mod enumeration;
pub(crate) mod logical;
pub(crate) mod networks;
pub(crate) mod program;
pub(crate) mod structures;
pub(crate) mod time_indexed;

use std::ops::Range;

/// The seeds of a property test. `OVENBIRD_TEST_SCALE=100` tries a hundred times as many, and
/// `OVENBIRD_TEST_SEED=7` only that one.
pub(crate) fn seeds(count: u64) -> Range<u64> {
    let setting = |name: &str| {
        let text = std::env::var(name).ok()?;
        Some(text.parse::<u64>().unwrap_or_else(|_| panic!("{name} must be a whole number")))
    };
    match setting("OVENBIRD_TEST_SEED") {
        Some(seed) => seed..seed + 1,
        None => 0..count * setting("OVENBIRD_TEST_SCALE").unwrap_or(1),
    }
}

/// What is wrong, if anything.
pub(crate) type Check = Result<(), String>;

pub(crate) fn require(condition: bool, fault: impl FnOnce() -> String) -> Check {
    if condition { Ok(()) } else { Err(fault()) }
}

/// Ends the test at a fault, with what it takes to repeat it.
pub(crate) fn expect(check: Check, seed: u64, model: &ovenbird_solver::Model) {
    use ovenbird_solver::formats::{Format, write};
    if let Err(fault) = check {
        let mut text = Vec::new();
        write(model, Format::Lp, &mut text).expect("the model is valid");
        panic!("OVENBIRD_TEST_SEED={seed}: {fault}\n{}", String::from_utf8_lossy(&text));
    }
}
