//! A continuous column that is whole in every solution, or in some optimal one, becomes an integer.

use crate::presolve::linear::substitution::is_whole_in_row;
use crate::presolve::matrix::Term;
use crate::presolve::numerics::{Side, VIOLATION, is_whole};
use crate::presolve::problem::Problem;
use crate::presolve::{Step, Verdict};

pub(in crate::presolve) fn reduce_all(problem: &mut Problem) -> Step {
    let count_continuous =
        |row| problem.matrix.row(row).filter(|term| !problem.columns[term.0].integer).count();
    let mut continuous_in_row: Vec<usize> = (0..problem.rows.len()).map(count_continuous).collect();
    // Such a column helps cuts and propagation, but branching on the others settles it.
    let lowest = problem.columns.iter().filter(|state| state.integer).map(|state| state.priority).min();
    let priority = lowest.unwrap_or(0).saturating_sub(1);
    for column in 0..problem.columns.len() {
        let state = problem.columns[column];
        if !state.present
            || state.integer
            || problem.is_exhausted()
            || !is_implied(problem, column, &continuous_in_row)
        {
            continue;
        }
        let bounds = state.bounds.rounded(VIOLATION);
        if bounds.lower > bounds.upper {
            return Err(Verdict::Infeasible);
        }
        (problem.columns[column].integer, problem.columns[column].priority) = (true, priority);
        problem.set_bounds(column, bounds);
        problem.changes += 1;
        for (row, _) in problem.matrix.column(column) {
            continuous_in_row[row] -= 1;
            problem.changed_rows.push(row);
        }
    }
    Ok(())
}

fn is_implied(problem: &Problem, column: usize, continuous_in_row: &[usize]) -> bool {
    let gives_whole_limits = |term: Term| {
        let sides = problem.rows[term.0].sides;
        let is_whole_at =
            |side| sides[side].is_infinite() || is_whole_in_row(problem, column, term, sides[side]);
        continuous_in_row[term.0] == 1 && Side::BOTH.into_iter().all(is_whole_at)
    };
    let bounds = problem.columns[column].bounds;
    let mut terms = problem.matrix.column(column);
    // With the others fixed, an equation gives the value; or else the best value is one of the limits.
    terms.clone().any(|term| problem.rows[term.0].sides.is_point() && gives_whole_limits(term))
        || Side::BOTH.into_iter().all(|side| bounds[side].is_infinite() || is_whole(bounds[side]))
            && terms.all(gives_whole_limits)
}
