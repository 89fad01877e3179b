//! Some of an oven's jobs, as an oven of their own.

use super::oven::{Kind, Oven};
use super::packing::Load;
use super::rules::SINGLETONS;

pub(super) struct Part {
    pub(super) oven: Oven,
    /// By kind, its number in the whole oven.
    origins: Vec<usize>,
}

impl Part {
    /// Takes so many jobs of some kinds, which must be in order.
    pub(super) fn new(whole: &Oven, jobs: &[(usize, i64)]) -> Self {
        let kinds = jobs.iter().map(|&(kind, count)| Kind { count, ..whole.kinds[kind] }).collect();
        Self { oven: whole.with_kinds(kinds), origins: jobs.iter().map(|&(kind, _)| kind).collect() }
    }

    /// The jobs that fit a batch with some other job, and a batch for each of the rest.
    pub(super) fn without_singletons(whole: &Oven) -> (Self, Vec<Load>) {
        let largest = whole.capacity - whole.sizes[0] - i64::from(whole.pruning.overdoes(SINGLETONS));
        let can_share = |&(kind, _): &(usize, i64)| {
            whole.kinds[kind].size <= largest || !whole.pruning.applies(SINGLETONS)
        };
        let (sharing, singletons): (Vec<_>, Vec<_>) =
            whole.counts().into_iter().enumerate().partition(can_share);
        let alone = singletons.into_iter().map(|(kind, count)| Load::new(vec![(kind, 1)], count));
        (Self::new(whole, &sharing), alone.collect())
    }

    /// The same batches in the whole oven's terms.
    pub(super) fn lift(&self, loads: &[Load]) -> impl Iterator<Item = Load> {
        let lift = |&(kind, copies): &(usize, i64)| (self.origins[kind], copies);
        loads
            .iter()
            .map(move |load| Load { kinds: load.kinds.iter().map(lift).collect(), repeat: load.repeat })
    }
}
