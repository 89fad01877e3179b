//! A row with one term is a bound.

use crate::presolve::Step;
use crate::presolve::numerics::Ends;
use crate::presolve::postsolve::{DualStatus, Duals, Undo};
use crate::presolve::problem::Problem;

pub(in crate::presolve) fn reduce(problem: &mut Problem, row: usize) -> Step {
    if problem.matrix.row_length(row) != 1 {
        return Ok(());
    }
    let Some((column, coefficient)) = problem.matrix.row(row).next() else { return Ok(()) };
    let old = problem.columns[column].bounds;
    problem.restrict(column, problem.rows[row].sides.over(coefficient), (row, coefficient))?;
    let is_from_row = Ends::from_fn(|side| problem.columns[column].bounds[side] != old[side]);
    problem.remove_row(row);
    problem.record_for_duals(SingletonRow { row, column, coefficient, is_from_row });
    Ok(())
}

#[derive(Debug)]
struct SingletonRow {
    row: usize,
    column: usize,
    coefficient: f64,
    /// Which of the column's bounds the row gave.
    is_from_row: Ends<bool>,
}

impl Undo for SingletonRow {
    fn restore_duals(&self, _values: &[f64], duals: &mut Duals) {
        let status = duals.columns[self.column];
        if let Some(side) = status.side().filter(|&side| self.is_from_row[side]) {
            duals.rows[self.row] =
                DualStatus::at(side.times(self.coefficient), status.dual / self.coefficient);
            duals.columns[self.column] = DualStatus::BASIC;
        }
    }
}
