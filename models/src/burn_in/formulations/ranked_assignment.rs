//! MILP₁⁺, equations (8) to (12) of Trindade et al.: each batch is known by its longest job. Jobs are ranked
//! from the longest here, and from the shortest in the paper.

use ovenbird_solver::{Column, Expression, Model, Variable, sum, weighted_sum};

use super::oven_model::{OvenModel, check_growth, check_stop};
use super::single_jobs::{read_batches, single_batches, single_jobs};
use crate::Error;
use crate::burn_in::oven::Oven;
use crate::burn_in::packing::Load;
use crate::run::Run;

pub(in crate::burn_in) struct RankedAssignment {
    /// The kind of each job.
    jobs: Vec<usize>,
    /// x, by leader, for the leader itself and then each later job.
    holds: Vec<Vec<Column>>,
}

impl OvenModel for RankedAssignment {
    const NAME: &'static str = "ranked-assignment";

    fn build(run: &Run<'_>, oven: &Oven, model: &mut Model) -> Result<Self, Error> {
        let pairs = (oven.job_count() as f64).powi(2) / 2.0;
        check_growth(run, Self::NAME, model, [pairs, pairs, 4.0 * pairs])?;
        let mut this = Self { jobs: single_jobs(oven), holds: Vec::new() };
        for leader in 0..this.jobs.len() {
            check_stop(run)?;
            this.add_columns(oven, leader, model);
            this.keep_capacity(oven, leader, model);
            this.join_only_leaders(leader, model);
            this.assign_once(leader, model);
        }
        Ok(this)
    }

    fn encode(&self, oven: &Oven, loads: &[Load], point: &mut [f64]) {
        for jobs in single_batches(oven, loads) {
            jobs.iter().for_each(|&job| point[self.holds[jobs[0]][job - jobs[0]].index()] = 1.0);
        }
    }

    fn decode(&self, oven: &Oven, point: &[f64]) -> Vec<Load> {
        read_batches(oven, point, (0..self.jobs.len()).map(|leader| self.candidates(leader)))
    }
}

impl RankedAssignment {
    fn candidates(&self, leader: usize) -> impl Iterator<Item = (usize, Column)> {
        self.jobs[leader..].iter().copied().zip(self.holds[leader].iter().copied())
    }

    /// (8) and (12)
    fn add_columns(&mut self, oven: &Oven, leader: usize, model: &mut Model) {
        let holds: Vec<_> = (leader..self.jobs.len()).map(|_| model.add_column(Variable::binary())).collect();
        model.set_cost(holds[0], oven.kinds[self.jobs[leader]].time as f64);
        self.holds.push(holds);
    }

    /// (9)
    fn assign_once(&self, job: usize, model: &mut Model) {
        model.add_row(sum((0..=job).map(|leader| self.holds[leader][job - leader])).equals(1.0));
    }

    /// (10)
    fn keep_capacity(&self, oven: &Oven, leader: usize, model: &mut Model) {
        let load = self.candidates(leader).map(|(kind, holds)| (holds, oven.kinds[kind].size as f64));
        model.add_row(weighted_sum(load).at_most(oven.capacity as f64 * self.holds[leader][0]));
    }

    /// (11)
    fn join_only_leaders(&self, leader: usize, model: &mut Model) {
        for &holds in &self.holds[leader][1..] {
            model.add_row(Expression::from(holds).at_most(self.holds[leader][0]));
        }
    }
}
