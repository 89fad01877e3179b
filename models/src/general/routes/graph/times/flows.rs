//! By batch, what each step of its delay adds to the energy.

use super::{MACHINE, Times};
use crate::general::plant::Form;
use crate::general::routes::graph::batches::{Batches, NONE};

/// The work of finding a batch's flow.
const FLOW_WORK: u64 = 3;
/// Flows are found again after so many times the work that this takes. Until then they may be out of date, which
/// at worst refuses a good move.
const FLOW_PATIENCE: u64 = 12;

impl Times<'_> {
    /// Each batch hangs from the cause of its start. The slopes are added up from the leaves of that forest.
    pub(super) fn find_flows(&mut self, batches: &Batches<'_>) {
        let plant = self.plant;
        self.flows.fill(0.0);
        for &item in self.last_items.iter().filter(|&&item| batches.holds(item)) {
            let (own, end) = (&plant.items[item], self.ends[item]);
            self.flows[batches.batch_of[item]] += match plant.form {
                Form::Maximum => f64::from(end - own.due > self.target),
                _ => {
                    (own.rate + if end > own.due { own.weight } else { 0 }).min(i64::MAX.into()) as i64 as f64
                }
            };
        }
        self.children.clear();
        self.children.resize(self.timed.len(), (NONE, 0));
        for batch in 0..self.timed.len() {
            let parent = match self.timed[batch].cause {
                NONE => batches.batch_of.get(self.timed[batch].pusher).copied().unwrap_or(NONE),
                MACHINE => batches.nodes[batch].previous,
                item => batches.batch_of[item],
            };
            self.children[batch].0 = parent;
            self.children.get_mut(parent).into_iter().for_each(|own| own.1 += 1);
        }
        for mut batch in 0..self.timed.len() {
            while let (parent, 0) = self.children[batch]
                && parent != NONE
            {
                self.flows[parent] += self.flows[batch];
                self.children[batch].0 = NONE;
                self.children[parent].1 -= 1;
                batch = parent;
            }
        }
        let work = FLOW_WORK * self.timed.len() as u64;
        self.work += work;
        (self.flows_due, self.are_flows_stale) = (self.work + FLOW_PATIENCE * work, false);
    }
}
