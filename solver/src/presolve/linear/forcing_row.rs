//! A row that can only just be met holds each of its columns at a bound.

use super::fixed_column;
use crate::presolve::Step;
use crate::presolve::matrix::Term;
use crate::presolve::numerics::{COINCIDENCE, Side};
use crate::presolve::postsolve::{DualStatus, Duals, Undo};
use crate::presolve::problem::Problem;

pub(in crate::presolve) fn reduce(problem: &mut Problem, row: usize) -> Step {
    let (sides, range) = (problem.rows[row].sides, problem.rows[row].activity.range());
    let is_forcing = |&side: &Side| {
        let room = -sides.excess(side, range[side.opposite()]);
        room <= COINCIDENCE && problem.matrix.row(row).all(|(_, value)| room <= COINCIDENCE * value.abs())
    };
    let Some(side) = Side::BOTH.into_iter().find(is_forcing) else { return Ok(()) };
    let terms: Vec<Term> = problem.matrix.row(row).collect();
    problem.remove_row(row);
    problem.record_for_duals(ForcingRow { row, side, terms: terms.clone() });
    for (column, coefficient) in terms {
        fixed_column::fix(problem, column, Some(side.opposite().times(coefficient)));
    }
    Ok(())
}

#[derive(Debug)]
struct ForcingRow {
    row: usize,
    side: Side,
    terms: Vec<Term>,
}

impl Undo for ForcingRow {
    /// The row takes the least dual that gives every reduced cost the right sign.
    fn restore_duals(&self, _values: &[f64], duals: &mut Duals) {
        let (mut dual, mut entering) = (0.0, None);
        for &(column, coefficient) in &self.terms {
            let needed = duals.columns[column].dual / coefficient;
            if self.side.sign() * (needed - dual) < 0.0 {
                (dual, entering) = (needed, Some(column));
            }
        }
        let Some(entering) = entering else { return };
        for &(column, coefficient) in &self.terms {
            let side = self.side.opposite().times(coefficient);
            duals.columns[column] = DualStatus::at(side, duals.columns[column].dual - coefficient * dual);
        }
        duals.columns[entering] = DualStatus::BASIC;
        duals.rows[self.row] = DualStatus::at(self.side, dual);
    }
}
