//! A linear and mixed-integer programming engine in pure Rust.

mod algebra;
mod certificate;
mod error;
mod factor;
pub mod formats;
mod lp;
mod mip;
mod model;
mod options;
mod outcome;
mod presolve;
mod profile;
mod simplex;
mod sparse;
mod stop;
#[cfg(test)]
#[path = "../tests/support/mod.rs"]
mod support;
mod tolerance;

// The support code is shared with tests outside the crate, and so calls it by name.
#[cfg(test)]
extern crate self as ovenbird_solver;

pub use algebra::{Constraint, Expression, sum, weighted_sum};
pub use error::Error;
pub use lp::solve_relaxation;
pub use mip::{Brancher, Child, Effort, Heuristic, LazyRows, Node, Priced, Pricer, Prices, Progress, Search};
pub use model::{Column, Model, Row, Sense, Variable};
pub use options::Options;
pub use outcome::{Outcome, Status};
pub use profile::{Kernel, KernelCost, Profiler};
pub use simplex::{Basis, LpLimits, LpStatus, Position, Simplex, Unknown};
pub use stop::Stop;

/// Solves a model: by the simplex method if it has no integer column, else by branch-and-cut.
pub fn solve(model: &Model, options: &Options) -> Result<Outcome, Error> {
    if model.has_integers() { Search::new(model, options).run() } else { solve_relaxation(model, options) }
}
