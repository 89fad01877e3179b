//! Dobson's generalized assignment heuristic (section 4.3).
//!
//! With the batches' end times held, each family is a generalized assignment problem. It is solved by
//! subgradient steps on the rule that each job runs once. Then the batches are ordered afresh, and so on.

use ovenbird_solver::Stop;
use rayon::prelude::*;

use super::greedy;
use super::plan::{Load, Packing};
use super::view::{Family, View};
use crate::Error;
use crate::run::Run;
use crate::search::knapsack::bounded::{Item, Knapsack};

const MOST_ROUNDS: usize = 20;
/// The step's factor is halved after so many steps without a better bound, until it is this small.
const PATIENCE: u32 = 15;
const SMALLEST_FACTOR: f64 = 0.002;
/// Smaller gains are rounding, and would keep the step from ever shrinking.
const LEAST_RELATIVE_GAIN: f64 = 1e-9;

pub(super) fn solve(run: &Run<'_>, view: &View) -> Result<(), Error> {
    let mut plan = greedy::plan(view);
    view.offer(run, &plan)?;
    let batches: f64 = plan.iter().flatten().map(|load| load.repeat as f64).sum();
    run.check_size("generalized-assignment", batches, view.kind_count() as f64, batches)?;
    let mut cost = i128::MAX;
    for _ in 0..MOST_ROUNDS {
        let assign = |(family, slots): (&Family, Slots)| Assignment::new(family, slots, &run.stop).solve();
        let Some(next) =
            view.families.par_iter().zip(slots(view, &plan)).map(assign).collect::<Option<Vec<_>>>()
        else {
            break;
        };
        view.offer(run, &next)?;
        if view.cost(&next) >= cost {
            break;
        }
        (cost, plan) = (view.cost(&next), next);
    }
    Ok(())
}

/// The end times f_k of a family's batches, and the cost of its present assignment to them.
#[derive(Clone, Default)]
struct Slots {
    ends: Vec<f64>,
    cost: f64,
}

/// After the schedule's end, each family has some empty batches too.
fn slots(view: &View, plan: &[Packing]) -> Vec<Slots> {
    let (mut slots, mut now) = (vec![Slots::default(); plan.len()], 0.0);
    for (family, _, block) in view.sequence(plan) {
        for _ in 0..block.repeat {
            now += block.time as f64;
            slots[family].ends.push(now);
            slots[family].cost += now * block.weight as f64;
        }
    }
    for (slots, family) in slots.iter_mut().zip(&view.families) {
        let spare = 1 + slots.ends.len() / 4;
        slots.ends.extend((1..=spare).map(|place| now + place as f64 * family.time as f64));
    }
    slots
}

struct Assignment<'a> {
    family: &'a Family,
    slots: Slots,
    knapsack: Knapsack,
    stop: &'a Stop,
}

impl<'a> Assignment<'a> {
    fn new(family: &'a Family, slots: Slots, stop: &'a Stop) -> Self {
        Self { family, slots, knapsack: Knapsack::default(), stop }
    }

    /// The batch k with the most Σ (λ_i − c_i f_k), and that sum.
    fn fill(
        &mut self,
        multipliers: &[f64],
        slot: usize,
        available: &[u64],
    ) -> Option<(Vec<(usize, u64)>, f64)> {
        let end = self.slots.ends[slot];
        let items = self.family.kinds.iter().enumerate().map(|(id, kind)| Item {
            id,
            size: kind.size,
            profit: multipliers[id] - kind.weight as f64 * end,
            copies: available[id],
        });
        let choice = self.knapsack.solve(items, self.family.capacity);
        (!self.stop.is_due()).then_some((choice.items, choice.profit))
    }

    /// None if the stop comes first.
    fn solve(mut self) -> Option<Packing> {
        let counts = self.family.counts();
        // The paper's proposition: no multiplier need lie below c_i f_2.
        let floors: Vec<f64> =
            self.family.kinds.iter().map(|kind| kind.weight as f64 * self.slots.ends[1]).collect();
        let (mut multipliers, mut best) = (floors.clone(), (f64::NEG_INFINITY, floors.clone()));
        let (mut factor, mut failures) = (2.0, 0);
        while factor >= SMALLEST_FACTOR {
            let weighted =
                self.family.kinds.iter().map(|kind| if kind.weight > 0 { kind.count as f64 } else { 0.0 });
            let mut subgradient: Vec<f64> = weighted.collect();
            let mut bound: f64 =
                multipliers.iter().zip(&subgradient).map(|(multiplier, count)| multiplier * count).sum();
            for slot in 0..self.slots.ends.len() {
                let (jobs, profit) = self.fill(&multipliers, slot, &counts)?;
                jobs.iter().for_each(|&(kind, copies)| subgradient[kind] -= copies as f64);
                bound -= profit;
            }
            let norm: f64 = subgradient.iter().map(|slope| slope * slope).sum();
            if norm == 0.0 {
                return self.repair(&multipliers);
            }

            if bound > best.0 + LEAST_RELATIVE_GAIN * self.slots.cost {
                (best, failures) = ((bound, multipliers.clone()), 0);
            } else if failures == PATIENCE {
                (factor, failures) = (factor / 2.0, 0);
            } else {
                failures += 1;
            }
            let step = factor * (self.slots.cost - bound) / norm;
            for ((multiplier, slope), floor) in multipliers.iter_mut().zip(subgradient).zip(&floors) {
                *multiplier = floor.max(*multiplier + step * slope);
            }
        }
        self.repair(&best.1)
    }

    /// Fills the batches in turn from the jobs not yet taken, and then places the rest by first fit.
    fn repair(mut self, multipliers: &[f64]) -> Option<Packing> {
        let (family, mut left, mut packing) = (self.family, self.family.counts(), Packing::new());
        for slot in 0..self.slots.ends.len() {
            packing.push(Load::take(self.fill(multipliers, slot, &left)?.0, 1, &mut left));
        }
        let waiting: Vec<usize> = family.by_density().into_iter().filter(|&kind| left[kind] > 0).collect();
        for load in packing.iter_mut().take_while(|_| !self.stop.is_due()) {
            load.top_up(family, &waiting, &mut left);
        }
        packing.extend(greedy::pack(family, left));
        Some(packing)
    }
}
