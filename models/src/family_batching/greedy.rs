//! Dobson's greedy heuristic (section 4.1): first fit, by falling weight ÷ size.

use super::plan::{Load, Packing};
use super::view::{Family, View};
use crate::search::size_tree::SizeTree;

pub(super) fn plan(view: &View) -> Vec<Packing> {
    view.families.iter().map(|family| pack(family, family.counts())).collect()
}

/// Packs the jobs that are `left`. Filling one batch at a time gives the same batches as first fit.
pub(super) fn pack(family: &Family, mut left: Vec<u64>) -> Packing {
    let order = family.by_density();
    let mut sizes = SizeTree::new(order.len());
    for (place, &kind) in order.iter().enumerate().filter(|&(_, &kind)| left[kind] > 0) {
        sizes.set(place, family.kinds[kind].size);
    }
    let mut packing = Packing::new();
    loop {
        let (mut room, mut kinds, mut places) = (family.capacity, Vec::new(), Vec::new());
        while let Some(place) = sizes.first_within(room) {
            let kind = &family.kinds[order[place]];
            let copies = kind.fitting(left[order[place]], room);
            room -= kind.size * copies as i64;
            kinds.push((order[place], copies));
            places.push(place);
            sizes.set(place, SizeTree::ABSENT);
        }
        if kinds.is_empty() {
            return packing;
        }
        packing.push(Load::take(kinds, u64::MAX, &mut left));
        for place in places.into_iter().filter(|&place| left[order[place]] > 0) {
            sizes.set(place, family.kinds[order[place]].size);
        }
    }
}
