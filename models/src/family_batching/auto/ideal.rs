//! A profile that dominates all those of a family. It is tight where jobs are small against the capacity.

use ovenbird_solver::Stop;

use super::profiles::Profile;
use crate::family_batching::plan::Block;
use crate::family_batching::pruning_rules::KNAPSACK_PROFILE;
use crate::family_batching::split_jobs;
use crate::family_batching::view::{Family, View};
use crate::search::knapsack::bounded::{Item, Knapsack};

/// The knapsacks of all families together end after about a tenth of a second.
const MOST_WORK: u64 = 30_000_000;
/// With more batches than this, splitting a job at the end of each loses next to nothing.
const MOST_BATCHES: f64 = 300.0;
/// Up to here the knapsack's sums of weights are exact. Its bounds err by at most 16 roundings of twice the weight,
/// which is ⅛, so the nearest whole number is still a bound.
const LARGEST_EXACT_WEIGHT: i128 = 1 << 45;

/// For each family, batches whose first k weigh as much as a knapsack of k times the capacity holds. Where
/// that is too much work, jobs are split instead.
pub(super) fn profiles(view: &View, stop: &Stop) -> Vec<Vec<Block>> {
    let mut knapsack = Knapsack::default();
    let profile = |family| {
        by_knapsacks(family, &mut knapsack, stop).unwrap_or_else(|| split_jobs::whole_profile(family))
    };
    view.families.iter().map(profile).collect()
}

fn by_knapsacks(family: &Family, knapsack: &mut Knapsack, stop: &Stop) -> Option<Vec<Block>> {
    let total = Some(family.total_weight()).filter(|&total| total <= LARGEST_EXACT_WEIGHT)?;
    let volume: f64 = family.kinds.iter().map(|kind| kind.size as f64 * kind.count as f64).sum();
    if volume > MOST_BATCHES * family.capacity as f64 || !family.pruning.applies(KNAPSACK_PROFILE) {
        return None;
    }
    let (mut blocks, mut done, mut room) = (Vec::new(), 0, 0_i64);
    while done < total {
        room = room
            .checked_add(family.capacity)
            .filter(|&room| room < i64::MAX / 4 && knapsack.work < MOST_WORK && !stop.is_due())?;
        let items = family.kinds.iter().enumerate();
        let items = items.map(|(id, kind)| Item {
            id,
            size: kind.size,
            profit: kind.weight as f64,
            copies: kind.count,
        });
        let too_little = i64::from(family.pruning.overdoes(KNAPSACK_PROFILE));
        let heaviest = (knapsack.solve(items, room - too_little).bound.round() as i128).clamp(done, total);
        blocks.push(Block { time: family.time, weight: heaviest - done, repeat: 1 });
        done = heaviest;
    }
    Some(blocks)
}

/// The batches whose first k weigh as much as those of any of these profiles.
pub(super) fn of_shortlist(family: &Family, profiles: &[Profile]) -> Vec<Block> {
    let (mut done, mut most_done) = (vec![0; profiles.len()], 0);
    let block = |place: usize| {
        let before = most_done;
        for (done, profile) in done.iter_mut().zip(profiles) {
            *done += profile.weights.get(place).unwrap_or(&0);
            most_done = i64::max(most_done, *done);
        }
        Block { time: family.time, weight: (most_done - before).into(), repeat: 1 }
    };
    (0..profiles.iter().map(|profile| profile.weights.len()).max().unwrap_or(0)).map(block).collect()
}
