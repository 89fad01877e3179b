//! Dobson's procedure R (section 3): the optimum when jobs may be split between batches.

use super::plan::{Block, smith_cost};
use super::pruning_rules::SPLIT_JOBS;
use super::view::{Family, View};
use crate::search::rounding::{rounding_error, safe_ceil};

/// Batches of equal weight, and the weight of all up to their end, as a whole part and a fraction.
struct EqualBatches {
    batches: u64,
    whole: i128,
    fraction: f64,
}

/// Fills batches completely with jobs that may be split, by falling weight ÷ size.
fn fill(family: &Family) -> Vec<EqualBatches> {
    let capacity = i128::from(family.capacity);
    let (mut groups, mut room, mut earlier) = (Vec::new(), capacity, 0);
    for kind in family.by_density().into_iter().map(|kind| &family.kinds[kind]) {
        let (size, weight) = (i128::from(kind.size), i128::from(kind.weight));
        let volume = size * i128::from(kind.count);
        let mut end_at = |filled: i128, batches: i128| {
            let part = if family.pruning.overdoes(SPLIT_JOBS) { 0 } else { filled % size * weight };
            let whole = earlier + filled / size * weight + part / size;
            groups.push(EqualBatches {
                batches: batches as u64,
                whole,
                fraction: (part % size) as f64 / size as f64,
            });
        };
        if volume > room {
            let full = (volume - room - 1) / capacity;
            end_at(room, 1);
            if full > 0 {
                end_at(room + full * capacity, full);
            }
            room += (full + 1) * capacity;
        }
        room -= volume;
        earlier += kind.total_weight();
    }
    groups.push(EqualBatches { batches: 1, whole: earlier, fraction: 0.0 });
    groups
}

/// The paper's bound, in steps.
pub(super) fn bound(view: &View) -> f64 {
    bound_and_error(view).0
}

/// The paper's bound as a whole number that is safe from rounding, or the bound from whole weights if it is higher.
pub(super) fn safe_bound(view: &View) -> i128 {
    let (bound, error) = bound_and_error(view);
    safe_ceil(bound, error).max(smith_cost(view.families.iter().flat_map(whole_profile).collect()))
}

fn bound_and_error(view: &View) -> (f64, f64) {
    let mut blocks = Vec::new();
    for family in &view.families {
        let (mut whole, mut fraction) = (0, 0.0);
        for group in fill(family) {
            let weight = (group.whole - whole) as f64 + group.fraction - fraction;
            blocks.push((weight, family.time as f64 * group.batches as f64, family.time as f64));
            (whole, fraction) = (group.whole, group.fraction);
        }
    }
    let count = blocks.len();
    blocks.sort_by(|a, b| (b.0 / b.1).total_cmp(&(a.0 / a.1)));
    let (mut now, mut cost) = (0.0, 0.0);
    for (weight, length, time) in blocks {
        cost += weight * (now + (length + time) / 2.0);
        now += length;
    }
    // The order is the best one for weights that differ from the true ones by 4 roundings of themselves, and by 8
    // roundings of 1 from the two fractions. No weight waits longer than `now`. Each term of the cost then passes
    // through the sum of the lengths, the sum of the costs, and 8 more roundings.
    (cost, rounding_error(2 * count + 12, cost) + rounding_error(8, count as f64 * now))
}

/// No batch of the family weighs more.
pub(super) fn heaviest_batch(family: &Family) -> f64 {
    fill(family)[0].whole as f64
}

/// The filled batches with whole weights, which serve as well: the first k real batches have a whole weight.
pub(super) fn whole_profile(family: &Family) -> Vec<Block> {
    let (mut blocks, mut earlier) = (Vec::new(), 0);
    for EqualBatches { batches, whole, .. } in fill(family) {
        let weight = (whole - earlier) / i128::from(batches);
        let heavier = ((whole - earlier) % i128::from(batches)) as u64;
        blocks.push(Block { time: family.time, weight: weight + 1, repeat: heavier });
        blocks.push(Block { time: family.time, weight, repeat: batches - heavier });
        earlier = whole;
    }
    blocks
}
