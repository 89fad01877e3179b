//! The states of a beam search, by how many tasks they have left, and the steps that led to them.

use rustc_hash::FxHashMap;

use super::rules::LATER_DEADLINE;
use crate::pruning::Pruning;
use crate::search::beam::Beam;

/// A layer of a wide search is first merged when it has twice so many states.
const FEWEST_MERGED: usize = 512;
/// Fewer steps than this are not worth sweeping.
const FEWEST_SWEPT: usize = if cfg!(test) { 16 } else { 1 << 19 };

/// A span taken, after the step `parent`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub(super) parent: u32,
    pub(super) first: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    /// When the tasks left must end for a lateness of 0.
    pub(super) deadline: i64,
    /// No span of theirs is due later.
    pub(super) latest_due: i64,
    /// The Lagrangian bound.
    pub(super) bound: f64,
    pub(super) rank: f64,
    pub(super) step: Step,
}

/// States with equally many tasks left.
#[derive(Clone)]
pub(super) struct Layer {
    pub(super) states: Vec<State>,
    /// By state and family, the number of tasks left.
    pub(super) counts: Vec<u16>,
    /// The least rank that was dropped. A state of a higher one need not be added.
    pub(super) worst_rank: f64,
    /// How many states the last narrowing left.
    kept: usize,
}

impl Layer {
    pub(super) const EMPTY: Self =
        Self { states: Vec::new(), counts: Vec::new(), worst_rank: f64::INFINITY, kept: 0 };

    pub(super) fn bytes(&self) -> usize {
        size_of::<State>() * self.states.capacity() + size_of::<u16>() * self.counts.capacity()
    }

    pub(super) fn is_overfull(&self, width: usize) -> bool {
        self.states.len() > 2 * self.kept.max(width.min(FEWEST_MERGED))
    }

    /// Merges the states that have the same tasks left, drops those whose bound is above `threshold`, and keeps the
    /// best of the rest.
    pub(super) fn narrow(&mut self, beam: &mut Beam<f64>, threshold: f64, pruning: Pruning) {
        let Some(families) = self.counts.len().checked_div(self.states.len()) else { return };
        let (states, mut kept) = (&mut self.states, Vec::new());
        let mut known = FxHashMap::with_capacity_and_hasher(states.len(), Default::default());
        let (merges, lead) = (pruning.applies(LATER_DEADLINE), i64::from(pruning.overdoes(LATER_DEADLINE)));
        for (index, counts) in self.counts.chunks_exact(families).enumerate() {
            let state = states[index];
            if state.bound > threshold {
                continue;
            }
            let twin = *known.entry(counts).or_insert(index);
            if twin == index || !merges {
                kept.push(index);
                continue;
            }
            let other = states[twin];
            states[twin] = State {
                latest_due: state.latest_due.max(other.latest_due),
                bound: state.bound.min(other.bound),
                rank: state.rank.min(other.rank),
                ..if state.deadline - lead > other.deadline { state } else { other }
            };
        }
        if let Some(rank) = beam.narrow_unsorted(&mut kept, |&one| states[one].rank, |one| states[one].bound)
        {
            self.worst_rank = self.worst_rank.min(rank);
            kept.sort_unstable();
        }
        for (place, &index) in kept.iter().enumerate() {
            states[place] = states[index];
            self.counts.copy_within(index * families..(index + 1) * families, place * families);
        }
        self.kept = kept.len();
        states.truncate(self.kept);
        self.counts.truncate(self.kept * families);
    }
}

/// The tree of the steps to the states that were expanded. The first is the root, which is its own parent.
#[derive(Default)]
pub(super) struct Steps {
    all: Vec<Step>,
    /// How many the last sweep left.
    kept: usize,
}

impl Steps {
    pub(super) fn add(&mut self, step: Step) -> u32 {
        self.all.push(step);
        self.all.len() as u32 - 1
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.all[..])
    }

    /// The first tasks of the spans taken up to `last`.
    pub(super) fn firsts(&self, last: Step) -> impl Iterator<Item = usize> {
        let parent = |step: &Step| (step.parent > 0).then(|| self.all[step.parent as usize]);
        std::iter::successors(Some(last), parent).map(|step| step.first as usize)
    }

    /// Once the steps have doubled, drops those that lead to no state of these layers.
    pub(super) fn sweep(&mut self, layers: &mut [Layer]) {
        if self.all.len() < 2 * self.kept.max(FEWEST_SWEPT) {
            return;
        }
        let mut is_used = vec![false; self.all.len()];
        let states = layers.iter().flat_map(|layer| &layer.states);
        states.for_each(|state| is_used[state.step.parent as usize] = true);
        for (index, step) in self.all.iter().enumerate().rev() {
            is_used[step.parent as usize] |= is_used[index];
        }
        let mut places = vec![0; self.all.len()];
        self.kept = 0;
        for index in (0..self.all.len()).filter(|&index| index == 0 || is_used[index]) {
            let step = self.all[index];
            places[index] = self.kept as u32;
            self.all[self.kept] = Step { parent: places[step.parent as usize], ..step };
            self.kept += 1;
        }
        self.all.truncate(self.kept);
        let states = layers.iter_mut().flat_map(|layer| &mut layer.states);
        states.for_each(|state| state.step.parent = places[state.step.parent as usize]);
    }
}
