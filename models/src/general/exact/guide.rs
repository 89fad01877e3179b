//! Steers a beam search towards the order in which the LP and the best plan run the items.
//!
//! The prices suit the items that the LP has left at a time. The further a partial plan's items are from those, the
//! more its rank falls short of its true cost. A penalty on the squared distance makes up for that.

use super::item_set::ItemSet;
use super::task::Task;
use crate::general::plan::Plan;
use crate::general::plant::{Item, Plant};
use crate::general::priced::{ItemRun, Prices};

/// Time is cut into at most so many periods.
const PERIODS: i64 = 500;

/// How a guide steers.
#[derive(Clone, Copy)]
pub(super) struct Steering {
    /// The penalty for an item that is wholly out of place, in the gap's share for one item.
    pub(super) strength: f64,
    /// The plan's share in the order to follow. The LP has the rest.
    pub(super) plan_share: f64,
}

pub(super) struct Guide {
    period: i64,
    /// By period: the penalty with no item left, and then what each adds by being left.
    penalties: Vec<Vec<f64>>,
}

impl Guide {
    /// `gap` is about how far the prices fall short of the task's best plan.
    pub(super) fn new(
        task: &Task<'_>,
        prices: Prices<'_>,
        plan: &Plan,
        gap: f64,
        steering: Steering,
    ) -> Self {
        let (plant, Steering { strength, plan_share }) = (task.plant, steering);
        let sources = [(prices.solution(), 1.0 - plan_share), (runs_of(plant, plan), plan_share)];
        // Partial plans give out a batch when its machine is free first, so it counts as done soon after its start.
        let done_at = |own: &ItemRun| own.start + own.length / (2 * plant.machines() as i64);
        let last = sources.iter().flat_map(|own| &own.0).map(done_at).max().unwrap_or(0);
        let period = last / PERIODS + 1;
        // By period and item, the share of its runs that come then or later.
        let mut to_come = vec![vec![0.0; plant.items.len()]; (last / period) as usize + 2];
        for (runs, share) in &sources {
            let mut totals = vec![0.0; plant.items.len()];
            runs.iter().for_each(|own| totals[own.item] += own.count);
            for own in runs {
                to_come[(done_at(own) / period) as usize][own.item] += share * own.count / totals[own.item];
            }
        }
        for now in (1..to_come.len()).rev() {
            let (earlier, later) = to_come.split_at_mut(now);
            earlier[now - 1].iter_mut().zip(&later[0]).for_each(|(share, later)| *share += later);
        }
        // A large or long item is harder to make up for.
        let bulk = |item: &Item| ((item.size as f64 + 0.1) * item.time as f64).sqrt();
        let scale = strength * gap / task.items.iter().map(bulk).sum::<f64>();
        task.charge(to_come.len() * task.items.len() + sources[0].0.len());
        let penalties = |to_come: &Vec<f64>| {
            let items = task
                .numbers
                .iter()
                .zip(&task.items)
                .map(|(&number, item)| (to_come[number], scale * bulk(item)));
            let none_left = items.clone().map(|(share, weight)| weight * share * share).sum();
            [none_left].into_iter().chain(items.map(|(share, weight)| weight * (1.0 - 2.0 * share))).collect()
        };
        Self { period, penalties: to_come.iter().map(penalties).collect() }
    }

    pub(super) fn periods(&self) -> usize {
        self.penalties.len()
    }

    #[inline]
    pub(super) fn period_of(&self, time: i64) -> usize {
        ((time / self.period) as usize).min(self.penalties.len() - 1)
    }

    /// The penalty for having these items left when the first machine is free in a period.
    #[inline]
    pub(super) fn penalty(&self, left: ItemSet, period: usize) -> f64 {
        self.penalties[period][0] + self.penalty_for(left, period)
    }

    /// The part of it that is due to some of them.
    #[inline]
    pub(super) fn penalty_for(&self, items: ItemSet, period: usize) -> f64 {
        let penalties = &self.penalties[period][1..];
        items.members().map(|place| penalties[place]).sum()
    }
}

fn runs_of(plant: &Plant<'_>, plan: &Plan) -> Vec<ItemRun> {
    let mut runs = Vec::new();
    for (machine, batches) in plan.sequences.iter().enumerate() {
        for (items, after) in batches.iter().zip(plan.states(plant, machine)) {
            let length = plant.load(machine, items).map_or(0, |load| load.length);
            runs.extend(items.iter().map(|&item| ItemRun {
                item,
                start: after.free - length,
                length,
                count: 1.0,
            }));
        }
    }
    runs
}
