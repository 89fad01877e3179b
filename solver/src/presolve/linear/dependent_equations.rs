//! An equation that is a sum of multiples of others goes. It comes back basic, with a dual of 0.
//!
//! The right-hand side counts as one more column, so an equation that contradicts the others stays. Dropping a row can
//! only widen the LP, and the solve ends on the model as given, so a wrong rank costs time and nothing else.

use crate::factor::dependent_columns;
use crate::presolve::Step;
use crate::presolve::problem::Problem;
use crate::sparse::Lines;

/// The elimination may take this much work for each entry of the equations.
const WORK_PER_ENTRY: u64 = 100;

pub(in crate::presolve) fn reduce_all(problem: &mut Problem) -> Step {
    let rows = entangled_equations(problem);
    let largest_side =
        rows.iter().fold(1.0, |largest, &row| problem.rows[row].sides.lower.abs().max(largest));
    let (mut equations, side_index) = (Lines::default(), problem.columns.len());
    for &row in &rows {
        let largest =
            problem.matrix.row(row).fold(f64::MIN_POSITIVE, |largest, term| term.1.abs().max(largest));
        let side =
            Some((side_index, problem.rows[row].sides.lower / largest_side)).filter(|term| term.1 != 0.0);
        problem
            .matrix
            .row(row)
            .chain(side)
            .for_each(|(column, value)| equations.push(column, value / largest));
        equations.end_line();
    }
    if !rows.is_empty() {
        let most_work = WORK_PER_ENTRY * equations.nonzeros() as u64;
        dependent_columns(&equations, side_index + 1, most_work)
            .into_iter()
            .for_each(|at| problem.remove_row(rows[at]));
    }
    Ok(())
}

/// The equations that are left when those with a column of their own are taken away, again and again.
fn entangled_equations(problem: &Problem) -> Vec<usize> {
    let mut is_left: Vec<bool> = problem.rows.iter().map(|row| row.present && row.sides.is_point()).collect();
    // By column: how many of those equations hold it, and their indices' exclusive or, which names the last.
    let mut holders = vec![(0, 0); problem.columns.len()];
    for row in (0..is_left.len()).filter(|&row| is_left[row]) {
        problem
            .matrix
            .row(row)
            .for_each(|(column, _)| holders[column] = (holders[column].0 + 1, holders[column].1 ^ row));
    }
    let mut queue: Vec<usize> = (0..holders.len()).filter(|&column| holders[column].0 == 1).collect();
    while let Some(own) = queue.pop() {
        let (1, row) = holders[own] else { continue };
        is_left[row] = false;
        for (column, _) in problem.matrix.row(row) {
            holders[column] = (holders[column].0 - 1, holders[column].1 ^ row);
            queue.extend((holders[column].0 == 1).then_some(column));
        }
    }
    (0..is_left.len()).filter(|&row| is_left[row]).collect()
}
