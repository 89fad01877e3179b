//! The columns of a table of jobs that the plan does not need, such as the customer, kept for the results.

use super::table::{Cell, Cells};

/// Headings, and a row of text for each job or each operation of a route.
#[derive(Default)]
pub(crate) struct OwnColumns {
    headings: Vec<String>,
    cells: Cells,
    /// Each job's first row.
    first_rows: Vec<usize>,
}

impl OwnColumns {
    pub(super) fn new(headings: Vec<String>) -> Self {
        Self { headings, ..Self::default() }
    }

    /// Adds the next job, with a row for each operation.
    pub(super) fn push<'a>(&mut self, rows: impl Iterator<Item = impl Iterator<Item = &'a str>>) {
        if !self.headings.is_empty() {
            self.first_rows.push(self.cells.len() / self.headings.len());
            rows.flatten().for_each(|text| self.cells.push(Cell::of_text(text)));
        }
    }

    pub(crate) fn headings(&self) -> &[String] {
        &self.headings
    }

    /// The text for a job's operation or stage, from 0. A job with one row has it for all of them.
    pub(crate) fn cell(&self, job: usize, operation: usize, column: usize) -> &str {
        let Some(&first) = self.first_rows.get(job) else { return "" };
        let width = self.headings.len();
        let end = self.first_rows.get(job + 1).copied().unwrap_or(self.cells.len() / width);
        self.cells.get((first + operation).min(end - 1) * width + column).raw
    }
}
