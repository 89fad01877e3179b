//! Gomory's mixed-integer cuts: rounding the tableau rows of fractional columns.

use super::knapsack::Rounder;
use crate::mip::relaxation::Relaxation;
use crate::{Column, Row, Stop, Unknown};

/// A value nearer than this to a whole number gives a weak and inexact cut.
const LEAST_FRACTION: f64 = 0.005;
const MOST_ROWS: usize = 100;
/// Multipliers this far below the largest are dropped.
const NEGLIGIBLE: f64 = 1e-10;
/// A larger multiplier would magnify the errors of its row.
const LARGEST_MULTIPLIER: f64 = 1e6;

type Multipliers = Vec<(Row, f64)>;

/// The multipliers of the most promising tableau rows, the best first.
pub(super) fn tableau_rows(
    lp: &mut Relaxation,
    fractional: &[(usize, f64)],
    stop: &Stop,
) -> Vec<Multipliers> {
    let fraction = |value: f64| (value - value.round()).abs();
    let mut columns: Vec<_> = fractional.iter().filter(|entry| fraction(entry.1) > LEAST_FRACTION).collect();
    columns.sort_by(|a, b| fraction(b.1).total_cmp(&fraction(a.1)));
    let mut rows = Vec::new();
    for &(column, value) in columns.into_iter().take(MOST_ROWS).take_while(|_| !stop.is_due()) {
        let mut multipliers = lp.simplex.tableau_multipliers(Unknown::Column(Column::at(column)));
        let largest = multipliers.iter().map(|entry| entry.1.abs()).fold(0.0, f64::max);
        multipliers.retain(|entry| entry.1.abs() > NEGLIGIBLE * largest);
        if !multipliers.is_empty() && largest < LARGEST_MULTIPLIER {
            let squares: f64 = multipliers.iter().map(|entry| entry.1 * entry.1).sum();
            rows.push((fraction(value) * (1.0 - fraction(value)) / squares, multipliers));
        }
    }
    rows.sort_by(|a, b| b.0.total_cmp(&a.0));
    rows.into_iter().map(|row| row.1).collect()
}

pub(super) fn separate(rounder: &mut Rounder<'_>, tableau_rows: &[Multipliers]) {
    let began = rounder.work;
    for multipliers in tableau_rows {
        if !rounder.has_budget(began) {
            break;
        }
        rounder.clear();
        multipliers.iter().for_each(|&(row, multiplier)| rounder.add_row(row.index(), multiplier));
        rounder.round();
    }
}
