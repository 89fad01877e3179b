//! The states of the next layer as they are found: merged, and cut down to the best.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::burn_in::rules::MERGING;
use crate::pruning::Pruning;
use crate::search::beam::Beam;

/// What a state's batches add up to.
#[derive(Clone, Copy, Default)]
pub(super) struct Path {
    /// Their time.
    pub(super) spent: i64,
    /// Their empty room.
    pub(super) wasted: i64,
    /// The sum of their jobs' hash keys.
    pub(super) hash: u128,
}

/// A candidate for the next layer.
#[derive(Clone, Copy)]
pub(super) struct Child {
    /// Less is more promising.
    pub(super) rank: f64,
    pub(super) bound: i64,
    pub(super) path: Path,
    pub(super) parent: usize,
}

/// For each state of a layer, its parent and the batch that leads from there.
#[derive(Default)]
pub(super) struct Arcs {
    /// The parent, and the end of the batch in `kinds`.
    steps: Vec<(u32, u32)>,
    kinds: Vec<u16>,
}

impl Arcs {
    pub(super) fn len(&self) -> usize {
        self.steps.len()
    }

    pub(super) fn get(&self, index: usize) -> (usize, &[u16]) {
        let start = index.checked_sub(1).map_or(0, |before| self.steps[before].1);
        let (parent, end) = self.steps[index];
        (parent as usize, &self.kinds[start as usize..end as usize])
    }

    fn push(&mut self, parent: usize, batch: &[u16]) -> usize {
        self.kinds.extend_from_slice(batch);
        self.steps.push((parent as u32, self.kinds.len() as u32));
        self.steps.len() - 1
    }
}

pub(super) struct Layer {
    /// A child of this rank or worse would not be kept.
    pub(super) worst_rank: f64,
    /// It knows the least bound of all that was dropped for want of room or time, in any layer.
    pub(super) beam: Beam<i64>,
    pruning: Pruning,
    /// Each with its place in `arcs`.
    children: Vec<(Child, usize)>,
    arcs: Arcs,
    by_hash: FxHashMap<u128, usize>,
}

impl Layer {
    pub(super) fn new(width: usize, pruning: Pruning) -> Self {
        let (children, arcs, by_hash) = Default::default();
        Self { worst_rank: f64::INFINITY, beam: Beam::new(width), pruning, children, arcs, by_hash }
    }

    pub(super) fn insert(&mut self, child: Child, batch: &[u16]) {
        match self.by_hash.entry(child.path.hash) {
            _ if !self.pruning.applies(MERGING) => {
                self.children.push((child, self.arcs.push(child.parent, batch)))
            }
            Entry::Occupied(twin) if self.children[*twin.get()].0.path.spent <= child.path.spent => {}
            Entry::Occupied(twin) => {
                self.children[*twin.get()] = (child, self.arcs.push(child.parent, batch))
            }
            Entry::Vacant(place) => {
                place.insert(self.children.len());
                self.children.push((child, self.arcs.push(child.parent, batch)));
            }
        }
        if self.beam.is_overfull(self.arcs.len()) {
            self.narrow();
            self.by_hash
                .extend(self.children.iter().enumerate().map(|(index, (child, _))| (child.path.hash, index)));
        }
    }

    /// Keeps the best children, in order.
    fn narrow(&mut self) {
        if self.beam.narrow(&mut self.children, |(child, _)| child.rank, |(child, _)| child.bound).is_some() {
            self.worst_rank = self.children.last().map_or(self.worst_rank, |(child, _)| child.rank);
        }
        let old = std::mem::take(&mut self.arcs);
        self.children
            .iter_mut()
            .for_each(|(child, place)| *place = self.arcs.push(child.parent, old.get(*place).1));
        self.by_hash.clear();
    }

    /// Hands over the states kept, with their paths, and starts the next layer.
    pub(super) fn close(&mut self) -> (Arcs, Vec<Path>) {
        self.narrow();
        self.worst_rank = f64::INFINITY;
        (std::mem::take(&mut self.arcs), self.children.drain(..).map(|(child, _)| child.path).collect())
    }
}
