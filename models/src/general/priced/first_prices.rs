//! Prices to start from. Any prices give a valid bound, but good ones save passes.

use crate::general::plan::Plan;
use crate::general::plant::{Form, Item, MachineState, Plant};

/// The times at which the first prices sample the worth of capacity.
const SAMPLES: i64 = 200;
/// A job that is on time in the known schedule starts with this share of its penalty as its price.
const FIRST_PENALTY_SHARE: f64 = 0.3;

/// A unit of capacity is worth the weight of the late items that end after it in a plan,
/// and an item the least that it would pay in cost and capacity. For deadlines, all capacity is worth the same.
pub(super) fn first_prices(plant: &Plant<'_>, plan: &Plan, horizon: i64) -> Vec<f64> {
    let capacity: f64 = plant.capacities.iter().map(|&capacity| capacity as f64 + 0.1).sum();
    let area = |item: &Item| item.time as f64 * (item.size as f64 + 0.1) / capacity;
    if plant.form == Form::Maximum {
        return plant.items.iter().map(area).collect();
    }
    let span = horizon / SAMPLES + 1;
    let mut worth = vec![0.0; SAMPLES as usize + 1];
    let (sample_at, mut is_late) =
        (|time: i64| (time / span).min(SAMPLES) as usize, vec![true; plant.items.len()]);
    for (machine, batches) in plan.sequences.iter().enumerate() {
        for (batch, MachineState { free, .. }) in batches.iter().zip(plan.states(plant, machine)) {
            for (&index, item) in batch.iter().map(|index| (index, &plant.items[*index])) {
                is_late[index] = item.due < free;
                worth[sample_at(free)] += (item.rate + if is_late[index] { item.weight } else { 0 }) as f64;
            }
        }
    }
    (0..SAMPLES as usize).rev().for_each(|sample| worth[sample] += worth[sample + 1]);
    let price = |(item, is_late): (&Item, bool)| {
        let ends = (0..=SAMPLES).map(|sample| (sample * span).max(item.release.max(0) + item.time));
        let paid = |end: i64| {
            Item { penalty: 0, ..*item }.cost(end) as f64 + area(item) * worth[sample_at(end - item.time / 2)]
        };
        ends.map(paid).fold(f64::INFINITY, f64::min)
            + item.penalty as f64 * if is_late { 1.0 } else { FIRST_PENALTY_SHARE }
    };
    plant.items.iter().zip(is_late).map(price).collect()
}
