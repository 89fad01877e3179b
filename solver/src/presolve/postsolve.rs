//! Undoing the reductions, last first.
//!
//! After each undo the solution is optimal and basic for the problem as it stood before that reduction, and
//! whatever is nonbasic stands on the side that the sign of its dual calls for, even if it is fixed.

use std::fmt::Debug;

use super::matrix::Term;
use super::numerics::{Side, cancelling_sum};
use crate::{Basis, Position};

/// An LP's solution, in the model's sense.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub(crate) values: Vec<f64>,
    pub(crate) duals: Vec<f64>,
    pub(crate) basis: Basis,
}

/// A row's dual or a column's reduced cost, for minimising, and its place in the basis.
#[derive(Clone, Copy, Debug)]
pub(super) struct DualStatus {
    pub(super) dual: f64,
    pub(super) position: Position,
}

impl DualStatus {
    pub(super) const BASIC: Self = Self { dual: 0.0, position: Position::Basic };

    pub(super) fn at(side: Side, dual: f64) -> Self {
        Self { dual, position: if side == Side::Lower { Position::AtLower } else { Position::AtUpper } }
    }

    /// Nonbasic with equal bounds, so that the dual is free to choose the side.
    pub(super) fn fixed(dual: f64) -> Self {
        Self::at(if dual < 0.0 { Side::Upper } else { Side::Lower }, dual)
    }

    /// Nonbasic at a bound, or at 0 if there is none.
    pub(super) fn nonbasic(side: Option<Side>, dual: f64) -> Self {
        side.map_or(Self { dual, position: Position::Free }, |side| Self::at(side, dual))
    }

    pub(super) fn side(self) -> Option<Side> {
        match self.position {
            Position::AtLower => Some(Side::Lower),
            Position::AtUpper => Some(Side::Upper),
            Position::Basic | Position::Free => None,
        }
    }
}

/// The dual half of a solution, by the original indices.
pub(super) struct Duals {
    pub(super) columns: Vec<DualStatus>,
    pub(super) rows: Vec<DualStatus>,
}

impl Duals {
    /// A cost, less a column's terms times the rows' duals.
    pub(super) fn reduced_cost(&self, cost: f64, terms: &[Term]) -> f64 {
        terms.iter().fold(cost, |rest, &(row, value)| rest - value * self.rows[row].dual)
    }
}

/// The sum of a row's terms at a point.
pub(super) fn activity_at(terms: &[Term], values: &[f64]) -> f64 {
    terms.iter().fold(0.0, |sum, &(column, value)| cancelling_sum(sum, value * values[column]))
}

/// What one reduction needs to be taken back.
pub(super) trait Undo: Debug + Send + Sync {
    fn restore_values(&self, _values: &mut [f64]) {}

    /// Runs after `restore_values`.
    fn restore_duals(&self, _values: &[f64], _duals: &mut Duals) {}

    /// The reduction's effect on the columns that stay.
    fn reduce_values(&self, _values: &mut [f64]) {}
}

/// A row or column of the reduced model.
#[derive(Debug)]
pub(super) struct Kept {
    /// Its place in the original.
    pub(super) index: usize,
    /// Whether its bounds are equal.
    pub(super) is_point: bool,
}

impl Kept {
    fn status(&self, position: Position, dual: f64) -> DualStatus {
        match position {
            Position::Basic => DualStatus::BASIC,
            _ if self.is_point => DualStatus::fixed(dual),
            _ => DualStatus { dual, position },
        }
    }
}

/// The way back from a reduced model.
#[derive(Debug)]
pub(crate) struct Postsolve {
    /// Turns the model's objective into one to minimise, and back.
    pub(super) sign: f64,
    pub(super) column_count: usize,
    pub(super) row_count: usize,
    pub(super) columns: Vec<Kept>,
    pub(super) rows: Vec<Kept>,
    pub(super) trail: Vec<Box<dyn Undo>>,
}

impl Postsolve {
    fn spread(&self, point: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; self.column_count];
        for (kept, &value) in self.columns.iter().zip(point) {
            values[kept.index] = value;
        }
        values
    }

    /// The original column in the place of each reduced one.
    pub(crate) fn kept_columns(&self) -> impl Iterator<Item = usize> + '_ {
        self.columns.iter().map(|kept| kept.index)
    }

    /// The original model's point for a feasible point of the reduced one.
    pub(crate) fn restore_point(&self, point: &[f64]) -> Vec<f64> {
        let mut values = self.spread(point);
        self.trail.iter().rev().for_each(|undo| undo.restore_values(&mut values));
        values
    }

    /// The original LP's optimal basic solution for that of `reduced`.
    pub(crate) fn restore_solution(&self, reduced: &crate::Model, solution: &Solution) -> Solution {
        let mut values = self.spread(&solution.values);
        let mut duals = Duals {
            columns: vec![DualStatus::BASIC; self.column_count],
            rows: vec![DualStatus::BASIC; self.row_count],
        };
        for ((kept, &position), dual) in self.rows.iter().zip(&solution.basis.rows).zip(&solution.duals) {
            duals.rows[kept.index] = kept.status(position, self.sign * dual);
        }
        for ((kept, &position), variable) in
            self.columns.iter().zip(&solution.basis.columns).zip(&reduced.columns)
        {
            let price: f64 =
                variable.entries.iter().map(|&(row, value)| value * solution.duals[row.index()]).sum();
            duals.columns[kept.index] = kept.status(position, self.sign * (variable.cost - price));
        }
        for undo in self.trail.iter().rev() {
            undo.restore_values(&mut values);
            undo.restore_duals(&values, &mut duals);
        }
        let positions = |statuses: &[DualStatus]| statuses.iter().map(|status| status.position).collect();
        Solution {
            values,
            duals: duals.rows.iter().map(|status| self.sign * status.dual + 0.0).collect(),
            basis: Basis { columns: positions(&duals.columns), rows: positions(&duals.rows) },
        }
    }

    /// The reduced model's point for one of the original. It may be infeasible, since presolve can cut off
    /// any point but the last optimal one.
    pub(crate) fn reduce_point(&self, point: &[f64]) -> Vec<f64> {
        let mut values = point.to_vec();
        values.resize(self.column_count, 0.0);
        self.trail.iter().for_each(|undo| undo.reduce_values(&mut values));
        self.columns.iter().map(|kept| values[kept.index]).collect()
    }
}
