//! The model while it is being reduced, and the changes that all reductions are made of.

use super::activity::Activity;
use super::budget::Budget;
use super::matrix::{Matrix, Term};
use super::numerics::{COINCIDENCE, Interval, ROUND_OFF, Side, VIOLATION, cancelling_sum};
use super::postsolve::Undo;
use super::queue::Queue;
use super::{Scope, Step, Verdict};

#[derive(Clone, Copy)]
pub(super) struct ColumnState {
    pub(super) bounds: Interval,
    /// To be minimised.
    pub(super) cost: f64,
    pub(super) integer: bool,
    pub(super) priority: i32,
    /// What a step of 1 stands for in the model as given, after changes of variable.
    pub(super) stride: f64,
    pub(super) present: bool,
}

impl ColumnState {
    pub(super) fn is_binary(&self) -> bool {
        self.integer && self.bounds == Interval { lower: 0.0, upper: 1.0 }
    }
}

#[derive(Clone, Copy)]
pub(super) struct RowState {
    pub(super) sides: Interval,
    pub(super) activity: Activity,
    /// The largest number that has gone into the sides.
    magnitude: f64,
    pub(super) present: bool,
}

impl RowState {
    pub(super) fn new(sides: Interval) -> Self {
        let finite_size = |side: f64| if side.is_finite() { side.abs() } else { 0.0 };
        let magnitude = finite_size(sides.lower).max(finite_size(sides.upper));
        Self { sides, activity: Activity::default(), magnitude, present: true }
    }

    /// The error that the sides may have gathered.
    pub(super) fn round_off(&self) -> f64 {
        ROUND_OFF * self.magnitude
    }

    /// Passing a side by more than this is infeasible.
    pub(super) fn tolerance(&self) -> f64 {
        VIOLATION + self.round_off()
    }

    /// The side that is finite, if just one is.
    pub(super) fn only_side(&self) -> Option<Side> {
        self.sides.smallest_finite_side().filter(|side| self.sides[side.opposite()].is_infinite())
    }

    /// `implied`, which this row imposes on an integer column with this coefficient, in whole numbers.
    pub(super) fn rounded(&self, implied: Interval, coefficient: f64) -> Interval {
        const MOST_SLACK: f64 = 0.25;
        // Under a large coefficient, even a tiny fraction is a real breach of the row.
        let slack = VIOLATION / coefficient.abs().max(1.0) + self.round_off() / coefficient.abs();
        implied.rounded(slack.min(MOST_SLACK))
    }
}

/// Rows and columns keep their indices to the end; those removed are marked.
pub(super) struct Problem {
    pub(super) scope: Scope,
    pub(super) matrix: Matrix,
    pub(super) columns: Vec<ColumnState>,
    pub(super) rows: Vec<RowState>,
    pub(super) offset: f64,
    pub(super) trail: Vec<Box<dyn Undo>>,
    pub(super) changed_rows: Queue,
    pub(super) changed_columns: Queue,
    /// Counts every change, however small.
    pub(super) changes: usize,
    pub(super) budget: Budget,
}

impl Problem {
    pub(super) fn is_exhausted(&self) -> bool {
        self.budget.is_spent(self.matrix.work())
    }

    pub(super) fn record(&mut self, undo: impl Undo + 'static) {
        self.trail.push(Box::new(undo));
    }

    /// Records a step that only the duals and the basis need.
    pub(super) fn record_for_duals(&mut self, undo: impl Undo + 'static) {
        if self.scope == Scope::Lp {
            self.record(undo);
        }
    }

    /// A row's terms but for one column.
    pub(super) fn other_terms(&self, row: usize, column: usize) -> Vec<Term> {
        let mut terms = Vec::with_capacity(self.matrix.row_length(row));
        terms.extend(self.matrix.row(row).filter(|term| term.0 != column));
        terms
    }

    /// Whether a bound is infinite, or follows from the rows.
    pub(super) fn is_implied(&self, column: usize, side: Side) -> bool {
        self.is_implied_within(column, side, COINCIDENCE)
    }

    /// Whether an argument may act as if a bound that stays in the model were not there. In an LP, a bound that
    /// the rows only just imply could still take a dual.
    pub(super) fn can_ignore(&self, column: usize, side: Side) -> bool {
        if self.scope == Scope::Lp {
            self.is_never_reached(column, side)
        } else {
            self.is_implied(column, side)
        }
    }

    /// Such bounds can be ignored all at once, whereas two that are just implied may rest on each other.
    pub(super) fn is_never_reached(&self, column: usize, side: Side) -> bool {
        self.is_implied_within(column, side, -VIOLATION)
    }

    fn is_implied_within(&self, column: usize, side: Side, margin: f64) -> bool {
        let bounds = self.columns[column].bounds;
        let implies = |(row, value): Term| {
            let RowState { activity, sides, .. } = &self.rows[row];
            bounds.excess(side, activity.implied_end(side, *sides, value, bounds)) <= margin
        };
        bounds[side].is_infinite() || self.matrix.column(column).any(implies)
    }

    /// The terms of the rows that can stop a column from moving towards one side.
    pub(super) fn locks(&self, column: usize, side: Side) -> impl Iterator<Item = Term> {
        self.matrix
            .column(column)
            .filter(move |&(row, value)| self.rows[row].sides[side.times(value)].is_finite())
    }

    pub(super) fn set_bounds(&mut self, column: usize, bounds: Interval) {
        let old = std::mem::replace(&mut self.columns[column].bounds, bounds);
        for side in Side::BOTH.into_iter().filter(|&side| old[side] != bounds[side]) {
            for (row, coefficient) in self.matrix.column(column) {
                self.rows[row].activity.shift(coefficient, side, old[side], bounds[side]);
                self.changed_rows.push(row);
            }
            self.changed_columns.push(column);
            self.changes += 1;
        }
    }

    /// Narrows a column's bounds to those that a row implies through this coefficient.
    pub(super) fn restrict(&mut self, column: usize, implied: Interval, (row, coefficient): Term) -> Step {
        let ColumnState { bounds, integer, .. } = self.columns[column];
        let implied = if integer { self.rows[row].rounded(implied, coefficient) } else { implied };
        let allowed_gap = if integer { 0.0 } else { self.rows[row].tolerance() / coefficient.abs() };
        if bounds.intersection(implied).width() < -allowed_gap {
            return Err(Verdict::InfeasibleRow(row));
        }
        self.set_bounds(column, bounds.narrowed(implied));
        Ok(())
    }

    pub(super) fn set_sides(&mut self, row: usize, sides: Interval) {
        let state = &mut self.rows[row];
        let loses_lock =
            Side::BOTH.into_iter().any(|side| sides[side].is_infinite() && state.sides[side].is_finite());
        (state.sides, state.magnitude) = (sides, state.magnitude.max(RowState::new(sides).magnitude));
        if loses_lock {
            self.matrix.row(row).for_each(|(column, _)| self.changed_columns.push(column));
        }
        self.changed_rows.push(row);
        self.changes += 1;
    }

    pub(super) fn shift_sides(&mut self, row: usize, shift: f64) {
        let state = &mut self.rows[row];
        (state.sides, state.magnitude) = (state.sides.shifted(shift), state.magnitude.max(shift.abs()));
        self.changed_rows.push(row);
    }

    /// Notes that a multiple of one row has gone into another, and with it that multiple of its error.
    pub(super) fn pass_round_off(&mut self, source: usize, target: usize, factor: f64) {
        let magnitude = self.rows[source].magnitude * factor.abs();
        self.rows[target].magnitude = self.rows[target].magnitude.max(magnitude);
    }

    pub(super) fn add_cost(&mut self, column: usize, cost: f64) {
        self.columns[column].cost = cancelling_sum(self.columns[column].cost, cost);
        self.changed_columns.push(column);
    }

    pub(super) fn set_coefficient(&mut self, row: usize, column: usize, value: f64) {
        self.update_coefficient(row, column, |_| value);
    }

    pub(super) fn add_to_coefficient(&mut self, row: usize, column: usize, addend: f64) {
        self.update_coefficient(row, column, |old| cancelling_sum(old, addend));
    }

    fn update_coefficient(&mut self, row: usize, column: usize, change: impl FnOnce(f64) -> f64) {
        let (old, new) = self.matrix.update(row, column, change);
        let (activity, bounds) = (&mut self.rows[row].activity, self.columns[column].bounds);
        if old != 0.0 {
            activity.remove(old, bounds);
        }
        if new != 0.0 {
            activity.add(new, bounds);
        }
        self.changed_rows.push(row);
        self.changed_columns.push(column);
        self.changes += 1;
    }

    /// Only for MIPs, since no dual is restored for it.
    pub(super) fn add_row(&mut self, terms: &[Term], sides: Interval) {
        self.rows.push(RowState::new(sides));
        self.matrix.add_row();
        self.changed_rows.grow();
        for &(column, value) in terms {
            self.set_coefficient(self.rows.len() - 1, column, value);
        }
    }

    /// Unless an undo says otherwise, the row comes back basic, with a dual of 0.
    pub(super) fn remove_row(&mut self, row: usize) {
        self.matrix.row(row).for_each(|(column, _)| self.changed_columns.push(column));
        self.matrix.clear_row(row);
        self.rows[row].present = false;
        self.changes += 1;
    }

    /// The caller makes up for its terms, and records how to find its value.
    pub(super) fn remove_column(&mut self, column: usize) {
        for (row, coefficient) in self.matrix.column(column) {
            self.rows[row].activity.remove(coefficient, self.columns[column].bounds);
            self.changed_rows.push(row);
        }
        self.matrix.clear_column(column);
        self.columns[column].present = false;
        self.changes += 1;
    }
}
