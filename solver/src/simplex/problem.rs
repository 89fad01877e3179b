//! The LP as the user gave it, with each column stored as runs of equal entries.

use crate::matrix::compress;
use crate::model::widen;
use crate::{Constraint, Error, Model, Variable};

/// Equal entries in the rows `first..end` of a column.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Run {
    pub(super) first: u32,
    pub(super) end: u32,
    pub(super) value: f64,
}

/// Columns as runs, in the order of the rows.
#[derive(Clone, Debug)]
pub(super) struct RunColumns {
    starts: Vec<usize>,
    runs: Vec<Run>,
}

impl RunColumns {
    fn new() -> Self {
        Self { starts: vec![0], runs: Vec::new() }
    }

    pub(super) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn run_count(&self) -> usize {
        self.runs.len()
    }

    /// The share of all entries that stand in runs of at least this length.
    pub(super) fn share_in_runs(&self, length: u32) -> f64 {
        let entries = |least| {
            self.runs
                .iter()
                .map(|run| run.end - run.first)
                .filter(|&own| own >= least)
                .map(f64::from)
                .sum::<f64>()
        };
        entries(length) / entries(1)
    }

    pub(super) fn column(&self, column: usize) -> &[Run] {
        &self.runs[self.starts[column]..self.starts[column + 1]]
    }

    #[inline]
    fn push(&mut self, run: Run) {
        let is_begun = self.starts.last() != Some(&self.runs.len());
        match self.runs.last_mut() {
            Some(last) if is_begun && last.end == run.first && last.value == run.value => last.end = run.end,
            _ => self.runs.push(run),
        }
    }

    fn end_column(&mut self) {
        self.starts.push(self.runs.len());
    }
}

#[derive(Clone, Debug)]
pub(super) struct Problem {
    /// 1 to minimise, −1 to maximise.
    pub(super) sign: f64,
    pub(super) offset: f64,
    pub(super) matrix: RunColumns,
    pub(super) costs: Vec<f64>,
    pub(super) column_bounds: Vec<(f64, f64)>,
    pub(super) row_bounds: Vec<(f64, f64)>,
}

pub(super) fn is_range((lower, upper): (f64, f64)) -> bool {
    lower < f64::INFINITY && upper > f64::NEG_INFINITY
}

impl Problem {
    pub(super) fn new(model: &Model) -> Result<Self, Error> {
        model.validate()?;
        let mut problem = Self {
            sign: model.sense.sign(),
            offset: model.offset,
            matrix: RunColumns::new(),
            costs: Vec::new(),
            column_bounds: Vec::new(),
            row_bounds: model.rows.iter().map(|row| (row.lower, row.upper)).collect(),
        };
        model.columns.iter().for_each(|variable| problem.push_column(variable));
        Ok(problem)
    }

    /// The same rows over some of the columns.
    pub(super) fn subset(&self, columns: &[usize]) -> Self {
        let mut subset = Self {
            matrix: RunColumns::new(),
            costs: Vec::new(),
            column_bounds: Vec::new(),
            row_bounds: self.row_bounds.clone(),
            ..*self
        };
        columns.iter().for_each(|&column| subset.copy_column(self, column));
        subset
    }

    pub(super) fn copy_column(&mut self, source: &Self, column: usize) {
        self.matrix.runs.extend_from_slice(source.matrix.column(column));
        self.matrix.end_column();
        self.costs.push(source.costs[column]);
        self.column_bounds.push(source.column_bounds[column]);
    }

    fn push_column(&mut self, variable: &Variable) {
        for &(row, value) in &variable.entries {
            self.matrix.push(Run { first: row.0, end: row.0 + 1, value });
        }
        self.matrix.end_column();
        self.costs.push(variable.cost);
        self.column_bounds.push((variable.lower, variable.upper));
    }

    pub(super) fn add_columns(&mut self, variables: &[Variable]) -> Result<(), Error> {
        let is_sound = |variable: &Variable| {
            let fits = variable
                .entries
                .iter()
                .all(|(row, value)| row.index() < self.row_bounds.len() && value.is_finite());
            fits && variable.cost.is_finite() && is_range((variable.lower, variable.upper))
        };
        if let Some(at) = variables.iter().position(|variable| !is_sound(variable)) {
            return Err(Error::InvalidModel(format!(
                "new column {at} has an unknown row or a number with no meaning"
            )));
        }
        variables.iter().for_each(|variable| self.push_column(variable));
        Ok(())
    }

    pub(super) fn add_rows(&mut self, rows: &[Constraint]) -> Result<(), Error> {
        let bounds = |row: &Constraint| (widen(row.lower), widen(row.upper));
        let is_sound = |row: &Constraint| {
            is_range(bounds(row))
                && row
                    .terms
                    .iter()
                    .all(|(column, value)| column.index() < self.costs.len() && value.is_finite())
        };
        if let Some(at) = rows.iter().position(|row| !is_sound(row)) {
            return Err(Error::InvalidModel(format!(
                "new row {at} has an unknown column or a number with no meaning"
            )));
        }
        let terms = rows.iter().map(|row| row.terms.iter().map(|&(column, value)| (column.index(), value)));
        let by_column = compress::<u32>(terms, self.costs.len()).to_csc();
        let mut matrix = RunColumns::new();
        matrix.runs.reserve(self.matrix.run_count() + by_column.nnz());
        for (column, entries) in by_column.outer_iterator().enumerate() {
            matrix.runs.extend_from_slice(self.matrix.column(column));
            for (new_row, &value) in entries.iter() {
                let first = (self.row_bounds.len() + new_row) as u32;
                matrix.push(Run { first, end: first + 1, value });
            }
            matrix.end_column();
        }
        self.matrix = matrix;
        self.row_bounds.extend(rows.iter().map(bounds));
        Ok(())
    }

    pub(super) fn retain(&mut self, kept_columns: &[bool], kept_rows: &[bool]) {
        let mut kept_before = vec![0];
        kept_rows
            .iter()
            .enumerate()
            .for_each(|(row, &kept)| kept_before.push(kept_before[row] + u32::from(kept)));
        let mut matrix = RunColumns::new();
        matrix.runs.reserve(self.matrix.run_count());
        for column in (0..kept_columns.len()).filter(|&column| kept_columns[column]) {
            for run in self.matrix.column(column) {
                let (first, end) = (kept_before[run.first as usize], kept_before[run.end as usize]);
                if first < end {
                    matrix.push(Run { first, end, value: run.value });
                }
            }
            matrix.end_column();
        }
        self.matrix = matrix;
        retain_marked(&mut self.costs, kept_columns);
        retain_marked(&mut self.column_bounds, kept_columns);
        retain_marked(&mut self.row_bounds, kept_rows);
    }

    /// The bounds of a column, or past the columns of a row's slack, which is minus its activity.
    pub(super) fn bounds(&self, variable: usize) -> (f64, f64) {
        match variable.checked_sub(self.costs.len()) {
            None => self.column_bounds[variable],
            Some(row) => (-self.row_bounds[row].1, -self.row_bounds[row].0),
        }
    }
}

pub(super) fn retain_marked<T>(items: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    items.retain(|_| kept.next() == Some(&true));
}
