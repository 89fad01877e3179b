//! Yang's time-indexed formulation TIF (section 2.3), and its variant TIFV.

use std::marker::PhantomData;

use ovenbird_solver::{Column, Model, Variable, sum, weighted_sum};

use super::common::{choices, heed_stop};
use super::horizon::{Horizon, PeriodRows, Starts};
use super::view::{Family, View};
use super::warm_up::warm_up;
use crate::formulation::Formulation;
use crate::run::Run;
use crate::{Error, Schedule, Value};

/// A job this many times smaller than the capacity could start on a y that passes for 0.
const NEGLIGIBLE_SIZE_DIVISOR: i64 = 10_000;

/// With `VARIANT`, (21) and (22) take the place of (20).
pub(super) struct TimeIndexed<S, const VARIANT: bool> {
    view: View,
    horizon: Horizon,
    /// y, by family and slot.
    batch_starts: Vec<Vec<Column>>,
    /// x, by family, job and slot.
    job_starts: Vec<Vec<Vec<Column>>>,
    column_count: usize,
    starts: PhantomData<S>,
}

impl<S: Starts, const VARIANT: bool> TimeIndexed<S, VARIANT> {
    /// The columns y with (19): the machine runs one batch in each period.
    fn one_batch_at_a_time(&mut self, model: &mut Model) {
        let periods = self.horizon.add_period_rows(model, "period", 1.0);
        for (family, slots) in self.horizon.slots.iter().enumerate() {
            let columns = slots.iter().map(|slot| {
                let start = Variable::binary().priority(1).named(format!("y_{family}_{}", slot.start));
                model.add_column(start.in_rows(periods.during(slot, 1.0)))
            });
            self.batch_starts.push(columns.collect());
        }
    }

    /// The columns x with the objective (17), and with (18): each job starts once. Given `volumes`, also
    /// (21): the jobs in progress fit the machine.
    fn start_once(&mut self, model: &mut Model, family: usize, volumes: Option<PeriodRows>) {
        let mut job_starts = Vec::new();
        for (job, kind) in self.view.families[family].kinds.iter().enumerate() {
            let columns = self.horizon.slots[family].iter().map(|slot| {
                let start = if slot.admits(job) { Variable::binary() } else { Variable::integer(0.0, 0.0) };
                let start = start.named(format!("x_{family}_{job}_{}", slot.start));
                let volume = volumes.into_iter().flat_map(|rows| rows.during(slot, kind.size as f64));
                model.add_column(start.cost(kind.weight as f64 * slot.end as f64).in_rows(volume))
            });
            let starts: Vec<Column> = columns.collect();
            model.add_row(sum(&starts).equals(1.0).named(format!("once_{family}_{job}")));
            job_starts.push(starts);
        }
        self.job_starts.push(job_starts);
    }

    /// (20): the jobs that start together fit the machine.
    fn respect_capacity(&self, model: &mut Model, family: usize) {
        let (kinds, capacity) = (&self.view.families[family].kinds, self.view.families[family].capacity);
        for (slot, &batch) in self.batch_starts[family].iter().enumerate() {
            let jobs = self.job_starts[family].iter().zip(kinds);
            let volume = weighted_sum(jobs.map(|(starts, kind)| (starts[slot], kind.size as f64)));
            model.add_row(volume.at_most(capacity as f64 * batch));
        }
    }

    /// (22): a job starts only with a batch of its family. TIF needs it where (20) holds a job too
    /// loosely, for a size of 0 or near it.
    fn tie_to_batches(&self, model: &mut Model, family: usize) {
        let (kinds, capacity) = (&self.view.families[family].kinds, self.view.families[family].capacity);
        for (starts, kind) in self.job_starts[family].iter().zip(kinds) {
            if VARIANT || kind.size <= capacity / NEGLIGIBLE_SIZE_DIVISOR {
                for (&start, &batch) in starts.iter().zip(&self.batch_starts[family]) {
                    model.add_row((start - batch).at_most(0.0));
                }
            }
        }
    }
}

impl<S: Starts, const VARIANT: bool> Formulation for TimeIndexed<S, VARIANT> {
    fn warm_up(run: &Run<'_>) -> Result<(), Error> {
        warm_up(run)
    }

    fn build(run: &Run<'_>) -> Result<(Self, Model), Error> {
        let method = if VARIANT { "tifv" } else { "tif" };
        let view = View::for_capacity_rows(run, method)?;
        let (jobs, families) = (view.kind_count() as f64, view.families.len() as f64);
        let horizon = Horizon::new::<S>(run, &view, method, |periods, density| {
            let columns_over = |family: &Family| if VARIANT { family.kinds.len() + 1 } else { 1 };
            let spans = density * view.total(|family| family.time as f64 * columns_over(family) as f64);
            let links = if VARIANT { jobs + 1.0 } else { families };
            [
                jobs + periods * (1.0 + links),
                periods * (jobs + families),
                periods * (spans + 2.0 * jobs + links),
            ]
        })?;
        let mut model = Model::new();
        let (batch_starts, job_starts) = (Vec::new(), Vec::new());
        let mut tif = Self { view, horizon, batch_starts, job_starts, column_count: 0, starts: PhantomData };
        tif.one_batch_at_a_time(&mut model);
        let capacity = tif.view.families[0].capacity as f64;
        let volumes = VARIANT.then(|| tif.horizon.add_period_rows(&mut model, "volume", capacity));
        for family in 0..tif.view.families.len() {
            heed_stop(run)?;
            tif.start_once(&mut model, family, volumes);
            if !VARIANT {
                tif.respect_capacity(&mut model, family);
            }
            tif.tie_to_batches(&mut model, family);
        }
        tif.column_count = model.columns().len();
        Ok((tif, model))
    }

    fn unit(&self) -> Value {
        self.view.unit
    }

    fn encode(&self, run: &Run<'_>, schedule: &Schedule) -> Option<Vec<f64>> {
        let mut point = vec![0.0; self.column_count];
        for batch in self.view.placed(run.instance, schedule) {
            let slot = self.horizon.slot_for(&batch)?;
            point[self.batch_starts[batch.family][slot].index()] = 1.0;
            batch.kinds.iter().for_each(|&job| point[self.job_starts[batch.family][job][slot].index()] = 1.0);
        }
        Some(point)
    }

    fn decode(&self, run: &Run<'_>, point: &[f64]) -> Schedule {
        self.view.schedule(run.instance, &self.view.grouped(choices(&self.job_starts, point)))
    }
}
