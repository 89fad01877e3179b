//! Exact constraint programming over whole numbers, with a clause learnt from each conflict (lazy clause
//! generation). No floating-point number decides what is feasible.
//!
//! Every fact is a [`Literal`], a bound on one variable. There are three kinds of constraint:
//!
//! - a clause: at least one of some literals holds;
//! - a lag: where a literal holds, `to ≥ from + length`, for a length of either sign;
//! - a sum: a weighted sum of variables is at most a limit.
//!
//! To minimise, tighten a bound or a sum's limit after each solution and search again. What was learnt stays.
//!
//! ```
//! use ovenbird_solver::Stop;
//! use ovenbird_solver::internal::cp::{Answer, Solver};
//!
//! // Two intervals, of lengths 3 and 5, must not overlap. The longer cannot start before 1.
//! let mut solver = Solver::default();
//! let [short, long, end] = [0, 1, 0].map(|earliest| solver.add_variable(earliest, 100));
//! let short_is_first = solver.add_boolean();
//! solver.add_lag_if(short_is_first.is_true(), short, long, 3);
//! solver.add_lag_if(short_is_first.is_false(), long, short, 5);
//! solver.add_lag(short, end, 3);
//! solver.add_lag(long, end, 5);
//!
//! let mut best = None;
//! while solver.search(u64::MAX, &Stop::default()) == Answer::Satisfied {
//!     best = Some(solver.value(end));
//!     solver.require(end.at_most(solver.value(end) - 1));
//! }
//! assert_eq!(best, Some(8));
//! ```

mod activity;
mod analysis;
mod clauses;
mod cycles;
mod literal;
mod propagation;
mod solver;
#[cfg(test)]
mod tests;
mod trail;

pub use self::literal::{Boolean, Literal, Term};
pub use self::solver::{Answer, Solver, SumId};
