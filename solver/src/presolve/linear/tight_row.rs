//! If one row alone stops a column from moving the way the objective wants, that row can be an equation.

use super::substitution::keeps_integrality;
use crate::presolve::Step;
use crate::presolve::matrix::Term;
use crate::presolve::numerics::{Interval, Side, is_huge};
use crate::presolve::postsolve::{DualStatus, Duals, Undo};
use crate::presolve::problem::Problem;

pub(in crate::presolve) fn reduce(problem: &mut Problem, column: usize) -> Step {
    for side in Side::BOTH {
        if let Some((row, coefficient)) = sole_lock(problem, column, side)
            && problem.can_ignore(column, side)
        {
            let side = side.times(coefficient);
            if keeps_integrality(problem, column, (row, coefficient), problem.rows[row].sides[side]) {
                tighten(problem, row, side);
            }
        }
    }
    Ok(())
}

/// The one inequality that stops a move towards `side`, if the objective does not mind that move.
pub(super) fn sole_lock(problem: &Problem, column: usize, side: Side) -> Option<Term> {
    if side.sign() * problem.columns[column].cost > 0.0 {
        return None;
    }
    let mut locks = problem.locks(column, side);
    let (row, coefficient) = locks.next()?;
    let sides = problem.rows[row].sides;
    let is_usable = !sides.is_point() && !is_huge(sides[side.times(coefficient)]);
    (is_usable && locks.next().is_none()).then_some((row, coefficient))
}

/// Makes a row an equation at one of its sides.
pub(super) fn tighten(problem: &mut Problem, row: usize, side: Side) {
    problem.set_sides(row, Interval::point(problem.rows[row].sides[side]));
    problem.record_for_duals(TightRow { row, side });
}

#[derive(Debug)]
struct TightRow {
    row: usize,
    side: Side,
}

impl Undo for TightRow {
    fn restore_duals(&self, _values: &[f64], duals: &mut Duals) {
        let status = duals.rows[self.row];
        if status.side().is_some() {
            duals.rows[self.row] = DualStatus::at(self.side, status.dual);
        }
    }
}
