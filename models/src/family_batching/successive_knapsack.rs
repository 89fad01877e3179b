//! Dobson's successive knapsack heuristic (section 4.2): each batch is the heaviest that is left.

use ovenbird_solver::Stop;

use super::greedy;
use super::plan::{Load, Packing};
use super::view::View;
use crate::search::knapsack::bounded::{Item, Knapsack};

/// The knapsacks of a warm-up end after about a tenth of a second.
pub(super) const WARM_UP_WORK: u64 = 30_000_000;

pub(super) fn plan(view: &View, stop: &Stop, most_work: u64) -> Vec<Packing> {
    complete(view, vec![Packing::new(); view.families.len()], stop, most_work)
}

/// Adds batches for the jobs that a plan lacks. Once the stop is due or the knapsacks have taken
/// `most_work`, the rest is packed greedily.
pub(super) fn complete(view: &View, mut plan: Vec<Packing>, stop: &Stop, most_work: u64) -> Vec<Packing> {
    let mut knapsack = Knapsack::default();
    for (family, packing) in view.families.iter().zip(&mut plan) {
        let (order, mut left) = (family.by_density(), family.counts());
        for load in packing.iter() {
            load.kinds.iter().for_each(|&(kind, copies)| left[kind] -= copies * load.repeat);
        }
        // Jobs of weight 0 join batches that have room, which keeps the batches within Yang's Lemma 1.
        let weightless: Vec<usize> =
            (0..left.len()).filter(|&kind| family.kinds[kind].weight == 0 && left[kind] > 0).collect();
        if !weightless.is_empty() {
            let single = packing.iter_mut().filter(|load| load.repeat == 1);
            single
                .take_while(|_| !stop.is_due())
                .for_each(|load| load.top_up(family, &weightless, &mut left));
        }
        while knapsack.work < most_work && !stop.is_due() {
            let item = |&id: &usize| {
                let kind = &family.kinds[id];
                Item { id, size: kind.size, profit: kind.weight as f64, copies: left[id] }
            };
            let mut kinds = knapsack.solve(order.iter().map(item), family.capacity).items;
            if kinds.is_empty() {
                break;
            }
            kinds.extend(family.fitting_beside(&kinds, &weightless, &left));
            packing.push(Load::take(kinds, u64::MAX, &mut left));
        }
        packing.extend(greedy::pack(family, left));
    }
    plan
}
