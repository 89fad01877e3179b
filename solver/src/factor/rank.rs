//! Which columns are independent, by the elimination that also factorises.

use super::Deficiency;
use super::markowitz::Markowitz;
use super::pivots::Pivots;
use crate::sparse::Lines;

/// In a well-conditioned choice, a pivot is at least this large, and this share of its column's largest entry.
const SMALLEST_CHOSEN_PIVOT: f64 = 0.02;
const CHOICE_THRESHOLD: f64 = 0.5;

/// What a well-conditioned choice among the columns of a scaled matrix leaves out.
pub(crate) fn choose_columns(matrix: &Lines, row_count: usize) -> Deficiency {
    let mut pivots = Pivots::default();
    pivots.reset(row_count, matrix.count());
    pivots.smallest = SMALLEST_CHOSEN_PIVOT;
    Markowitz::by_columns().eliminate(matrix, CHOICE_THRESHOLD, &mut pivots);
    pivots.deficiency()
}
