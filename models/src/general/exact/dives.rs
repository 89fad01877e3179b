//! Dives: a beam looks a little way ahead, its first batches are settled, and the other items are priced again.
//!
//! A beam over the whole plan goes by prices that suit the LP's own order of the items, and strays from it. New prices
//! make up for what the settled batches have taken and left.

use rand::Rng;

use super::guide::{Guide, Steering};
use super::search::{Aim, Limits, search};
use super::whole;
use crate::Error;
use crate::general::plan::Plan;
use crate::general::plant::{Cost, Form, Plant};
use crate::general::prefix::Prefix;
use crate::general::priced::Pricing;
use crate::general::reach::Reach;
use crate::run::{Random, Run};

/// How a dive goes.
#[derive(Clone, Copy)]
struct Pace {
    /// The best plan's length is settled in so many steps, and the beam looks so many of them ahead.
    steps: i64,
    lookahead: i64,
    /// The passes of pricing after each step.
    passes: u32,
    /// That of the guide.
    strength: f64,
}

/// No one of these is best on all plants, so they take turns.
const PACES: [Pace; 3] = [
    Pace { steps: 8, lookahead: 2, passes: 60, strength: 0.3 },
    Pace { steps: 16, lookahead: 4, passes: 40, strength: 1.0 },
    Pace { steps: 12, lookahead: 2, passes: 50, strength: 0.6 },
];
const FIRST_WIDTH: f64 = 40.0;
const GROWTH: f64 = 1.15;
/// A beam keeps what lies within so many of the first gaps of the bound, since it must find some way on.
const SLACK: f64 = 2.0;
/// A dive is given up once its bound is this share of the first gap above the best value. Annealing may mend less.
const HOPELESS_SHARE: f64 = 0.3;
/// Dives are not worth a full share after so many in a row without a gain.
const MOST_VAIN_DIVES: usize = 4;

pub(crate) struct Dives<'a> {
    plant: &'a Plant<'a>,
    reach: &'a Reach<'a>,
    random: Random,
    width: f64,
    dives: usize,
    vain_dives: usize,
    /// The work granted and not yet spent, and what the present dive has taken.
    credit: i64,
    work: u64,
}

impl<'a> Dives<'a> {
    /// Under a largest lateness alone, prices only refute deadlines and tell no cost. Where no items share a batch, they
    /// are close enough for the beams.
    pub(crate) fn new(run: &Run<'_>, plant: &'a Plant<'a>, reach: &'a Reach<'a>) -> Option<Self> {
        let has_batches = plant.can_share(0..plant.items.len(), *plant.capacities.iter().max()?);
        (whole::applies(plant) && plant.form != Form::Maximum && has_batches).then(|| Self {
            plant,
            reach,
            random: run.random(u64::MAX - 2),
            width: FIRST_WIDTH,
            dives: 0,
            vain_dives: 0,
            credit: 0,
            work: 0,
        })
    }

    pub(crate) fn gains(&self) -> bool {
        self.vain_dives < MOST_VAIN_DIVES
    }

    /// Adds to the credit, and dives as far as it reaches. `finish` gets each plan and the work that it took.
    pub(crate) fn advance(
        &mut self,
        run: &Run<'_>,
        work: u64,
        pricing: &Pricing<'a>,
        mut finish: impl FnMut(Plan, u64) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.credit = self.credit.saturating_add_unsigned(work);
        while !run.is_done() {
            let (before, pace) = (run.improvements(), PACES[self.dives % PACES.len()]);
            // A dive is of no use until it ends. Its passes get shorter as it goes.
            if self.credit <= pricing.work_of(pace.passes * pace.steps as u32 / 4) as i64 {
                break;
            }
            let plan = self.dive(run, pricing.clone(), pace);
            let work = std::mem::take(&mut self.work).max(1);
            plan.map(|plan| finish(plan, work)).transpose()?;
            self.vain_dives = if run.improvements() > before { 0 } else { self.vain_dives + 1 };
            (self.credit, self.dives) = (self.credit.saturating_sub_unsigned(work), self.dives + 1);
            self.width *= GROWTH;
        }
        Ok(())
    }

    /// Every other dive keeps the first few steps of the best plan.
    fn dive(&mut self, run: &Run<'_>, mut pricing: Pricing<'a>, pace: Pace) -> Option<Plan> {
        let (plant, best, value) =
            (self.plant, Plan::best(run, self.plant)?, self.plant.cutoff_and_bound(run).0);
        let first_free = |prefix: &Prefix| prefix.states.iter().map(|state| state.free.max(plant.now)).min();
        let mut prefix = Prefix::empty(plant);
        let span = (best.makespan(plant) - first_free(&prefix)?).max(0) / pace.steps;
        let gap = pricing.prices(run)?.shortfall(value);
        if self.dives % 2 == 1 {
            prefix.extend(plant, &best.sequences, self.random.random_range(0..=span * pace.steps / 3));
            self.work += pricing.settle(run, &prefix, 2 * pace.passes, gap);
        }
        while !prefix.plan.unscheduled.is_empty() {
            let prices =
                pricing.prices(run).filter(|own| own.bound() < value as f64 + HOPELESS_SHARE * gap)?;
            let mut task = whole::task_after(run, plant, self.reach, &prefix, Some(prices));
            task.cutoff = (prices.bound() + SLACK * gap) as Cost + 1;
            let own_gap = gap * task.items.len() as f64 / plant.items.len() as f64;
            let guide = Guide::new(
                &task,
                prices,
                &best,
                own_gap,
                Steering { strength: pace.strength, plan_share: 0.0 },
            );
            let aim = Aim::Prefix(&guide, first_free(&prefix)? + pace.lookahead * span + 1);
            let outcome = search(
                run,
                &task,
                aim,
                Limits { width: self.width as usize, work: u64::MAX, nodes: whole::most_nodes(run, plant) },
            );
            self.work += task.work.get();
            if outcome.is_out_of_room {
                self.width = (self.width / 2.0).max(1.0);
            }
            prefix.extend(plant, &task.plan_of(outcome.sequences?).sequences, span).then_some(())?;
            self.work += pricing.settle(run, &prefix, pace.passes, gap);
        }
        Some(prefix.plan)
    }
}
