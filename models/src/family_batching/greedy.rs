//! Dobson's greedy heuristic (section 4.1): first fit, by falling weight ÷ size.

use super::plan::{Load, Packing};
use super::view::{Family, View};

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

/// Finds the first of a row of sizes that fits, in logarithmic time. A node holds the least size below it.
struct SizeTree(Vec<i64>);

impl SizeTree {
    const ABSENT: i64 = i64::MAX;

    fn new(places: usize) -> Self {
        Self(vec![Self::ABSENT; 2 * places.next_power_of_two()])
    }

    fn set(&mut self, place: usize, size: i64) {
        let mut node = self.0.len() / 2 + place;
        self.0[node] = size;
        while node > 1 {
            node /= 2;
            self.0[node] = self.0[2 * node].min(self.0[2 * node + 1]);
        }
    }

    fn first_within(&self, room: i64) -> Option<usize> {
        let (leaves, mut node) = (self.0.len() / 2, 1);
        while node < leaves {
            node = 2 * node + usize::from(self.0[2 * node] > room);
        }
        (self.0[node] <= room).then(|| node - leaves)
    }
}
