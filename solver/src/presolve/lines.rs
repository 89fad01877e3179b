//! A frozen copy of the rows or the columns, for the reductions that compare or scan them many times.

use super::matrix::Term;
use super::problem::Problem;

/// Each line's terms, sorted by index.
pub(super) struct Lines {
    starts: Vec<usize>,
    terms: Vec<Term>,
}

impl Lines {
    pub(super) fn rows(problem: &Problem) -> Self {
        let lengths = (0..problem.rows.len()).map(|row| problem.matrix.row_length(row));
        Self::transposed(lengths, (0..problem.columns.len()).map(|column| problem.matrix.column(column)))
    }

    pub(super) fn columns(problem: &Problem) -> Self {
        let lengths = (0..problem.columns.len()).map(|column| problem.matrix.column_length(column));
        Self::transposed(lengths, (0..problem.rows.len()).map(|row| problem.matrix.row(row)))
    }

    /// Transposing is what sorts the terms here. `sprs` would need the crossing lines copied and sorted first.
    fn transposed(
        lengths: impl Iterator<Item = usize>,
        crossing: impl Iterator<Item = impl Iterator<Item = Term>>,
    ) -> Self {
        // While filling, `starts[line + 1]` is where the line's next term goes.
        let (mut starts, mut end) = (vec![0], 0);
        for length in lengths {
            starts.push(end);
            end += length;
        }
        let mut terms = vec![(0, 0.0); end];
        for (index, crossed) in crossing.enumerate() {
            for (line, value) in crossed {
                terms[starts[line + 1]] = (index, value);
                starts[line + 1] += 1;
            }
        }
        Self { starts, terms }
    }

    #[inline]
    pub(super) fn get(&self, line: usize) -> &[Term] {
        &self.terms[self.starts[line]..self.starts[line + 1]]
    }
}

/// One of 64 bits for an index. A set can lie within another only if its bits do.
pub(super) fn signature_bit(index: usize) -> u64 {
    1 << (hash(index as u64) >> 58)
}

/// Spreads the bits of a number, by Fibonacci hashing.
pub(super) fn hash(number: u64) -> u64 {
    let product = number.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ (product >> 29)
}

/// Walks two sorted lines together: each index in either, with both coefficients.
pub(super) fn side_by_side<'a>(
    mut first: &'a [Term],
    mut second: &'a [Term],
) -> impl Iterator<Item = (usize, f64, f64)> {
    std::iter::from_fn(move || {
        let index = first.first().into_iter().chain(second.first()).map(|term| term.0).min()?;
        let take = |line: &mut &'a [Term]| match line.split_first() {
            Some((&(head, value), rest)) if head == index => {
                *line = rest;
                value
            }
            _ => 0.0,
        };
        Some((index, take(&mut first), take(&mut second)))
    })
}
