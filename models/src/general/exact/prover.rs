//! Ever wider searches of the whole instance, for a bound and in the end a proof.

use super::search::Aim;
use super::whole::{self, Budget, MOST_MACHINES};
use crate::Error;
use crate::general::flow_line;
use crate::general::plant::{Cost, Form, NO_CUTOFF, Plant};
use crate::general::priced::Prices;
use crate::general::reach::Reach;
use crate::general::rules::PRICES;
use crate::run::Run;

/// Without prices, the search has no hope on more items than this.
const MOST_WITHOUT_PRICES: usize = 40;
const GROWTH: f64 = 3.0;
/// A search that leaves at most this share of the gap is promising.
const PROMISING_SHARE: f64 = 0.85;
/// A proof is near if the gap is at most so many times what the last search closed.
const NEAR_PROOF: Cost = 3;

pub(crate) struct Prover<'a> {
    plant: &'a Plant<'a>,
    reach: &'a Reach<'a>,
    budget: Budget,
    is_promising: bool,
    is_finished: bool,
}

impl<'a> Prover<'a> {
    pub(crate) fn new(plant: &'a Plant<'a>, reach: &'a Reach<'a>) -> Self {
        let applies = match plant.instance.stages() {
            1 => whole::applies(plant),
            stages => {
                plant.keeps_to(flow_line::SUPPORTS)
                    && plant.is_itemised()
                    && plant.items.len() <= flow_line::MOST_JOBS * stages
                    && plant.instance.machines().len() <= MOST_MACHINES
            }
        };
        Self { plant, reach, budget: Budget::new(GROWTH), is_promising: true, is_finished: !applies }
    }

    /// Whether more work would be of no use.
    pub(crate) fn is_finished(&self) -> bool {
        self.is_finished || self.budget.is_out_of_room
    }

    /// Whether the last search closed much of the gap, so that a proof may be near.
    pub(crate) fn is_promising(&self) -> bool {
        self.is_promising
    }

    /// Forgets how searches fared under worse prices.
    pub(crate) fn renew_hope(&mut self) {
        self.is_promising = true;
    }

    /// Whether there is no hope of a proof without prices. A first complete schedule is always worth a search.
    pub(crate) fn needs_prices(&self, run: &Run<'_>) -> bool {
        self.plant.instance.stages() == 1
            && self.plant.items.len() > MOST_WITHOUT_PRICES
            && run.cutoff().is_some()
    }

    /// Adds to the credit, and searches as far as it reaches.
    pub(crate) fn advance(
        &mut self,
        run: &Run<'_>,
        work: u64,
        prices: Option<Prices<'_>>,
    ) -> Result<(), Error> {
        self.budget.grant(work);
        while !self.is_finished && self.budget.affords_search(run) && !self.budget.is_out_of_time(run) {
            let (cutoff, _) = self.plant.cutoff_and_bound(run);
            match prices.filter(|prices| prices.hold_below(cutoff)) {
                _ if self.plant.instance.stages() > 1 => self.search_stages(run, cutoff)?,
                None if self.needs_prices(run) => break,
                prices => self.search(run, prices.filter(|_| run.pruning.applies(PRICES)))?,
            }
        }
        Ok(())
    }

    fn search_stages(&mut self, run: &Run<'_>, cutoff: Cost) -> Result<(), Error> {
        let (plan, unbeaten) = flow_line::search(run, self.plant, cutoff, self.budget.take_all());
        plan.map(|plan| plan.offer(run, self.plant)).transpose()?;
        match unbeaten {
            Some(NO_CUTOFF) => run.rule_out_complete(),
            Some(cutoff) => run.rule_out_below(self.plant.value(cutoff)),
            None => {}
        }
        self.is_finished = unbeaten.is_some();
        Ok(())
    }

    fn search(&mut self, run: &Run<'_>, prices: Option<Prices<'_>>) -> Result<(), Error> {
        let (plant, bound) = (self.plant, self.plant.cutoff_and_bound(run).1);
        let task = whole::task(run, plant, self.reach, prices);
        // Where there are prices, the guided beams seek the plans.
        let outcome =
            self.budget.search(run, &task, if prices.is_some() { Aim::Bound } else { Aim::Plan(None) })?;
        let has_plan = outcome.sequences.is_some();
        self.is_finished = outcome.is_complete && !(has_plan && plant.form == Form::Maximum);
        if task.cutoff < NO_CUTOFF || has_plan {
            if self.is_finished {
                run.rule_out_below(plant.value(outcome.cutoff));
            } else if let Some(least) = outcome.least_dropped.filter(|&least| least > bound) {
                run.raise_bound_below(plant.value(outcome.cutoff), plant.value(least));
            }
        } else if self.is_finished {
            run.rule_out_complete();
        }
        let (value, raised) = plant.cutoff_and_bound(run);
        self.is_promising = plant.items.len() <= MOST_WITHOUT_PRICES
            || (value - raised) as f64 <= PROMISING_SHARE * (task.cutoff - bound) as f64;
        // A search that needs less than its width costs no more for it, so one that may be the last gets plenty.
        if outcome.least_dropped.is_some()
            && raised > bound
            && value - raised <= NEAR_PROOF * (raised - bound)
        {
            self.budget.widen(GROWTH);
        }
        Ok(())
    }
}
