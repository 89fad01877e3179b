//! No integer column needs a coefficient beyond the amount by which its row can be broken at all.

use crate::presolve::Step;
use crate::presolve::matrix::Term;
use crate::presolve::problem::Problem;

/// A coefficient is not made smaller than this, nor changed by less than this share, lest tolerances decide.
pub(super) const LEAST_CHANGE: f64 = 1e-3;

pub(in crate::presolve) fn reduce(problem: &mut Problem, row: usize) -> Step {
    let state = problem.rows[row];
    let Some(side) = state.only_side() else { return Ok(()) };
    let excess = state.sides.excess(side, state.activity.range()[side]);
    if !(LEAST_CHANGE..f64::INFINITY).contains(&excess) {
        return Ok(());
    }
    let is_oversized = |&(column, value): &Term| {
        (1.0 - LEAST_CHANGE) * value.abs() > excess && problem.columns[column].integer
    };
    let oversized: Vec<Term> = problem.matrix.row(row).filter(is_oversized).collect();
    for (column, value) in oversized {
        // At this bound the row stays as it is, and one step away from it the row is always met.
        let (bound, tight) = (problem.columns[column].bounds[side.times(value)], excess.copysign(value));
        problem.set_coefficient(row, column, tight);
        problem.shift_sides(row, (tight - value) * bound);
    }
    Ok(())
}
