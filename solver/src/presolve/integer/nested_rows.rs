//! Two rows, one with all the columns of the other: either may imply the other, and an equation may cancel.

use crate::presolve::Step;
use crate::presolve::activity::Activity;
use crate::presolve::budget::PassLimit;
use crate::presolve::lines::{Lines, side_by_side, signature_bit};
use crate::presolve::matrix::Term;
use crate::presolve::numerics::{COINCIDENCE, Side, cancelling_sum};
use crate::presolve::problem::Problem;

const PASS_LIMIT: PassLimit = PassLimit { base: 100_000, per_nonzero: 20, per_finding: 2_000 };
/// Rows further apart in scale than this are not combined, since a tolerance means something else to each.
const LARGEST_RATIO: f64 = 1e3;

pub(in crate::presolve) fn reduce_all(problem: &mut Problem) -> Step {
    let rows = Lines::rows(problem);
    let sign = |row| rows.get(row).iter().fold(0, |bits, term| bits | signature_bit(term.0));
    let signatures: Vec<u64> = (0..problem.rows.len()).map(sign).collect();
    // Whether a row is still there, and still as in `rows`.
    let mut is_intact: Vec<bool> = problem.rows.iter().map(|state| state.present).collect();
    let mut budget = PASS_LIMIT.start(problem);
    for inner in 0..problem.rows.len() {
        if budget.is_spent(problem) {
            break;
        }
        let rarest = rows.get(inner).iter().min_by_key(|term| problem.matrix.column_length(term.0));
        let Some(&(column, own_value)) = rarest else { continue };
        let may_contain = |&(outer, _): &Term| {
            outer != inner
                && signatures[inner] & !signatures[outer] == 0
                && rows.get(outer).len() >= rows.get(inner).len()
        };
        for (outer, value) in problem.matrix.column(column).filter(may_contain).collect::<Vec<_>>() {
            let ratio = value / own_value;
            if is_intact[inner]
                && is_intact[outer]
                && (1.0 / LARGEST_RATIO..=LARGEST_RATIO).contains(&ratio.abs())
                && let Some(changed) = compare(problem, &rows, inner, outer, ratio)
            {
                is_intact[changed] = false;
                budget.extend();
            }
        }
    }
    Ok(())
}

/// Looks at `outer` less `ratio` times `inner`. Returns the row that it changed or removed.
fn compare(problem: &mut Problem, rows: &Lines, inner: usize, outer: usize, ratio: f64) -> Option<usize> {
    let (mut difference, mut cancels) = (Activity::default(), true);
    for (column, inner_value, outer_value) in side_by_side(rows.get(inner), rows.get(outer)) {
        problem.matrix.charge(1);
        if outer_value == 0.0 {
            return None;
        }
        let rest = cancelling_sum(outer_value, -ratio * inner_value);
        if rest != 0.0 {
            difference.add(rest, problem.columns[column].bounds);
            cancels &= inner_value == 0.0;
        }
    }
    let (inner_sides, outer_sides) = (problem.rows[inner].sides.times(ratio), problem.rows[outer].sides);
    if cancels && inner_sides.is_point() {
        rows.get(inner).iter().for_each(|term| problem.set_coefficient(outer, term.0, 0.0));
        problem.shift_sides(outer, -inner_sides.lower);
        return Some(outer);
    }
    let difference = difference.range();
    let candidates = [
        (outer, outer_sides, inner_sides.plus(difference)),
        (inner, inner_sides, outer_sides.plus(difference.times(-1.0))),
    ];
    let (implied, ..) = candidates.into_iter().find(|(_, sides, range)| {
        Side::BOTH
            .into_iter()
            .all(|side| sides[side].is_infinite() || sides.excess(side, range[side]) <= COINCIDENCE)
    })?;
    problem.remove_row(implied);
    Some(implied)
}
