//! The best plan so far.

use crate::Error;
use crate::family_batching::common::heed_stop;
use crate::family_batching::local_search;
use crate::family_batching::plan::Packing;
use crate::family_batching::successive_knapsack::{self, WARM_UP_WORK};
use crate::family_batching::view::View;
use crate::run::{Random, Run};

/// The local search makes one trial for so many units of its effort.
const EFFORT_PER_TRIAL: u64 = 4;

pub(super) struct Incumbent<'a> {
    pub(super) run: &'a Run<'a>,
    pub(super) view: &'a View,
    pub(super) plan: Vec<Packing>,
    pub(super) cost: i128,
    random: Random,
}

impl<'a> Incumbent<'a> {
    /// Starts from a heuristic's plan, or with each job alone if the run has no heuristics.
    pub(super) fn new(
        run: &'a Run<'a>,
        view: &'a View,
        heuristic: impl FnOnce() -> Vec<Packing>,
    ) -> Result<Self, Error> {
        let plan = if run.uses_heuristics() { heuristic() } else { view.each_job_alone() };
        view.offer(run, &plan)?;
        Ok(Self { run, view, cost: view.cost(&plan), plan, random: run.random(0) })
    }

    /// The cost to beat, in steps. It is never below the optimum.
    pub(super) fn cutoff(&self) -> i128 {
        self.run.cutoff().map_or(self.cost, |cutoff| self.view.steps(cutoff))
    }

    /// Takes a plan, which may lack jobs, and returns it with all of them.
    pub(super) fn offer(&mut self, plan: Vec<Packing>) -> Result<Vec<Packing>, Error> {
        let plan = successive_knapsack::complete(self.view, plan, &self.run.stop, WARM_UP_WORK);
        let cost = self.view.cost(&plan);
        if cost < self.cost {
            self.view.offer(self.run, &plan)?;
            (self.plan, self.cost) = (plan.clone(), cost);
        }
        Ok(plan)
    }

    /// Completes a heuristic's plan, and anneals it. Does nothing if the run has no heuristics.
    pub(super) fn anneal(&mut self, from: Vec<Packing>, effort: u64) -> Result<(), Error> {
        if self.run.uses_heuristics() {
            let from = self.offer(from)?;
            heed_stop(self.run)?;
            let trials = effort / EFFORT_PER_TRIAL;
            let plan = local_search::anneal(self.run, self.view, &from, trials, &mut self.random);
            self.offer(plan)?;
        }
        heed_stop(self.run)
    }
}
