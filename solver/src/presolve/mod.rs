//! Making a model smaller before it is solved, and carrying the answer back.

use crate::{Basis, Model, Options};

/// What has to survive presolve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// Integrality is dropped. Values, duals and the basis can be restored.
    Lp,
    /// At least one optimal point survives. Only values can be restored.
    Mip,
}

/// What presolve made of a model.
#[derive(Debug)]
pub(crate) enum Presolved {
    /// A model with the same sense and optimum, perhaps with no rows or columns.
    Reduced(Model, Postsolve),
    /// There was nothing worth doing.
    Unchanged,
    /// No point is feasible.
    Infeasible,
    /// If any point is feasible, the objective has no limit.
    UnboundedOrInfeasible,
}

/// An LP's solution, in the model's sense.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub(crate) values: Vec<f64>,
    pub(crate) duals: Vec<f64>,
    pub(crate) basis: Basis,
}

/// The way back from a reduced model.
#[derive(Debug)]
pub(crate) struct Postsolve;

impl Postsolve {
    /// The original model's point for a feasible point of the reduced one.
    pub(crate) fn restore_point(&self, point: &[f64]) -> Vec<f64> {
        point.to_vec()
    }

    /// The original LP's optimal basic solution for that of the reduced one.
    pub(crate) fn restore_solution(&self, solution: &Solution) -> Solution {
        solution.clone()
    }

    /// The reduced model's point for one of the original. It may be infeasible.
    pub(crate) fn reduce_point(&self, point: &[f64]) -> Vec<f64> {
        point.to_vec()
    }
}

/// Reduces a valid model.
pub(crate) fn presolve(_model: &Model, _scope: Scope, _options: &Options) -> Presolved {
    Presolved::Unchanged
}
