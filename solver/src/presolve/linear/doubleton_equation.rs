//! An equation in two columns gives one in terms of the other, which takes over its bounds.

use super::substitution::{keeps_digits, keeps_integrality, substitute};
use crate::presolve::Step;
use crate::presolve::matrix::Term;
use crate::presolve::numerics::Ends;
use crate::presolve::postsolve::{DualStatus, Duals, Undo};
use crate::presolve::problem::Problem;

/// An error in the column that stays grows by at most this factor in the one that goes.
const LARGEST_RATIO: f64 = 1e3;

pub(in crate::presolve) fn reduce(problem: &mut Problem, row: usize) -> Step {
    let sides = problem.rows[row].sides;
    if problem.matrix.row_length(row) != 2 || !sides.is_point() {
        return Ok(());
    }
    let mut terms: Vec<Term> = problem.matrix.row(row).collect();
    // Removing the shorter column changes fewer rows.
    terms.sort_by_key(|&(column, _)| (problem.columns[column].integer, problem.matrix.column_length(column)));
    let can_go = |&(gone, kept): &(Term, Term)| {
        (problem.columns[kept.0].integer || kept.1.abs() <= LARGEST_RATIO * gone.1.abs())
            && keeps_integrality(problem, gone.0, (row, gone.1), sides.lower)
            && keeps_digits(problem, gone.0, (row, gone.1), sides.lower)
    };
    let Some((gone, kept)) = [(terms[0], terms[1]), (terms[1], terms[0])].into_iter().find(can_go) else {
        return Ok(());
    };
    let (leaving, old) = (problem.columns[gone.0], problem.columns[kept.0].bounds);
    let implied = leaving.bounds.times(-gone.1).shifted(sides.lower).over(kept.1);
    problem.restrict(kept.0, implied, (row, kept.1))?;
    let staying = &mut problem.columns[kept.0];
    if leaving.integer {
        staying.priority = staying.priority.max(leaving.priority);
    }
    let is_taken_over = Ends::from_fn(|side| staying.bounds[side] != old[side]);
    problem.record_for_duals(BoundsTakenOver { row, gone, kept, is_taken_over });
    substitute(problem, gone.0, (row, gone.1));
    Ok(())
}

#[derive(Debug)]
struct BoundsTakenOver {
    row: usize,
    gone: Term,
    kept: Term,
    is_taken_over: Ends<bool>,
}

impl Undo for BoundsTakenOver {
    /// If the column that stayed rests on the other's bound, the two change places in the basis.
    fn restore_duals(&self, _values: &[f64], duals: &mut Duals) {
        let status = duals.columns[self.kept.0];
        let Some(side) = status.side().filter(|&side| self.is_taken_over[side]) else { return };
        let step = status.dual / self.kept.1;
        duals.rows[self.row] = DualStatus::fixed(duals.rows[self.row].dual + step);
        duals.columns[self.gone.0] =
            DualStatus::at(side.times(-self.gone.1 * self.kept.1), -self.gone.1 * step);
        duals.columns[self.kept.0] = DualStatus::BASIC;
    }
}
