//! A bound from an LP's multipliers that is worked out in whole numbers, and so owes nothing to their accuracy.
//!
//! For any multipliers y and any point x that meets the rows, cᵀx ≥ yᵀb + (c − Aᵀy)ᵀx, where b takes a row's
//! lower bound if its multiplier is positive, and else its upper. The last term is least with each column at one of
//! its bounds (Neumaier and Shcherbina). With c = 0, a positive result shows that there is no such point (Farkas).
//!
//! The multipliers are scaled by a power of two, and cut to whole numbers of at most 2⁶². The model must minimise,
//! with finite column bounds and whole numbers of at most 2³² throughout. Only columns with entries of ±1 may have
//! bounds beyond ±1. Each product is then at most 2⁹⁴, and 128 bits hold the sum of 2³² of them.

use ovenbird_solver::{Column, Model};

const MOST_BITS: i32 = 62;

pub(super) struct DualBound {
    /// What 1 in the objective is worth in the other fields.
    scale: i128,
    total: i128,
    /// By column.
    reduced_costs: Vec<i128>,
}

fn whole(number: f64) -> i128 {
    debug_assert!(number.fract() == 0.0 && number.abs() <= 2_f64.powi(32), "{number} is out of range");
    i128::from(number as i64)
}

impl DualBound {
    pub(super) fn new(model: &Model, duals: &[f64]) -> Self {
        Self::of(model, duals, |column| whole(model.cost(column)))
    }

    /// Whether a ray shows that no point meets the rows within the columns' bounds.
    pub(super) fn proves_infeasible(model: &Model, ray: &[f64]) -> bool {
        Self::of(model, ray, |_| 0).total > 0
    }

    fn of(model: &Model, multipliers: &[f64], cost: impl Fn(Column) -> i128) -> Self {
        let largest = multipliers.iter().fold(1.0, |largest, multiplier| multiplier.abs().max(largest));
        let scale = 1_i64 << (f64::from(MOST_BITS) - largest.log2().ceil()).max(0.0) as u32;
        let (mut total, mut scaled) = (0, Vec::with_capacity(multipliers.len()));
        for (row, multiplier) in model.rows().zip(multipliers) {
            let multiplier = ((multiplier * scale as f64) as i64).clamp(-1 << MOST_BITS, 1 << MOST_BITS);
            let (lower, upper) = model.row_bounds(row);
            let side = if multiplier > 0 { lower } else { upper };
            // A multiplier of the wrong sign for its row counts as 0.
            let (multiplier, side) = if side.is_finite() { (multiplier, whole(side)) } else { (0, 0) };
            total += i128::from(multiplier) * side;
            scaled.push(multiplier);
        }
        let reduced_cost = |column: Column| {
            let entries =
                model.entries(column).map(|(row, entry)| i128::from(scaled[row.index()]) * whole(entry));
            let reduced_cost = i128::from(scale) * cost(column) - entries.sum::<i128>();
            let (lower, upper) = model.bounds(column);
            total += reduced_cost * whole(if reduced_cost > 0 { lower } else { upper });
            reduced_cost
        };
        let reduced_costs = model.columns().map(reduced_cost).collect();
        Self { scale: scale.into(), total, reduced_costs }
    }

    /// The bound on an objective that is a whole number.
    pub(super) fn value(&self) -> i128 {
        -(-self.total).div_euclid(self.scale)
    }

    /// The columns that cannot leave a bound by 1 unless the objective passes `most`, each with that bound.
    pub(super) fn fixings(&self, model: &Model, most: i64) -> Vec<(Column, f64)> {
        let room = self.scale * i128::from(most) - self.total;
        let fixing = |(column, &reduced_cost): (Column, &i128)| {
            let (lower, upper) = model.bounds(column);
            let is_held = reduced_cost.abs() > room && lower < upper;
            is_held.then_some((column, if reduced_cost > 0 { lower } else { upper }))
        };
        model.columns().zip(&self.reduced_costs).filter_map(fixing).collect()
    }
}
