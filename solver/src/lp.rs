//! One LP from start to end: presolve, simplex, postsolve and the final check.

use crate::{Error, Model, Options, Outcome};

/// Solves a model with its integrality dropped.
pub fn solve_relaxation(_model: &Model, _options: &Options) -> Result<Outcome, Error> {
    Err(Error::Numerical("the simplex method is not built yet".into()))
}
