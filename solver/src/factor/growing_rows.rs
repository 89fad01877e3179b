//! The rows of U, to which every update adds entries.

use crate::sparse::{Line, Lines, refill};

/// Room left in each row for the first updates.
const SPARE: u32 = 2;

#[derive(Clone, Copy, Debug, Default)]
struct Span {
    start: usize,
    length: u32,
    capacity: u32,
}

/// Rows in one store. A row that outgrows its room moves to the end.
#[derive(Clone, Debug, Default)]
pub(super) struct GrowingRows {
    spans: Vec<Span>,
    indices: Vec<u32>,
    values: Vec<f64>,
}

impl GrowingRows {
    /// As [`Lines::transpose_from`], but leaves room after each row, which a `sprs` matrix cannot have.
    pub(super) fn transpose_from(&mut self, columns: &Lines) {
        refill(&mut self.spans, columns.count(), Span { capacity: SPARE, ..Span::default() });
        columns.indices.iter().for_each(|&row| self.spans[row as usize].capacity += 1);
        let mut end = 0;
        for span in &mut self.spans {
            span.start = end;
            end += span.capacity as usize;
        }
        self.indices.resize(end, 0);
        self.values.resize(end, 0.0);
        for column in 0..columns.count() {
            columns.line(column).iter().for_each(|(row, value)| self.push(row, column, value));
        }
    }

    #[inline]
    pub(super) fn line(&self, row: usize) -> Line<'_> {
        let Span { start, length, .. } = self.spans[row];
        let span = start..start + length as usize;
        Line { indices: &self.indices[span.clone()], values: &self.values[span] }
    }

    #[inline]
    pub(super) fn push(&mut self, row: usize, column: usize, value: f64) {
        if self.spans[row].length == self.spans[row].capacity {
            self.relocate(row);
        }
        let span = &mut self.spans[row];
        let at = span.start + span.length as usize;
        (self.indices[at], self.values[at]) = (column as u32, value);
        span.length += 1;
    }

    #[cold]
    fn relocate(&mut self, row: usize) {
        let span = &mut self.spans[row];
        let old = span.start..span.start + span.length as usize;
        (span.start, span.capacity) = (self.indices.len(), 2 * span.capacity + 4);
        self.indices.extend_from_within(old.clone());
        self.values.extend_from_within(old);
        self.indices.resize(span.start + span.capacity as usize, 0);
        self.values.resize(span.start + span.capacity as usize, 0.0);
    }

    pub(super) fn pop(&mut self, row: usize) {
        self.spans[row].length -= 1;
    }

    /// Adds empty rows, or drops the last ones.
    pub(super) fn resize(&mut self, rows: usize) {
        self.spans.resize(rows, Span::default());
    }
}
