//! A continuous column with a single entry only widens its row, if that is an equation or the column is free of cost.

use super::substitution::move_cost;
use crate::presolve::Step;
use crate::presolve::matrix::Term;
use crate::presolve::numerics::{Interval, Side, is_huge};
use crate::presolve::postsolve::{DualStatus, Duals, Undo, activity_at};
use crate::presolve::problem::Problem;

/// The column's value is what the row leaves, divided by its coefficient, which magnifies errors.
const SMALLEST_COEFFICIENT: f64 = 1e-3;

pub(in crate::presolve) fn reduce_all(problem: &mut Problem) -> Step {
    let is_singleton =
        |&column: &usize| problem.matrix.column_length(column) == 1 && !problem.columns[column].integer;
    let mut columns: Vec<usize> = problem.present_columns().filter(is_singleton).collect();
    // An equation can give up only one column with a cost, and one without leaves the objective as it is.
    columns.sort_by(|&first, &second| {
        problem.columns[first].cost.abs().total_cmp(&problem.columns[second].cost.abs())
    });
    for column in columns {
        if problem.is_exhausted() {
            break;
        }
        absorb(problem, column);
    }
    Ok(())
}

fn absorb(problem: &mut Problem, column: usize) {
    let Some((row, coefficient)) = problem.matrix.column(column).next() else { return };
    let (state, sides) = (problem.columns[column], problem.rows[row].sides);
    let reach = state.bounds.times(-coefficient);
    let is_safe = coefficient.abs() >= SMALLEST_COEFFICIENT && !is_huge(reach.lower) && !is_huge(reach.upper);
    if !is_safe || sides == Interval::ALL || state.cost != 0.0 && !sides.is_point() {
        return;
    }
    let (others, price) = (problem.other_terms(row, column), state.cost / coefficient);
    problem.remove_column(column);
    move_cost(problem, price, &others, sides.lower);
    match sides.plus(reach) {
        Interval::ALL => problem.remove_row(row),
        widened => problem.set_sides(row, widened),
    }
    problem.record(SlackColumn { column, row, coefficient, price, bounds: state.bounds, sides, others });
}

#[derive(Debug)]
struct SlackColumn {
    column: usize,
    row: usize,
    coefficient: f64,
    /// The multiple of the equation that went into the objective.
    price: f64,
    bounds: Interval,
    sides: Interval,
    others: Vec<Term>,
}

/// The bound that is active at the column's value: the row's or its own. The side is the column's in both cases.
enum ActiveBound {
    OnBound(Side),
    OnRow(Side),
}

impl SlackColumn {
    /// A value at which the column or the row is at a bound.
    fn choose(&self, values: &[f64]) -> (f64, ActiveBound) {
        let allowed = self.sides.shifted(-activity_at(&self.others, values)).over(self.coefficient);
        let side = self.bounds.intersection(allowed).smallest_finite_side().unwrap_or(Side::Lower);
        if self.sides.is_point() || self.bounds.excess(side, allowed[side]) < 0.0 {
            (self.bounds.nearest(allowed[side]), ActiveBound::OnRow(side))
        } else {
            (self.bounds[side], ActiveBound::OnBound(side))
        }
    }
}

impl Undo for SlackColumn {
    fn restore_values(&self, values: &mut [f64]) {
        values[self.column] = self.choose(values).0 + 0.0;
    }

    fn restore_duals(&self, values: &[f64], duals: &mut Duals) {
        let dual = duals.rows[self.row].dual;
        let row_side = match (duals.rows[self.row].side(), self.choose(values).1) {
            (Some(side), _) => {
                duals.columns[self.column] =
                    DualStatus::at(side.times(-self.coefficient), -self.coefficient * dual);
                side
            }
            (None, ActiveBound::OnRow(side)) => side.times(self.coefficient),
            (None, ActiveBound::OnBound(side)) => {
                duals.columns[self.column] = DualStatus::at(side, 0.0);
                return;
            }
        };
        duals.rows[self.row] = if self.sides.is_point() {
            DualStatus::fixed(dual + self.price)
        } else {
            DualStatus::at(row_side, dual)
        };
    }
}
