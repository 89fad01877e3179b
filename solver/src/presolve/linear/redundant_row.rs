//! A side that the columns' bounds keep anyway is dropped, and a row with no side left goes.

use crate::presolve::numerics::{COINCIDENCE, Interval, Side};
use crate::presolve::problem::Problem;
use crate::presolve::{Step, Verdict};

/// Finds a row that cannot be met, and removes an empty one.
pub(in crate::presolve) fn check(problem: &mut Problem, row: usize) -> Step {
    let state = &problem.rows[row];
    if state.sides.intersection(state.activity.range()).width() < -state.tolerance() {
        return Err(Verdict::InfeasibleRow(row));
    }
    if problem.matrix.row_length(row) == 0 {
        problem.remove_row(row);
    }
    Ok(())
}

pub(in crate::presolve) fn reduce(problem: &mut Problem, row: usize) -> Step {
    let (sides, range) = (problem.rows[row].sides, problem.rows[row].activity.range());
    let is_redundant = |side: Side| {
        let excess = sides.excess(side, range[side]);
        // In a row of tiny coefficients, a tiny excess is real.
        let is_negligible = || problem.matrix.row(row).any(|(_, value)| excess <= COINCIDENCE * value.abs());
        sides[side].is_infinite() || excess <= 0.0 || excess <= COINCIDENCE && is_negligible()
    };
    let needed = Interval::from_fn(|side| if is_redundant(side) { Interval::ALL[side] } else { sides[side] });
    if needed == Interval::ALL {
        problem.remove_row(row);
    } else if needed != sides && !sides.is_point() {
        problem.set_sides(row, needed);
    }
    Ok(())
}
