//! A linear and mixed-integer programming engine in pure Rust.
//!
//! Build a [`Model`] and [`solve`] it. Infeasible and unbounded models are results, not errors.
//!
//! ```
//! use ovenbird_solver::{Model, Options, Status, Variable, solve};
//!
//! let mut model = Model::new();
//! let loaves = model.add_column(Variable::integer(0.0, 100.0));
//! let cakes = model.add_column(Variable::integer(0.0, 100.0));
//! model.add_row((2.0 * loaves + 5.0 * cakes).at_most(33.0));
//! model.add_row((loaves - cakes).at_most(4.0));
//! model.maximise(3.0 * loaves + 7.0 * cakes);
//!
//! let outcome = solve(&model, &Options::default())?;
//! assert_eq!((outcome.status, outcome.value), (Status::Optimal, Some(47.0)));
//! # Ok::<(), ovenbird_solver::Error>(())
//! ```
//!
//! A [`Simplex`] keeps an LP alive, so that a solve after a change starts from the last basis.
//!
//! ```
//! use ovenbird_solver::{LpLimits, LpStatus, Model, Options, Simplex, Variable};
//!
//! let mut model = Model::new();
//! let gas = model.add_column(Variable::continuous(0.0, 6.0).cost(2.0));
//! let power = model.add_column(Variable::non_negative().cost(5.0));
//! let heat = model.add_row((gas + power).at_least(10.0));
//!
//! let mut lp = Simplex::new(&model, &Options::default())?;
//! assert_eq!(lp.solve(LpLimits::default()), LpStatus::Optimal);
//! assert_eq!((lp.objective(), lp.duals()[heat.index()]), (32.0, 5.0));
//!
//! lp.set_bounds(gas, 0.0, 8.0);
//! lp.add_rows(&[(gas - power).at_most(4.0)])?;
//! assert_eq!(lp.solve(LpLimits::default()), LpStatus::Optimal);
//! assert_eq!(lp.values(), [7.0, 3.0]);
//! # Ok::<(), ovenbird_solver::Error>(())
//! ```
//!
//! [`Search`] gives control of the tree: a start, progress reports and plug-ins. [`formats`] reads and writes
//! model files.

mod algebra;
mod certificate;
mod cp;
mod disjoint_sets;
mod error;
mod exact_sum;
mod factor;
pub mod formats;
mod interior;
mod logical;
mod lp;
mod matrix;
mod memory;
mod mip;
mod model;
mod options;
mod outcome;
mod presolve;
mod profile;
mod simd;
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
use profile::Kernel;
pub use profile::{KernelCost, Profiler};
use simplex::Unknown;
pub use simplex::{Basis, LpLimits, LpStatus, Position, Simplex};
/// The version of `sprs` that [`Model::from_matrix`] and [`Model::to_matrix`] use.
#[doc(no_inline)]
pub use sprs;
pub use stop::Stop;

/// For Ovenbird's own crates only. Any release may change it.
#[doc(hidden)]
pub mod internal {
    /// Exact constraint programming over whole numbers, with clause learning.
    pub mod cp {
        pub use crate::cp::{Answer, Boolean, Literal, Solver, SumId, Term};
    }
    pub use crate::factor::DenseLu;
    pub use crate::memory::MemoryEstimate;
    pub use crate::mip::{OpenTree, Prover, complete_start};
    pub use crate::profile::Kernel;
    pub use crate::sparse::Lines;
}

/// Solves a model: by the simplex method if it [is an LP](Model::is_lp), else by branch-and-cut.
pub fn solve(model: &Model, options: &Options) -> Result<Outcome, Error> {
    if model.is_lp() { solve_relaxation(model, options) } else { Search::new(model, options).run() }
}
