//! Batches of kinds, and the step from places in batches to the jobs that fill them.

use std::collections::{BTreeMap, VecDeque};

use super::first_fit;
use super::oven::Oven;

/// Items with their numbers of copies.
pub(super) type Contents = Vec<(usize, i64)>;

/// `repeat` equal batches.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Load {
    /// By rising kind, and never empty.
    pub(super) kinds: Contents,
    pub(super) repeat: i64,
}

impl Load {
    /// The kinds may come in any order, and more than once.
    pub(super) fn new(mut kinds: Contents, repeat: i64) -> Self {
        kinds.sort_unstable();
        kinds.dedup_by(|later, kept| {
            kept.1 += if later.0 == kept.0 { later.1 } else { 0 };
            later.0 == kept.0
        });
        Self { kinds, repeat }
    }

    pub(super) fn leader(&self) -> usize {
        self.kinds[0].0
    }

    /// Subtracts the jobs from counts by kind.
    pub(super) fn take_from(&self, counts: &mut [i64]) {
        self.kinds.iter().for_each(|&(kind, copies)| counts[kind] -= copies * self.repeat);
    }
}

pub(super) fn makespan(oven: &Oven, loads: &[Load]) -> i64 {
    loads.iter().map(|load| oven.kinds[load.leader()].time * load.repeat).sum()
}

/// Fills `repeat` batches, each of which draws so many copies from each of some queues, for as long as these
/// last. Equal batches are reported together, so the work depends on the queues' lengths alone.
pub(super) fn deal(
    mut repeat: i64,
    draws: &[(usize, i64)],
    queues: &mut [VecDeque<(usize, i64)>],
    mut report: impl FnMut(Contents, i64),
) {
    while repeat > 0 {
        let uniform = draws.iter().filter_map(|&(queue, copies)| Some(queues[queue].front()?.1 / copies));
        let Some(run) = uniform.min().map(|run| run.clamp(1, repeat)) else { return };
        let mut contents = Contents::new();
        for &(queue, mut copies) in draws {
            while let Some((item, left)) = queues[queue].front_mut().filter(|_| copies > 0) {
                let taken = copies.min(*left);
                contents.push((*item, taken));
                (copies, *left) = (copies - taken, *left - taken * run);
                if *left == 0 {
                    queues[queue].pop_front();
                }
            }
        }
        report(contents, run);
        repeat -= run;
    }
}

/// `repeat` batches of one length, with places for jobs but no jobs yet.
pub(super) struct Tray {
    pub(super) time: i64,
    /// Each size of place, and how many of them one batch has.
    pub(super) places: Vec<(i64, i64)>,
    pub(super) repeat: i64,
}

/// Gives each job, the longest first, the smallest free place that is large enough in a batch that is long
/// enough, which seats all jobs if any rule does. Those left over go into new batches.
pub(super) fn fill(oven: &Oven, mut trays: Vec<Tray>) -> Vec<Load> {
    trays.retain(|tray| tray.repeat > 0);
    trays.sort_by_key(|tray| -tray.time);
    let (mut queues, mut draws) = (Vec::new(), Vec::<Contents>::new());
    // By size and queue, the number of free places.
    let mut free = BTreeMap::new();
    let mut left = oven.counts();
    for (index, kind) in oven.kinds.iter().enumerate() {
        while let Some(tray) = trays.get(draws.len()).filter(|tray| tray.time >= kind.time) {
            let open = |&(size, copies): &(i64, i64)| {
                free.insert((size, queues.len()), copies.saturating_mul(tray.repeat));
                queues.push(VecDeque::new());
                (queues.len() - 1, copies)
            };
            draws.push(tray.places.iter().map(open).collect());
        }
        while left[index] > 0 {
            let Some((&key, places)) = free.range_mut((kind.size, 0)..).next() else { break };
            let seated = left[index].min(*places);
            queues[key.1].push_back((index, seated));
            (left[index], *places) = (left[index] - seated, *places - seated);
            if *places == 0 {
                free.remove(&key);
            }
        }
    }
    let mut loads = first_fit::first_fit(oven, left);
    for (tray, draws) in trays.iter().zip(&draws) {
        deal(tray.repeat, draws, &mut queues, |kinds, repeat| loads.push(Load::new(kinds, repeat)));
    }
    loads
}
