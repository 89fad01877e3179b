//! Dobson's procedure R (section 3): the optimum when jobs may be split between batches.

use super::plan::{Block, smith_cost};
use super::view::{Family, View};

/// Batches of equal weight, and the weight of all up to their end, as a whole part and a fraction.
struct Stretch {
    batches: u64,
    whole: i128,
    fraction: f64,
}

/// Pours the jobs into full batches, by falling weight ÷ size.
fn pour(family: &Family) -> Vec<Stretch> {
    let capacity = i128::from(family.capacity);
    let (mut stretches, mut room, mut earlier) = (Vec::new(), capacity, 0);
    for kind in family.by_density().into_iter().map(|kind| &family.kinds[kind]) {
        let (size, weight) = (i128::from(kind.size), i128::from(kind.weight));
        let volume = size * i128::from(kind.count);
        let mut end_at = |poured: i128, batches: i128| {
            let part = poured % size * weight;
            let whole = earlier + poured / size * weight + part / size;
            stretches.push(Stretch {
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
    stretches.push(Stretch { batches: 1, whole: earlier, fraction: 0.0 });
    stretches
}

/// The paper's bound, in steps.
pub(super) fn bound(view: &View) -> f64 {
    let mut blocks = Vec::new();
    for family in &view.families {
        let (mut whole, mut fraction) = (0, 0.0);
        for stretch in pour(family) {
            let weight = (stretch.whole - whole) as f64 + stretch.fraction - fraction;
            blocks.push((weight, family.time as f64 * stretch.batches as f64, family.time as f64));
            (whole, fraction) = (stretch.whole, stretch.fraction);
        }
    }
    blocks.sort_by(|a, b| (b.0 / b.1).total_cmp(&(a.0 / a.1)));
    let (mut now, mut cost) = (0.0, 0.0);
    for (weight, length, time) in blocks {
        cost += weight * (now + (length + time) / 2.0);
        now += length;
    }
    cost
}

/// No batch of the family weighs more.
pub(super) fn heaviest_batch(family: &Family) -> f64 {
    pour(family)[0].whole as f64
}

/// The same bound in exact arithmetic.
pub(super) fn exact_bound(view: &View) -> i128 {
    smith_cost(view.families.iter().flat_map(whole_profile).collect())
}

/// The poured batches with whole weights, which serve as well: the first k real batches have a whole weight.
pub(super) fn whole_profile(family: &Family) -> Vec<Block> {
    let (mut blocks, mut earlier) = (Vec::new(), 0);
    for Stretch { batches, whole, .. } in pour(family) {
        let weight = (whole - earlier) / i128::from(batches);
        let heavier = ((whole - earlier) % i128::from(batches)) as u64;
        blocks.push(Block { time: family.time, weight: weight + 1, repeat: heavier });
        blocks.push(Block { time: family.time, weight, repeat: batches - heavier });
        earlier = whole;
    }
    blocks
}
