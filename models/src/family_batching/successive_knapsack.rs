//! Dobson's successive knapsack heuristic (section 4.2): each batch is the heaviest that is left.

use ovenbird_solver::Stop;

use super::greedy;
use super::knapsack::{Item, Knapsack};
use super::plan::{Load, Packing};
use super::view::{Family, View};

/// Once the stop is due or the knapsacks have taken `most_work`, the rest is packed greedily.
pub(super) fn plan(view: &View, stop: &Stop, most_work: u64) -> Vec<Packing> {
    let mut knapsack = Knapsack::default();
    let pack = |family: &Family| {
        let (order, mut left, mut packing) = (family.by_density(), family.counts(), Packing::new());
        while knapsack.work < most_work && !stop.is_due() {
            let item = |&id: &usize| {
                let kind = &family.kinds[id];
                Item { id, size: kind.size, profit: kind.weight as f64, copies: left[id] }
            };
            let mut kinds = knapsack.solve(order.iter().map(item), family.capacity).items;
            if kinds.is_empty() {
                break;
            }
            add_weightless(family, &left, &mut kinds);
            packing.push(Load::take_repeatedly(kinds, &mut left));
        }
        packing.extend(greedy::pack(family, left));
        packing
    };
    view.families.iter().map(pack).collect()
}

/// Lets jobs of weight 0 ride along, so that the batches are no more than Yang's Lemma 1 allows.
fn add_weightless(family: &Family, left: &[u64], batch: &mut Vec<(usize, u64)>) {
    let used: i64 = batch.iter().map(|&(kind, copies)| family.kinds[kind].size * copies as i64).sum();
    let mut room = family.capacity - used;
    for (number, kind) in family.kinds.iter().enumerate().filter(|(_, kind)| kind.weight == 0) {
        let copies = kind.fitting(left[number], room);
        if copies > 0 {
            room -= kind.size * copies as i64;
            batch.push((number, copies));
        }
    }
}
