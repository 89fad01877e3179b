//! Bounds that follow from the rows, and bounds beyond which a column is of no more use.

use crate::presolve::Step;
use crate::presolve::matrix::Term;
use crate::presolve::numerics::{COINCIDENCE, Interval, Side};
use crate::presolve::problem::{ColumnState, Problem};

/// A derived bound beyond this size does the simplex method more harm than the tree good.
const LARGEST_BOUND: f64 = 1e7;
/// The share of its range by which a bound has to move. Smaller steps can go on for ever.
const LEAST_PROGRESS: f64 = 0.05;
/// A continuous column keeps at least this range unless it is fixed, so that tolerances do not decide for it.
const LEAST_WIDTH: f64 = 1e-3;
/// An integer column with at most this range takes every step.
const SMALL_RANGE: f64 = 1e3;

/// `column`'s bounds, with those ends of `implied` that are worth having.
pub(super) fn worthwhile(column: &ColumnState, bounds: Interval, implied: Interval) -> Interval {
    let width = bounds.intersection(implied).width();
    Interval::from_fn(|side| {
        let progress = -bounds.excess(side, implied[side]);
        let range = if bounds.width().is_finite() { bounds.width() } else { implied[side].abs().max(1.0) };
        let is_worthwhile = if column.integer {
            progress > 0.0 && (bounds.width() <= SMALL_RANGE || progress >= LEAST_PROGRESS * range)
        } else {
            progress > 0.0 && width <= COINCIDENCE
                || progress >= LEAST_PROGRESS * range && width >= LEAST_WIDTH
        };
        if is_worthwhile && implied[side].abs() <= LARGEST_BOUND { implied[side] } else { bounds[side] }
    })
}

/// Tightens the integer columns of a row.
pub(in crate::presolve) fn reduce_integers(problem: &mut Problem, row: usize) -> Step {
    tighten_row(problem, row, true)
}

/// Tightens all continuous columns. That comes late, since a new bound stands in the way of dual arguments.
pub(in crate::presolve) fn reduce_continuous(problem: &mut Problem) -> Step {
    (0..problem.rows.len()).try_for_each(|row| tighten_row(problem, row, false))
}

fn tighten_row(problem: &mut Problem, row: usize, integer: bool) -> Step {
    let state = problem.rows[row];
    if !state.activity.may_tighten(state.sides, f64::INFINITY) {
        return Ok(());
    }
    let range = state.activity.range();
    let room = (state.sides.upper - range.lower).min(range.upper - state.sides.lower);
    let has_room =
        |value: f64, bounds: Interval| range.width().is_finite() && value.abs() * bounds.width() <= room;
    let tighter = |(column, value): Term| {
        let target = &problem.columns[column];
        if target.integer != integer || has_room(value, target.bounds) {
            return None;
        }
        let implied = state.activity.implied(state.sides, value, target.bounds);
        let bounds =
            worthwhile(target, target.bounds, if integer { state.rounded(implied, value) } else { implied });
        (bounds != target.bounds).then_some((column, value, bounds))
    };
    let found: Vec<_> = problem.matrix.row(row).filter_map(tighter).collect();
    found.into_iter().try_for_each(|(column, value, bounds)| problem.restrict(column, bounds, (row, value)))
}

/// An integer column need not go against the objective further than it takes to meet all its rows for sure.
pub(in crate::presolve) fn reduce_by_need(problem: &mut Problem, column: usize) -> Step {
    for side in Side::BOTH {
        let state = problem.columns[column];
        if !state.integer || side.sign() * state.cost < 0.0 {
            continue;
        }
        let back = side.opposite();
        let mut sufficient = Interval::ending(back, state.bounds[back]);
        for (row, value) in problem.locks(column, back) {
            let (row, row_side) = (&problem.rows[row], back.times(value));
            let worst = row.activity.residual(value, state.bounds)[row_side];
            let need = Interval::ending(back, (row.sides[row_side] - worst) / value);
            sufficient = sufficient.intersection(row.rounded(need, value));
            if state.bounds.excess(side, sufficient[back]) >= 0.0 {
                break;
            }
        }
        if sufficient[back].abs() <= LARGEST_BOUND {
            problem.set_bounds(column, state.bounds.intersection(Interval::ending(side, sufficient[back])));
        }
    }
    Ok(())
}
