//! A column that neither the objective nor any row holds back goes to its bound.

use super::fixed_column;
use crate::presolve::Step;
use crate::presolve::matrix::Term;
use crate::presolve::numerics::{Interval, Side};
use crate::presolve::postsolve::{DualStatus, Duals, Undo, activity_at};
use crate::presolve::problem::Problem;

pub(in crate::presolve) fn reduce(problem: &mut Problem, column: usize) -> Step {
    let state = problem.columns[column];
    let first = state.bounds.smallest_finite_side();
    if first.is_none() && state.cost == 0.0 && problem.matrix.column_length(column) == 0 {
        fixed_column::fix(problem, column, None);
        return Ok(());
    }
    let first = first.unwrap_or(Side::Lower);
    let gain = |side: Side| -side.sign() * state.cost;
    let is_unopposed = |&side: &Side| gain(side) >= 0.0 && problem.locks(column, side).next().is_none();
    match [first, first.opposite()].into_iter().find(is_unopposed) {
        Some(side) if state.cost == 0.0 && state.bounds[side].is_infinite() => {
            absorb_rows(problem, column, side)
        }
        Some(side) => fixed_column::push(problem, column, side, gain(side))?,
        None => {}
    }
    Ok(())
}

/// At no cost and with no bound, the column can go far enough to meet all its rows, so they go with it.
fn absorb_rows(problem: &mut Problem, column: usize, side: Side) {
    let absorb = |(row, coefficient): Term| AbsorbedRow {
        row,
        coefficient,
        sides: problem.rows[row].sides,
        others: problem.other_terms(row, column),
    };
    let rows: Vec<_> = problem.matrix.column(column).map(absorb).collect();
    rows.iter().for_each(|absorbed| problem.remove_row(absorbed.row));
    problem.remove_column(column);
    let state = problem.columns[column];
    let (side, integer) = (side.opposite(), state.integer);
    problem.record(AbsorbingColumn { column, side, bound: state.bounds[side], integer, rows });
}

#[derive(Debug)]
struct AbsorbedRow {
    row: usize,
    coefficient: f64,
    sides: Interval,
    others: Vec<Term>,
}

#[derive(Debug)]
struct AbsorbingColumn {
    column: usize,
    /// The side on which the rows limit the column.
    side: Side,
    bound: f64,
    integer: bool,
    rows: Vec<AbsorbedRow>,
}

impl AbsorbingColumn {
    /// The tightest limit on the column, and the row that sets it unless its bound does.
    fn limit(&self, values: &[f64]) -> (f64, Option<&AbsorbedRow>) {
        let mut tightest = (self.bound, None);
        for row in &self.rows {
            let limit = row.sides.shifted(-activity_at(&row.others, values)).over(row.coefficient)[self.side];
            if self.side.sign() * (limit - tightest.0) < 0.0 {
                tightest = (limit, Some(row));
            }
        }
        tightest
    }
}

impl Undo for AbsorbingColumn {
    fn restore_values(&self, values: &mut [f64]) {
        let limit = Interval::ending(self.side, self.limit(values).0);
        let value = if self.integer { limit.rounded(0.0) } else { limit }[self.side];
        values[self.column] = if value.is_finite() { value } else { 0.0 };
    }

    fn restore_duals(&self, values: &[f64], duals: &mut Duals) {
        match self.limit(values).1 {
            Some(row) => duals.rows[row.row] = DualStatus::at(self.side.times(row.coefficient), 0.0),
            None => {
                duals.columns[self.column] =
                    DualStatus::nonbasic(self.bound.is_finite().then_some(self.side), 0.0)
            }
        }
    }
}
