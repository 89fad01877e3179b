//! Lifted covers of a knapsack, and lifted flow covers where it has a continuous part.

use super::Family;
use super::cut::LEAST_EFFICACY;
use super::knapsack::{Item, Knapsack, Rounded};

/// Sums of weights are compared with this margin, as a share of the capacity.
const MARGIN: f64 = 1e-6;

fn is_binary(item: &Item) -> bool {
    item.range == 1.0
}

/// Other integer items are dropped if their weight is positive, and else count as continuous.
pub(super) fn lifted_cover(knapsack: &mut Knapsack, families: &[Family]) -> Option<Rounded> {
    let is_flow = |item: &Item| !is_binary(item) && item.weight < 0.0;
    let has_flow = !knapsack.continuous.is_empty() || knapsack.integers.iter().any(is_flow);
    if !families.contains(if has_flow { &Family::FlowCover } else { &Family::Cover }) {
        return None;
    }
    for index in 0..knapsack.integers.len() {
        if is_binary(&knapsack.integers[index]) && knapsack.integers[index].weight < 0.0 {
            knapsack.complement(index);
        }
    }
    let margin = MARGIN * knapsack.capacity.max(1.0);
    let (cover, excess) = choose_cover(knapsack, margin)?;
    let rounded = if has_flow {
        lift_flow_cover(knapsack, &cover, excess)?
    } else {
        lift_cover(knapsack, &cover, margin)
    };
    let activity: f64 =
        knapsack.integers.iter().zip(&rounded.weights).map(|(item, weight)| weight * item.value).sum();
    (activity + rounded.scale * knapsack.continuous_part().0 > rounded.capacity + LEAST_EFFICACY)
        .then_some(rounded)
}

/// The binaries of highest value that overfill the knapsack, heaviest first, and by how much they do.
fn choose_cover(knapsack: &Knapsack, margin: f64) -> Option<(Vec<usize>, f64)> {
    let items = &knapsack.integers;
    if knapsack.capacity <= margin {
        return None;
    }
    let is_candidate = |&index: &usize| is_binary(&items[index]) && items[index].value > MARGIN;
    let mut cover: Vec<usize> = (0..items.len()).filter(is_candidate).collect();
    // What leaving an item short of 1 costs the cut, for each unit that it fills.
    let loss = |index: usize| (1.0 - items[index].value).max(MARGIN) / items[index].weight;
    cover.sort_unstable_by(|&a, &b| loss(a).total_cmp(&loss(b)));
    let mut excess = -knapsack.capacity;
    let last = cover.iter().position(|&index| {
        excess += items[index].weight;
        excess > 10.0 * margin
    })?;
    cover.truncate(last + 1);
    cover.sort_unstable_by(|&a, &b| items[b].weight.total_cmp(&items[a].weight));
    Some((cover, excess))
}

fn running_sums(weights: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sum = 0.0;
    let add = |weight: f64| {
        sum += weight;
        sum
    };
    weights.map(add).collect()
}

/// The lifting of Letchford and Souli (2019), which needs no minimal cover.
fn lift_cover(knapsack: &Knapsack, cover: &[usize], margin: f64) -> Rounded {
    let weight = |index: &usize| knapsack.integers[*index].weight;
    // The level at which the cover's weights, each cut off there, add up to the capacity.
    let (mut level, mut rest) = (0.0, knapsack.capacity + margin);
    for (lighter, index) in cover.iter().rev().enumerate() {
        level = rest / (cover.len() - lighter) as f64;
        if weight(index) >= level {
            break;
        }
        rest -= weight(index);
    }
    let sums = running_sums(cover.iter().map(|index| weight(index).min(level)));
    let lifted = |item: &Item| {
        if is_binary(item) { sums.partition_point(|&sum| sum + margin < item.weight) } else { 0 }
    };
    let mut weights: Vec<f64> = knapsack.integers.iter().map(|item| lifted(item) as f64).collect();
    cover.iter().for_each(|&index| weights[index] = weights[index].max(1.0));
    Rounded { weights, scale: 0.0, capacity: (cover.len() - 1) as f64 }
}

/// The continuous cover of Marchand and Wolsey (1999). With variable bounds put in, it is a lifted flow cover.
fn lift_flow_cover(knapsack: &Knapsack, cover: &[usize], excess: f64) -> Option<Rounded> {
    let cover_weights = cover.iter().map(|&index| knapsack.integers[index].weight);
    let sums = running_sums(cover_weights.take_while(|&weight| weight > excess));
    let last = sums.len().checked_sub(1)?;
    let lifted = |item: &Item| {
        if !is_binary(item) {
            return item.weight.min(0.0);
        }
        let passed = sums.partition_point(|&sum| sum < item.weight).min(last);
        passed as f64 * excess + (item.weight - (sums[passed] - excess)).max(0.0)
    };
    let mut weights: Vec<f64> = knapsack.integers.iter().map(lifted).collect();
    cover.iter().for_each(|&index| weights[index] = knapsack.integers[index].weight.min(excess));
    let capacity = cover.iter().map(|&index| weights[index]).sum::<f64>() - excess;
    Some(Rounded { weights, scale: 1.0, capacity })
}
