//! Following a change of bounds through the rows, and taking it back.

use super::bound_tightening::worthwhile;
use crate::presolve::lines::Lines;
use crate::presolve::numerics::{Interval, Side};
use crate::presolve::problem::{Problem, RowState};

/// The bounds contradict a row.
pub(super) struct Conflict;

/// Bounds and activities of its own, over a problem that stays as it is.
pub(super) struct Propagator<'a> {
    problem: &'a Problem,
    row_terms: Lines,
    pub(super) column_terms: Lines,
    pub(super) bounds: Vec<Interval>,
    pub(super) rows: Vec<RowState>,
    /// By row, the widest range of any term.
    widest: Vec<f64>,
    queue: Vec<usize>,
    is_queued: Vec<bool>,
    /// What `backtrack` puts back: each column and row once, as it was.
    pub(super) old_bounds: Vec<(usize, Interval)>,
    old_rows: Vec<(usize, RowState)>,
    is_column_saved: Vec<bool>,
    is_row_saved: Vec<bool>,
}

impl<'a> Propagator<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        let (row_terms, bounds) = (Lines::rows(problem), problem.columns.iter().map(|state| state.bounds));
        let bounds: Vec<Interval> = bounds.collect();
        let widest = |row| {
            row_terms
                .get(row)
                .iter()
                .map(|&(column, value)| value.abs() * bounds[column].width())
                .fold(0.0, f64::max)
        };
        Self {
            problem,
            widest: (0..problem.rows.len()).map(widest).collect(),
            row_terms,
            column_terms: Lines::columns(problem),
            bounds,
            rows: problem.rows.clone(),
            queue: Vec::new(),
            is_queued: vec![false; problem.rows.len()],
            old_bounds: Vec::new(),
            old_rows: Vec::new(),
            is_column_saved: vec![false; problem.columns.len()],
            is_row_saved: vec![false; problem.rows.len()],
        }
    }

    /// Narrows a column's bounds, and then all that follow from them within `most_work`.
    pub(super) fn assume(&mut self, column: usize, bounds: Interval, most_work: u64) -> Result<(), Conflict> {
        let last_work = self.problem.matrix.work() + most_work;
        let bounds = bounds.intersection(self.bounds[column]);
        if bounds.lower > bounds.upper {
            return Err(Conflict);
        }
        self.narrow(column, bounds);
        let (mut next, mut result) = (0, Ok(()));
        while let Some(&row) = self.queue.get(next) {
            self.is_queued[row] = false;
            next += 1;
            if result.is_ok() && self.problem.matrix.work() < last_work {
                result = self.propagate_row(row);
            }
        }
        self.queue.clear();
        result
    }

    fn narrow(&mut self, column: usize, bounds: Interval) {
        let old = std::mem::replace(&mut self.bounds[column], bounds);
        if !std::mem::replace(&mut self.is_column_saved[column], true) {
            self.old_bounds.push((column, old));
        }
        for side in Side::BOTH.into_iter().filter(|&side| old[side] != bounds[side]) {
            self.problem.matrix.charge(2 * self.column_terms.get(column).len());
            for &(row, value) in self.column_terms.get(column) {
                let state = &mut self.rows[row];
                if !std::mem::replace(&mut self.is_row_saved[row], true) {
                    self.old_rows.push((row, *state));
                }
                state.activity.shift(value, side, old[side], bounds[side]);
                if !self.is_queued[row] && state.sides[side.opposite().times(value)].is_finite() {
                    self.is_queued[row] = true;
                    self.queue.push(row);
                }
            }
        }
    }

    fn propagate_row(&mut self, row: usize) -> Result<(), Conflict> {
        let state = &self.rows[row];
        let (sides, range) = (state.sides, state.activity.range());
        if sides.intersection(range).width() < -state.tolerance() {
            return Err(Conflict);
        }
        if !state.activity.may_tighten(sides, self.widest[row]) {
            return Ok(());
        }
        let room = (sides.upper - range.lower).min(range.upper - sides.lower);
        let room = if range.width().is_finite() { room.max(0.0) } else { 0.0 };
        let length = self.row_terms.get(row).len();
        self.problem.matrix.charge(length);
        for place in 0..length {
            let (column, value) = self.row_terms.get(row)[place];
            let (old, state) = (self.bounds[column], &self.rows[row]);
            if value.abs() * old.width() <= room {
                continue;
            }
            let (target, implied) =
                (&self.problem.columns[column], state.activity.implied(sides, value, old));
            let implied = if target.integer { state.rounded(implied, value) } else { implied };
            if target.integer && old.intersection(implied).width() < 0.0 {
                return Err(Conflict);
            }
            let new = worthwhile(target, old, old.narrowed(implied));
            if new != old {
                self.narrow(column, new);
            }
        }
        Ok(())
    }

    /// Takes back everything since the last `commit`.
    pub(super) fn backtrack(&mut self) {
        self.old_bounds.iter().for_each(|&(column, bounds)| self.bounds[column] = bounds);
        self.old_rows.iter().for_each(|&(row, state)| self.rows[row] = state);
        self.commit();
    }

    pub(super) fn commit(&mut self) {
        self.old_bounds.drain(..).for_each(|(column, _)| self.is_column_saved[column] = false);
        self.old_rows.drain(..).for_each(|(row, _)| self.is_row_saved[row] = false);
    }
}
