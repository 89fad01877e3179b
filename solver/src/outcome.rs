//! The result of a solve.

use crate::Basis;

/// What a solve has established.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The point is proven best.
    Optimal,
    /// A limit was reached with a point in hand.
    Feasible,
    /// No point satisfies the model.
    Infeasible,
    /// There are feasible points with an objective as good as one likes.
    Unbounded,
    /// No point is better than the cutoff. The model may still be feasible.
    NothingBetter,
    /// A limit was reached with no point.
    Unknown,
}

/// A status and what goes with it, all in the terms of the model as given.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// What was established.
    pub status: Status,
    /// The objective at `point`.
    pub value: Option<f64>,
    /// No point has a better objective than this.
    pub bound: Option<f64>,
    /// The best point, by column.
    pub point: Option<Vec<f64>>,
    /// For an optimal LP, by row: the objective's rate of change with the row's active bound.
    pub duals: Option<Vec<f64>>,
    /// For an optimal LP, by column: its cost less its entries times the duals.
    pub reduced_costs: Option<Vec<f64>>,
    /// For an optimal LP, its basis.
    pub basis: Option<Basis>,
    /// For an infeasible LP, multipliers by row, as from [`Simplex::dual_ray`](crate::Simplex::dual_ray).
    pub dual_ray: Option<Vec<f64>>,
    /// For an unbounded LP, a feasible direction by column along which the objective improves.
    pub primal_ray: Option<Vec<f64>>,
    /// Simplex iterations.
    pub iterations: u64,
    /// Nodes of the tree.
    pub nodes: u64,
}

impl Outcome {
    pub(crate) fn new(status: Status) -> Self {
        Self {
            status,
            value: None,
            bound: None,
            point: None,
            duals: None,
            reduced_costs: None,
            basis: None,
            dual_ray: None,
            primal_ray: None,
            iterations: 0,
            nodes: 0,
        }
    }
}
