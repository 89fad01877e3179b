//! A column whose bounds follow from the rows is as good as free, and can be substituted out.

use super::substitution::{keeps_digits, keeps_integrality, substitute};
use super::tight_row;
use crate::presolve::Step;
use crate::presolve::matrix::Term;
use crate::presolve::numerics::Side;
use crate::presolve::problem::Problem;

/// The nonzeros that removing a row and a column may add.
const MOST_FILL: usize = 10;
/// A pivot is at least this share of the largest entry in its row or in its column, as in an LU factorisation.
const PIVOT_THRESHOLD: f64 = 0.01;
/// And at least this share of the largest in its row, whose errors it magnifies in postsolve.
const ROW_THRESHOLD: f64 = 1e-4;
/// Longer columns hardly ever keep to `MOST_FILL`, unless the equation is a doubleton.
const LONGEST_COLUMN: usize = 30;

/// A row to solve for a column, and the side at which it is or can be made an equation.
#[derive(Clone, Copy)]
struct Pivot {
    term: Term,
    side: Side,
}

/// Goes through all columns, those that add the least fill first.
pub(in crate::presolve) fn reduce_all(problem: &mut Problem) -> Step {
    let matrix = &problem.matrix;
    let rank = |column: usize| {
        let length =
            Some(matrix.column_length(column)).filter(|length| (1..=LONGEST_COLUMN).contains(length))?;
        let shortest = pivots(problem, column).map(|pivot| matrix.row_length(pivot.term.0)).min()?;
        is_free(problem, column).then_some(((length - 1) * (shortest - 1), column))
    };
    let mut candidates: Vec<_> = problem.present_columns().filter_map(rank).collect();
    candidates.sort_unstable();
    for (_, column) in candidates {
        if problem.is_exhausted() {
            break;
        }
        aggregate(problem, column);
    }
    Ok(())
}

/// A column with a single entry causes no fill, so it need not wait its turn.
pub(in crate::presolve) fn reduce_singleton(problem: &mut Problem, column: usize) -> Step {
    if problem.matrix.column_length(column) == 1 {
        aggregate(problem, column);
    }
    Ok(())
}

fn is_free(problem: &Problem, column: usize) -> bool {
    problem.is_implied(column, Side::Lower) && problem.is_implied(column, Side::Upper)
}

fn pivots(problem: &Problem, column: usize) -> impl Iterator<Item = Pivot> {
    let equations = problem.matrix.column(column).filter(|&(row, _)| problem.rows[row].sides.is_point());
    let tight = Side::BOTH.into_iter().filter_map(move |side| {
        tight_row::sole_lock(problem, column, side).map(|term| Pivot { term, side: side.times(term.1) })
    });
    equations.map(|term| Pivot { term, side: Side::Lower }).chain(tight)
}

fn aggregate(problem: &mut Problem, column: usize) {
    const MOST_ROWS_TRIED: usize = 3;
    if !is_free(problem, column) {
        return;
    }
    let mut choices: Vec<Pivot> = pivots(problem, column).collect();
    choices.sort_by_key(|pivot| problem.matrix.row_length(pivot.term.0));
    let is_good = |&Pivot { term, side }: &Pivot| {
        keeps_integrality(problem, column, term, problem.rows[term.0].sides[side])
            && keeps_digits(problem, column, term, problem.rows[term.0].sides[side])
            && keeps_priority(problem, column, term.0)
            && is_stable(problem, column, term)
            && is_sparse(problem, column, term.0)
    };
    if let Some(Pivot { term, side }) = choices.into_iter().take(MOST_ROWS_TRIED).find(is_good) {
        if !problem.rows[term.0].sides.is_point() {
            tight_row::tighten(problem, term.0, side);
        }
        substitute(problem, column, term);
    }
}

/// A sum that the modeller wants branched on before its parts has to stay.
fn keeps_priority(problem: &Problem, column: usize, row: usize) -> bool {
    let state = &problem.columns[column];
    !state.integer
        || problem.matrix.row(row).all(|(other, _)| problem.columns[other].priority >= state.priority)
}

fn is_stable(problem: &Problem, column: usize, (row, pivot): Term) -> bool {
    let largest = |size: f64, (_, value): Term| size.max(value.abs());
    let in_row = problem.matrix.row(row).fold(0.0, largest);
    let in_column = problem.matrix.column(column).fold(0.0, largest);
    pivot.abs() >= (PIVOT_THRESHOLD * in_row.min(in_column)).max(ROW_THRESHOLD * in_row)
}

fn is_sparse(problem: &Problem, column: usize, row: usize) -> bool {
    let matrix = &problem.matrix;
    let (row_length, column_length) = (matrix.row_length(row), matrix.column_length(column));
    let allowed = row_length + column_length - 1 + MOST_FILL;
    let targets = || matrix.column(column).map(|term| term.0).filter(|&target| target != row);
    let least_fill =
        targets().map(|target| row_length.saturating_sub(matrix.row_length(target))).sum::<usize>();
    let mut fill = targets()
        .flat_map(|target| matrix.row(row).filter(move |&(other, _)| matrix.get(target, other) == 0.0));
    (row_length - 1) * (column_length - 1) <= allowed || least_fill <= allowed && fill.nth(allowed).is_none()
}
