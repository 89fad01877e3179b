//! Which columns are independent, by the elimination that also factorises.

use super::markowitz::Markowitz;
use super::pivots::Pivots;
use super::{Deficiency, FIRST_THRESHOLD};
use crate::sparse::Lines;

/// In a well-conditioned choice, a pivot is at least this large, and this share of its column's largest entry.
const SMALLEST_CHOSEN_PIVOT: f64 = 0.02;
const CHOICE_THRESHOLD: f64 = 0.5;

/// Columns that depend on the rest, as far as `most_work` finds them. Each column's largest entry should be near 1.
pub(crate) fn dependent_columns(matrix: &Lines, row_count: usize, most_work: u64) -> Vec<usize> {
    let mut pivots = Pivots::default();
    pivots.reset(row_count, matrix.count());
    Markowitz::default().find_dependent(matrix, FIRST_THRESHOLD, most_work, &mut pivots)
}

/// What a well-conditioned choice among the columns of a scaled matrix leaves out.
pub(crate) fn choose_columns(matrix: &Lines, row_count: usize) -> Deficiency {
    let mut pivots = Pivots::default();
    pivots.reset(row_count, matrix.count());
    pivots.smallest = SMALLEST_CHOSEN_PIVOT;
    Markowitz::by_columns().eliminate(matrix, CHOICE_THRESHOLD, &mut pivots);
    pivots.deficiency()
}
