//! The engine and the exported models against HiGHS. `tests/run` installs that and runs the tests which need
//! it; plain `cargo test` passes over those.

mod exports;
mod highs;
mod logical;
mod lps;
mod mips;
mod rays;
mod structures;
#[path = "../../solver/tests/support/mod.rs"]
mod support;

use ovenbird::solver::{Model, Options};
use support::program::Program;

/// The same model in several orders, under several seeds, with and without presolve.
fn variants(program: &Program, seed: u64) -> impl Iterator<Item = (Model, Options)> {
    (0..3).map(move |variant| {
        let mut options = Options::default();
        (options.seed, options.presolve) = (variant, variant != 1);
        (program.model(seed + variant), options)
    })
}
