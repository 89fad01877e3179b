//! What the tests of all methods share.

use proptest::test_runner::{Config, RngSeed};

use crate::{Error, Instance, Schedule, Settings, Solution};

/// So many cases from a fixed seed, so that every run tries the same ones. `OVENBIRD_TEST_SCALE` multiplies them.
pub(crate) fn config(cases: u32) -> Config {
    let scale = std::env::var("OVENBIRD_TEST_SCALE").ok();
    let cases = cases * scale.map_or(1, |scale| scale.parse().expect("the scale must be a whole number"));
    Config { cases, rng_seed: RngSeed::Fixed(2022), failure_persistence: None, ..Config::default() }
}

/// A method on one thread, with no polish to hide what it found.
pub(crate) fn settings(method: &str) -> Settings {
    Settings { method: method.to_owned(), threads: 1, polish: false, ..Settings::default() }
}

/// A way for a method to fail as it offers a schedule.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Mishap {
    Panic,
    EngineError,
    LostBatch,
}

/// A mishap that comes once, after so many offers. Without one, a failure in `auto` fails the test.
#[derive(Default)]
pub(crate) struct Sabotage(pub(crate) Option<(Mishap, i32)>);

impl Sabotage {
    pub(crate) fn is_planned(&self) -> bool {
        self.0.is_some()
    }

    pub(crate) fn strike(&mut self, mut schedule: Schedule) -> Result<Schedule, Error> {
        let Some((mishap, offers_left)) = &mut self.0 else { return Ok(schedule) };
        *offers_left -= 1;
        match (*offers_left, mishap) {
            (-1, Mishap::Panic) => panic!("sabotage"),
            (-1, Mishap::EngineError) => {
                return Err(ovenbird_solver::Error::Numerical("sabotage".into()).into());
            }
            (-1, Mishap::LostBatch) => drop(schedule.batches.pop()),
            _ => {}
        }
        Ok(schedule)
    }
}

/// The public `solve`, but a failure that `auto` has survived fails the test.
pub(crate) fn solve(instance: &Instance, settings: &Settings) -> Result<Solution, Error> {
    crate::solve(instance, settings).inspect(|solution| assert_eq!(solution.warnings, [""; 0]))
}
