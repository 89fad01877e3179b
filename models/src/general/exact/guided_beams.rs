//! Beam searches of the whole instance that seek a better plan, each wider than the last and with another guide.

use super::guide::{Guide, Steering};
use super::search::Aim;
use super::whole::{self, Budget};
use crate::Error;
use crate::general::plan::Plan;
use crate::general::plant::Plant;
use crate::general::priced::Prices;
use crate::general::reach::Reach;
use crate::run::Run;

/// No one of these is best on all plants, so they take turns.
const STEERINGS: [Steering; 4] = [
    Steering { strength: 2.0, plan_share: 0.0 },
    Steering { strength: 6.0, plan_share: 0.5 },
    Steering { strength: 5.0, plan_share: 0.0 },
    Steering { strength: 15.0, plan_share: 0.3 },
];
const GROWTH: f64 = 1.5;

pub(crate) struct GuidedBeams<'a> {
    plant: &'a Plant<'a>,
    reach: &'a Reach<'a>,
    budget: Budget,
    searches: usize,
    /// The searches since the last that found a plan.
    vain_searches: usize,
}

impl<'a> GuidedBeams<'a> {
    pub(crate) fn new(plant: &'a Plant<'a>, reach: &'a Reach<'a>) -> Option<Self> {
        let budget = Budget::new(GROWTH);
        whole::applies(plant).then_some(Self { plant, reach, budget, searches: 0, vain_searches: 0 })
    }

    /// Whether not every guide has yet failed since the last gain.
    pub(crate) fn gains(&self) -> bool {
        self.vain_searches < STEERINGS.len()
    }

    /// Adds to the credit, and searches as far as it reaches.
    pub(crate) fn advance(&mut self, run: &Run<'_>, work: u64, prices: Prices<'_>) -> Result<(), Error> {
        let plant = self.plant;
        self.budget.grant(work);
        while prices.hold_below(plant.cutoff_and_bound(run).0) && self.budget.affords_search(run) {
            let Some(plan) = Plan::best(run, plant) else { break };
            let task = whole::task(run, plant, self.reach, Some(prices));
            let guide = Guide::new(
                &task,
                prices,
                &plan,
                prices.shortfall(task.cutoff),
                STEERINGS[self.searches % STEERINGS.len()],
            );
            let outcome = self.budget.search(run, &task, Aim::Plan(Some(&guide)))?;
            self.vain_searches = if outcome.sequences.is_some() { 0 } else { self.vain_searches + 1 };
            self.searches += 1;
            // One that drops nothing leaves nothing to find, and its proof to the prover.
            if outcome.is_complete && outcome.sequences.is_none() {
                break;
            }
        }
        Ok(())
    }
}
