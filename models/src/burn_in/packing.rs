//! Batches of kinds.

use std::collections::VecDeque;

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
pub(super) fn distribute(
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
