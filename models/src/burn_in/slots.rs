//! From places in batches, as a model or the LP gives them, to the jobs that fill them.

use std::collections::{BTreeMap, VecDeque};

use super::first_fit::first_fit;
use super::oven::Oven;
use super::packing::{Contents, Load, distribute};

/// `repeat` batches of one length, with places for jobs but no jobs yet.
pub(super) struct Slots {
    pub(super) time: i64,
    /// Each size of place, and how many of them one batch has.
    pub(super) places: Vec<(i64, i64)>,
    pub(super) repeat: i64,
}

/// Gives each job, the longest first, the smallest free place that is large enough in a batch that is long
/// enough, which places all jobs if any rule does. Those left over go into new batches.
pub(super) fn fill(oven: &Oven, mut empty_batches: Vec<Slots>) -> Vec<Load> {
    empty_batches.retain(|slots| slots.repeat > 0);
    empty_batches.sort_by_key(|slots| -slots.time);
    let (mut queues, mut draws) = (Vec::new(), Vec::<Contents>::new());
    // By size and queue, the number of free places.
    let mut free = BTreeMap::new();
    let mut left = oven.counts();
    for (index, kind) in oven.kinds.iter().enumerate() {
        while let Some(slots) = empty_batches.get(draws.len()).filter(|slots| slots.time >= kind.time) {
            let open = |&(size, copies): &(i64, i64)| {
                free.insert((size, queues.len()), copies.saturating_mul(slots.repeat));
                queues.push(VecDeque::new());
                (queues.len() - 1, copies)
            };
            draws.push(slots.places.iter().map(open).collect());
        }
        while left[index] > 0 {
            let Some((&key, places)) = free.range_mut((kind.size, 0)..).next() else { break };
            let placed = left[index].min(*places);
            queues[key.1].push_back((index, placed));
            (left[index], *places) = (left[index] - placed, *places - placed);
            if *places == 0 {
                free.remove(&key);
            }
        }
    }
    let mut loads = first_fit(oven, left);
    for (slots, draws) in empty_batches.iter().zip(&draws) {
        distribute(slots.repeat, draws, &mut queues, |kinds, repeat| loads.push(Load::new(kinds, repeat)));
    }
    loads
}
