//! A row goes if the bounds that other rows put on its columns keep it.

use crate::presolve::Step;
use crate::presolve::activity::Activity;
use crate::presolve::matrix::Term;
use crate::presolve::numerics::{Ends, Interval, Side};
use crate::presolve::problem::Problem;

/// A column's tightest bound, and the row that it follows from unless it is the column's own.
type Limit = (f64, Option<usize>);

pub(in crate::presolve) fn reduce_all(problem: &mut Problem) -> Step {
    let limits: Vec<Ends<Limit>> =
        (0..problem.columns.len()).map(|column| tightest(problem, column)).collect();
    for row in 0..problem.rows.len() {
        let state = &problem.rows[row];
        if !state.present || state.sides.is_point() {
            continue;
        }
        let bounds = |column: usize| {
            Interval::from_fn(|side| match limits[column][side] {
                (limit, Some(source)) if source != row && problem.rows[source].present => limit,
                _ => problem.columns[column].bounds[side],
            })
        };
        let mut activity = Activity::default();
        problem.matrix.row(row).for_each(|(column, value)| activity.add(value, bounds(column)));
        if state.sides.intersection(activity.range()) == activity.range() {
            problem.remove_row(row);
        }
    }
    Ok(())
}

fn tightest(problem: &Problem, column: usize) -> Ends<Limit> {
    let bounds = problem.columns[column].bounds;
    let tighten = |mut limits: Ends<Limit>, (row, value): Term| {
        let implied = problem.rows[row].activity.implied(problem.rows[row].sides, value, bounds);
        for side in Side::BOTH {
            if side.sign() * implied[side] < side.sign() * limits[side].0 {
                limits[side] = (implied[side], Some(row));
            }
        }
        limits
    };
    problem.matrix.column(column).fold(Ends::from_fn(|side| (bounds[side], None)), tighten)
}
