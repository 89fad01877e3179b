//! MILP₁, equations (1) to (7) of Trindade et al.: any job may go into any of as many batches as there are jobs.

use ovenbird_solver::{Column, Expression, Model, Variable, sum, weighted_sum};

use super::oven_model::{OvenModel, check_growth, check_stop};
use super::single_jobs::{read_batches, single_batches, single_jobs};
use crate::Error;
use crate::burn_in::oven::Oven;
use crate::burn_in::packing::Load;
use crate::run::Run;

pub(in crate::burn_in) struct Assignment {
    /// The kind of each job.
    jobs: Vec<usize>,
    batches: Vec<BatchColumns>,
}

struct BatchColumns {
    /// x, by job.
    holds: Vec<Column>,
    /// y
    used: Column,
    /// C
    length: Column,
}

impl OvenModel for Assignment {
    const NAME: &'static str = "assignment";

    fn build(run: &Run<'_>, oven: &Oven, model: &mut Model) -> Result<Self, Error> {
        let pairs = (oven.job_count() as f64).powi(2);
        check_growth(run, Self::NAME, model, [2.0 * pairs, pairs, 6.0 * pairs])?;
        let mut this = Self { jobs: single_jobs(oven), batches: Vec::new() };
        for _ in &this.jobs {
            check_stop(run)?;
            let batch = BatchColumns {
                holds: this.jobs.iter().map(|_| model.add_column(Variable::binary())).collect(),
                used: model.add_column(Variable::binary()),
                length: model.add_column(Variable::non_negative().cost(1.0)),
            };
            this.keep_capacity(oven, &batch, model);
            this.last_as_long_as_each_job(oven, &batch, model);
            batch.open_for_each_job(model);
            this.batches.push(batch);
        }
        this.assign_once(model);
        Ok(this)
    }

    fn encode(&self, oven: &Oven, loads: &[Load], point: &mut [f64]) {
        for (jobs, batch) in single_batches(oven, loads).iter().zip(&self.batches) {
            jobs.iter().for_each(|&job| point[batch.holds[job].index()] = 1.0);
            point[batch.used.index()] = 1.0;
            point[batch.length.index()] = oven.kinds[self.jobs[jobs[0]]].time as f64;
        }
    }

    fn decode(&self, oven: &Oven, point: &[f64]) -> Vec<Load> {
        read_batches(oven, point, self.batches.iter().map(|batch| self.candidates(batch)))
    }
}

impl Assignment {
    fn candidates(&self, batch: &BatchColumns) -> impl Iterator<Item = (usize, Column)> {
        self.jobs.iter().copied().zip(batch.holds.iter().copied())
    }

    /// (2)
    fn assign_once(&self, model: &mut Model) {
        for job in 0..self.jobs.len() {
            model.add_row(sum(self.batches.iter().map(|batch| batch.holds[job])).equals(1.0));
        }
    }

    /// (3)
    fn keep_capacity(&self, oven: &Oven, batch: &BatchColumns, model: &mut Model) {
        let load = self.candidates(batch).map(|(kind, holds)| (holds, oven.kinds[kind].size as f64));
        model.add_row(weighted_sum(load).at_most(oven.capacity as f64 * batch.used));
    }

    /// (4)
    fn last_as_long_as_each_job(&self, oven: &Oven, batch: &BatchColumns, model: &mut Model) {
        for (kind, holds) in self.candidates(batch) {
            model.add_row((oven.kinds[kind].time as f64 * holds).at_most(batch.length));
        }
    }
}

impl BatchColumns {
    /// (5)
    fn open_for_each_job(&self, model: &mut Model) {
        for &holds in &self.holds {
            model.add_row(Expression::from(holds).at_most(self.used));
        }
    }
}
