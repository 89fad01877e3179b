//! A live LP: change it, and solve it again from the last basis.
#![allow(unused_variables)]

mod basis;

pub use basis::{Basis, Position, Unknown};

use crate::{Column, Constraint, Error, Model, Options, Row, Variable};

/// How a call of [`Simplex::solve`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LpStatus {
    /// The solution is optimal.
    Optimal,
    /// No point is feasible, as [`Simplex::dual_ray`] proves.
    Infeasible,
    /// The objective improves without end from a feasible point, along [`Simplex::primal_ray`].
    Unbounded,
    /// No point is better than the cutoff, as [`Simplex::duals`] prove.
    Cutoff,
    /// The limit on iterations was reached.
    IterationLimit,
    /// The deadline passed, or the solve was interrupted.
    Stopped,
    /// Accuracy was lost for good. Nothing follows about the LP.
    Failed,
}

/// Limits on one call of [`Simplex::solve`]. The default has none.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct LpLimits {
    /// Stop once the objective is proven to be no better than this.
    pub cutoff: Option<f64>,
    /// Stop after this many iterations.
    pub iterations: Option<u64>,
}

/// What a trial of other bounds on one column showed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probe {
    /// `Infeasible` and `Cutoff` are proven; with the others, `objective` only guides.
    pub(crate) status: LpStatus,
    pub(crate) objective: f64,
}

/// A live LP. Every number going in or out is unscaled, and in the model's sense with its constant.
#[derive(Clone, Debug)]
pub struct Simplex {}

impl Simplex {
    /// Loads a model, without its integrality. Of the options it takes the stop, seed and profiler.
    pub fn new(model: &Model, options: &Options) -> Result<Self, Error> {
        unimplemented!()
    }
    /// Solves from the present basis, by the dual or the primal method as suits it.
    pub fn solve(&mut self, limits: LpLimits) -> LpStatus {
        unimplemented!()
    }
    /// The number of columns.
    pub fn column_count(&self) -> usize {
        unimplemented!()
    }
    /// The number of rows.
    pub fn row_count(&self) -> usize {
        unimplemented!()
    }
    /// A column's bounds.
    pub fn bounds(&self, column: Column) -> (f64, f64) {
        unimplemented!()
    }
    /// Sets a column's bounds.
    pub fn set_bounds(&mut self, column: Column, lower: f64, upper: f64) {
        unimplemented!()
    }
    /// Sets a row's bounds.
    pub fn set_row_bounds(&mut self, row: Row, lower: f64, upper: f64) {
        unimplemented!()
    }
    /// Sets a column's cost.
    pub fn set_cost(&mut self, column: Column, cost: f64) {
        unimplemented!()
    }
    /// Appends rows, which start in the basis. Many at once cost less than one at a time.
    pub fn add_rows(&mut self, rows: &[Constraint]) -> Result<(), Error> {
        unimplemented!()
    }
    /// Appends columns, which start at a bound.
    pub fn add_columns(&mut self, columns: &[Variable]) -> Result<(), Error> {
        unimplemented!()
    }
    /// Drops the other rows; later ones move up. Dropping only basic rows keeps the basis.
    pub fn retain_rows(&mut self, keep: impl FnMut(Row) -> bool) {
        unimplemented!()
    }
    /// Drops the other columns; later ones move up. Dropping only nonbasic columns keeps the basis.
    pub fn retain_columns(&mut self, keep: impl FnMut(Column) -> bool) {
        unimplemented!()
    }
    /// The present basis.
    pub fn basis(&self) -> Basis {
        unimplemented!()
    }
    /// Starts the next solve from a basis. Rows that it lacks are basic, columns that it lacks are at a
    /// bound, and a basis that is singular or of the wrong size is mended.
    pub fn set_basis(&mut self, basis: &Basis) {
        unimplemented!()
    }
    /// Where a column or row stands.
    pub fn position(&self, unknown: Unknown) -> Position {
        unimplemented!()
    }
    /// The objective at the last solution.
    pub fn objective(&self) -> f64 {
        unimplemented!()
    }
    /// A bound worked out from the last duals and the bounds alone, so that it holds whatever the status and
    /// however inexact the duals. It is infinite where they prove nothing.
    pub fn proven_bound(&self) -> f64 {
        unimplemented!()
    }
    /// The last solution, by column.
    pub fn values(&self) -> &[f64] {
        unimplemented!()
    }
    /// The last solution's activities, by row.
    pub fn activities(&self) -> &[f64] {
        unimplemented!()
    }
    /// The last duals, by row. When minimising, a row at its lower bound has a dual of at least 0.
    pub fn duals(&self) -> &[f64] {
        unimplemented!()
    }
    /// The last reduced costs, by column: the cost less the entries times the duals.
    pub fn reduced_costs(&self) -> &[f64] {
        unimplemented!()
    }
    /// After `Infeasible`, multipliers y by row such that no x within its bounds has yᵀAx ≥ yᵀb, where b takes a
    /// row's lower bound if y is positive, and else its upper. All 0 if a lower bound exceeds its upper.
    pub fn dual_ray(&self) -> Option<&[f64]> {
        unimplemented!()
    }
    /// After `Unbounded`, a feasible direction by column along which the objective improves.
    pub fn primal_ray(&self) -> Option<&[f64]> {
        unimplemented!()
    }
    /// Iterations over all solves.
    pub fn iterations(&self) -> u64 {
        unimplemented!()
    }
    /// Counted work over all solves, roughly the numbers touched: a clock that every run reads alike.
    pub fn work(&self) -> u64 {
        unimplemented!()
    }
    /// After a solve: multipliers y, sparse by row, such that yᵀ(Ax − activities) = 0 has no basic
    /// variable but `basic`, whose coefficient is 1. Empty if `basic` is not basic.
    pub(crate) fn tableau_multipliers(&mut self, basic: Unknown) -> Vec<(Row, f64)> {
        unimplemented!()
    }
    /// After an optimal solve: tries other bounds on a column, then puts bounds, basis, factors and solution back.
    pub(crate) fn probe(&mut self, column: Column, lower: f64, upper: f64, limits: LpLimits) -> Probe {
        unimplemented!()
    }
}
