//! Covering a demand: no whole step of a column needs to count for more than the demand itself.

use super::Cut;
use super::knapsack::Rounder;
use crate::Column;
use crate::mip::domain::Side;

/// A smaller demand, against the size of the terms that it comes from, may be their rounding error.
const LEAST_DEMAND: f64 = 1e-5;

impl Rounder<'_> {
    /// Looks for a cut from `sum ≤ 0`. With each side measured from its least value, and those dropped that only
    /// add to the demand, that reads `Σ weight · height ≥ demand`. A flow is then replaced by the steps of the
    /// integer column that opens it, unless `is_mixed` and the flow itself makes the deeper cut.
    pub(super) fn cover_demand(&mut self, is_mixed: bool) {
        let (view, columns) = (self.view, self.view.column_count());
        let (mut demand, mut size, mut supplies) = (0.0, 1.0, Vec::new());
        for (variable, coefficient) in self.sum.entries() {
            let least = match variable.checked_sub(columns) {
                Some(row) => {
                    let (_, lower, upper) = view.lp.row(view.problem, row);
                    if coefficient > 0.0 { lower } else { upper }
                }
                None => {
                    let (lower, upper) = view.domain.global_range(variable);
                    supplies.extend((coefficient < 0.0 && lower < upper).then_some((variable, -coefficient)));
                    lower
                }
            };
            (demand, size) = (demand + coefficient * least, size + (coefficient * least).abs());
            self.work += 6;
        }
        if !size.is_finite() || demand < LEAST_DEMAND * size {
            return;
        }
        let mut heights = Vec::new();
        for (column, weight) in supplies {
            let own = (Side::lower(column), weight / demand);
            let opening = view.opening(column).map(|(side, step)| (side, step * own.1));
            let is_deeper = |&(side, share): &(Side, f64)| {
                !is_mixed || share.min(1.0) * view.height(side) <= own.1 * view.height(own.0)
            };
            heights.push(opening.filter(is_deeper).unwrap_or(own));
        }
        heights.sort_unstable_by_key(|entry| entry.0);
        self.scratch.reset(view.placements.len());
        let mut limit = -1.0;
        for same in heights.chunk_by(|a, b| a.0 == b.0) {
            let (side, share) = (same[0].0, same.iter().map(|entry| entry.1).sum::<f64>());
            let share = if view.domain.is_integer(side.column()) { share.min(1.0) } else { share };
            self.scratch.add(side.column(), -share * side.sign());
            limit -= share * view.domain.global_least(side);
        }
        let terms: Vec<_> =
            self.scratch.entries().map(|(column, value)| (Column::at(column), value)).collect();
        self.work += 20 * terms.len() as u64;
        self.cuts.extend(Cut::new(view, terms, limit, usize::MAX));
    }
}
