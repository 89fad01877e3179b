//! Checks of an LP's duals and rays on the model as given. They share only arithmetic with the simplex method.

use crate::Model;
use crate::exact_sum::ExactSum;

/// A sum counts as 0 within this share of the sizes of its terms and of what its inputs are accurate to.
const ZERO_SHARE: f64 = 1e-6;
/// Multipliers are accurate to this share of the largest, and their products to the same.
const ACCURACY: f64 = 1e-9;
/// The objective may exceed the bound from the duals by this share of its largest term, or of 1.
const DUALITY_GAP: f64 = 1e-6;

fn largest(numbers: impl IntoIterator<Item = f64>) -> f64 {
    numbers.into_iter().fold(0.0, |largest, number| number.abs().max(largest))
}

/// The least of `rate * x` within bounds, where a rate that is 0 but for `noise` leaves x at `resting`.
fn least(rate: f64, lower: f64, upper: f64, noise: f64, resting: f64) -> f64 {
    let bound = if rate > 0.0 { lower } else { upper };
    rate * if rate.abs() <= noise { resting } else { bound }
}

/// Whether the Lagrangian bound of the duals meets the objective at a feasible point.
pub(crate) fn proves_optimum(model: &Model, point: &[f64], duals: &[f64]) -> bool {
    let sign = model.sense.sign();
    let floor = ZERO_SHARE * largest(model.columns.iter().map(|column| column.cost)).min(1.0)
        + ACCURACY * largest(duals.iter().copied());
    let (mut activities, mut gap) = (vec![0.0; duals.len()], 0.0);
    for (column, &x) in model.columns.iter().zip(point) {
        let (mut reduced_cost, mut size) = (column.cost, column.cost.abs());
        for &(row, entry) in &column.entries {
            reduced_cost -= entry * duals[row.index()];
            size += (entry * duals[row.index()]).abs();
            activities[row.index()] += entry * x;
        }
        gap += sign * reduced_cost * x
            - least(sign * reduced_cost, column.lower, column.upper, floor + ACCURACY * size, x);
    }
    for ((row, &dual), activity) in model.rows.iter().zip(duals).zip(activities) {
        gap += sign * dual * activity - least(sign * dual, row.lower, row.upper, floor, activity);
    }
    gap <= DUALITY_GAP * largest(model.columns.iter().zip(point).map(|(column, x)| column.cost * x)).max(1.0)
}

/// Whether the rows, added up with these multipliers, ask for more than the columns' bounds allow.
pub(crate) fn proves_infeasible(model: &Model, ray: &[f64]) -> bool {
    if model.columns.iter().any(|column| column.lower > column.upper)
        || model.rows.iter().any(|row| row.lower > row.upper)
    {
        return true;
    }
    let floor = ACCURACY * largest(ray.iter().copied());
    let asked = model
        .rows
        .iter()
        .zip(ray)
        .map(|(row, &multiplier)| least(multiplier, row.lower, row.upper, 0.0, 0.0));
    let shortfalls = model.columns.iter().map(|column| {
        let rate = ExactSum::of(column.entries.iter().map(|&(row, entry)| (-entry, ray[row.index()])));
        let exact = least(rate.value(), column.lower, column.upper, 0.0, 0.0);
        // Only cancellation excuses a rate that points to an infinite bound.
        let noise = (floor * largest(column.entries.iter().map(|entry| entry.1))).min(ZERO_SHARE * rate.size);
        if exact.is_finite() { exact } else { least(rate.value(), column.lower, column.upper, noise, 0.0) }
    });
    // Each term has been rounded twice, and an infinite one makes the sum no number.
    let total = ExactSum::of(asked.chain(shortfalls).map(|term| (term, 1.0)));
    total.value() > 2.0 * f64::EPSILON * total.size
}

/// Whether the objective improves along a direction that no bound or row ends.
pub(crate) fn proves_unbounded(model: &Model, ray: &[f64]) -> bool {
    let floor = ACCURACY * largest(ray.iter().copied());
    let is_open = |rate: f64, lower: f64, upper: f64, noise: f64| {
        least(-rate, lower, upper, noise, f64::INFINITY).is_infinite() || rate == 0.0
    };
    let mut rows = vec![(0.0, 0.0_f64); model.rows.len()];
    for (column, &rate) in model.columns.iter().zip(ray) {
        for &(row, entry) in &column.entries {
            let (total, largest_entry) = &mut rows[row.index()];
            (*total, *largest_entry) = (*total + entry * rate, largest_entry.max(entry.abs()));
        }
    }
    model.sense.sign() * (model.objective_at(ray) - model.offset) < 0.0
        && model
            .columns
            .iter()
            .zip(ray)
            .all(|(column, &rate)| is_open(rate, column.lower, column.upper, floor))
        && model
            .rows
            .iter()
            .zip(rows)
            .all(|(row, (rate, entry))| is_open(rate, row.lower, row.upper, floor * entry))
}
