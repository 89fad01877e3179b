//! From a model to the problem that presolve works on, and back.

use super::Scope;
use super::budget::Budget;
use super::matrix::Matrix;
use super::numerics::Interval;
use super::postsolve::{Kept, Postsolve};
use super::problem::{ColumnState, Problem, RowState};
use super::queue::Queue;
use crate::model::{RowData, widen};
use crate::tolerance::INTEGRALITY;
use crate::{Model, Row, Stop, Variable};

/// What is left of a problem.
#[derive(Clone, Copy)]
pub(super) struct Size {
    rows: usize,
    columns: usize,
    nonzeros: usize,
}

impl Size {
    /// Whether any of the three counts has fallen below this share of what it was.
    pub(super) fn is_below(self, share: f64, before: Self) -> bool {
        [(self.rows, before.rows), (self.columns, before.columns), (self.nonzeros, before.nonzeros)]
            .into_iter()
            .any(|(now, before)| (now as f64) < share * before as f64)
    }
}

impl Problem {
    pub(super) fn load(model: &Model, scope: Scope, stop: &Stop) -> Self {
        let sign = model.sense.sign();
        let mut rows: Vec<_> = model
            .rows
            .iter()
            .map(|row| RowState::new(Interval { lower: row.lower, upper: row.upper }))
            .collect();
        let load_column = |variable: &Variable| {
            let integer = variable.integer && scope == Scope::Mip;
            let bounds = Interval { lower: variable.lower, upper: variable.upper };
            let bounds = if integer { bounds.rounded(INTEGRALITY) } else { bounds };
            for &(row, coefficient) in &variable.entries {
                rows[row.index()].activity.add(coefficient, bounds);
            }
            ColumnState {
                bounds,
                cost: sign * variable.cost,
                integer,
                priority: variable.priority,
                stride: 1.0,
                present: true,
            }
        };
        let columns: Vec<_> = model.columns.iter().map(load_column).collect();
        let matrix = Matrix::of(model);
        Self {
            scope,
            budget: Budget::new(matrix.nonzeros() + rows.len() + columns.len(), stop),
            changed_rows: Queue::full(rows.len()),
            changed_columns: Queue::full(columns.len()),
            matrix,
            columns,
            rows,
            offset: sign * model.offset,
            trail: Vec::new(),
            changes: 0,
        }
    }

    pub(super) fn present_rows(&self) -> impl Iterator<Item = usize> {
        (0..self.rows.len()).filter(|&row| self.rows[row].present)
    }

    pub(super) fn present_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.columns.len()).filter(|&column| self.columns[column].present)
    }

    pub(super) fn size(&self) -> Size {
        let (rows, columns) = (self.present_rows().count(), self.present_columns().count());
        Size { rows, columns, nonzeros: self.matrix.nonzeros() }
    }

    pub(super) fn unload(self, original: &Model) -> (Model, Postsolve) {
        let sign = original.sense.sign();
        let mut model = Model::new();
        (model.sense, model.offset) = (original.sense, sign * self.offset);
        let mut new_rows = vec![Row::at(0); self.rows.len()];
        for row in self.present_rows() {
            let Interval { lower, upper } = self.rows[row].sides;
            new_rows[row] = Row::at(model.rows.len());
            model.rows.push(RowData { lower: widen(lower), upper: widen(upper), name: None });
        }
        for column in self.present_columns() {
            let ColumnState { bounds, cost, integer, priority, .. } = self.columns[column];
            let mut entries = Vec::with_capacity(self.matrix.column_length(column));
            entries.extend(self.matrix.column(column).map(|(row, value)| (new_rows[row], value)));
            entries.sort_unstable_by_key(|entry| entry.0);
            let plain = Variable::continuous(bounds.lower, bounds.upper).cost(sign * cost + 0.0);
            model.add_column(Variable { integer, priority, entries, ..plain });
        }
        let kept = |index, range: Interval| Kept { index, is_point: range.is_point() };
        let postsolve = Postsolve {
            sign,
            column_count: self.columns.len(),
            row_count: self.rows.len(),
            columns: self.present_columns().map(|column| kept(column, self.columns[column].bounds)).collect(),
            rows: self.present_rows().map(|row| kept(row, self.rows[row].sides)).collect(),
            trail: self.trail,
        };
        (model, postsolve)
    }
}
