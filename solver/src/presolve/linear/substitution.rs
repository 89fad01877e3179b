//! Solving an equation for a column whose bounds need no watching, and putting that in its place.

use crate::presolve::Scope;
use crate::presolve::matrix::Term;
use crate::presolve::numerics::{HUGE, cancelling_sum, is_whole};
use crate::presolve::postsolve::{DualStatus, Duals, Undo, activity_at};
use crate::presolve::problem::Problem;

/// Whether a column is whole wherever the row's other columns are and the row equals `side`.
pub(in crate::presolve) fn is_whole_in_row(
    problem: &Problem,
    column: usize,
    (row, pivot): Term,
    side: f64,
) -> bool {
    let is_whole_term =
        |(other, value): Term| other == column || problem.columns[other].integer && is_whole(value / pivot);
    is_whole(side / pivot) && problem.matrix.row(row).all(is_whole_term)
}

/// Whether solving the row for the column loses no integrality.
pub(super) fn keeps_integrality(problem: &Problem, column: usize, pivot: Term, side: f64) -> bool {
    !problem.columns[column].integer || is_whole_in_row(problem, column, pivot, side)
}

/// Whether the other rows and the objective would keep their digits. An LP needs no such care, since its solve
/// ends on the model as given.
pub(super) fn keeps_digits(problem: &Problem, column: usize, (row, pivot): Term, side: f64) -> bool {
    let largest = |size: f64, (_, value): Term| size.max(value.abs());
    let targets = problem.matrix.column(column).filter(|term| term.0 != row);
    let factor = targets.fold(problem.columns[column].cost.abs(), largest) / pivot.abs();
    problem.scope == Scope::Lp || factor * problem.matrix.row(row).fold(side.abs(), largest) <= HUGE
}

/// Removes the column and the equation.
pub(super) fn substitute(problem: &mut Problem, column: usize, (row, pivot): Term) {
    let (side, state) = (problem.rows[row].sides.lower, problem.columns[column]);
    let others = problem.other_terms(row, column);
    problem.remove_row(row);
    let mut column_terms: Vec<Term> = problem.matrix.column(column).collect();
    problem.remove_column(column);
    for &(target, coefficient) in &column_terms {
        let factor = -coefficient / pivot;
        problem.shift_sides(target, factor * side);
        problem.pass_round_off(row, target, factor);
        for &(other, value) in &others {
            problem.add_to_coefficient(target, other, factor * value);
        }
    }
    move_cost(problem, state.cost / pivot, &others, side);
    if problem.scope == Scope::Mip {
        column_terms = Vec::new();
    }
    let (cost, integer) = (state.cost, state.integer);
    problem.record(Substitution { column, row, pivot, side, cost, integer, others, column_terms });
}

/// Adds `price` times `side - others` to the objective.
pub(super) fn move_cost(problem: &mut Problem, price: f64, others: &[Term], side: f64) {
    if price != 0.0 {
        problem.offset += price * side;
        others.iter().for_each(|&(other, value)| problem.add_cost(other, -price * value));
    }
}

#[derive(Debug)]
struct Substitution {
    column: usize,
    row: usize,
    pivot: f64,
    side: f64,
    cost: f64,
    integer: bool,
    /// The equation without the column.
    others: Vec<Term>,
    /// The column without the equation.
    column_terms: Vec<Term>,
}

impl Undo for Substitution {
    fn restore_values(&self, values: &mut [f64]) {
        let value = cancelling_sum(self.side, -activity_at(&self.others, values)) / self.pivot;
        values[self.column] = if self.integer { value.round() } else { value } + 0.0;
    }

    fn restore_duals(&self, _values: &[f64], duals: &mut Duals) {
        duals.rows[self.row] =
            DualStatus::fixed(duals.reduced_cost(self.cost, &self.column_terms) / self.pivot);
        duals.columns[self.column] = DualStatus::BASIC;
    }
}
