//! A column whose value is known moves into the sides of its rows.

use crate::presolve::matrix::Term;
use crate::presolve::numerics::{SIGNIFICANT_COST, Side, is_huge};
use crate::presolve::postsolve::{DualStatus, Duals, Undo};
use crate::presolve::problem::Problem;
use crate::presolve::{Scope, Step, Verdict};

/// Removes a column whose bounds meet.
pub(in crate::presolve) fn reduce(problem: &mut Problem, column: usize) -> Step {
    let bounds = problem.columns[column].bounds;
    if bounds.is_narrow() {
        fix(problem, column, Some(Side::Lower));
    } else if bounds.lower > bounds.upper {
        return Err(Verdict::Infeasible);
    }
    Ok(())
}

/// Acts on the finding that moving a column towards one side never hurts, and gains `gain` a unit.
pub(in crate::presolve) fn push(problem: &mut Problem, column: usize, side: Side, gain: f64) -> Step {
    let bound = problem.columns[column].bounds[side];
    if bound.is_infinite() {
        return if gain > SIGNIFICANT_COST { Err(Verdict::UnboundedOrInfeasible) } else { Ok(()) };
    }
    if !is_huge(bound) || problem.matrix.column_length(column) == 0 {
        fix(problem, column, Some(side));
    }
    Ok(())
}

/// Removes a column at one of its bounds, or at 0 if it has none.
pub(super) fn fix(problem: &mut Problem, column: usize, side: Option<Side>) {
    let state = problem.columns[column];
    let value = side.map_or(0.0, |side| state.bounds[side]);
    let needs_terms = problem.scope == Scope::Lp || value != 0.0;
    let terms: Vec<Term> = if needs_terms { problem.matrix.column(column).collect() } else { Vec::new() };
    for &(row, coefficient) in &terms {
        problem.shift_sides(row, -coefficient * value);
    }
    problem.offset += state.cost * value;
    problem.remove_column(column);
    let is_point = state.bounds.is_narrow();
    problem.record(FixedColumn { column, value, side, is_point, cost: state.cost, terms });
}

#[derive(Debug)]
struct FixedColumn {
    column: usize,
    value: f64,
    side: Option<Side>,
    is_point: bool,
    cost: f64,
    terms: Vec<Term>,
}

impl Undo for FixedColumn {
    fn restore_values(&self, values: &mut [f64]) {
        values[self.column] = self.value;
    }

    fn restore_duals(&self, _values: &[f64], duals: &mut Duals) {
        let dual = duals.reduced_cost(self.cost, &self.terms);
        duals.columns[self.column] =
            if self.is_point { DualStatus::fixed(dual) } else { DualStatus::nonbasic(self.side, dual) };
    }
}
